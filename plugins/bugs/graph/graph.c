/* Building a graph: the stack of instances, cycles, and the relations of `<-`. */
#include "graph/builder.h"

enum { MOST_LISTED = 8 };

G_GNUC_PRINTF (4, 0)
static gboolean
fail (const Scope *scope, Place place, gboolean certain, const char *format, va_list arguments)
{
  Builder *builder = scope->graph->builder;
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  if (builder->error)
    return FALSE;
  builder->is_certain = certain;
  return source_fail (scope->graph->brief.model->source, place, &builder->error, "%s", cause);
}

gboolean
fail_at (const Scope *scope, Place place, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  fail (scope, place, FALSE, format, arguments);
  va_end (arguments);
  return FALSE;
}

gboolean
fail_certainly (const Scope *scope, Place place, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  fail (scope, place, TRUE, format, arguments);
  va_end (arguments);
  return FALSE;
}

gboolean
pardon (Graph *graph)
{
  Builder *builder = graph->builder;
  if (graph->brief.purpose != FOR_CHECKING || builder->is_certain
      || builder->passes > MOST_ELEMENTS)
    return FALSE;
  g_clear_error (&builder->error);
  return TRUE;
}

char *
temporary (const Scope *scope, char *text)
{
  g_ptr_array_add (scope->graph->builder->temporaries, text);
  return text;
}

void
scope_start (Scope *scope, Graph *graph, guint32 number)
{
  const Instance *instance = INSTANCE (graph, number);
  scope->graph = graph;
  scope->relation = instance->relation;
  scope->instance = number;
  scope->reads_data = instance->reads_data;
  for (guint k = 0; k < loop_depth (instance->relation->loop); k++)
    scope->counters[k] = g_array_index (graph->counters, gint32, instance->counters + k);
}

void
note_loss (Graph *graph, Operand missing)
{
  graph->first_loss = graph->n_lost++ ? graph->first_loss : missing.term;
}

gboolean
select_left (const Scope *scope, Shape shape, Selection *out)
{
  Variable *variable = &scope->graph->variables[scope->relation->left->name->number];
  Scope fixed = *scope;
  fixed.reads_data = TRUE;
  return (variable->elements || variable_take_shape (scope, variable, shape))
         && select_elements (&fixed, scope->relation->left, FALSE, out);
}

/* The open instances on the stack from `instance` up, each of which waits for the next. */
static GArray *
find_cycle (const Graph *graph, guint32 instance)
{
  const GArray *stack = graph->builder->stack;
  GArray *cycle = g_array_new (FALSE, FALSE, sizeof (guint32));
  g_autoptr (GHashTable) seen = g_hash_table_new (NULL, NULL);
  for (guint i = stack->len;
       i-- > 0 && !g_hash_table_contains (seen, GUINT_TO_POINTER (instance));) {
    const guint32 waiting = g_array_index (stack, guint32, i);
    if (INSTANCE (graph, waiting)->state == OPEN
        && g_hash_table_add (seen, GUINT_TO_POINTER (waiting)))
      g_array_append_val (cycle, waiting);
  }
  return cycle;
}

/* In a simulation, the n of x[] ~ dmulti(p[], n) with n <- sum(x[]) is held at its observed value.
 */
static gboolean
break_cycle (Graph *graph, const GArray *cycle)
{
  for (guint i = 0; graph->brief.purpose == FOR_SIMULATING && i < cycle->len; i++) {
    const Instance *read = INSTANCE (graph, g_array_index (cycle, guint32, i));
    Instance *reader = INSTANCE (graph, g_array_index (cycle, guint32, (i + 1) % cycle->len));
    if (!read->relation->drawn || reader->reads_data)
      continue;
    reader->reads_data = TRUE;
    for (guint k = 0; k < cycle->len; k++)
      INSTANCE (graph, g_array_index (cycle, guint32, k))->state = UNSEEN;
    return TRUE;
  }
  return FALSE;
}

