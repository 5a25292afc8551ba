/* fishway new stage: a stage in a text file, to start from. */
#include "base/files.h"
#include "base/names.h"
#include "base/places.h"
#include "cli/cli.h"
#include "stage-file/stage-file.h"

#include <string.h>

/* Where `from` names the stage or one of its files, and not where it is a word of the prose. */
static char *
rename_stage (const char *text, const char *from, const char *name)
{
  g_autofree char *pattern =
    g_strdup_printf ("(?<=stage: |use: )%s(?![\\w-])|(?<![\\w/-])%s(?=\\.[A-Za-z])", from, from);
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_RAW, 0, NULL);
  return g_regex_replace_literal (regex, text, -1, 0, name, 0, NULL);
}

/* Copies the files whose names start with the stage's and a dot. */
static gboolean
copy_stage (const StageFile *file, const char *folder, const char *name, GError **error)
{
  g_autofree char *home = g_path_get_dirname (file->plugin.path),
                  *prefix = g_strconcat (file->name, ".", NULL);
  g_autoptr (GPtrArray) names = list_folder (home);
  if (!make_folders (folder, error))
    return FALSE;
  for (guint i = 0; i < names->len; i++) {
    const char *old = names->pdata[i];
    g_autofree char *source = g_build_filename (home, old, NULL), *text = NULL;
    gsize size = 0;
    if (!g_str_has_prefix (old, prefix) || !g_file_test (source, G_FILE_TEST_IS_REGULAR))
      continue;
    if (!g_file_get_contents (source, &text, &size, error))
      return FALSE;
    const gboolean is_text = g_utf8_validate_len (text, size, NULL);
    const gboolean unplugged =
      g_str_has_suffix (old, ".example.yaml") && !strstr (text, "plugins:");
    g_autofree char *target = g_strdup_printf ("%s/%s.%s", folder, name, old + strlen (prefix)),
                    *renamed = is_text ? rename_stage (text, file->name, name) : NULL,
                    *whole = g_strconcat (unplugged ? "plugins: [.]\n" : "", renamed, NULL);
    if (!g_file_set_contents (target, is_text ? whole : text, is_text ? -1 : (gssize) size, error))
      return FALSE;
  }
  return TRUE;
}

ExitStatus
new_stage (const char *folder, const char *name, const char *from)
{
  g_autoptr (Registry) registry = registry_new ();
  if (registry_find_file (registry, name) || registry_find (registry, name))
    return complain (EXIT_WRONG, "there is already a stage called '%s'; choose another name", name);
  const StageFile *original = from ? registry_find_file (registry, from) : NULL;
  if (from && !(original && registry_find (registry, from))) {
    GPtrArray *names = names_new ();
    for (guint i = 0; i < registry->files->len; i++)
      if (stage_file_load (registry->files->pdata[i]))
        names_add (names, ((const StageFile *) registry->files->pdata[i])->name);
    return complain_unknown ("stage file", from, names);
  }

  g_autofree char *template = bundled_template_folder ("stage");
  g_autoptr (GError) error = NULL;
  if (!(original ? copy_stage (original, folder, name, &error)
                 : copy_folder (template, folder, name, &error)))
    return complain (EXIT_FAILED, "%s", error->message);
  g_autofree char *example = g_strdup_printf ("%s/%s.example.yaml", folder, name),
                  *test = g_strdup_printf ("%s/%s.test.yaml", folder, name);
  print_out ("Wrote %s/%s" STAGE_FILE_SUFFIX ", the stage '%s'.%s\n", folder, name, name,
             path_exists (example) || path_exists (test) ? " Try it with:" : "");
  for (const char *const *pipeline = FW_NAMES (example, test); *pipeline; pipeline++)
    if (path_exists (*pipeline))
      print_run_command (*pipeline);
  return EXIT_DONE;
}
