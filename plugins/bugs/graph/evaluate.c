/* From an expression, in one pass of its loops, to constants and terms. */
#include "graph/functions.h"

enum { FEW = 8, FEWEST_WORTH_KEEPING = 16 };

static const double most_operands = 4e7, most_work = 4e8;

gboolean
spend (const Scope *scope, Place place, double operands)
{
  Graph *graph = scope->graph;
  graph->builder->work += operands;
  if (graph->builder->work <= most_work
      && graph->operands->len + fmin (operands, most_operands / 2) <= most_operands)
    return TRUE;
  return fail_at (scope, place,
                  "with this the model is too large: it takes over 40,000,000 operations");
}

static Shape
without_ones (Shape shape)
{
  Shape kept = { 0 };
  for (guint k = 0; k < shape.rank; k++)
    if (shape.extents[k] != 1)
      kept.extents[kept.rank++] = shape.extents[k];
  return kept;
}

gboolean
value_make (const Scope *scope, Place place, Shape shape, Value *out)
{
  const double size = shape_size (&shape);
  *out = (Value){ 0 };
  if (size > MOST_ELEMENTS)
    return fail_at (scope, place, "this has over 5,000,000 elements");
  if (!spend (scope, place, size))
    return FALSE;
  *out = (Value){ without_ones (shape), (gsize) size };
  if (size != 1)
    out->items = (gpointer) temporary (scope, (gpointer) g_new0 (Operand, out->size + 1));
  return TRUE;
}

static Operand
folded (const Function *function, const Operand *operands, gsize n)
{
  FwVar few[FEW] = { 0 };
  g_autofree FwVar *many = n > FEW ? g_new (FwVar, n) : NULL;
  FwVar *x = many ? many : few;
  for (gsize i = 0; i < n; i++)
    x[i] = fw_const (operands[i].value);
  return constant (function_apply (function, x, n).value);
}

Operand
term_new (const Scope *scope, const Expr *expr, const Function *function, const Operand *operands,
          gsize n)
{
  Graph *graph = scope->graph;
  gboolean varies = function->behaviour == UNKNOWN;
  for (gsize i = 0; i < n; i++) {
    if (is_missing (graph, operands[i]))
      return operands[i];
    varies |= operands[i].term != 0;
  }
  if (!varies)
    return folded (function, operands, n);
  /* So a share or a weight that is switched off is known to be 0. */
  for (gsize i = 0; i < 2 && (function->of_two == fw_mul || (function->of_two == fw_div && i == 0));
       i++)
    if (!operands[i].term && operands[i].value == 0)
      return operands[i];
  const Term term = { TERM_CALL, graph->operands->len, n, scope->instance, expr, function };
  g_array_append_vals (graph->operands, operands, n);
  g_array_append_val (graph->terms, term);
  return (Operand){ NAN, graph->terms->len - 1 };
}

gboolean
whole_number (const Scope *scope, const Expr *expr, Operand operand, const char *what, gint32 *out)
{
  const double nearest = round (operand.value);
  if (is_missing (scope->graph, operand))
    return fail_at (scope, expr->place, "%s needs a constant that is missing: %s", what,
                    temporary (scope, missing_describe (scope->graph, operand.term)));
  if (operand.term)
    return fail_at (scope, expr->place, "%s must be fixed, but this depends on an unobserved node",
                    what);
  if (!(fabs (operand.value - nearest) < 1e-8 && fabs (nearest) < 1e9)) {
    const Variable *variable =
      expr->kind == EXPR_VARIABLE ? &scope->graph->variables[expr->name->number] : NULL;
    return fail_at (scope, expr->place, "%s must be a whole number below 1e9, not %g%s", what,
                    operand.value,
                    variable ? temporary (scope, datum_where (variable, operand.element)) : "");
  }
  *out = (gint32) nearest;
  return TRUE;
}

gboolean
same_shape (Shape a, Shape b)
{
  a = without_ones (a);
  b = without_ones (b);
  return memcmp (&a, &b, sizeof a) == 0;
}

static gboolean
apply (const Scope *scope, const Expr *expr, const Function *function, const Value *arguments,
       guint n, Value *out)
{
  if (function->expand)
    return function->expand (scope, expr, arguments, out);
  const Value *widest = arguments;
  for (guint k = 1; k < n; k++) {
    if (widest->size != 1 && arguments[k].size != 1
        && !same_shape (widest->shape, arguments[k].shape))
      return fail_at (scope, expr->place, "the sizes in '%s' do not fit: %s, and %s",
                      expr->called ? expr->called : *function->names,
                      temporary (scope, shape_describe (&widest->shape)),
                      temporary (scope, shape_describe (&arguments[k].shape)));
    widest = widest->size == 1 ? &arguments[k] : widest;
  }
  Value result;
  if (!value_make (scope, expr->place, widest->shape, &result))
    return FALSE;
  result.shape = widest->shape;
  for (gsize i = 0; i < result.size; i++) {
    Operand operands[FEW] = { 0 };
    for (guint k = 0; k < n; k++)
      operands[k] = item (&arguments[k], i);
    /* The branch that a fixed test does not take may be missing. */
    const gboolean decided =
      function->behaviour == CHOOSES && !operands->term && !isnan (operands->value);
    value_items (&result)[i] = decided ? operands[operands->value != 0 ? 1 : 2]
                                       : term_new (scope, expr, function, operands, n);
  }
  *out = result;
  return TRUE;
}

