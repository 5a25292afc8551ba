/* An R or Python script as a stage. It runs in work/ of a scratch folder, among copies of the files
 * that key the cache, so that it cannot come to depend on a file beside it that is not listed. */
#include "script.h"
#include "fishway.R.h"
#include "fishway.py.h"
#include "script.yaml.h"

#include <errno.h>
#include <fishway/estimates.h>
#include <fishway/scratch.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_PRINTED_BYTES = 8000 };

typedef struct {
  const char *extension, *package;
  const char *runner_name, *runner;
  const char *const *command;
} Language;

/* In the order of the choices of `language`. */
static const Language languages[] = {
  { ".R", "r-base-core", "fishway.R", fishway_R,
    FW_NAMES ("Rscript", "--no-init-file", "-e",
              "sys.source('../fishway.R',new.env(parent=baseenv()))") },
  { ".py", "python3", "fishway.py", fishway_py, FW_NAMES ("python3", "-B", "-u", "../fishway.py") },
};
static const Language *const python = &languages[1];

/* Whoever runs the pipeline, text sorts, times print and sets iterate in one way. */
static const char *const settings[][2] = {
  { "LC_ALL", "C.UTF-8" },   { "LANGUAGE", "en" },    { "TZ", "UTC" },
  { "PYTHONHASHSEED", "0" }, { "MPLBACKEND", "Agg" },
};

static const Language *
find_language (const FwTask *task)
{
  const char *path = fw_param_text (task, "path");
  if (fw_param (task, "language"))
    return &languages[fw_param_choice (task, "language")];
  const char *extension = path ? strrchr (path, '.') : NULL;
  for (gsize i = 0; extension && i < G_N_ELEMENTS (languages); i++)
    if (g_ascii_strcasecmp (extension, languages[i].extension) == 0)
      return &languages[i];
  return NULL;
}

typedef struct {
  FwTask *task;
  const Language *language;
  const char *folder, *work;
  const char *label;  /* the script's name in messages */
  GHashTable *placed; /* the path that each file in work/ was copied from */
} Launch;

static gboolean
save (const char *folder, const char *name, const char *bytes, gsize size, GError **error)
{
  g_autofree char *path = g_build_filename (folder, name, NULL);
  return g_file_set_contents_full (path, size ? bytes : "", (gssize) size, G_FILE_SET_CONTENTS_NONE,
                                   0600, error);
}

/* Returns the copy's name. */
static const char *
place_file (const Launch *launch, const FwValue *file, GError **error)
{
  const char *path = fw_value_path (file);
  char *name = fw_own (launch->task, g_path_get_basename (fw_value_text (file)), g_free);
  const char *other = g_hash_table_lookup (launch->placed, name);
  if (other && !g_str_equal (other, path)) {
    fw_fail (error, "%s and %s would both be '%s' in the script's folder; rename one", other, path,
             name);
    return NULL;
  }
  g_hash_table_insert (launch->placed, name, (gpointer) path);
  g_autoptr (GMappedFile) source = g_mapped_file_new (path, FALSE, error);
  return source
             && save (launch->work, name, g_mapped_file_get_contents (source),
                      g_mapped_file_get_length (source), error)
           ? name
           : NULL;
}

static const char *
place_script (Launch *launch, GError **error)
{
  const FwValue *path = fw_param (launch->task, "path");
  const char *code = fw_param_text (launch->task, "code");
  if (code) {
    const char *name = fw_sprintf (launch->task, "<code>%s", launch->language->extension);
    launch->label = "code";
    g_hash_table_insert (launch->placed, (gpointer) name, (gpointer) launch->label);
    return save (launch->work, name, code, strlen (code), error) ? name : NULL;
  }
  if (fw_value_length (path) != 1) {
    fw_fail (error, "`path` matches %zu files, and must name one script", fw_value_length (path));
    return NULL;
  }
  launch->label = fw_value_text (fw_value_at (path, 0));
  return place_file (launch, fw_value_at (path, 0), error);
}

