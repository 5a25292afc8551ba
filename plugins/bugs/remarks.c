/* What the user should know of how their model and data were read. */
#include "graph/functions.h"
#include "study.h"

enum { MOST_LISTED = 12 };

const char *
names_listed (FwTask *task, const GPtrArray *names)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint i = 0; i < names->len; i++)
    if (g_hash_table_add (seen, names->pdata[i]) && g_hash_table_size (seen) <= MOST_LISTED)
      g_string_append_printf (text, "%s%s", text->len ? ", " : "", (const char *) names->pdata[i]);
  if (g_hash_table_size (seen) > MOST_LISTED)
    g_string_append_printf (text, " and %u more", g_hash_table_size (seen) - MOST_LISTED);
  return fw_sprintf (task, "%s", text->str);
}

gboolean
is_trick (const Graph *graph, const Variable *variable)
{
  const FwDistribution *zeros = fw_distribution ("dpois"), *ones = fw_distribution ("dbern");
  gsize observed = 0;
  for (gsize i = 0; i < variable->size; i++) {
    const Element *element = &variable->elements[i];
    const FwDistribution *distribution =
      element->draw ? INSTANCE (graph, element->draw)->relation->distribution : NULL;
    if (!element->draw || isnan (element->datum))
      continue;
    if (distribution != (element->datum == 0 ? zeros : ones) || element->datum > 1)
      return FALSE;
    observed++;
  }
  return observed > 0;
}

/* JAGS reads 1:n-k as (1:n)-k, which starts below 1 and fails, so that one is surely OpenBUGS's. */
static void
remark_on_ranges (const Study *study)
{
  g_autoptr (GPtrArray) plain = g_ptr_array_new (), doubtful = g_ptr_array_new ();
  for (guint i = 0; i < study->model->loose_ranges->len; i++) {
    const Expr *range = study->model->loose_ranges->pdata[i], *first = range->arguments[0],
               *last = range->arguments[1];
    gboolean subtracts = first->kind == EXPR_NUMBER && first->number == 1;
    for (guint k = 1; subtracts && k < last->n; k++)
      subtracts = last->arguments[k]->joined_by == function_named ("-");
    g_ptr_array_add (subtracts ? plain : doubtful,
                     (gpointer) source_line (study->task, study->model->source, range->place));
  }
  if (plain->len > 0)
    fw_note (study->task, "%s: a range such as 1:n-1 is read as 1:(n-1), as in OpenBUGS",
             names_listed (study->task, plain));
  if (doubtful->len > 0)
    fw_warn (
      study->task,
      "%s: a range such as 2:n+1 is read as 2:(n+1), as in OpenBUGS, but JAGS reads (2:n)+1; "
      "add brackets to say which is meant",
      names_listed (study->task, doubtful));
}

static void
remark_on_data (const Study *study)
{
  FwTask *task = study->task;
  g_autoptr (GPtrArray) unused = g_ptr_array_copy (study->data->unused, NULL, NULL);
  g_ptr_array_set_free_func (unused, NULL);
  g_autoptr (GString) sizes = g_string_new (NULL);
  for (guint i = 0; i < study->data->arrays->len; i++) {
    const Array *array = study->data->arrays->pdata[i];
    g_autofree char *shape = shape_describe (&array->shape);
    if (!model_name (study->model, array->name) && !array->is_size)
      g_ptr_array_add (unused, array->name);
    else if (array->file && array->shape.rank > 0)
      g_string_append_printf (
        sizes, "%s%s is %s%s", sizes->len ? "; " : "", array->name, shape,
        array->order ? fw_sprintf (task, ", filled with its %s subscript fastest", array->order)
                     : "");
  }
  if (sizes->len > 0)
    fw_note (task, "in the data files, %s", sizes->str);
  if (unused->len > 0)
    fw_note (task, "given, but not used by the model: %s", names_listed (task, unused));
  const Graph *graph = study->graph;
  g_autofree char *missing = graph->n_lost ? missing_describe (graph, graph->first_loss) : NULL;
  if (missing)
    fw_note (
      task, "%zu node%s that the fit does not need %s missing, since a constant is: first, %s",
      graph->n_lost, graph->n_lost == 1 ? "" : "s", graph->n_lost == 1 ? "is" : "are", missing);
}

