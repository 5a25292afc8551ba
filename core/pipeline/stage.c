/* One entry of `stages`: its type, groups and what it publishes. */
#include "base/names.h"
#include "pipeline/params.h"
#include "pipeline/plan.h"
#include "plugin/roles.h"

#include <string.h>

enum { LONGEST_STEP_NAME = 100 };

/* A stage's name is a folder of the results, and a dot would make stage.output ambiguous. */
static gboolean
is_stage_name (const char *name)
{
  for (const char *at = name; *at; at = g_utf8_next_char (at))
    if (!g_unichar_isalnum (g_utf8_get_char (at)) && *at != '_' && *at != '-')
      return FALSE;
  return *name != '\0' && strlen (name) <= LONGEST_STEP_NAME;
}

static void
case_clear (gpointer pointer)
{
  const Case *one = pointer;
  g_ptr_array_unref (one->labels);
  value_free (one->params);
}

static Stage *
stage_named (const char *name)
{
  Stage *stage = g_new0 (Stage, 1);
  stage->name = name;
  stage->links = g_array_new (FALSE, FALSE, sizeof (Link));
  stage->renames = g_array_new (FALSE, FALSE, sizeof (Rename));
  stage->cases = g_array_new (FALSE, FALSE, sizeof (Case));
  g_array_set_clear_func (stage->cases, case_clear);
  stage->labels = g_ptr_array_new_with_free_func (g_free);
  stage->by = names_new ();
  stage->case_keys = names_new ();
  stage->publish = names_new ();
  stage->requested = names_new ();
  return stage;
}

Stage *
stage_new_input (const FwPort *port)
{
  static const FwPort outputs[] = { { "table", "An input", .open = TRUE }, { 0 } }, no_inputs[1];
  static const FwParam no_params[1];
  static const FwStageType declaration = { "input", .inputs = no_inputs, .params = no_params,
                                           .outputs = outputs };
  static Plugin none = { .hashed = TRUE };
  static const StageType type = { &declaration, &none };
  Stage *stage = stage_named (port->name);
  stage->type = &type;
  stage->is_input = TRUE;
  return stage;
}

Stage *
stage_new (const Plan *plan, const FwValue *node, GArray *problems)
{
  if (plan->inside && plan_find (plan, node->key))
    problem (problems, node->key_mark, "'%s' is already the name of an input", node->key);
  Stage *stage = stage_named (node->key);
  stage->node = node;
  stage->inside = plan->inside;
  if (!is_stage_name (stage->name))
    problem (problems, node->key_mark,
             "'%s' cannot name a stage: use up to %d letters, digits, _ and -", stage->name,
             LONGEST_STEP_NAME);
  if (!expect_kind (problems, node, VALUE_MAP, stage->name, "a map such as {use: read, ...}"))
    return stage;

  const FwValue *use = fw_value_get (node, "use");
  if (!use) {
    problem (problems, node->key_mark, "'%s' needs 'use', the type of stage", stage->name);
  } else if (expect_kind (problems, use, VALUE_SCALAR, "use", "a type of stage")) {
    g_autoptr (GPtrArray) names = registry_names (plan->registry);
    stage->type = registry_find (plan->registry, use->text);
    /* A stage file that is wrong has problems of its own. */
    if (!stage->type && !registry_find_file (plan->registry, use->text))
      problem_unknown (problems, use->mark, "stage type", use->text, NAMES (names));
  }
  return stage;
}

void
stage_free (Stage *stage)
{
  g_array_unref (stage->links);
  g_array_unref (stage->renames);
  g_array_unref (stage->cases);
  g_ptr_array_unref (stage->labels);
  g_ptr_array_unref (stage->by);
  g_ptr_array_unref (stage->case_keys);
  g_ptr_array_unref (stage->publish);
  g_ptr_array_unref (stage->requested);
  g_free (stage);
}

gboolean
stage_presents (const Stage *stage)
{
  return stage->type && stage->type->declaration->outputs[0].files;
}

void
stage_mark_ancestors (const Stage *stage, gboolean *marked)
{
  if (marked[stage->position])
    return;
  marked[stage->position] = TRUE;
  for (guint i = 0; i < stage->links->len; i++)
    stage_mark_ancestors (g_array_index (stage->links, Link, i).source, marked);
}

char *
table_path (const Stage *stage, const FwPort *output)
{
  return g_strdup_printf ("%s/%s.csv", stage->name, output->name);
}

GPtrArray *
stage_keys (const Stage *stage)
{
  GPtrArray *keys = names_new ();
  g_ptr_array_extend (keys, stage->by, NULL, NULL);
  g_ptr_array_extend (keys, stage->case_keys, NULL, NULL);
  return keys;
}

void
stage_add_own_keys (const Stage *stage, GPtrArray *keys)
{
  for (const FwParam *param = stage->type->declaration->params; param->name; param++)
    for (guint i = 0; param->names_key && i < stage->cases->len; i++) {
      const char *key =
        fw_value_text (fw_value_get (g_array_index (stage->cases, Case, i).params, param->name));
      if (key && names_find (NAMES (keys), key) < 0)
        names_add (keys, key);
    }
}

