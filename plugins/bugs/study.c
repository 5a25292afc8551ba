/* Reading a task's model, data and starts. */
#include "study.h"

enum { MOST_DATA_BYTES = 500000000 };

Model *
study_parse (FwTask *task, const FwValue *file, Source **source, GError **error)
{
  const FwValue *code = fw_param (task, "code");
  *source = code ? fw_new (task, Source, 1) : source_open (task, file, MOST_MODEL_BYTES, error);
  if (code)
    **source = (Source){ "code", fw_value_text (code), strlen (fw_value_text (code)), task, code };
  const gboolean for_jags = g_str_equal (fw_param_text (task, "engine"), "jags");
  return *source
           ? fw_own (task, model_parse (*source, for_jags, error), (GDestroyNotify) model_free)
           : NULL;
}

static GPtrArray *
sets_new (FwTask *task)
{
  return fw_own (task, g_ptr_array_new_with_free_func ((GDestroyNotify) data_free),
                 (GDestroyNotify) g_ptr_array_unref);
}

static gboolean
read_files (FwTask *task, const char *parameter, GPtrArray *sets, GError **error)
{
  const FwValue *patterns = fw_param (task, parameter);
  for (gsize i = 0; i < fw_value_length (patterns); i++)
    for (gsize k = 0; k < fw_value_length (fw_value_at (patterns, i)); k++) {
      Source *source =
        source_open (task, fw_value_at (fw_value_at (patterns, i), k), MOST_DATA_BYTES, error);
      if (!source || !data_read_file (source, fw_param_choice (task, "data_order"), sets, error))
        return FALSE;
    }
  return TRUE;
}

static gboolean
read_data (Study *study, GError **error)
{
  FwTask *task = study->task;
  GPtrArray *sets = sets_new (task);
  study->data = fw_own (task, data_new (), (GDestroyNotify) data_free);
  data_add_values (study->data, task, fw_param (task, "data"), "data");
  if (!read_files (task, "data_file", sets, error))
    return FALSE;
  for (guint i = 0; i < sets->len; i++) {
    GPtrArray *arrays = ((Data *) sets->pdata[i])->arrays;
    for (guint k = 0; k < arrays->len; k++)
      if (!data_add (study->data, g_steal_pointer (&arrays->pdata[k]), error))
        return FALSE;
  }
  return data_add_inputs (study->data, task, study->model, study->indices, FALSE, error);
}

/* A table's may stop short of a projection. */
static gboolean
check_starts (const Study *study, const Data *starts, GError **error)
{
  for (guint i = 0; i < starts->arrays->len; i++) {
    const Array *array = starts->arrays->pdata[i];
    const Name *name = model_name (study->model, array->name);
    const Variable *variable = name ? &study->graph->variables[name->number] : NULL;
    if (!variable || !variable->elements
        || (variable->size == 1 && shape_size (&array->shape) == 1))
      continue;
    gboolean fits = array->shape.rank == variable->shape.rank;
    for (guint k = 0; fits && k < array->shape.rank; k++)
      fits = array->shape.extents[k] == variable->shape.extents[k]
             || (array->table && array->shape.extents[k] < variable->shape.extents[k]);
    g_autofree char *given = shape_describe (&array->shape),
                    *needed = shape_describe (&variable->shape);
    if (!fits)
      return source_fail (study->model->source, name->place, error,
                          "%s is %s, but its start is %s, from %s", array->name, needed, given,
                          array->origin);
  }
  return TRUE;
}

GPtrArray *
study_written_starts (FwTask *task)
{
  const FwValue *given = fw_param (task, "inits");
  const gboolean several = fw_value_length (given) > 0 && !fw_value_key (fw_value_at (given, 0));
  GPtrArray *sets = sets_new (task);
  for (gsize i = 0; i < (several ? fw_value_length (given) : given != NULL); i++) {
    const FwValue *set = several ? fw_value_at (given, i) : given;
    if (fw_value_text (set)
        || (fw_value_length (set) > 0 && !fw_value_key (fw_value_at (set, 0)))) {
      fw_reject (
        task, set,
        "`inits` needs a map such as {K: 5000}, or a list of them with one for each chain");
      break;
    }
    g_ptr_array_add (sets, data_new ());
    data_add_values (sets->pdata[i], task, set, "inits");
  }
  return sets;
}

static gboolean
read_starts (Study *study, GError **error)
{
  FwTask *task = study->task;
  study->starts = study_written_starts (task);
  study->table_starts = fw_own (task, data_new (), (GDestroyNotify) data_free);
  if (!read_files (task, "inits_file", study->starts, error)
      || !data_add_inputs (study->table_starts, task, study->model, study->indices, TRUE, error))
    return FALSE;
  for (guint i = 0; i < study->starts->len; i++)
    if (!check_starts (study, study->starts->pdata[i], error))
      return FALSE;
  return check_starts (study, study->table_starts, error);
}

gboolean
study_read (Study *study, GError **error)
{
  FwTask *task = study->task;
  const FwValue *path = fw_param (task, "path");
  Source *source = NULL;
  if (path && fw_value_length (path) != 1)
    return fw_fail (error, "`path` matches %zu files, and must name one model",
                    fw_value_length (path));
  study->size = (gsize) fw_param_integer (task, "chains") * fw_param_integer (task, "draws");
  study->model = study_parse (task, fw_value_at (path, 0), &source, error);
  study->indices = study->model ? indices_read (task, error) : NULL;
  if (!study->indices || !read_data (study, error))
    return FALSE;
  const Brief brief = { study->model, study->data, fw_param (task, "priors"),
                        fw_task_is_rerun (task) ? fw_input (task, SIMULATED_INPUT) : NULL };
  study->graph = fw_own (task, graph_build (&brief, error), (GDestroyNotify) graph_free);
  return study->graph && graph_check_observations (study->graph, error)
         && read_starts (study, error);
}

double
study_start (const Study *study, gsize chain, const Variable *variable, gsize element,
             const char **where)
{
  const Data *sets[] = { study->starts->len ? study->starts->pdata[chain % study->starts->len]
                                            : NULL,
                         study->table_starts };
  /* Starts for the real data may be impossible for simulated ones. */
  for (gsize i = 0; i < G_N_ELEMENTS (sets) && !study->graph->brief.simulated; i++) {
    const Variable given = { variable->name,
                             sets[i] ? data_find (sets[i], variable->name->text) : NULL,
                             variable->shape };
    const gssize at = datum_position (&given, element);
    if (!given.data || at < 0 || isnan (given.data->values[at]))
      continue;
    if (where)
      *where = fw_own (study->task, array_where (given.data, at), g_free);
    return given.data->values[at];
  }
  return NAN;
}

double *
study_starts (const Study *study, gsize chain)
{
  const Graph *graph = study->graph;
  double *starts = g_new (double, graph->terms->len);
  for (guint32 i = 0; i < graph->terms->len; i++)
    starts[i] = NAN;
  EACH_NODE (node, graph)
    for (const Operand *x = OPERANDS (graph, node->x); x < OPERANDS (graph, node->x + node->length);
         x++)
      if (x->term)
        starts[x->term] = study_start (study, chain, node->variable, x->element, NULL);
  return starts;
}
