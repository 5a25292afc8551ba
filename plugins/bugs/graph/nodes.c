/* The relations of `~`. */
#include "graph/builder.h"

#include <fishway/prior.h>

enum { MOST_ARGUMENTS = 4 };

gboolean
flatten_arguments (const Scope *scope, const Expr *call, const FwDistribution *distribution,
                   const Value *arguments, Value *flat, guint32 *size)
{
  const FwArgument *declared = distribution->arguments;
  const guint first = call->n > 0 && !declared[call->n - 1].name;
  gsize total = 0;
  *size = !declared->rank                                     ? 1
          : declared->rank == 2 && arguments->shape.rank == 2 ? arguments->shape.extents[0]
                                                              : arguments->size;
  for (guint k = 0; declared[k].name; total += arguments[k++].size) {
    const Shape wanted = { declared[k].rank, { *size, declared[k].rank == 2 ? *size : 0 } };
    if (!same_shape (arguments[k].shape, wanted) || *size == 0)
      return fail_at (scope, call->arguments[first + k]->place, "the %s of %s must be %s, not %s",
                      declared[k].name, call->called,
                      k > 0 || !declared->rank ? temporary (scope, shape_describe (&wanted))
                      : declared->rank == 1    ? "a vector"
                                               : "a square matrix",
                      temporary (scope, shape_describe (&arguments[k].shape)));
  }
  if (!value_make (scope, call->place, (Shape){ 1, { total } }, flat))
    return FALSE;
  Operand *to = value_items (flat);
  for (guint k = 0; declared[k].name; k++)
    for (gsize i = 0; i < arguments[k].size; i++)
      *to++ = item (&arguments[k], i);
  return TRUE;
}

/* Those of dinterval, and of what is left to JAGS, are only put one after another. */
static gboolean
read_arguments (const Scope *scope, Node *node, Value *flat)
{
  const Expr *call = scope->relation->right;
  Value few[MOST_ARGUMENTS] = { 0 };
  Value *arguments = call->n > MOST_ARGUMENTS
                       ? (gpointer) temporary (scope, (gpointer) g_new0 (Value, call->n))
                       : few;
  double total = 0;
  for (guint k = 0; k < call->n; total += (double) arguments[k++].size)
    if (!evaluate (scope, call->arguments[k], &arguments[k]))
      return FALSE;
  if (node->distribution)
    return flatten_arguments (scope, call, node->distribution, arguments, flat, &node->size);
  if (scope->relation->is_interval && call->n == 2
      && (arguments[0].size != 1 || arguments[1].size == 0))
    return fail_at (scope, call->place, "dinterval needs one number, and its limits");
  if (!value_make (scope, call->place, (Shape){ 1, { (guint32) fmin (total, G_MAXINT) } }, flat))
    return FALSE;
  Operand *to = value_items (flat);
  for (guint k = 0; k < call->n; k++)
    for (gsize i = 0; i < arguments[k].size; i++)
      *to++ = item (&arguments[k], i);
  return TRUE;
}

static gboolean
read_limits (const Scope *scope, const Expr *const written[2], Operand limits[2])
{
  for (int k = 0; k < 2; k++) {
    Value value = scalar (constant (k ? HUGE_VAL : -HUGE_VAL));
    if (written[k] && !evaluate (scope, written[k], &value))
      return FALSE;
    if (written[k] && value.size != 1)
      return fail_at (scope, written[k]->place, "a limit must be one number, not %s",
                      temporary (scope, shape_describe (&value.shape)));
    limits[k] = value.one;
  }
  return TRUE;
}