void
wait_for (Graph *graph, guint32 instance)
{
  if (INSTANCE (graph, instance)->state != OPEN) {
    g_array_append_val (graph->builder->stack, instance);
    return;
  }
  const Scope scope = { graph };
  g_autoptr (GArray) cycle = find_cycle (graph, instance);
  if (break_cycle (graph, cycle))
    return;
  g_autoptr (GString) text = g_string_new (temporary (&scope, instance_name (graph, instance)));
  gboolean certain = TRUE;
  for (guint i = cycle->len; i-- > 0;) {
    const guint32 next = g_array_index (cycle, guint32, i > 0 ? i - 1 : cycle->len - 1);
    /* An observed node would break it. */
    certain &= !INSTANCE (graph, next)->relation->left->name->is_drawn;
    if (i < 2 || i + MOST_LISTED > cycle->len)
      g_string_append_printf (text, "%s %s", i + 1 < cycle->len ? ", which needs" : " needs",
                              temporary (&scope, instance_name (graph, next)));
    else if (i + MOST_LISTED == cycle->len)
      g_string_append (text, ", and so on to one");
  }
  (certain ? fail_certainly : fail_at) (&scope, INSTANCE (graph, instance)->relation->place,
                                        "the model has a cycle: %s", text->str);
}

/* Beside a `~`, or in a data block, it makes data. */
static gboolean
resolve_formula (const Scope *scope)
{
  Graph *graph = scope->graph;
  const Relation *relation = scope->relation;
  Value right;
  Selection left;
  if (!evaluate (scope, relation->right, &right) || !select_left (scope, right.shape, &left))
    return FALSE;
  if (right.size != 1 && !same_shape (right.shape, left.shape))
    return fail_at (scope, relation->place, "the left of %s is %s, but its right is %s",
                    relation->left->called, temporary (scope, shape_describe (&left.shape)),
                    temporary (scope, shape_describe (&right.shape)));
  for (gsize i = 0; i < left.size; i++) {
    const gsize at = selected (&left, i);
    Element *element = &left.variable->elements[at];
    const Operand value = element->value = item (&right, i);
    const gboolean missing = is_missing (graph, value);
    if (value.term && !missing && (element->draw || relation->in_data))
      return fail_at (
        scope, relation->place,
        element->draw
          ? "%s is defined twice, by '<-' and by '~', which is allowed only if the '<-' is fixed"
          : "%s is in the data block, but depends on an unobserved node",
        temporary (scope, element_name (left.variable, at)));
    if (element->draw && !value.term && !isfinite (value.value))
      return fail_at (scope, relation->place, "%s is an observation, but this makes it %g",
                      temporary (scope, element_name (left.variable, at)), value.value);
    if (element->draw && !value.term && isnan (element->datum))
      element->datum = value.value;
    if (missing && !element->draw)
      note_loss (graph, value);
    INSTANCE (graph, scope->instance)->varies |= value.term && !missing;
  }
  return TRUE;
}

/* Such a `<-` reads the data, even in a simulation. */
static gboolean
makes_data (const Scope *scope)
{
  const Relation *relation = scope->relation;
  const Variable *variable = &scope->graph->variables[relation->left->name->number];
  if (relation->drawn || relation->in_data || !relation->left->name->is_drawn)
    return relation->in_data;
  if (!variable->elements)
    return variable->draw != 0;
  return variable->size > 0
         && variable->elements[INSTANCE (scope->graph, scope->instance)->element].draw;
}

