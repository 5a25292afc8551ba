/* Which elements a name stands for, and what they hold. */
#include "graph/functions.h"

gboolean
positions_read (const Scope *scope, const Expr *expr, const char *what, gboolean may_vary,
                Positions *out)
{
  Value values[2];
  gint32 last = 0;
  *out = (Positions){ 1, 1, .is_empty = !expr };
  if (!expr)
    return TRUE;
  if (expr->kind == EXPR_RANGE) {
    for (int k = 0; k < 2; k++) {
      if (!evaluate (scope, expr->arguments[k], &values[k]))
        return FALSE;
      if (values[k].size != 1)
        return fail_at (scope, expr->arguments[k]->place, "the end of a range must be one number");
      if (!whole_number (scope, expr->arguments[k], values[k].one, "the end of a range",
                         k ? &last : &out->first))
        return FALSE;
    }
    out->n = last >= out->first ? (guint32) (last - out->first) + 1 : 0;
    return TRUE;
  }
  if (!evaluate (scope, expr, values))
    return FALSE;
  if (may_vary && values->size == 1 && values->one.term) {
    out->unknown = values->one;
    return TRUE;
  }
  out->n = values->size;
  out->list =
    values->size == 1 ? NULL : (gpointer) temporary (scope, (gpointer) g_new0 (gint32, out->n + 1));
  for (gsize i = 0; i < out->n; i++)
    if (!whole_number (scope, expr, item (values, i), what,
                       out->list ? &out->list[i] : &out->first))
      return FALSE;
  return TRUE;
}

static gboolean
fail_undefined (const Scope *scope, const Expr *expr)
{
  const Brief *brief = &scope->graph->brief;
  g_autoptr (GString) unused = g_string_new (NULL);
  for (guint i = 0; i < brief->data->unused->len; i++)
    g_string_append_printf (unused, "%s%s", i ? ", " : ". The columns not used are ",
                            (char *) brief->data->unused->pdata[i]);
  for (guint i = 0, n = 0; i < brief->data->arrays->len; i++) {
    const Array *array = brief->data->arrays->pdata[i];
    if (!model_name (brief->model, array->name))
      g_string_append_printf (unused, "%s%s", n++ ? ", " : ". The data not used are ", array->name);
  }
  g_autofree char *nearest = model_suggest (brief->model, expr->called);
  return fail_at (scope, expr->place, "%s is read, but is neither defined nor given as data%s%s",
                  expr->called, g_str_has_suffix (nearest, "?") ? nearest : "",
                  unused->str + (g_str_has_suffix (nearest, "?") && unused->len));
}

static gboolean
fail_out_of_range (const Scope *scope, const Expr *expr, const Selection *selection, guint k,
                   gint32 position)
{
  const Variable *variable = selection->variable;
  const Expr *subscript = expr->arguments[k];
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint j = 0; j < expr->n; j++)
    g_string_append_printf (text, "%c%d", j ? ',' : '[',
                            j == k ? position
                            : selection->subscripts[j].n
                              ? position_at (&selection->subscripts[j], 0)
                              : 1);
  Value given;
  const gboolean from_data =
    subscript->kind == EXPR_VARIABLE && evaluate (scope, subscript, &given) && given.size == 1;
  return fail_at (
    scope, subscript->place, "%s%s] is out of range%s: %s is %s%s%s", expr->called, text->str,
    from_data ? temporary (
      scope, datum_where (&scope->graph->variables[subscript->name->number], given.one.element))
              : "",
    expr->called, temporary (scope, shape_describe (&variable->shape)),
    variable->data && !variable->name->declared ? ", from " : "",
    variable->data && !variable->name->declared ? variable->data->origin : "");
}

static gboolean
is_resolved (const Scope *scope, const Expr *expr, guint32 number)
{
  const Instance instance = *INSTANCE (scope->graph, number);
  if (instance.state != RESOLVED)
    wait_for (scope->graph, number);
  return instance.failed ? fail_at (scope, expr->place, "%s has no value", expr->called)
                         : instance.state == RESOLVED;
}

/* Its size is known, or it waits for the relation that gives it. */
static gboolean
find_variable (const Scope *scope, const Expr *expr, Variable **out)
{
  Variable *variable = *out = &scope->graph->variables[expr->name->number];
  if (variable->state == UNDECLARED && !declare (scope->graph, variable))
    return FALSE;
  if (variable->elements)
    return TRUE;
  if (variable->state == DECLARING)
    return fail_at (scope, expr->place,
                    "the size of %s depends on %s itself; declare it with `var`", expr->called,
                    expr->called);
  if (!variable->formula && !variable->draw)
    return expr->name->relations->len == 0
             ? fail_undefined (scope, expr)
             : fail_at (scope, expr->place, "%s is read, but the loops that define it are empty",
                        expr->called);
  is_resolved (scope, expr, variable->formula ? variable->formula : variable->draw);
  return FALSE;
}

