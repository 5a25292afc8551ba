/* A stage's `in` and `columns`. */
#include "base/names.h"
#include "pipeline/plan.h"

#include <string.h>

char *
link_label (const Link *link)
{
  return g_strconcat (link->source->name, ".",
                      link->source->type->declaration->outputs[link->output].name, NULL);
}

Link
link_find (const Plan *plan, const FwValue *target, const Stage *reader, GArray *problems)
{
  Link link = { .mark = target->mark };
  if (!expect_kind (problems, target, VALUE_SCALAR, "in", "a stage or stage.output"))
    return link;
  const char *dot = strchrnul (target->text, '.');
  g_autofree char *source = g_strndup (target->text, dot - target->text);
  link.source = plan_find (plan, source);
  if (!link.source) {
    g_autoptr (GPtrArray) names = plan_names (plan);
    if (reader)
      g_ptr_array_remove (names, (gpointer) reader->name);
    problem_unknown (problems, target->mark, "stage", source, NAMES (names));
  } else if (*dot && link.source->type) {
    g_autoptr (GPtrArray) outputs = declared_names (link.source->type->declaration->outputs);
    const int output = names_find (NAMES (outputs), dot + 1);
    if (output < 0)
      problem_unknown (problems, target->mark, "output", dot + 1, NAMES (outputs));
    link.output = MAX (output, 0);
  }
  return link;
}

/* `name` may be NULL where the stage takes any inputs: the input is then named for its source. */
static void
add_link (Stage *stage, const char *name, const FwValue *target, const Plan *plan, GArray *problems)
{
  Link link = link_find (plan, target, stage, problems);
  link.name = name;
  if (stage->type && name)
    link.port = declared (stage->type->declaration->inputs, name);
  if (!link.name)
    link.name = link.source ? link.source->name : "";
  g_array_append_val (stage->links, link);
}

static const Link *
find_link (const Stage *stage, const char *name)
{
  for (guint i = 0; i < stage->links->len; i++)
    if (g_str_equal (g_array_index (stage->links, Link, i).name, name))
      return &g_array_index (stage->links, Link, i);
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
read_links (Stage *stage, const Plan *plan, GArray *problems)
{
  const FwValue *in = fw_value_get (stage->node, "in");
  const gboolean any =
    !stage->type || stage->type->declaration->any_inputs || stage->type->declaration->reviews;
  const FwPort *ports = stage->type ? stage->type->declaration->inputs : NULL;
  g_autoptr (GPtrArray) names = declared_names (ports);

  if (in && in->kind == VALUE_SCALAR && (any || sole_port (ports))) {
    add_link (stage, any ? NULL : sole_port (ports), in, plan, problems);
  } else if (in && in->kind != VALUE_MAP && !any) {
    g_autofree char *list = names_join (NAMES (names), ", ");
    problem (problems, in->mark, "%s %s%s", stage->type->declaration->name,
             *list ? "needs `in: {port: stage, ...}`; its ports are " : "has no inputs", list);
    return;
  }
  for (gsize i = 0; in && i < fw_value_length (in); i++) {
    const FwValue *entry = fw_value_at (in, i);
    if (!any && !declared (ports, entry->key))
      problem_unknown (problems, entry->key_mark, "port", entry->key, NAMES (names));
    add_link (stage, in->kind == VALUE_MAP ? entry->key : NULL, entry, plan, problems);
  }
  g_array_sort (stage->links, compare_links);

  for (guint i = 1; i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
    if (*link->name && compare_links (link - 1, link) == 0)
      problem (problems, link->mark, "two inputs are called '%s'; write `in: {name: stage, ...}`",
               link->name);
  }
  for (const FwPort *port = ports; port && port->name; port++)
    if (!port->optional && !find_link (stage, port->name))
      problem (problems, (in ? in : stage->node)->key_mark, "'%s' needs the input '%s': %s",
               stage->name, port->name, port->help);
}

/* A stage that reviews reads every output of the stages that it reports on. */
static void
link_reviewed (Stage *stage, const Plan *plan, GArray *problems)
{
  for (const char *const *key = FW_NAMES ("by", "columns"); *key; key++)
    if (fw_value_get (stage->node, *key))
      problem (problems, fw_value_get (stage->node, *key)->key_mark, "%s takes no `%s`",
               stage->type->declaration->name, *key);

  g_autoptr (GArray) named = stage->links;
  stage->links = g_array_new (FALSE, FALSE, sizeof (Link));
  for (guint i = 0; i < plan->stages->len; i++) {
    Stage *source = plan->stages->pdata[i];
    gboolean wanted = named->len == 0 && source->type && !source->type->declaration->reviews;
    for (guint k = 0; k < named->len; k++)
      wanted |= source->type && g_array_index (named, Link, k).source == source;
    for (guint output = 0; wanted && source->type->declaration->outputs[output].name; output++) {
      Link link = { .source = source, .output = output, .mark = stage->node->key_mark };
      g_ptr_array_add (stage->labels, link_label (&link));
      link.name = stage->labels->pdata[stage->labels->len - 1];
      g_array_append_val (stage->links, link);
    }
  }
  g_array_sort (stage->links, compare_links);
}

/* A misspelt name would rename a column to no effect, and leave an optional one absent. */
static void
add_rename (Stage *stage, const Link *only, const FwValue *entry, GArray *problems)
{
  if (!expect_kind (problems, entry, VALUE_SCALAR, entry->key, "the name of a column"))
    return;
  const Rename rename = { only ? only->name : NULL, entry->key, entry->text };
  g_array_append_val (stage->renames, rename);

  g_autoptr (GPtrArray) names = names_new ();
  g_ptr_array_extend (names, stage->by, NULL, NULL);
  for (guint i = 0; i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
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
read_renames (Stage *stage, GArray *problems)
{
  const FwValue *columns = fw_value_get (stage->node, "columns");
  if (!columns || !expect_kind (problems, columns, VALUE_MAP, "columns", "a map {name: column}"))
    return;
  for (gsize i = 0; i < fw_value_length (columns); i++) {
    const FwValue *entry = fw_value_at (columns, i);
    const Link *link = find_link (stage, entry->key);
    if (entry->kind != VALUE_MAP) {
      add_rename (stage, NULL, entry, problems);
    } else if (link) {
      for (gsize k = 0; k < fw_value_length (entry); k++)
        add_rename (stage, link, fw_value_at (entry, k), problems);
    } else {
      g_autoptr (GPtrArray) names = names_new ();
      for (guint k = 0; k < stage->links->len; k++)
        names_add (names, g_array_index (stage->links, Link, k).name);
      problem_unknown (problems, entry->key_mark, "input", entry->key, NAMES (names));
    }
  }
}

void
stage_read_inputs (Stage *stage, const Plan *plan, GArray *problems)
{
  read_links (stage, plan, problems);
  if (stage->type && stage->type->declaration->reviews)
    link_reviewed (stage, plan, problems);
  else if (stage->type)
    read_renames (stage, problems);
}

void
stage_check_links (Stage *stage, GArray *problems)
{
  for (guint i = stage->links->len; i-- > 0;) {
    const Link *link = &g_array_index (stage->links, Link, i);
    if (!link->source || !link->source->type)
      continue;
    const FwPort *output = &link->source->type->declaration->outputs[link->output];
    const char *key = stage_key_barring (link->source, output);
    if (key && stage->type && stage->type->declaration->reviews)
      g_array_remove_index (stage->links, i);
    else if (key)
      problem (problems, link->mark,
               "the key '%s' of '%s' is also a column of its output '%s'; give it another name",
               key, link->source->name, output->name);
  }
}