static gboolean
prepare (Launch *launch, GError **error)
{
  if (mkdir (launch->work, 0700) != 0)
    return fw_fail_machine (error, "cannot make %s: %s", launch->work, g_strerror (errno));
  const char *name = place_script (launch, error);
  if (!name)
    return FALSE;
  const FwValue *patterns = fw_param (launch->task, "files");
  for (gsize i = 0; i < fw_value_length (patterns); i++)
    for (gsize k = 0; k < fw_value_length (fw_value_at (patterns, i)); k++)
      if (!place_file (launch, fw_value_at (fw_value_at (patterns, i), k), error))
        return FALSE;

  const Language *language = launch->language;
  g_autoptr (GString) request = request_new (launch->task, name);
  return save (launch->folder, "request", request->str, request->len, error)
         && save (launch->folder, language->runner_name, language->runner,
                  strlen (language->runner), error);
}

static gboolean
interpret (const Launch *launch, const char *printed, int *status, GError **error)
{
  g_auto (GStrv) command = g_strdupv ((GStrv) launch->language->command);
  char *program = g_find_program_in_path (command[0]);
  if (!program)
    return fw_fail_machine (error, "%s is not on the PATH; on Debian it is in the package %s",
                            command[0], launch->language->package);
  g_free (command[0]);
  command[0] = program;

  g_auto (GStrv) environment = g_environ_setenv (g_get_environ (), "TMPDIR", launch->folder, TRUE);
  for (gsize i = 0; i < G_N_ELEMENTS (settings); i++)
    environment = g_environ_setenv (environment, settings[i][0], settings[i][1], TRUE);
  return g_spawn_sync (launch->work, command, environment, G_SPAWN_DEFAULT, fw_scratch_set_up_child,
                       (gpointer) printed, NULL, NULL, status, error);
}

static void
note_printed (FwTask *task, const char *path)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, NULL);
  const gsize size = file ? g_mapped_file_get_length (file) : 0;
  const gsize shown = MIN (size, MOST_PRINTED_BYTES);
  if (size == 0)
    return;
  g_autofree char *text =
    g_utf8_make_valid (g_mapped_file_get_contents (file) + size - shown, (gssize) shown);
  if (*g_strchomp (text))
    fw_note (task, "the script printed%s:%c%s",
             shown < size ? fw_sprintf (task, " %zu bytes, ending in", size) : "",
             strchr (text, '\n') ? '\n' : ' ', text);
}

static int
compare_names (gconstpointer a, gconstpointer b)
{
  return strcmp (*(const char *const *) a, *(const char *const *) b);
}

/* The names in a folder, in byte order. */
static GPtrArray *
folder_names (const char *folder, GError **error)
{
  g_autoptr (GDir) listing = g_dir_open (folder, 0, error);
  if (!listing)
    return NULL;
  GPtrArray *names = g_ptr_array_new_with_free_func (g_free);
  for (const char *name = NULL; (name = g_dir_read_name (listing));)
    g_ptr_array_add (names, g_strdup (name));
  g_ptr_array_sort (names, compare_names);
  return names;
}

static gboolean
publish_files (const Launch *launch, GError **error)
{
  g_autoptr (GPtrArray) names = folder_names (launch->work, error);
  if (!names)
    return FALSE;
  for (guint i = 0; i < names->len; i++) {
    const char *name = names->pdata[i];
    if (*name == '.' || g_hash_table_contains (launch->placed, name))
      continue;
    g_autofree char *path = g_build_filename (launch->work, name, NULL);
    g_autofree char *shown = g_utf8_make_valid (name, -1);
    if (!g_file_test (path, G_FILE_TEST_IS_REGULAR)) {
      fw_warn (launch->task, "the script left '%s', which is not a plain file and is not published",
               shown);
      continue;
    }
    g_autoptr (GMappedFile) file = g_mapped_file_new (path, FALSE, error);
    if (!file)
      return FALSE;
    fw_output_file (launch->task, "files", shown, g_mapped_file_get_contents (file),
                    g_mapped_file_get_length (file));
  }
  return TRUE;
}