gboolean
select_elements (const Scope *scope, const Expr *expr, gboolean may_vary, Selection *out)
{
  if (!find_variable (scope, expr, &out->variable))
    return FALSE;
  const Shape *whole = &out->variable->shape;
  if (expr->n > 0 && expr->n != whole->rank)
    return fail_at (scope, expr->place, "%s has %u subscript%s here, but is %s%s%s", expr->called,
                    expr->n, expr->n == 1 ? "" : "s", temporary (scope, shape_describe (whole)),
                    out->variable->data ? ", from " : "",
                    out->variable->data ? out->variable->data->origin : "");
  out->shape = (Shape){ whole->rank };
  for (guint k = 0; k < whole->rank; k++) {
    Positions *positions = &out->subscripts[k];
    if (!positions_read (scope, expr->n ? expr->arguments[k] : NULL,
                         may_vary ? "a subscript" : "a subscript on the left", may_vary, positions))
      return FALSE;
    positions->n =
      positions->is_empty || positions->unknown.term ? whole->extents[k] : positions->n;
    out->shape.extents[k] = positions->n;
  }
  for (guint k = 0; k < whole->rank; k++) {
    const Positions *positions = &out->subscripts[k];
    for (gsize i = 0; i < positions->n; i += positions->list ? 1 : MAX (positions->n - 1, 1))
      if (position_at (positions, i) < 1
          || (guint32) position_at (positions, i) > whole->extents[k])
        return fail_out_of_range (scope, expr, out, k, position_at (positions, i));
  }
  if (shape_size (&out->shape) > MOST_ELEMENTS)
    return fail_at (scope, expr->place, "this has over 5,000,000 elements");
  out->size = (gsize) shape_size (&out->shape);
  return TRUE;
}

gsize
selected (const Selection *selection, gsize i)
{
  const Shape *whole = &selection->variable->shape;
  gsize element = 0, stride = 1;
  for (guint k = whole->rank; k-- > 0; stride *= whole->extents[k]) {
    const Positions *positions = &selection->subscripts[k];
    element += stride * (position_at (positions, positions->n <= 1 ? 0 : i % positions->n) - 1);
    i = positions->n <= 1 ? i : i / positions->n;
  }
  return element;
}

static Operand
missing_new (const Scope *scope, const Expr *expr, gsize element)
{
  const Term term = { TERM_MISSING, element, .expr = expr };
  g_array_append_val (scope->graph->terms, term);
  return (Operand){ NAN, scope->graph->terms->len - 1 };
}

/* Of a subscript that is not fixed, only the elements that it comes to take need have a value. */
static gboolean
read_element (const Scope *scope, const Expr *expr, Variable *variable, gsize i, gboolean may_lack,
              Operand *out)
{
  Graph *graph = scope->graph;
  Element *element = &variable->elements[i];
  const gboolean simulated =
    graph->brief.purpose == FOR_SIMULATING && element->draw && !scope->reads_data;
  const gboolean waits_for_formula =
    element->formula && INSTANCE (graph, element->formula)->state != RESOLVED;
  const guint32 instance = waits_for_formula || !element->draw ? element->formula : element->draw;
  if (!isnan (element->datum) && !simulated) {
    *out = constant (element->datum);
  } else if (variable->state == DECLARING) {
    return fail_at (scope, expr->place, "which elements of %s are defined depends on %s itself",
                    expr->called, expr->called);
  } else if (instance && !is_resolved (scope, expr, instance)) {
    return FALSE;
  } else if (instance || element->value.term) {
    *out = element->value;
  } else if (variable->data) {
    *out = element->value = missing_new (scope, expr, i);
  } else if (!may_lack) {
    return fail_at (scope, expr->place, "%s is read, but is neither defined nor given as data",
                    temporary (scope, element_name (variable, i)));
  }
  if (may_lack && (is_missing (graph, *out) || (!instance && isnan (element->datum))))
    *out = constant (NAN);
  out->element = i;
  return TRUE;
}

/* One term for each element of the fixed subscripts, which picks among those of the others. */
static gboolean
pick_elements (const Scope *scope, const Expr *expr, const Selection *selection, const Value *all,
               Value *out)
{
  Shape shape = selection->shape;
  Operand position = constant (0);
  for (guint k = 0; k < shape.rank; k++) {
    const Operand subscript = selection->subscripts[k].unknown;
    if (subscript.term)
      position =
        term_new (scope, expr, &next_position,
                  (const Operand[]){ position, subscript, constant (shape.extents[k]) }, 3);
    shape.extents[k] = subscript.term ? 1 : shape.extents[k];
  }
  if (!value_make (scope, expr->place, shape, out))
    return FALSE;
  const gsize width = out->size ? all->size / out->size + 1 : 0;
  g_autofree Operand *lists = g_new0 (Operand, out->size * width + 1);
  for (gsize i = 0; i < all->size; i++) {
    guint32 at[MOST_SUBSCRIPTS];
    gsize parts[2] = { 0 };
    shape_subscripts (&selection->shape, i, at);
    for (guint k = 0; k < shape.rank; k++) {
      gsize *part = &parts[selection->subscripts[k].unknown.term != 0];
      *part = *part * selection->shape.extents[k] + at[k] - 1;
    }
    lists[parts[0] * width + 1 + parts[1]] = item (all, i);
  }
  for (gsize i = 0; i < out->size; i++) {
    lists[i * width] = position;
    value_items (out)[i] = term_new (scope, expr, &pick, lists + i * width, width);
  }
  return TRUE;
}

gboolean
read_variable (const Scope *scope, const Expr *expr, Value *out)
{
  Selection selection = { 0 };
  Value all;
  if (!select_elements (scope, expr, TRUE, &selection)
      || !value_make (scope, expr->place, selection.shape, &all))
    return FALSE;
  gboolean picks = FALSE, ready = TRUE;
  for (guint k = 0; k < selection.shape.rank; k++)
    picks |= selection.subscripts[k].unknown.term != 0;
  /* It waits for all its elements at once. */
  for (gsize i = 0; i < all.size && !scope->graph->builder->error; i++)
    ready &= read_element (scope, expr, selection.variable, selected (&selection, i), picks,
                           &value_items (&all)[i]);
  *out = all;
  return ready && (!picks || pick_elements (scope, expr, &selection, &all, out));
}
