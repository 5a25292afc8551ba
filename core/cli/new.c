/* fishway new: a working pipeline or plugin to start from. */
#include "base/files.h"
#include "base/names.h"
#include "base/places.h"
#include "cli/cli.h"

#include <string.h>

/* What the plugin's template calls itself, in its text and its files' names. */
static const char placeholder[] = "my-stage";

/* A path in a bundled pipeline starts so, and then names a folder of data. */
static const char bundled_data[] = "../data/";

static char *
replaced (const char *text, const char *old, const char *new)
{
  GString *result = g_string_new (text);
  g_string_replace (result, old, new, 0);
  return g_string_free (result, FALSE);
}

/* With `name`, the files are text, in which it replaces the placeholder. */
static gboolean
copy_folder (const char *from, const char *to, const char *name, GError **error)
{
  g_autoptr (GPtrArray) files = list_folder (from);
  if (files->len == 0)
    return fw_fail (error, "%s is absent or empty; is Fishway wholly installed?", from);
  if (!make_folders (to, error))
    return FALSE;
  for (guint i = 0; i < files->len; i++) {
    g_autofree char *file =
      name ? replaced (files->pdata[i], placeholder, name) : g_strdup (files->pdata[i]);
    g_autofree char *source = g_build_filename (from, files->pdata[i], NULL),
                    *target = g_build_filename (to, file, NULL);
    g_autofree char *text = NULL;
    gsize size = 0;
    if (g_file_test (source, G_FILE_TEST_IS_DIR)) {
      if (!copy_folder (source, target, name, error))
        return FALSE;
      continue;
    }
    if (!g_file_get_contents (source, &text, &size, error))
      return FALSE;
    g_autofree char *renamed = name ? replaced (text, placeholder, name) : NULL;
    if (!g_file_set_contents (target, name ? renamed : text, name ? -1 : (gssize) size, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
copy_pipeline (const char *source, const char *bundle, const char *folder, const char *target,
               GError **error)
{
  g_autofree char *text = NULL;
  if (!g_file_get_contents (source, &text, NULL, error) || !make_folders (folder, error))
    return FALSE;
  for (const char *at = text; (at = strstr (at, bundled_data));) {
    at += strlen (bundled_data);
    g_autofree char *name = g_strndup (at, strspn (at, G_CSET_a_2_z G_CSET_DIGITS "-"));
    g_autofree char *from = g_build_filename (bundle, "data", name, NULL),
                    *to = g_build_filename (folder, "data", name, NULL);
    if (*name && !g_file_test (to, G_FILE_TEST_EXISTS) && !copy_folder (from, to, NULL, error))
      return FALSE;
  }
  g_autofree char *local = replaced (text, bundled_data, "data/");
  return g_file_set_contents (target, local, -1, error);
}

static ExitStatus
new_pipeline (const char *folder, const char *name, const char *from)
{
  g_autofree char *bundle = bundled_data_folder (),
                  *pipelines = g_build_filename (bundle, "pipelines", NULL);
  g_autofree char *source = g_strdup_printf ("%s/%s.yaml", pipelines, from);
  g_autofree char *target = g_strdup_printf ("%s/%s.yaml", folder, name);
  if (!g_file_test (source, G_FILE_TEST_EXISTS)) {
    g_autoptr (GPtrArray) files = list_folder (pipelines);
    GPtrArray *names = names_new ();
    for (guint i = 0; i < files->len; i++)
      if (g_str_has_suffix (files->pdata[i], ".yaml"))
        names_add (names, g_strdelimit (files->pdata[i], ".", '\0'));
    return complain_unknown ("bundled pipeline", from, names);
  }
  g_autoptr (GError) error = NULL;
  if (!copy_pipeline (source, bundle, folder, target, &error))
    return complain (EXIT_FAILED, "%s", error->message);
  print_out ("Wrote %s, with its data beside it. Run it with:\n  fishway run %s\n", target, target);
  return EXIT_DONE;
}

static ExitStatus
new_plugin (const char *folder, const char *name)
{
  g_autoptr (Registry) registry = registry_new ();
  if (registry_find (registry, name))
    return complain (EXIT_WRONG, "there is already a stage called '%s'; choose another name", name);
  g_autofree char *template = bundled_template_folder ();
  g_autoptr (GError) error = NULL;
  if (!copy_folder (template, folder, name, &error))
    return complain (EXIT_FAILED, "%s", error->message);
  print_out ("Wrote %s/%s.c, a plugin with the stage '%s'. Build, test and run it with:\n"
             "  meson setup %s/build %s\n  meson test -C %s/build\n  fishway run %s/%s.yaml\n",
             folder, name, name, folder, folder, folder, folder, name);
  return EXIT_DONE;
}

ExitStatus
command_new (const Command *command, char **argv)
{
  g_autofree char *from = NULL;
  const GOptionEntry options[] = {
    { "from", 0, 0, G_OPTION_ARG_STRING, &from,
      "Copy this bundled pipeline, such as lengths-to-advice", "PIPELINE" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return EXIT_WRONG;
  const char *folder = operands[1];
  const gboolean plugin = g_str_equal (operands[0], "plugin");
  g_autofree char *name = g_path_get_basename (folder);
  g_autoptr (GPtrArray) present = list_folder (folder);

  if (!plugin && !g_str_equal (operands[0], "pipeline"))
    return complain (EXIT_WRONG, "`fishway new` makes a pipeline or a plugin, not '%s'",
                     operands[0]);
  if (plugin && from)
    return complain (EXIT_WRONG, "--from is for a pipeline");
  if (plugin ? !g_regex_match_simple ("^[A-Za-z][A-Za-z0-9_-]*$", name, G_REGEX_RAW, 0)
             : *name == '.')
    return complain (EXIT_WRONG,
                     "'%s' cannot name a %s: start with a letter, and use letters, digits, _ and -",
                     name, operands[0]);
  if (present->len > 0 || g_file_test (folder, G_FILE_TEST_IS_REGULAR))
    return complain (EXIT_WRONG, "%s exists already; choose another name", folder);
  return plugin ? new_plugin (folder, name) : new_pipeline (folder, name, from ? from : "starter");
}
