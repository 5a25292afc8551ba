/* The pipeline inside a stage file: its variables, and its plan. */
#include "base/names.h"
#include "pipeline/params.h"
#include "pipeline/syntax.h"
#include "plugin/task.h"
#include "stage-file/stage-file.h"

/* The records that a parameter's value holds, or else its scalars. NULL after the last. */
static FwValue *
part_of (const FwParam *param, FwValue *value, gsize i)
{
  return param->shape != FW_ONE ? (FwValue *) fw_value_at (value, i) : i == 0 ? value : NULL;
}

void
stage_file_place_defaults (const StageFile *file, const FwParam *params, FwValue *values)
{
  for (gsize i = 0; i < fw_value_length (values); i++) {
    FwValue *value = values->items->pdata[i];
    const FwParam *param = params_find (params, value->key);
    const Mark *mark = g_hash_table_lookup (file->registry->marks, param->fallback);
    if (value->by_default && mark)
      value_place (value, *mark);
    for (gsize k = 0; param->type == FW_RECORD && part_of (param, value, k); k++)
      stage_file_place_defaults (file, param->fields, part_of (param, value, k));
  }
}

/* A number is passed on in the declared unit. */
static void
prepare_scalar (const FwParam *param, FwValue *value)
{
  value->plain = param->type != FW_TEXT;
  if ((param->type > FW_NUMBER && param->type != FW_BOOLEAN) || value->unit)
    return;
  g_free (value->text);
  g_free (value->sql);
  value->text = g_strdup (fw_format (param->type, value->number).text);
  /* 1-$x must not start a comment. */
  value->sql = g_strdup_printf (value->number < 0 ? "(%s)" : "%s", value->text);
  value->unit = g_strcmp0 (param->unit, FW_ANY_UNIT) == 0 ? NULL : param->unit;
}

static void
prepare (const StageFile *file, const FwParam *param, FwValue *value)
{
  /* To the stage that it goes to, a default of this file's is a value that was given. */
  value->by_default &= g_strcmp0 (value->mark.file, file->plugin.path) != 0;
  for (gsize i = 0; param->type != FW_ANY && part_of (param, value, i); i++) {
    FwValue *part = part_of (param, value, i);
    if (param->type != FW_RECORD)
      prepare_scalar (param, part);
    for (gsize k = 0; k < fw_value_length (part); k++)
      prepare (file, params_find (param->fields, fw_value_at (part, k)->key),
               part->items->pdata[k]);
  }
}

/* Takes `name`, and `value`, which is NULL if there is none. */
static void
define (FwValue *variables, char *name, FwValue *value)
{
  if (!value) {
    value = value_new_scalar ("", variables->mark);
    value->sql = g_strdup ("NULL");
    value->absent = TRUE;
  }
  value_put (variables, name, value);
  g_free (name);
}

static void
define_params (const StageFile *file, FwValue *variables, const char *prefix, const FwParam *params,
               const FwValue *values)
{
  for (const FwParam *param = params; param && param->name; param++) {
    const FwValue *value = fw_value_get (values, param->name);
    FwValue *copy = value ? value_copy (value) : NULL;
    if (copy)
      prepare (file, param, copy);
    define (variables, g_strconcat (prefix, param->name, NULL), copy);
    define (variables, g_strconcat ("given.", prefix, param->name, NULL),
            value_new_scalar (value && !value->by_default ? "true" : "false", variables->mark));
    g_autofree char *inner = g_strconcat (prefix, param->name, ".", NULL);
    if (param->shape == FW_ONE)
      define_params (file, variables, inner, param->fields, value);
  }
}

static void
define_units (FwValue *variables, const FwPort *inputs, const FwTask *task)
{
  for (const FwPort *port = inputs; port->name; port++)
    for (const FwField *field = port->columns; field && field->name; field++) {
      const char *unit = task ? fw_unit (fw_input (task, port->name), field->name) : NULL;
      define (variables, g_strjoin (".", "unit", port->name, field->name, NULL),
              unit ? value_new_scalar (unit, variables->mark) : NULL);
    }
}

/* An input that is not connected leaves an optional port unconnected too. */
static void
drop_absent_inputs (const Plan *plan, const FwTask *task)
{
  for (guint i = 0; i < plan->stages->len; i++) {
    GArray *links = ((const Stage *) plan->stages->pdata[i])->links;
    for (guint k = links->len; k-- > 0;) {
      const Link *link = &g_array_index (links, Link, k);
      if (link->source && link->source->is_input && link->port && link->port->optional
          && names_find (fw_input_names (task), link->source->name) < 0)
        g_array_remove_index (links, k);
    }
  }
}

Plan *
stage_file_plan (const StageFile *file, const FwStageType *declaration, const FwValue *params,
                 const FwTask *task, GArray *problems)
{
  g_autoptr (FwValue) variables = value_new (VALUE_MAP, file->root->mark);
  define_params (file, variables, "", declaration->params, params);
  define_units (variables, declaration->inputs, task);
  for (gsize i = 0; !params && i < fw_value_length (variables); i++)
    ((FwValue *) variables->items->pdata[i])->unresolved = TRUE;

  FwValue *root = value_new (VALUE_MAP, file->root->mark);
  value_append (root, value_copy (fw_value_get (file->root, "stages")));
  vars_pass (root, variables, problems);
  Plan *plan = plan_inside (root, file->registry, declaration->inputs, problems);
  if (task)
    drop_absent_inputs (plan, task);
  return plan;
}

/* The user's data may yet arrive, but the files that a stage file names are part of it. */
static void
check_own_files (const StageFile *file, const Stage *stage, GArray *problems)
{
  for (guint i = 0; i < stage->cases->len; i++) {
    const FwValue *params = g_array_index (stage->cases, Case, i).params;
    for (gsize k = 0; k < fw_value_length (params); k++) {
      const FwValue *value = fw_value_at (params, k);
      if (params_find (stage->type->declaration->params, value->key)->type != FW_PATH
          || g_strcmp0 (value->mark.file, file->plugin.path) != 0)
        continue;
      g_autoptr (FwValue) alone = value_new (VALUE_MAP, value->mark);
      value_append (alone, value_copy (value));
      g_autoptr (GError) error = NULL;
      g_autoptr (Sources) sources = sources_match (stage->type->declaration->params, alone, &error);
      if (!sources)
        problem (problems, value->mark, "%s", error->message);
    }
  }
}

void
stage_file_check (FwTask *task)
{
  const StageFile *file = task->type->plugin->file;
  g_autoptr (Plan) plan =
    stage_file_plan (file, task->declaration, task->params, task, task->messages);
  for (guint i = 0; task->messages->len == 0 && i < plan->stages->len; i++)
    check_own_files (file, plan->stages->pdata[i], task->messages);
  const gboolean sound = task->messages->len == 0;
  for (guint i = 0; sound && i < plan->stages->len; i++)
    stage_check_cases (plan->stages->pdata[i], TRUE, task->messages);
}
