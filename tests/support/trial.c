/* Scratch folders, and running programs in them. */
#include "trial.h"

#include <string.h>
#include <sys/wait.h>

Trial *
trial_new (void)
{
  Trial *trial = g_new0 (Trial, 1);
  trial->folder = g_dir_make_tmp ("fishway-test-XXXXXX", NULL);
  g_assert_nonnull (trial->folder);
  trial->environment = g_environ_unsetenv (g_get_environ (), "FISHWAY_PLUGIN_PATH");
  trial->tables =
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_ptr_array_unref);
  trial->memory = g_ptr_array_new_with_free_func (g_free);
  return trial;
}

void
trial_free (Trial *trial)
{
  const char *argv[] = { "rm", "-rf", trial->folder, NULL };
  g_spawn_sync (NULL, (char **) argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL, NULL, NULL,
                NULL);
  g_ptr_array_unref (trial->memory);
  g_hash_table_unref (trial->tables);
  g_strfreev (trial->environment);
  g_free (trial->folder);
  g_free (trial);
}

static char *
keep (Trial *trial, char *text)
{
  g_ptr_array_add (trial->memory, text);
  return text;
}

const char *
trial_printf (Trial *trial, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return keep (trial, text);
}

const char *
trial_path (Trial *trial, const char *name)
{
  return keep (trial, g_canonicalize_filename (name, trial->folder));
}

const char *
trial_source (Trial *trial, const char *name)
{
  return keep (trial, g_build_filename (SOURCE_ROOT, name, NULL));
}

const char *
trial_built (Trial *trial, const char *name)
{
  const char *build = g_getenv ("BUILD");
  return keep (trial, g_build_filename (build ? build : BUILD_ROOT, name, NULL));
}

const char *
trial_read (Trial *trial, const char *name)
{
  char *text = NULL;
  g_file_get_contents (trial_path (trial, name), &text, NULL, NULL);
  return keep (trial, text);
}

void
trial_write_bytes (Trial *trial, const char *name, gconstpointer data, gsize size)
{
  const char *path = trial_path (trial, name);
  g_mkdir_with_parents (keep (trial, g_path_get_dirname (path)), 0777);
  g_assert_true (g_file_set_contents_full (
    path, data, (gssize) size, G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING,
    0666, NULL));
}

void
trial_write (Trial *trial, const char *name, const char *text)
{
  trial_write_bytes (trial, name, text, strlen (text));
}

Trial *
trial_with_probes (void)
{
  Trial *trial = trial_new ();
  trial->environment = g_environ_setenv (trial->environment, "FISHWAY_PLUGIN_PATH",
                                         trial_built (trial, "tests/plugins"), TRUE);
  return trial;
}

void
trial_spawn (Trial *trial, const char *const *argv)
{
  g_autoptr (GError) error = NULL;
  int status = 0;
  g_hash_table_remove_all (trial->tables);
  g_spawn_sync (trial->folder, (char **) argv, trial->environment, G_SPAWN_SEARCH_PATH, NULL, NULL,
                &trial->out, &trial->err, &status, &error);
  g_assert_no_error (error);
  keep (trial, trial->out);
  keep (trial, trial->err);
  trial->status = WIFEXITED (status) ? WEXITSTATUS (status) : -WTERMSIG (status);
  assert_lacks (trial->err, "Sanitizer");
  assert_lacks (trial->err, "runtime error:");
  assert_lacks (trial->err, "CRITICAL");
}

void
trial_shell (Trial *trial, const char *script)
{
  trial_spawn (trial,
               (const char *const[]){ "bash", "-c", script, trial_built (trial, "fishway"), NULL });
}

Trial *
trial_stage (const char *use, const char *keys, ...)
{
  Trial *trial = trial_new ();
  g_autoptr (GString) yaml = g_string_new ("stages:\n"), ports = g_string_new (NULL);
  va_list arguments;
  va_start (arguments, keys);
  for (const char *port = NULL; (port = va_arg (arguments, const char *));) {
    trial_write (trial, trial_printf (trial, "%s.csv", port), va_arg (arguments, const char *));
    g_string_append_printf (yaml, "  %s: {use: read, with: {path: %s.csv}}\n", port, port);
    g_string_append_printf (ports, "%s: %s, ", port, port);
  }
  va_end (arguments);
  g_string_append_printf (yaml, "  it: {use: %s, in: {%s}, %s}\n", use, ports->str, keys);
  trial_run (trial, yaml->str);
  return trial;
}

GStrv
trial_stage_types (Trial *trial)
{
  trial_fishway (trial, "stages");
  g_auto (GStrv) lines = g_strsplit (trial->out, "\n", -1);
  g_autoptr (GStrvBuilder) types = g_strv_builder_new ();
  for (char **line = lines; *line; line++)
    if (g_str_has_prefix (*line, "  ") && (*line)[2] != ' ')
      g_strv_builder_add (types, g_strdelimit (*line + 2, " ", '\0'));
  return g_strv_builder_end (types);
}

Trial *
trial_pipeline (const char *name)
{
  Trial *trial = trial_new ();
  trial_fishway (trial, "run",
                 trial_source (trial, trial_printf (trial, "pipelines/%s.yaml", name)), "--out",
                 "out");
  return trial;
}

void
trial_assert (const Trial *trial, int status, const char *const *texts, const char *location)
{
  if (trial->status != status)
    g_error ("%s: exit status %d, not %d, with:\n%s", location, trial->status, status, trial->err);
  for (gsize i = 0; texts[i]; i++)
    assert_part (trial->err, texts[i], TRUE, location);
}

void
assert_each_fault (const char *use, const char *port, const Fault *faults, gsize n,
                   const char *location)
{
  for (const Fault *fault = faults; fault < faults + n; fault++) {
    g_autoptr (Trial) trial = trial_stage (use, fault->keys, port, fault->input, NULL);
    trial_assert (trial, fault->status, (const char *const[]){ fault->message, NULL }, location);
  }
}

void
assert_part (const char *text, const char *part, gboolean present, const char *location)
{
  if (!text || (strstr (text, part) != NULL) != present)
    g_error ("%s: expected %s\"%s\" in:\n%s", location, present ? "" : "no ", part,
             text ? text : "(no such file)");
}

void
assert_within (double got, double expected, double absolute, double relative, const char *what,
               const char *location)
{
  const double allowed = absolute + relative * fabs (expected);
  if (!(fabs (got - expected) <= allowed))
    g_error ("%s: %s is %.15g, not %.15g within %g", location, what, got, expected, allowed);
}

void
assert_warns_only_of (const Trial *trial, const char *text)
{
  g_auto (GStrv) lines = g_strsplit (trial->err, "\n", -1);
  assert_contains (trial->err, "warning: ");
  for (char **line = lines; *line; line++)
    if (g_str_has_prefix (*line, "warning: "))
      assert_contains (*line, text);
}
