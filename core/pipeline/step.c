/* One entry of `stages`: its type, inputs, renames, groups and what it publishes. */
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
  g_ptr_array_unref (step->by);
  g_ptr_array_unref (step->case_keys);
  g_ptr_array_unref (step->publish);
  g_free (step);
}

GPtrArray *
step_keys (const Step *step)
{
  GPtrArray *keys = names_new ();
  g_ptr_array_extend (keys, step->by, NULL, NULL);
  g_ptr_array_extend (keys, step->case_keys, NULL, NULL);
  return keys;
}

char *
link_label (const Link *link)
{
  return g_strconcat (link->source->name, ".",
                      link->source->type->stage->outputs[link->output].name, NULL);
}

/* `name` may be NULL where the stage takes any inputs: the input is then named for its source. */
static void
add_link (Step *step, const char *name, const FwValue *target, const Plan *plan, GArray *problems)
{
  Link link = { name, .mark = target->mark };
  if (step->type && name)
    link.port = declared (step->type->stage->inputs, name);

  if (expect_kind (problems, target, VALUE_SCALAR, "in", "a stage or stage.output")) {
    const char *dot = strchrnul (target->text, '.');
    g_autofree char *source = g_strndup (target->text, dot - target->text);
    link.source = plan_find (plan, source);
    if (!link.source) {
      g_autoptr (GPtrArray) names = plan_names (plan);
      g_ptr_array_remove (names, (gpointer) step->name);
      problem_unknown (problems, target->mark, "stage", source, NAMES (names));
    } else if (*dot && link.source->type) {
      g_autoptr (GPtrArray) outputs = declared_names (link.source->type->stage->outputs);
      const int output = names_find (NAMES (outputs), dot + 1);
      if (output < 0)
        problem_unknown (problems, target->mark, "output", dot + 1, NAMES (outputs));
      link.output = MAX (output, 0);
    }
  }
  if (!link.name)
    link.name = link.source ? link.source->name : "";
  g_array_append_val (step->links, link);
}

static const Link *
find_link (const Step *step, const char *name)
{
  for (guint i = 0; i < step->links->len; i++)
    if (g_str_equal (g_array_index (step->links, Link, i).name, name))
      return &g_array_index (step->links, Link, i);
  return NULL;
}

/* The port that a bare `in: stage` means: the one required input, or the one input. */
static const char *
sole_port (const FwPort *ports)
{
  const FwPort *sole = ports[0].name && !ports[1].name ? ports : NULL;
  guint required = 0;
  for (const FwPort *port = ports; port->name; port++)
    if (!port->optional) {
      sole = port;
      required++;
    }
  return sole && required <= 1 ? sole->name : NULL;
}

static int
compare_links (gconstpointer a, gconstpointer b)
{
  return strcmp (((const Link *) a)->name, ((const Link *) b)->name);
}

static void
read_links (Step *step, const Plan *plan, GArray *problems)
{
  const FwValue *in = fw_value_get (step->node, "in");
  const gboolean any = !step->type || step->type->stage->any_inputs;
  const FwPort *ports = step->type ? step->type->stage->inputs : NULL;
  g_autoptr (GPtrArray) names = declared_names (ports);

  if (in && in->kind == VALUE_SCALAR && (any || sole_port (ports))) {
    add_link (step, any ? NULL : sole_port (ports), in, plan, problems);
  } else if (in && in->kind != VALUE_MAP && !any) {
    g_autofree char *list = names_join (NAMES (names), ", ");
    problem (problems, in->mark, "%s %s%s", step->type->stage->name,
             *list ? "needs `in: {port: stage, ...}`; its ports are " : "has no inputs", list);
    return;
  }
  for (gsize i = 0; in && i < fw_value_length (in); i++) {
    const FwValue *entry = fw_value_at (in, i);
    if (!any && !declared (ports, entry->key))
      problem_unknown (problems, entry->key_mark, "port", entry->key, NAMES (names));
    add_link (step, in->kind == VALUE_MAP ? entry->key : NULL, entry, plan, problems);
  }
  g_array_sort (step->links, compare_links);

  for (guint i = 1; i < step->links->len; i++) {
    const Link *link = &g_array_index (step->links, Link, i);
    if (*link->name && compare_links (link - 1, link) == 0)
      problem (problems, link->mark, "two inputs are called '%s'; write `in: {name: stage, ...}`",
               link->name);
  }
  for (const FwPort *port = ports; port && port->name; port++)
    if (!port->optional && !find_link (step, port->name))
      problem (problems, (in ? in : step->node)->key_mark, "'%s' needs the input '%s': %s",
               step->name, port->name, port->help);
}

/* A misspelt name would rename a column to no effect, and leave an optional one absent. */
static void
add_rename (Step *step, const Link *only, const FwValue *entry, GArray *problems)
{
  if (!expect_kind (problems, entry, VALUE_SCALAR, entry->key, "the name of a column"))
    return;
  const Rename rename = { only ? only->name : NULL, entry->key, entry->text };
  g_array_append_val (step->renames, rename);

  g_autoptr (GPtrArray) names = names_new ();
  g_ptr_array_extend (names, step->by, NULL, NULL);
  for (guint i = 0; i < step->links->len; i++) {
    const Link *link = &g_array_index (step->links, Link, i);
    if (only && link != only)
      continue;
    if (!link->port || link->port->open)
      return;
    for (const FwField *field = link->port->columns; field->name; field++)
      if (names_find (NAMES (names), field->name) < 0)
        names_add (names, field->name);
  }
  if (names_find (NAMES (names), entry->key) >= 0)
    return;
  if (names_find (NAMES (names), entry->text) >= 0)
    problem (problems, entry->key_mark, "in `columns` the stage's name comes first: write `%s: %s`",
             entry->text, entry->key);
  else
    problem_unknown (problems, entry->key_mark, "input column", entry->key, NAMES (names));
}

static void
read_renames (Step *step, GArray *problems)
{
  const FwValue *columns = fw_value_get (step->node, "columns");
  if (!columns || !expect_kind (problems, columns, VALUE_MAP, "columns", "a map {name: column}"))
    return;
  for (gsize i = 0; i < fw_value_length (columns); i++) {
    const FwValue *entry = fw_value_at (columns, i);
    const Link *link = find_link (step, entry->key);
    if (entry->kind != VALUE_MAP) {
      add_rename (step, NULL, entry, problems);
    } else if (link) {
      for (gsize k = 0; k < fw_value_length (entry); k++)
        add_rename (step, link, fw_value_at (entry, k), problems);
    } else {
      g_autoptr (GPtrArray) names = names_new ();
      for (guint k = 0; k < step->links->len; k++)
        names_add (names, g_array_index (step->links, Link, k).name);
      problem_unknown (problems, entry->key_mark, "input", entry->key, NAMES (names));
    }
  }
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
  read_links (step, plan, problems);
  if (!step->type)
    return;
  read_renames (step, problems);
  read_publish (step, problems);
  step_read_cases (step, problems);
  check_keys (step, problems);
}