static gboolean
run (FwTask *task, GError **error)
{
  const char *folder = fw_scratch_new (task, error);
  if (!folder)
    return FALSE;
  g_autoptr (GHashTable) placed = g_hash_table_new (g_str_hash, g_str_equal);
  Launch launch = { task, find_language (task), folder, fw_sprintf (task, "%s/work", folder),
                    .placed = placed };
  g_assert (launch.language); /* by check() */
  const char *printed = fw_sprintf (task, "%s/printed", folder);
  int status = 0;
  if (!prepare (&launch, error) || !interpret (&launch, printed, &status, error))
    return FALSE;

  guint tables = 0;
  note_printed (task, printed);
  g_autoptr (GError) complaint = NULL;
  reply_deliver (task, fw_sprintf (task, "%s/reply", folder), launch.label, &tables, &complaint);
  if (WIFSIGNALED (status))
    return fw_fail_machine (error, "%s: the script was ended by a signal (%s)", launch.label,
                            g_strsignal (WTERMSIG (status)));
  /* A script may not notice that a write failed, or fail in other words. */
  if (!fw_scratch_has_room (folder, error))
    return FALSE;
  if (WEXITSTATUS (status) == EXIT_NO_REPLY)
    return fw_fail_machine (error, "%s: the script could not write in %s", launch.label, folder);
  if (complaint) {
    g_propagate_error (error, g_steal_pointer (&complaint));
    return FALSE;
  }
  if (WEXITSTATUS (status) != 0)
    return fw_fail (error, "%s: the script exited with status %d", launch.label,
                    WEXITSTATUS (status));
  if (!publish_files (&launch, error))
    return FALSE;
  if (tables == 0 && fw_table_rows (fw_output (task, "files")) == 0)
    fw_warn (task, "%s gave no table and no file; end it with output(table = ...)", launch.label);
  return TRUE;
}

static void
check (FwTask *task)
{
  const FwValue *path = fw_param (task, "path"), *code = fw_param (task, "code");
  const Language *language = find_language (task);
  if (!path == !code)
    fw_reject (task, code, "give either `path`, the script's file, or `code`, its text");
  else if (!language)
    fw_reject (task, path ? path : code, "%sgive `language`: r or python",
               path ? "the file's name ends in neither .R nor .py; " : "");
  else if (language != python && fw_param_flag (task, "pandas"))
    fw_reject (task, fw_param (task, "pandas"), "`pandas` is for Python, and this script is in R");
}

const FwStageType script_stage = {
  FW_STAGE ("script", "An R or Python script as a stage"),
  .help = "The script finds its tables in `inputs`, under the names that `in` gives them, and its "
          "parameters in `params`. It calls output(table = ...) or output(estimates = ...), and "
          "any file that it writes is published. Python imports these names from `fishway`. The "
          "random seed is set.\n"
          "It runs with your rights, like a Makefile. It is run again only when it, its inputs, "
          "its parameters or its `files` change. In `code`, write R's $ as $$.",
  .any_inputs = TRUE,
  .params = FW_PARAMS (
    { "path", FW_PATH, "The script, ending in .R or .py", .optional = TRUE },
    { "code", FW_TEXT, "The script's text, in place of `path`", .optional = TRUE },
    { "language", FW_TEXT, "Needed where `path` does not tell", .optional = TRUE,
      .choices = FW_NAMES ("r", "python") },
    { "params", FW_ANY, "The script's own parameters, by name", .shape = FW_MAP, .optional = TRUE },
    { "files", FW_PATH,
      "Other files that it reads, sources or imports; it finds each under its base name",
      .shape = FW_LIST, .optional = TRUE },
    { "pandas", FW_BOOLEAN, "Give Python data frames in place of lists of rows",
      .fallback = "false" }),
  .outputs =
    FW_PORTS ({ "table", "What the script gave as `table`", .open = TRUE },
              { "estimates", "What it gave as `estimates`, with its other columns as keys",
                FW_COLUMNS (FW_ESTIMATE_COLUMNS ("What the script estimated")), .open = TRUE },
              FW_FILES ("files", "The files that it wrote in its working folder")),
  .yaml = script_yaml,
  .check = check,
  .run = run,
};
