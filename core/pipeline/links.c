/* A step's `in` and `columns`. */
#include "base/names.h"
#include "pipeline/plan.h"

#include <string.h>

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
  const gboolean any = !step->type || step->type->stage->any_inputs || step->type->stage->reviews;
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

/* A step that reviews reads every output of the steps that it reports on. */
static void
link_reviewed (Step *step, const Plan *plan, GArray *problems)
{
  for (const char *const *key = FW_NAMES ("by", "columns"); *key; key++)
    if (fw_value_get (step->node, *key))
      problem (problems, fw_value_get (step->node, *key)->key_mark, "%s takes no `%s`",
               step->type->stage->name, *key);

  g_autoptr (GArray) named = step->links;
  step->links = g_array_new (FALSE, FALSE, sizeof (Link));
  for (guint i = 0; i < plan->steps->len; i++) {
    Step *source = plan->steps->pdata[i];
    gboolean wanted = named->len == 0 && source->type && !source->type->stage->reviews;
    for (guint k = 0; k < named->len; k++)
      wanted |= source->type && g_array_index (named, Link, k).source == source;
    for (guint output = 0; wanted && source->type->stage->outputs[output].name; output++) {
      Link link = { .source = source, .output = output, .mark = step->node->key_mark };
      g_ptr_array_add (step->labels, link_label (&link));
      link.name = step->labels->pdata[step->labels->len - 1];
      g_array_append_val (step->links, link);
    }
  }
  g_array_sort (step->links, compare_links);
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

void
step_read_inputs (Step *step, const Plan *plan, GArray *problems)
{
  read_links (step, plan, problems);
  if (step->type && step->type->stage->reviews)
    link_reviewed (step, plan, problems);
  else if (step->type)
    read_renames (step, problems);
}
