/* One entry of `stages`: its type, groups and what it publishes. */
#include "base/names.h"
#include "pipeline/params.h"
#include "pipeline/plan.h"

#include <string.h>

enum { LONGEST_STEP_NAME = 100 };

/* A step's name is a folder of the results, and a dot would make stage.output ambiguous. */
static gboolean
is_step_name (const char *name)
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

Step *
step_new (const Plan *plan, const FwValue *node, GArray *problems)
{
  Step *step = g_new0 (Step, 1);
  step->node = node;
  step->name = node->key;
  step->links = g_array_new (FALSE, FALSE, sizeof (Link));
  step->renames = g_array_new (FALSE, FALSE, sizeof (Rename));
  step->cases = g_array_new (FALSE, FALSE, sizeof (Case));
  g_array_set_clear_func (step->cases, case_clear);
  step->labels = g_ptr_array_new_with_free_func (g_free);
  step->by = names_new ();
  step->case_keys = names_new ();
  step->publish = names_new ();

  if (!is_step_name (step->name))
    problem (problems, node->key_mark,
             "'%s' cannot name a stage: use up to %d letters, digits, _ and -", step->name,
             LONGEST_STEP_NAME);
  if (!expect_kind (problems, node, VALUE_MAP, step->name, "a map such as {use: read, ...}"))
    return step;

  const FwValue *use = fw_value_get (node, "use");
  if (!use) {
    problem (problems, node->key_mark, "'%s' needs 'use', the type of stage", step->name);
  } else if (expect_kind (problems, use, VALUE_SCALAR, "use", "a type of stage")) {
    g_autoptr (GPtrArray) names = registry_names (plan->registry);
    step->type = registry_find (plan->registry, use->text);
    if (!step->type)
      problem_unknown (problems, use->mark, "stage type", use->text, NAMES (names));
  }
  return step;
}

void
step_free (Step *step)
{
  g_array_unref (step->links);
  g_array_unref (step->renames);
  g_array_unref (step->cases);
  g_ptr_array_unref (step->labels);
  g_ptr_array_unref (step->by);
  g_ptr_array_unref (step->case_keys);
  g_ptr_array_unref (step->publish);
  g_free (step);
}

gboolean
step_presents (const Step *step)
{
  return step->type && step->type->stage->outputs[0].files;
}

void
step_mark_ancestors (const Step *step, gboolean *marked)
{
  if (marked[step->position])
    return;
  marked[step->position] = TRUE;
  for (guint i = 0; i < step->links->len; i++)
    step_mark_ancestors (g_array_index (step->links, Link, i).source, marked);
}

char *
table_path (const Step *step, const FwPort *output)
{
  return g_strdup_printf ("%s/%s.csv", step->name, output->name);
}

GPtrArray *
step_keys (const Step *step)
{
  GPtrArray *keys = names_new ();
  g_ptr_array_extend (keys, step->by, NULL, NULL);
  g_ptr_array_extend (keys, step->case_keys, NULL, NULL);
  return keys;
}

/* Checks one key of the step. Its value, or list of values, is added to `texts`. */
static double
read_key (const Step *step, FwParam param, GPtrArray *texts, GArray *problems)
{
  const FwValue *given = fw_value_get (step->node, param.name);
  g_autoptr (FwValue) bound = given ? param_bind (&param, given, problems) : NULL;
  if (bound && texts && given->text)
    names_add (texts, given->text);
  for (gsize i = 0; bound && texts && i < fw_value_length (given); i++)
    names_add (texts, fw_value_at (given, i)->text);
  return fw_value_number (bound);
}

static void
read_publish (Step *step, GArray *problems)
{
  const FwPort *outputs = step->type->stage->outputs;
  g_autoptr (GPtrArray) names = declared_names (outputs);
  const FwValue *given = fw_value_get (step->node, "publish");
  double wanted = TRUE;
  if (given && !(given->text && fw_parse (FW_BOOLEAN, given->text, &wanted))) {
    read_key (
      step,
      (FwParam){ "publish", FW_TEXT, .shape = FW_LIST, .choices = NAMES (names), .distinct = TRUE },
      step->publish, problems);
    return;
  }
  for (const FwPort *port = outputs; wanted != 0 && port->name; port++)
    if (!port->bulky)
      names_add (step->publish, port->name);
}

static void
check_keys (const Step *step, GArray *problems)
{
  g_autoptr (GPtrArray) keys = step_keys (step);
  for (guint i = 0; i < keys->len; i++) {
    const char *key = keys->pdata[i];
    const Mark mark = fw_value_get (step->node, i < step->by->len ? "by" : "cases")->key_mark;
    if (i >= step->by->len && names_find (NAMES (step->by), key) >= 0)
      problem (problems, mark, "'%s' is a key of both `by` and `cases`", key);
    for (const FwPort *port = step->type->stage->outputs; port->name; port++)
      if (declared (port->columns, key) && !declared (port->columns, key)->optional) {
        problem (problems, mark,
                 "the key '%s' is also a column of the output '%s'; give it another name%s", key,
                 port->name, i < step->by->len ? " with `columns`" : "");
        break;
      }
  }
  if (step->by->len > 0 && !fw_value_get (step->node, "in"))
    problem (problems, fw_value_get (step->node, "by")->key_mark, "`by` needs an input to divide");
}

void
step_read (Step *step, const Plan *plan, GArray *problems)
{
  if (step->node->kind != VALUE_MAP)
    return;
  const char *const *keys = FW_NAMES ("use", "title", "in", "with", "columns", "by", "cases",
                                      "publish", "on_error", "timeout");
  for (gsize i = 0; i < fw_value_length (step->node); i++) {
    const FwValue *entry = fw_value_at (step->node, i);
    if (names_find (keys, entry->key) >= 0)
      continue;
    if (step->type && declared (step->type->stage->params, entry->key))
      problem (problems, entry->key_mark, "'%s' is a parameter: put it under `with`", entry->key);
    else
      problem_unknown (problems, entry->key_mark, "key", entry->key, keys);
  }

  read_key (step, (FwParam){ "title", FW_TEXT }, NULL, problems);
  step->title = fw_value_text (fw_value_get (step->node, "title"));
  read_key (step, (FwParam){ "on_error", FW_TEXT, .choices = FW_NAMES ("fail", "skip") }, NULL,
            problems);
  step->skip_failures = !g_strcmp0 (fw_value_text (fw_value_get (step->node, "on_error")), "skip");
  step->timeout = read_key (step, (FwParam){ "timeout", FW_NUMBER }, NULL, problems);
  if (step->timeout <= 0)
    problem (problems, fw_value_get (step->node, "timeout")->mark, "'timeout' must be above 0");
  read_key (step, (FwParam){ "by", FW_TEXT, .shape = FW_LIST, .distinct = TRUE }, step->by,
            problems);
  step_read_inputs (step, plan, problems);
  if (!step->type)
    return;
  read_publish (step, problems);
  step_read_cases (step, problems);
  check_keys (step, problems);
}
