/* Reading a stage file, and all that can be checked in it before a pipeline gives it parameters. */
#include "base/names.h"
#include "pipeline/params.h"
#include "pipeline/syntax.h"
#include "stage-file/stage-file.h"

#include <string.h>

char *
stage_file_name (const char *path)
{
  char *name = g_path_get_basename (path);
  name[strlen (name) - strlen (STAGE_FILE_SUFFIX)] = '\0';
  return name;
}

StageFile *
stage_file_new (Registry *registry, const char *path)
{
  static const FwPlugin this_release = { FW_ABI_VERSION,  sizeof (FwPlugin), sizeof (FwStageType),
                                         sizeof (FwPort), sizeof (FwField),  sizeof (FwParam) };
  StageFile *file = g_new0 (StageFile, 1);
  file->name = stage_file_name (path);
  file->registry = registry;
  file->plugin = (Plugin){ g_strdup (path), file->name, "", &this_release, .file = file };
  file->used = g_ptr_array_new ();
  file->supplies = g_array_new (FALSE, FALSE, sizeof (Supply));
  return file;
}

void
stage_file_free (StageFile *file)
{
  g_array_unref (file->supplies);
  g_ptr_array_unref (file->used);
  value_free (file->root);
  g_clear_pointer (&file->text, g_bytes_unref);
  g_free (file->plugin.path);
  g_free (file->name);
  g_free (file);
}

/* Loads the types that it uses, which no parameter may choose. FALSE if they are not all known, or
 * one is a stage file that is wrong. */
static gboolean
load_used (StageFile *file, GArray *problems)
{
  const FwValue *stages = fw_value_get (file->root, "stages");
  if (!expect_kind (problems, stages, VALUE_MAP, "stages", "a map of named stages"))
    return FALSE;
  gboolean sound = TRUE;
  for (gsize i = 0; i < fw_value_length (stages); i++) {
    const FwValue *node = fw_value_at (stages, i), *use = fw_value_get (node, "use");
    sound &= expect_kind (problems, node, VALUE_MAP, node->key, "a map such as {use: sql, ...}");
    if (!fw_value_text (use))
      continue;
    const StageType *type = registry_find (file->registry, use->text);
    const StageFile *other = registry_find_file (file->registry, use->text);
    if (other && other->state == FILE_READING)
      problem (problems, use->mark, "the stage '%s' uses itself%s%s", other->name,
               other == file ? "" : ", by way of ", other == file ? "" : file->name);
    else if (strchr (use->text, '$'))
      problem (problems, use->mark, "`use` cannot hold a parameter");
    else if (type && type->declaration->reviews)
      problem (problems, use->mark, "%s is about a whole run, so it cannot be part of a stage",
               use->text);
    if (type)
      g_ptr_array_add (file->used, (gpointer) type);
    sound &= type || !other;
    for (const char *const *key = FW_NAMES ("publish", "timeout"); *key; key++)
      if (fw_value_get (node, *key))
        problem (problems, fw_value_get (node, *key)->key_mark,
                 "`%s` is for the pipeline that uses this stage", *key);
  }
  return sound;
}

static void
check_defaults (const FwParam *params, const FwValue *nodes, GArray *problems)
{
  for (gsize i = 0; i < fw_value_length (nodes); i++) {
    const FwValue *given = fw_value_get (fw_value_at (nodes, i), "default");
    if (given)
      value_free (param_bind_in_range (&params[i], given, problems));
    check_defaults (params[i].fields, fw_value_get (fw_value_at (nodes, i), "fields"), problems);
  }
}

/* A figure has the parameters of `plot`, and may have `otherwise`. */
static void
check_figure (const StageFile *file, const FwValue *figure, const FwPort *outputs, GArray *problems)
{
  const StageType *plot = registry_find (file->registry, "plot");
  if (!plot || !expect_kind (problems, figure, VALUE_MAP, "figures", "maps such as {x: year}"))
    return;
  g_autoptr (FwValue) spec = value_copy (figure);
  g_ptr_array_remove (spec->items, (gpointer) fw_value_get (spec, "otherwise"));
  value_free (params_bind (plot->declaration->params, spec, figure->mark, problems));

  const FwValue *layers = fw_value_get (figure, "layers");
  g_autoptr (GPtrArray) names = declared_names (outputs);
  for (gsize i = 0; i <= fw_value_length (layers); i++) {
    const FwValue *table = fw_value_get (i > 0 ? fw_value_at (layers, i - 1) : figure, "table");
    if (fw_value_text (table) && !declared (outputs, table->text))
      problem_unknown (problems, table->mark, "output", table->text, NAMES (names));
  }
}

