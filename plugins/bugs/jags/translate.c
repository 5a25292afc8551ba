/* Writing a model out again for JAGS.
 *
 * The passes of one relation may need different forms: some are fixed and go in the data, some are
 * censored, and some replaced by `priors`. So each form loops over a table of its own counters. */
#include "graph/functions.h"
#include "jags/jags.h"

typedef enum { AS_DATA, AS_WRITTEN, AS_TRUNCATED, AS_CENSORED, AS_PRIOR, FORMS } Form;

typedef struct {
  const Graph *graph;
  GString *text, *data;
  guint table; /* the number of the form in hand */
} Writer;

static void
append_number (GString *text, double x)
{
  g_string_append (text, isnan (x) ? "NA" : fw_format (FW_NUMBER, CLAMP (x, -1e308, 1e308)).text);
}

/* A name, with any subscripts. Some that BUGS allows, such as `var`, are words of JAGS's own. */
static GString *
append_name (GString *text, const char *name)
{
  g_autofree char *stem = g_strndup (name, strcspn (name, "["));
  if (g_strv_contains (FW_NAMES ("var", "data", "model", "for", "in"), stem))
    g_string_append (text, "fishway.named.");
  return g_string_append (text, name);
}

void
jags_dump (GString *text, const char *name, const Shape *shape, const double *values)
{
  const gsize size = (gsize) shape_size (shape);
  gboolean any = FALSE;
  for (gsize i = 0; i < size; i++)
    any |= !isnan (values[i]);
  if (!any)
    return;
  append_name (g_string_append_c (text, '"'), name);
  g_string_append (text, shape->rank > 1 ? "\" <- structure(c(" : "\" <- c(");
  for (gsize i = 0; i < size; i++)
    append_number (g_string_append (text, i ? "," : ""), values[shape_from_columns (shape, i)]);
  for (guint k = 0; shape->rank > 1 && k < shape->rank; k++)
    g_string_append_printf (text, k ? ",%u" : "), .Dim = c(%u", shape->extents[k]);
  g_string_append (text, shape->rank > 1 ? "))\n" : ")\n");
}

static void write_expression (const Writer *writer, const Expr *expr);

/* NULL writes nothing, as for an empty subscript or limit. */
static void
write_list (const Writer *writer, const char *opening, const Expr *const *list, guint n,
            const char *closing)
{
  g_string_append (writer->text, opening);
  for (guint k = 0; k < n; k++) {
    g_string_append (writer->text, k ? "," : "");
    if (list[k])
      write_expression (writer, list[k]);
  }
  g_string_append (writer->text, closing);
}

/* With every bracket, since JAGS binds `:` tighter. */
static void
write_expression (const Writer *writer, const Expr *expr)
{
  const Expr *const *arguments = (gconstpointer) expr->arguments;
  if (expr->kind == EXPR_NUMBER) {
    append_number (writer->text, expr->number);
  } else if (expr->kind == EXPR_COUNTER) {
    g_string_append_printf (writer->text, "fishway.at%u[fishway.pass,%d]", writer->table,
                            (int) expr->number + 1);
  } else if (expr->kind == EXPR_VARIABLE) {
    append_name (writer->text, expr->called);
    write_list (writer, expr->n ? "[" : "", arguments, expr->n, expr->n ? "]" : "");
  } else if (expr->kind == EXPR_CALL
             && (*expr->called == '!' || g_str_equal (expr->called, NEGATION))) {
    /* JAGS 4 cannot parse a `!`. */
    write_list (writer, *expr->called == '!' ? "(0==(" : "(-(", arguments, 1, "))");
  } else if (expr->kind == EXPR_CALL) {
    g_string_append (writer->text, g_str_equal (expr->called, "cut") ? "" : expr->called);
    write_list (writer, "(", arguments, expr->n, ")");
  } else {
    /* Comparisons do not chain in JAGS, so each step has its own brackets. */
    const gboolean nests = expr->kind == EXPR_CHAIN && arguments[1]->joined_by->behaviour == JUMPS;
    for (guint k = 0; k < (nests ? expr->n - 1 : 1); k++)
      g_string_append_c (writer->text, '(');
    for (guint k = 0; k < expr->n; k++) {
      g_string_append (writer->text, k == 0                     ? ""
                                     : expr->kind == EXPR_RANGE ? ":"
                                                                : *arguments[k]->joined_by->names);
      write_list (writer, "", &arguments[k], 1, k > 0 && (nests || k + 1 == expr->n) ? ")" : "");
    }
  }
}