static void
list_idle_starts (const Study *study, const Data *starts, GPtrArray *idle)
{
  for (guint i = 0; i < starts->arrays->len; i++) {
    const Array *array = starts->arrays->pdata[i];
    const Name *name = model_name (study->model, array->name);
    const Variable *variable = name ? &study->graph->variables[name->number] : NULL;
    gboolean used = variable != NULL || g_str_has_prefix (array->name, ".RNG.");
    for (gsize k = 0; variable && used && k < variable->size; k++) {
      const gssize at = datum_position (&(Variable){ name, array, variable->shape }, k);
      const Node *node =
        variable->elements[k].draw ? node_of (study->graph, variable->elements[k].value) : NULL;
      used = at < 0 || isnan (array->values[at]) || (node && node->role == SAMPLED);
    }
    if (!used)
      g_ptr_array_add (idle, array->name);
  }
  for (guint i = 0; i < starts->unused->len; i++)
    g_ptr_array_add (idle, starts->unused->pdata[i]);
}

static void
count_nodes (const Study *study)
{
  static const char *const words[] = { "observed", "censored", "sampled", "predicted" };
  const GPtrArray *names = study->model->names;
  g_autofree gsize (*counts)[G_N_ELEMENTS (words)] = g_malloc0_n (names->len, sizeof *counts);
  g_autoptr (GString) text = g_string_new (NULL);
  gboolean informed = FALSE;
  EACH_NODE (node, study->graph) {
    counts[node->variable->name->number][node->has_data          ? 0
                                         : node->is_censored     ? 1
                                         : node->role == SAMPLED ? 2
                                                                 : 3]++;
    informed |= node->has_data || node->is_censored;
  }
  for (guint i = 0; i < names->len; i++)
    for (gsize k = 0, said = 0; k < G_N_ELEMENTS (words); k++) {
      if (counts[i][k] > 0 && said++ == 0)
        g_string_append_printf (text, "%s%s: ", text->len ? "; " : "",
                                ((const Name *) names->pdata[i])->text);
      if (counts[i][k] > 0)
        g_string_append_printf (text, "%s%zu %s", said > 1 ? ", " : "", counts[i][k], words[k]);
    }
  if (text->len > 0)
    fw_note (study->task, "the nodes are %s", text->str);
  if (!informed)
    fw_warn (study->task, "no node is observed, so the estimates are those of the priors alone; "
                          "check the names of the data");
}

void
remark_on_study (const Study *study)
{
  FwTask *task = study->task;
  g_autoptr (GPtrArray) idle = g_ptr_array_new (), censored = g_ptr_array_new (),
                        hypers = g_ptr_array_new ();
  remark_on_ranges (study);
  remark_on_data (study);
  count_nodes (study);
  for (guint i = 0; i <= study->starts->len; i++)
    list_idle_starts (study, i < study->starts->len ? study->starts->pdata[i] : study->table_starts,
                      idle);
  if (idle->len > 0)
    fw_note (task, "these starts are for nodes that are not sampled, and are not used there: %s",
             names_listed (task, idle));

  EACH_NODE (node, study->graph)
    if (node->is_censored && node->role == SAMPLED
        && (node->relation->censoring[0] || node->relation->censoring[1]))
      g_ptr_array_add (censored, (gpointer) node->variable->name->text);
  if (censored->len > 0)
    fw_note (task,
             "%s: C(,) or I(,) is censoring, so that the node lies within its limits counts as an "
             "observation on its "
             "parents; T(,) would truncate, and give another answer",
             names_listed (task, censored));
  for (guint i = 0; i < study->model->relations->len; i++) {
    const Relation *relation = study->model->relations->pdata[i];
    if (relation->drawn && g_str_equal (relation->right->called, "dhyper"))
      g_ptr_array_add (hypers,
                       (gpointer) source_line (task, study->model->source, relation->right->place));
  }
  if (hypers->len > 0)
    fw_note (task,
             "%s: dhyper is read as in JAGS, dhyper(n1, n2, m, psi); OpenBUGS has another order",
             names_listed (task, hypers));
}