int
stage_year_key (const Stage *stage)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  int found = -1;
  for (guint i = keys->len; i-- > 0;) {
    if (names_alike (keys->pdata[i], "year"))
      return (int) i;
    found = is_year_name (keys->pdata[i]) ? (int) i : found;
  }
  return found;
}

/* Checks one key of the stage. Its value, or list of values, is added to `texts`. */
static double
read_key (const Stage *stage, FwParam param, GPtrArray *texts, GArray *problems)
{
  const FwValue *given = fw_value_get (stage->node, param.name);
  g_autoptr (FwValue) bound = given ? param_bind (&param, given, problems) : NULL;
  if (bound && texts && given->text)
    names_add (texts, given->text);
  for (gsize i = 0; bound && texts && i < fw_value_length (given); i++)
    names_add (texts, fw_value_at (given, i)->text);
  return fw_value_number (bound);
}

static void
read_publish (Stage *stage, GArray *problems)
{
  const FwPort *outputs = stage->type->declaration->outputs;
  g_autoptr (GPtrArray) names = declared_names (outputs);
  const FwValue *given = fw_value_get (stage->node, "publish");
  double wanted = TRUE;
  if (given && !(given->text && fw_parse (FW_BOOLEAN, given->text, &wanted))) {
    read_key (
      stage,
      (FwParam){ "publish", FW_TEXT, .shape = FW_LIST, .choices = NAMES (names), .distinct = TRUE },
      stage->publish, problems);
    return;
  }
  for (const FwPort *port = outputs; wanted != 0 && port->name; port++)
    if (!port->bulky)
      names_add (stage->publish, port->name);
}

const char *
stage_key_barring (const Stage *stage, const FwPort *output)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  for (guint i = 0; output->added && i < keys->len; i++) {
    const FwField *field = declared (output->columns, keys->pdata[i]);
    if (field && !field->added)
      return field->name;
  }
  return NULL;
}

/* An output that is newer than the pipeline is not published, unless `publish` names it. */
static gboolean
leave_out (Stage *stage, const FwPort *output)
{
  const FwValue *given = fw_value_get (stage->node, "publish");
  double wanted = TRUE;
  const gboolean listed = given && !(given->text && fw_parse (FW_BOOLEAN, given->text, &wanted));
  const int position = names_find (NAMES (stage->publish), output->name);
  if (!output->added || (listed && position >= 0))
    return FALSE;
  if (position >= 0)
    g_ptr_array_remove_index (stage->publish, position);
  return TRUE;
}

static void
check_keys (Stage *stage, GArray *problems)
{
  g_autoptr (GPtrArray) keys = stage_keys (stage);
  for (guint i = 0; i < keys->len; i++) {
    const char *key = keys->pdata[i];
    const Mark mark = fw_value_get (stage->node, i < stage->by->len ? "by" : "cases")->key_mark;
    if (i >= stage->by->len && names_find (NAMES (stage->by), key) >= 0)
      problem (problems, mark, "'%s' is a key of both `by` and `cases`", key);
    for (const FwPort *port = stage->type->declaration->outputs; port->name; port++) {
      const FwField *field = declared (port->columns, key);
      if (field && !field->added && (port->added || !field->optional) && !leave_out (stage, port)) {
        problem (problems, mark,
                 "the key '%s' is also a column of the output '%s'; give it another name%s", key,
                 port->name, i < stage->by->len ? " with `columns`" : "");
        break;
      }
    }
  }
  if (stage->by->len > 0 && !fw_value_get (stage->node, "in"))
    problem (problems, fw_value_get (stage->node, "by")->key_mark, "`by` needs an input to divide");
}

void
stage_read (Stage *stage, const Plan *plan, GArray *problems)
{
  if (stage->is_input || stage->node->kind != VALUE_MAP)
    return;
  const char *const *keys = FW_NAMES ("use", "title", "in", "with", "columns", "by", "cases",
                                      "publish", "on_error", "timeout");
  for (gsize i = 0; i < fw_value_length (stage->node); i++) {
    const FwValue *entry = fw_value_at (stage->node, i);
    if (names_find (keys, entry->key) >= 0)
      continue;
    if (stage->type && declared (stage->type->declaration->params, entry->key))
      problem (problems, entry->key_mark, "'%s' is a parameter: put it under `with`", entry->key);
    else
      problem_unknown (problems, entry->key_mark, "key", entry->key, keys);
  }

  read_key (stage, (FwParam){ "title", FW_TEXT }, NULL, problems);
  stage->title = fw_value_text (fw_value_get (stage->node, "title"));
  read_key (stage, (FwParam){ "on_error", FW_TEXT, .choices = FW_NAMES ("fail", "skip") }, NULL,
            problems);
  stage->skip_failures =
    !g_strcmp0 (fw_value_text (fw_value_get (stage->node, "on_error")), "skip");
  stage->timeout = read_key (stage, (FwParam){ "timeout", FW_NUMBER }, NULL, problems);
  if (stage->timeout <= 0)
    problem (problems, fw_value_get (stage->node, "timeout")->mark, "'timeout' must be above 0");
  read_key (stage, (FwParam){ "by", FW_TEXT, .shape = FW_LIST, .distinct = TRUE }, stage->by,
            problems);
  stage_read_inputs (stage, plan, problems);
  if (!stage->type)
    return;
  read_publish (stage, problems);
  stage_read_cases (stage, problems);
  check_keys (stage, problems);
}
