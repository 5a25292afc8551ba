/* Unrolling the relations of one variable. They are gone through twice: first only to measure, so
 * that what is too large is refused before any memory is taken. */
#include "graph/builder.h"

typedef struct {
  Variable *variable;
  gboolean measuring;
  Shape greatest; /* subscripts on the left */
  gboolean has_instances, was_pardoned;
  const Relation *open; /* one that leaves a subscript empty, or has none */
} Unrolling;

/* As positions_read, but it resolves there and then what it has to wait for. */
static gboolean
positions_now (const Scope *scope, const Expr *expr, const char *what, Positions *out)
{
  Builder *builder = scope->graph->builder;
  for (const guint base = builder->stack->len; !positions_read (scope, expr, what, FALSE, out);)
    if (builder->error || !resolve_stack (scope->graph, base))
      return FALSE;
  return TRUE;
}

static gboolean
measure_left (const Scope *scope, Unrolling *unrolling)
{
  const Expr *left = scope->relation->left;
  Shape *greatest = &unrolling->greatest;
  if (left->n > 0 && greatest->rank > 0 && left->n != greatest->rank)
    return fail_certainly (scope, left->place, "%s has %u subscripts here, but %u elsewhere",
                           left->called, left->n, greatest->rank);
  greatest->rank = MAX (greatest->rank, left->n);
  unrolling->has_instances = TRUE;
  unrolling->open = left->n == 0 ? scope->relation : unrolling->open;
  for (guint k = 0; k < left->n; k++) {
    Positions positions;
    if (!positions_now (scope, left->arguments[k], "a subscript on the left", &positions))
      return FALSE;
    unrolling->open = positions.is_empty ? scope->relation : unrolling->open;
    for (gsize i = positions.list ? 0 : positions.n - 1; !positions.is_empty && i < positions.n;
         i++)
      greatest->extents[k] =
        MAX (greatest->extents[k], (guint32) MAX (position_at (&positions, i), 1));
  }
  return TRUE;
}

static gboolean
claim (const Scope *scope, const Variable *variable, gsize element, guint32 *definition)
{
  const Relation *first = INSTANCE (scope->graph, *definition)->relation;
  if (*definition == 0) {
    *definition = scope->instance;
    return TRUE;
  }
  const char *name =
    variable->elements ? temporary (scope, element_name (variable, element)) : variable->name->text;
  if (first == scope->relation)
    return fail_certainly (
      scope, first->place,
      "%s is defined twice, in two passes of a loop; give it a subscript for each counter", name);
  const Source *source = scope->graph->brief.model->source;
  return fail_certainly (
    scope, scope->relation->place, "%s is defined twice: here, and at %s", name,
    source->code
      ? fw_value_where (source->task, source->code, first->place.line, first->place.column)
      : temporary (scope, g_strdup_printf ("line %u", first->place.line)));
}

static gboolean
add_instance (Scope *scope, Variable *variable)
{
  Graph *graph = scope->graph;
  const gboolean drawn = scope->relation->drawn;
  const Instance instance = { scope->relation, graph->counters->len };
  g_array_append_vals (graph->counters, scope->counters, loop_depth (scope->relation->loop));
  scope->instance = graph->instances->len;
  g_array_append_val (graph->instances, instance);
  if (!variable->elements)
    return claim (scope, variable, 0, drawn ? &variable->draw : &variable->formula);
  Selection left;
  if (!select_elements (scope, scope->relation->left, FALSE, &left)
      || !spend (scope, scope->relation->place, (double) left.size))
    return FALSE;
  INSTANCE (graph, scope->instance)->element = left.size > 0 ? selected (&left, 0) : 0;
  for (gsize i = 0; i < left.size; i++) {
    const gsize at = selected (&left, i);
    Element *element = &variable->elements[at];
    if (!claim (scope, variable, at, drawn ? &element->draw : &element->formula))
      return FALSE;
    if (!drawn && !isnan (element->datum))
      return fail_at (scope, scope->relation->place,
                      "%s is defined here, and so cannot also be data%s",
                      temporary (scope, element_name (variable, at)),
                      temporary (scope, datum_where (variable, at)));
  }
  return TRUE;
}

/* `loops` are the relation's, from the outermost. */
static gboolean
unroll (Scope *scope, const Loop *const *loops, Unrolling *unrolling)
{
  Builder *builder = scope->graph->builder;
  if (!*loops)
    return unrolling->measuring ? measure_left (scope, unrolling)
                                : add_instance (scope, unrolling->variable);
  Positions passes;
  if (!positions_now (scope, (*loops)->over, "what a loop runs over", &passes))
    return FALSE;
  /* An outer loop counts only where it may be all that there is. */
  if (unrolling->measuring
      && (passes.n > MOST_ELEMENTS
          || (builder->passes += loops[1] && passes.n ? 0 : MAX (passes.n, 1)) > MOST_ELEMENTS))
    return fail_at (scope, (*loops)->over->place,
                    "with this loop the model has over 5,000,000 passes through its relations");
  const guint kept = builder->temporaries->len;
  for (gsize i = 0; i < passes.n; i++) {
    scope->counters[(*loops)->depth] = position_at (&passes, i);
    if (!unroll (scope, loops + 1, unrolling))
      return FALSE;
    g_ptr_array_set_size (builder->temporaries, (gint) kept);
  }
  return TRUE;
}