static Form
form_of (const Graph *graph, const Instance *instance)
{
  const Relation *relation = instance->relation;
  const Node *node = instance->node ? NODE (graph, instance->node - 1) : NULL;
  if (!node)
    return instance->varies ? AS_WRITTEN : AS_DATA;
  if (node->is_replaced)
    return AS_PRIOR;
  if (node->has_data || (!relation->censoring[0] && !relation->censoring[1]))
    return AS_WRITTEN;
  return node->has_fixed_parents && !relation->truncation[0] && !relation->truncation[1]
           ? AS_TRUNCATED
           : AS_CENSORED;
}

/* An observed dinterval. Its lower limit is not included, where that of C(,) is. */
static void
write_censoring (const Writer *writer, const Relation *relation, guint passes)
{
  const Expr *const *limits = relation->censoring;
  const gboolean whole = relation->distribution && relation->distribution->draws != FW_DRAWS_NUMBER;
  g_autofree char *name =
    g_strdup_printf ("fishway.in%u.%s", writer->table, relation->left->called);
  g_autofree double *inside = g_new0 (double, passes);
  for (guint i = 0; i < passes; i++)
    inside[i] = limits[0] != NULL;
  jags_dump (writer->data, name, &(Shape){ 1, { passes } }, inside);
  g_string_append_printf (writer->text, " %s[fishway.pass]", name);
  write_list (writer, " ~ dinterval(", &relation->left, 1, ",c(");
  write_list (writer, "", limits, 1, limits[0] && whole ? "-1.0E-6" : "");
  write_list (writer, limits[0] && limits[1] ? "," : "", limits + 1, 1, "))");
}

static void
write_passes (Writer *writer, const Relation *relation, Form form, const GArray *counters,
              guint passes)
{
  g_autofree char *table = g_strdup_printf ("fishway.at%u", ++writer->table);
  const gsize before = writer->text->len;
  g_string_append_printf (writer->text, "for (fishway.pass in 1:%u) { ", passes);
  write_list (writer, "", &relation->left, 1, relation->drawn ? " ~ " : " <- ");
  if (relation->drawn && g_str_equal (relation->right->called, "dflat"))
    g_string_append (writer->text, "dnorm(0,1.0E-12)");
  else
    write_expression (writer, relation->right);
  const Expr *const *limits = form == AS_TRUNCATED ? relation->censoring : relation->truncation;
  if (limits[0] || limits[1])
    write_list (writer, " T(", limits, 2, ")");
  if (form == AS_CENSORED)
    write_censoring (writer, relation, passes);
  g_string_append (writer->text, " } ");
  if (strstr (writer->text->str + before, table))
    jags_dump (writer->data, table, &(Shape){ 2, { passes, loop_depth (relation->loop) } },
               (gpointer) counters->data);
}

/* JAGS has no inverse gamma. */
static void
write_prior (Writer *writer, const Node *node)
{
  const gboolean inverse = node->distribution == fw_distribution ("dinvgamma");
  g_autofree char *name = node_name (writer->graph, node);
  append_name (writer->text, name);
  if (inverse) {
    writer->table++;
    g_string_append_printf (writer->text, " <- 1/fishway.inverse%u fishway.inverse%u",
                            writer->table, writer->table);
  }
  g_string_append_printf (writer->text, " ~ %s(", inverse ? "dgamma" : *node->distribution->names);
  for (guint32 k = 0; k < node->n_arguments; k++)
    append_number (g_string_append (writer->text, k ? "," : ""),
                   OPERANDS (writer->graph, node->arguments + k)->value);
  g_string_append (
    writer->text, is_limit (node->truncation[0]) || is_limit (node->truncation[1]) ? ") T(" : ") ");
  for (int k = 0; k < 2 && (is_limit (node->truncation[0]) || is_limit (node->truncation[1]));
       k++) {
    const Operand limit = node->truncation[k != inverse];
    if (is_limit (limit))
      append_number (writer->text, inverse ? 1 / limit.value : limit.value);
    g_string_append (writer->text, k ? ") " : ",");
  }
}