static gboolean
read_left (const Scope *scope, Node *node, Selection *left)
{
  Graph *graph = scope->graph;
  const FwDraws draws = node->distribution ? node->distribution->draws : FW_DRAWS_NUMBER;
  const guint rank = draws == FW_DRAWS_MATRIX ? 2 : draws >= FW_DRAWS_VECTOR;
  const Shape shape = { rank, { rank > 0 ? node->size : 0, rank > 1 ? node->size : 0 } };
  const guint32 formula = node->variable->formula;
  if (!node->variable->elements && formula && INSTANCE (graph, formula)->state != RESOLVED) {
    wait_for (graph, formula);
    return FALSE;
  }
  if (!select_left (scope, shape, left))
    return FALSE;
  if ((node->distribution || scope->relation->is_interval) && left->size > 0
      && !same_shape (left->shape, shape))
    return fail_at (scope, scope->relation->place, "%s gives %s, but the left of %s is %s%s",
                    scope->relation->right->called, temporary (scope, shape_describe (&shape)),
                    scope->relation->left->called, temporary (scope, shape_describe (&left->shape)),
                    rank ? "" : "; put it in a loop");
  gboolean ready = TRUE;
  for (gsize i = 0; i < left->size; i++) {
    const Element *element = &left->variable->elements[selected (left, i)];
    node->has_data |= !isnan (element->datum);
    if (element->formula && INSTANCE (graph, element->formula)->state != RESOLVED) {
      wait_for (graph, element->formula);
      ready = FALSE;
    }
  }
  return ready;
}

static const FwValue *
find_prior (const Scope *scope, const Node *node, const Selection *left)
{
  const FwValue *priors = scope->graph->brief.priors, *found = NULL;
  const char *name = node->variable->name->text;
  for (gsize i = 0; i < fw_value_length (priors) && !node->has_data; i++) {
    const char *key = fw_value_key (fw_value_at (priors, i));
    if (!g_str_has_prefix (key, name) || (key[strlen (name)] && key[strlen (name)] != '['))
      continue;
    g_autoptr (GString) tight = g_string_new (key);
    g_string_replace (tight, " ", "", 0);
    /* The variable's name sorts before those of its elements. */
    if (!key[strlen (name)]
        || g_str_equal (tight->str,
                        temporary (scope, element_name (node->variable, selected (left, 0)))))
      g_hash_table_add (scope->graph->builder->used_priors,
                        (gpointer) (found = fw_value_at (priors, i)));
  }
  return found;
}

/* The whole `~` goes, with its limits. One that is fixed leaves no distribution. */
static gboolean
replace_by_prior (const Scope *scope, const FwValue *given, Node *node, Value *flat)
{
  const FwPrior prior = fw_value_prior (given);
  const Place place = scope->relation->place;
  gboolean fixed = TRUE;
  for (gsize i = 0; i < flat->size; i++)
    fixed &= !item (flat, i).term || is_missing (scope->graph, item (flat, i));
  if (!fixed)
    return fail_at (scope, place,
                    "`priors` cannot replace %s, since its parents are not fixed; name those",
                    fw_value_key (given));
  if (node->length > 1 && prior.family != FW_PRIOR_FIXED)
    return fail_at (scope, place, "`priors` cannot replace %s, which is drawn as a block",
                    fw_value_key (given));
  FwVar arguments[3];
  const FwLaw law = fw_prior_law (&prior, arguments);
  guint n = 0;
  while (law.distribution->arguments[n].name)
    n++;
  if (!value_make (scope, place, (Shape){ 1, { n } }, flat))
    return FALSE;
  for (guint k = 0; k < n; k++)
    value_items (flat)[k] = constant (arguments[k].value);
  FwVar support[2];
  fw_law_support (&law, support);
  node->is_replaced = TRUE;
  node->size = 1;
  node->distribution = prior.family == FW_PRIOR_FIXED ? NULL : law.distribution;
  node->truncation[0] = constant (prior.lower > support[0].value ? prior.lower : -HUGE_VAL);
  node->truncation[1] = constant (prior.upper < support[1].value ? prior.upper : HUGE_VAL);
  node->censoring[0] = constant (-HUGE_VAL);
  node->censoring[1] = constant (HUGE_VAL);
  return TRUE;
}