static gboolean
unroll_all (Graph *graph, Unrolling *unrolling)
{
  const GPtrArray *relations = unrolling->variable->name->relations;
  for (guint i = 0; i < relations->len; i++) {
    Scope scope = { graph, relations->pdata[i], .reads_data = TRUE };
    const Loop *loops[MOST_NESTING + 2] = { NULL };
    for (const Loop *loop = scope.relation->loop; loop; loop = loop->outer)
      loops[loop->depth] = loop;
    if (!unroll (&scope, loops, unrolling) && !(unrolling->was_pardoned = pardon (graph)))
      return FALSE;
  }
  return TRUE;
}

/* One number may be given subscripts of 1. */
static Shape
with_subscripts (const Variable *variable, Shape shape)
{
  if (shape_size (&shape) != 1)
    return shape;
  shape = (Shape){ variable->name->subscripts };
  for (guint k = 0; k < shape.rank; k++)
    shape.extents[k] = 1;
  return shape;
}

gboolean
variable_take_shape (const Scope *scope, Variable *variable, Shape shape)
{
  const Array *data = variable->data;
  if ((scope->graph->builder->elements += shape_size (&shape)) > MOST_ELEMENTS)
    return fail_at (scope, variable->name->place,
                    "%s is %s, and with it the model has over 5,000,000 elements",
                    variable->name->text, temporary (scope, shape_describe (&shape)));
  variable->shape = with_subscripts (variable, shape);
  variable->size = (gsize) shape_size (&shape);
  variable->elements = g_new (Element, variable->size + 1);
  for (gsize i = 0; i < variable->size; i++) {
    const gssize at = datum_position (variable, i);
    variable->elements[i] = (Element){ .datum = data && at >= 0 ? data->values[at] : (double) NAN,
                                       .formula = variable->formula,
                                       .draw = variable->draw };
  }
  return TRUE;
}

/* An array of an input may be shorter, so that `var` can make room for a projection. */
static gboolean
take_declared_shape (const Scope *scope, Variable *variable)
{
  const Expr *declared = variable->name->declared;
  const Array *data = variable->data;
  Shape shape = { declared->n };
  gboolean fits = !data || data->shape.rank == shape.rank;
  for (guint k = 0; k < shape.rank; k++) {
    Positions size;
    if (!positions_now (scope, declared->arguments[k], "a size in `var`", &size))
      return FALSE;
    if (size.n != 1 || size.first < 0)
      return fail_at (scope, declared->arguments[k]->place,
                      "a size in `var` must be one number, and not negative");
    shape.extents[k] = size.first;
    fits &= !data || data->shape.extents[k] == shape.extents[k]
            || (data->table && data->shape.extents[k] < shape.extents[k]);
  }
  if (data && !fits && (shape_size (&shape) != 1 || shape_size (&data->shape) != 1))
    return fail_at (scope, declared->place, "%s is declared as %s, but %s gives %s",
                    declared->called, temporary (scope, shape_describe (&shape)), data->origin,
                    temporary (scope, shape_describe (&data->shape)));
  return variable_take_shape (scope, variable, shape);
}

/* With nothing else to go by, a variable that is defined whole waits for its right side. */
static gboolean
take_greatest (const Scope *scope, const Unrolling *unrolling)
{
  const Shape *greatest = &unrolling->greatest;
  guint known = 0;
  for (guint k = 0; k < greatest->rank; k++)
    known += greatest->extents[k] > 0;
  if (known > 0 && known < greatest->rank && unrolling->open)
    return fail_at (scope, unrolling->open->place,
                    "nothing gives the size of the subscript that %s leaves empty; write it as 1:n",
                    unrolling->variable->name->text);
  return !unrolling->has_instances || (known == 0 && unrolling->open)
         || variable_take_shape (scope, unrolling->variable, *greatest);
}

gboolean
declare (Graph *graph, Variable *variable)
{
  static const Relation outside_loops;
  const Scope scope = { graph, &outside_loops, .reads_data = TRUE };
  Builder *builder = graph->builder;
  Unrolling unrolling = { variable, TRUE };
  variable->state = DECLARING;
  gboolean done =
    ++builder->depth <= MOST_NESTING
    || fail_at (&scope, variable->name->place, "the size of %s depends on over %d others in turn",
                variable->name->text, MOST_NESTING);
  if (variable->name->declared)
    done = done && take_declared_shape (&scope, variable);
  else if (variable->data)
    done = done && variable_take_shape (&scope, variable, variable->data->shape);
  done = done && unroll_all (graph, &unrolling)
         && (variable->elements || take_greatest (&scope, &unrolling));
  unrolling.measuring = FALSE;
  /* With no size for want of data, its passes would all seem to define one element. */
  done =
    done && ((unrolling.was_pardoned && !variable->elements) || unroll_all (graph, &unrolling));
  builder->depth--;
  variable->state = DECLARED;
  return done;
}