gboolean
resolve_stack (Graph *graph, guint base)
{
  Builder *builder = graph->builder;
  const guint kept = builder->temporaries->len;
  while (builder->stack->len > base) {
    const guint top = builder->stack->len - 1;
    Scope scope;
    scope_start (&scope, graph, g_array_index (builder->stack, guint32, top));
    if (INSTANCE (graph, scope.instance)->state == RESOLVED) {
      g_array_set_size (builder->stack, top);
      continue;
    }
    INSTANCE (graph, scope.instance)->state = OPEN;
    scope.reads_data |= graph->brief.purpose == FOR_SIMULATING && makes_data (&scope);
    const gboolean done = scope.relation->drawn ? resolve_draw (&scope) : resolve_formula (&scope);
    g_ptr_array_set_size (builder->temporaries, (gint) kept);
    const gboolean failed = builder->error != NULL;
    if (failed && !pardon (graph))
      return FALSE;
    if (done || failed) {
      INSTANCE (graph, scope.instance)->state = RESOLVED;
      INSTANCE (graph, scope.instance)->failed = failed;
    }
  }
  return TRUE;
}

/* They replace the data's, and those that a `<-` makes. */
static void
take_simulated (Graph *graph)
{
  const FwTable *table = graph->brief.simulated;
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    Variable *variable = &graph->variables[(gsize) fw_number (table, "variable", row)];
    if (!variable->elements)
      variable_take_shape (&(Scope){ graph }, variable, (Shape){ 0 });
    /* One that is not a number must be refused, and not taken as NA. */
    const double value = fw_number (table, "value", row),
                 element = fw_number (table, "element", row);
    if (element < (double) variable->size)
      variable->elements[(gsize) element].datum = isnan (value) ? HUGE_VAL : value;
  }
}

static gboolean
build (Graph *graph)
{
  const GPtrArray *names = graph->brief.model->names;
  for (guint i = 0; i < names->len; i++) {
    const Name *name = names->pdata[i];
    graph->variables[i] = (Variable){ name, data_find (graph->brief.data, name->text) };
  }
  for (guint i = 0; i < names->len; i++)
    if (graph->variables[i].state == UNDECLARED && !declare (graph, &graph->variables[i])
        && !pardon (graph))
      return FALSE;
  take_simulated (graph);
  for (guint32 instance = 1; instance < graph->instances->len; instance++) {
    g_array_append_val (graph->builder->stack, instance);
    if (!resolve_stack (graph, 0))
      return FALSE;
  }
  return graph->brief.purpose != FOR_FITTING || check_priors_used (graph, &graph->builder->error);
}

/* Numbers from 1 leave the first place empty. */
static GArray *
list_new (gsize size, guint empty)
{
  return g_array_set_size (g_array_sized_new (FALSE, TRUE, size, 16), empty);
}

Graph *
graph_build (const Brief *brief, GError **error)
{
  g_autoptr (GArray) stack = list_new (sizeof (guint32), 0);
  g_autoptr (GPtrArray) temporaries = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) known =
    g_hash_table_new_full (g_bytes_hash, g_bytes_equal, (GDestroyNotify) g_bytes_unref, g_free);
  g_autoptr (GHashTable) used_priors = g_hash_table_new (NULL, NULL);
  Builder builder = { NULL, FALSE, stack, temporaries, known, used_priors };
  g_autoptr (Graph) graph = g_new (Graph, 1);
  *graph = (Graph){ *brief,
                    g_new0 (Variable, brief->model->names->len),
                    list_new (sizeof (Instance), 1),
                    list_new (sizeof (gint32), 0),
                    list_new (sizeof (Term), 1),
                    list_new (sizeof (Operand), 0),
                    list_new (sizeof (Node), 0),
                    .builder = &builder };
  const gboolean built = build (graph);
  graph->builder = NULL;
  if (!built) {
    g_propagate_error (error, builder.error);
    return NULL;
  }
  if (brief->purpose == FOR_FITTING)
    graph_assign_roles (graph);
  return g_steal_pointer (&graph);
}

void
graph_free (Graph *graph)
{
  for (guint i = 0; i < graph->brief.model->names->len; i++)
    g_free (graph->variables[i].elements);
  GArray *lists[] = { graph->instances, graph->counters, graph->terms, graph->operands,
                      graph->nodes };
  for (gsize i = 0; i < G_N_ELEMENTS (lists); i++)
    g_array_unref (lists[i]);
  g_free (graph->variables);
  g_free (graph->feeds);
  g_free (graph);
}