static void
read_figures_and_example (const StageFile *file, FwStageType *declaration, GArray *problems)
{
  const FwValue *figures = fw_value_get (file->root, "figures");
  for (gsize i = 0; value_listed (figures, i); i++)
    check_figure (file, value_listed (figures, i), declaration->outputs, problems);
  if (figures)
    declaration->figures = stage_file_keep (file, value_to_yaml (figures));

  const FwValue *example = fw_value_get (file->root, "example");
  if (!example)
    return;
  g_autofree char *path = value_resolve_path (example, example->text);
  g_autoptr (GError) error = NULL;
  g_autoptr (GBytes) text = syntax_read (path, path, &error);
  if (text)
    declaration->example =
      stage_file_keep (file, g_strndup (g_bytes_get_data (text, NULL), g_bytes_get_size (text)));
  else
    problem (problems, example->mark, "%s", error->message);
}

static const FwStageType *
declare (StageFile *file, GArray *problems)
{
  const FwValue *root = file->root, *name = fw_value_get (root, "stage");
  if (!g_str_equal (name->text, file->name))
    problem (problems, name->mark, "the stage '%s' must be in a file called %s" STAGE_FILE_SUFFIX,
             name->text, name->text);
  g_hash_table_insert (file->registry->marks, name->text, (gpointer) &name->mark);
  if (fw_value_get (root, "version"))
    file->plugin.version = fw_value_get (root, "version")->text;
  if (!load_used (file, problems))
    return NULL;

  FwStageType own = { name->text,
                      fw_value_get (root, "summary")->text,
                      fw_value_text (fw_value_get (root, "help")),
                      declare_inputs (file, problems),
                      .params = declare_params (file, problems),
                      .check = stage_file_check,
                      .run = stage_file_run };
  g_autoptr (Plan) plan = stage_file_plan (file, &own, NULL, NULL, problems);
  own.outputs = declare_outputs (file, plan, problems);
  for (const char *const *key = FW_NAMES ("errors", "warnings", "notes", "finding"); *key; key++)
    for (gsize i = 0; value_listed (fw_value_get (root, *key), i); i++)
      link_find (plan, value_listed (fw_value_get (root, *key), i), NULL, problems);
  read_figures_and_example (file, &own, problems);
  if (problems->len > 0)
    return NULL;

  const FwStageType *declaration = declaration_import (&file->plugin, &own, file->registry->memory,
                                                       file->registry->marks, problems);
  if (declaration)
    check_defaults (declaration->params, fw_value_get (root, "params"), problems);
  return problems->len == 0 ? declaration : NULL;
}

const StageType *
stage_file_load (StageFile *file)
{
  if (file->state != FILE_UNREAD)
    return file->type;
  file->state = FILE_READING;
  const char *path = g_intern_string (file->plugin.path);
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (GError) error = NULL;
  gsize size = 0;
  file->text = syntax_read (path, "the stage file", &error);
  const char *text = file->text ? g_bytes_get_data (file->text, &size) : "";
  if (error)
    problem (problems, (Mark){ .file = path }, "%s", error->message);
  else
    file->root = syntax_parse (path, text, size, problems);
  if (file->root)
    form_check (stage_file_form (), file->root, problems);

  const FwStageType *declaration = file->root && !problems->len ? declare (file, problems) : NULL;
  if (declaration)
    file->type = registry_add_type (file->registry, declaration, &file->plugin);
  for (guint i = 0; i < problems->len; i++)
    if (!g_array_index (problems, Message, i).mark.file)
      g_array_index (problems, Message, i).mark = (Mark){ 1, 1, path };
  problems_explain_pasting (problems, path, text, size);
  messages_extend (file->registry->problems, problems);
  file->state = FILE_READ;
  return file->type;
}