static void
write_relation (Writer *writer, const Relation *relation, const GArray *instances)
{
  const Graph *graph = writer->graph;
  for (Form form = AS_WRITTEN; form < FORMS; form++) {
    g_autoptr (GArray) counters = g_array_new (FALSE, FALSE, sizeof (double));
    guint passes = 0;
    for (guint i = 0; i < instances->len; i++) {
      const Instance *instance = INSTANCE (graph, g_array_index (instances, guint32, i));
      if (form_of (graph, instance) != form)
        continue;
      if (form == AS_PRIOR)
        write_prior (writer, NODE (graph, instance->node - 1));
      for (guint k = 0; k < loop_depth (relation->loop); k++)
        g_array_append_vals (
          counters, &(double){ g_array_index (graph->counters, gint32, instance->counters + k) },
          1);
      passes++;
    }
    if (passes > 0 && form != AS_PRIOR)
      write_passes (writer, relation, form, counters, passes);
  }
}

/* Declares each array, and gives all that is fixed in it as data. */
static void
write_variables (const Writer *writer)
{
  const Graph *graph = writer->graph;
  for (guint i = 0; i < graph->brief.model->names->len; i++) {
    const Variable *variable = &graph->variables[i];
    g_autofree double *values = g_new0 (double, variable->size + 1);
    for (gsize k = 0; k < variable->size; k++) {
      const Element *element = &variable->elements[k];
      const guint32 instance = element->draw ? element->draw : element->formula;
      const gboolean fixed =
        instance && form_of (graph, INSTANCE (graph, instance)) == AS_DATA && !element->value.term;
      values[k] = fixed && isnan (element->datum) ? element->value.value : element->datum;
    }
    if (variable->size == 0)
      continue;
    jags_dump (writer->data, variable->name->text, &variable->shape, values);
    append_name (g_string_append (writer->text, writer->text->len ? "," : "var "),
                 variable->name->text);
    for (guint k = 0; k < variable->shape.rank; k++)
      g_string_append_printf (writer->text, "%c%u%s", k ? ',' : '[', variable->shape.extents[k],
                              k + 1 == variable->shape.rank ? "]" : "");
  }
  g_string_append (writer->text, writer->text->len ? "; model { " : "model { ");
}

static void
write_gathered (const GPtrArray *gathered, GString *model)
{
  for (guint i = 0; i < gathered->len; i++) {
    const Monitored *row = gathered->pdata[i];
    g_autofree char *name = element_name (row->variable, row->element);
    g_string_append_printf (model, "\n" GATHERED "[%u] <- ", i + 1);
    append_name (model, name);
  }
  if (gathered->len == 0)
    g_string_append (model, "\n" GATHERED "[1] <- 0");
  g_string_append_printf (model,
                          "\nfishway.size <- ifelse(abs(" GATHERED ") < 1.0E308, abs(" GATHERED
                          ") + 1.0E-290, 1)"
                          "\nfishway.step <- 2^(round(log(fishway.size) / log(2)) - %d)"
                          "\n" HIGH_PART " <- round(" GATHERED " / fishway.step) * fishway.step"
                          "\n" LOW_PART " <- " GATHERED " - " HIGH_PART,
                          HIGH_BITS - 2);
}

void
jags_translate (const Study *study, const GPtrArray *gathered, GString *model, GString *data)
{
  const Graph *graph = study->graph;
  const GPtrArray *relations = study->model->relations;
  Writer writer = { graph, model, data };
  g_autoptr (GPtrArray) instances = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  for (guint i = 0; i < relations->len; i++)
    g_ptr_array_add (instances, g_array_new (FALSE, FALSE, sizeof (guint32)));
  for (guint32 i = 1; i < graph->instances->len; i++)
    g_array_append_val (instances->pdata[INSTANCE (graph, i)->relation->number], i);

  write_variables (&writer);
  for (guint i = 0, line = 1; i < relations->len; i++) {
    const Relation *relation = relations->pdata[i];
    for (; line < relation->place.line; line++)
      g_string_append_c (model, '\n');
    write_relation (&writer, relation, instances->pdata[i]);
  }
  write_gathered (gathered, model);
  g_string_append (model, "\n}\n");
}