/* length and dim, which need no element's value. */
static gboolean
measure (const Scope *scope, const Expr *call, Value *out)
{
  const Expr *of = call->arguments[0];
  Selection selection;
  Value value;
  if (of->kind == EXPR_VARIABLE ? !select_elements (scope, of, FALSE, &selection)
                                : !evaluate (scope, of, &value))
    return FALSE;
  const Shape shape = of->kind != EXPR_VARIABLE ? value.shape
                      : of->n > 0               ? without_ones (selection.shape)
                                                : selection.shape;
  *out = scalar (constant (shape_size (&shape)));
  if (g_str_equal (call->called, "length") || shape.rank < 2)
    return TRUE;
  if (!value_make (scope, call->place, (Shape){ 1, { shape.rank } }, out))
    return FALSE;
  for (guint k = 0; k < shape.rank; k++)
    value_items (out)[k] = constant (shape.extents[k]);
  return TRUE;
}

static gboolean
evaluate_call (const Scope *scope, const Expr *call, Value *out)
{
  const Function *function = call->function;
  if (!function->of_one && !function->of_two && !function->of_many && !function->expand)
    return measure (scope, call, out);
  Value few[3] = { 0 };
  Value *arguments =
    call->n > 3 ? (gpointer) temporary (scope, (gpointer) g_new0 (Value, call->n)) : few;
  for (guint k = 0; k < call->n; k++) {
    if (!evaluate (scope, call->arguments[k], &arguments[k]))
      return FALSE;
    /* The branch that a fixed test does not take is not read, so its subscripts may be out of
     * range. */
    if (k == 0 && arguments->size == 1 && !arguments->one.term && !isnan (arguments->one.value)
        && function->behaviour == CHOOSES)
      return evaluate (scope, call->arguments[arguments->one.value != 0 ? 1 : 2], out);
  }
  return apply (scope, call, function, arguments, call->n, out);
}

/* A call and the counters on which it depends. NULL if no other pass can share its value. */
static GBytes *
key_of (const Scope *scope, const Expr *call)
{
  const guint depth = loop_depth (scope->relation->loop);
  if (!call->function->expand || depth >= 63
      || call->counters == (G_GUINT64_CONSTANT (1) << depth) - 1)
    return NULL;
  gint64 parts[64] = { (gintptr) call, scope->reads_data };
  gsize n = 2;
  for (guint k = 0; k < depth; k++)
    if (call->counters >> k & 1)
      parts[n++] = scope->counters[k];
  return g_bytes_new (parts, n * sizeof *parts);
}

/* mean(x[]) in a loop is worked out once, or the cost would grow as the square of the data. */
static gboolean
evaluate_once (const Scope *scope, const Expr *call, Value *out)
{
  Builder *builder = scope->graph->builder;
  g_autoptr (GBytes) key = key_of (scope, call);
  const Value *known = key ? g_hash_table_lookup (builder->known, key) : NULL;
  if (known) {
    *out = *known;
    return TRUE;
  }
  const double before = builder->work;
  if (!evaluate_call (scope, call, out))
    return FALSE;
  if (!key || builder->work - before < FEWEST_WORTH_KEEPING || builder->work > most_operands)
    return TRUE;
  Value *kept = g_malloc (sizeof (Value) + out->size * sizeof (Operand));
  *kept = *out;
  kept->items = out->items ? memcpy (kept + 1, out->items, out->size * sizeof (Operand)) : NULL;
  g_hash_table_insert (builder->known, g_steal_pointer (&key), kept);
  return TRUE;
}

static gboolean
evaluate_chain (const Scope *scope, const Expr *chain, Value *out)
{
  Value pair[2];
  if (!evaluate (scope, chain->arguments[0], &pair[0]))
    return FALSE;
  for (guint k = 1; k < chain->n; k++) {
    if (!evaluate (scope, chain->arguments[k], &pair[1])
        || !apply (scope, chain, chain->arguments[k]->joined_by, pair, 2, out))
      return FALSE;
    pair[0] = *out;
  }
  return TRUE;
}

static gboolean
evaluate_range (const Scope *scope, const Expr *range, Value *out)
{
  Positions positions;
  if (!positions_read (scope, range, "the end of a range", FALSE, &positions)
      || !value_make (scope, range->place, (Shape){ 1, { positions.n } }, out))
    return FALSE;
  for (gsize i = 0; i < positions.n; i++)
    value_items (out)[i] = constant (position_at (&positions, i));
  return TRUE;
}

gboolean
evaluate (const Scope *scope, const Expr *expr, Value *out)
{
  switch (expr->kind) {
  case EXPR_VARIABLE:
    return read_variable (scope, expr, out);
  case EXPR_CALL:
    return evaluate_once (scope, expr, out);
  case EXPR_CHAIN:
    return evaluate_chain (scope, expr, out);
  case EXPR_RANGE:
    return evaluate_range (scope, expr, out);
  default:
    *out = scalar (
      constant (expr->kind == EXPR_COUNTER ? scope->counters[(int) expr->number] : expr->number));
    return TRUE;
  }
}