gboolean
check_priors_used (Graph *graph, GError **error)
{
  const FwValue *priors = graph->brief.priors;
  for (gsize i = 0; i < fw_value_length (priors); i++) {
    const char *key = fw_value_key (fw_value_at (priors, i));
    g_autofree char *stem = g_strndup (key, strcspn (key, "["));
    const Name *name = model_name (graph->brief.model, stem);
    if (!g_hash_table_contains (graph->builder->used_priors, fw_value_at (priors, i)))
      return source_fail (graph->brief.model->source, name ? name->place : (Place){ 1, 1 }, error,
                          "`priors` names %s, but that is no unobserved node of a '~'", key);
  }
  return TRUE;
}

/* Says whether its parents are all fixed, and returns one that is missing, or a constant. */
static Operand
survey_parents (const Graph *graph, Node *node, const Value *flat)
{
  const Operand limits[] = { node->truncation[0], node->truncation[1], node->censoring[0],
                             node->censoring[1] };
  node->has_fixed_parents = TRUE;
  for (gsize i = 0; i < flat->size + G_N_ELEMENTS (limits); i++) {
    const Operand parent = i < flat->size ? item (flat, i) : limits[i - flat->size];
    if (is_missing (graph, parent))
      return parent;
    node->has_fixed_parents &= !parent.term;
  }
  return constant (0);
}

static void
set_all (const Selection *left, Operand value)
{
  for (gsize i = 0; i < left->size; i++)
    left->variable->elements[selected (left, i)].value = value;
}

static void
add_node (const Scope *scope, Node *node, Value *flat, const Selection *left)
{
  Graph *graph = scope->graph;
  node->arguments = graph->operands->len;
  node->n_arguments = flat->size;
  g_array_append_vals (graph->operands, value_items (flat), flat->size);
  node->x = graph->operands->len;
  for (gsize i = 0; i < left->size; i++) {
    const gsize at = selected (left, i);
    Element *element = &node->variable->elements[at];
    const gboolean unobserved = isnan (element->datum) || graph->brief.purpose == FOR_SIMULATING;
    const Term term = { TERM_NODE, graph->nodes->len, .instance = scope->instance,
                        .expr = scope->relation->left };
    element->value = (Operand){ element->datum, unobserved ? graph->terms->len : 0, at };
    node->first_term = node->first_term ? node->first_term : element->value.term;
    g_array_append_vals (graph->terms, &term, unobserved);
    g_array_append_val (graph->operands, element->value);
  }
  g_array_append_val (graph->nodes, *node);
  INSTANCE (graph, scope->instance)->node = graph->nodes->len;
}

gboolean
resolve_draw (const Scope *scope)
{
  Graph *graph = scope->graph;
  const Relation *relation = scope->relation;
  Node node = { relation, &graph->variables[relation->left->name->number], scope->instance,
                relation->distribution, .needed = FW_ALL_NUMBERS };
  Value flat = { 0 };
  Selection left;
  if (!read_arguments (scope, &node, &flat) || !read_left (scope, &node, &left)
      || !read_limits (scope, relation->truncation, node.truncation)
      || !read_limits (scope, node.has_data ? (const Expr *const[2]){ NULL } : relation->censoring,
                       node.censoring))
    return FALSE;
  node.length = left.size;
  const FwValue *prior = left.size > 0 ? find_prior (scope, &node, &left) : NULL;
  if (prior && !replace_by_prior (scope, prior, &node, &flat))
    return FALSE;
  if (left.size == 0 || (prior && !node.distribution)) {
    set_all (&left, flat.size ? item (&flat, 0) : constant (NAN));
    return TRUE;
  }
  const Operand missing = survey_parents (graph, &node, &flat);
  if (missing.term
      && (node.has_data || is_limit (node.censoring[0]) || is_limit (node.censoring[1])))
    return fail_at (scope, relation->place, "%s needs a constant that is missing: %s",
                    temporary (scope, element_name (node.variable, selected (&left, 0))),
                    temporary (scope, missing_describe (graph, missing.term)));
  if (missing.term) {
    set_all (&left, missing);
    note_loss (graph, missing);
  } else {
    add_node (scope, &node, &flat, &left);
  }
  return TRUE;
}
