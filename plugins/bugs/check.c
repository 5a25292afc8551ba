/* The faults that need no data, found at the plan. */
#include "study.h"

static gboolean
check_name (FwTask *task, const Model *model, const FwValue *at, const char *parameter,
            const char *text)
{
  g_autofree char *stem =
    g_strndup (text, g_str_equal (parameter, "priors") ? strcspn (text, "[") : strlen (text));
  if (model_name (model, stem)
      || (g_str_equal (text, "deviance") && !g_str_equal (parameter, "priors")))
    return TRUE;
  g_autofree char *nearest = model_suggest (model, stem);
  fw_reject (task, at, "`%s` names '%s', which is not in the model%s", parameter, text,
             strchr (stem, '[') ? "; name the whole variable" : nearest);
  return FALSE;
}

static void
check_monitor (FwTask *task, const Model *model)
{
  const FwValue *monitor = fw_param (task, "monitor"), *indices = fw_param (task, "indices");
  g_autoptr (GPtrArray) keys = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  for (gsize i = 0; i < fw_value_length (indices); i++)
    g_ptr_array_add (keys, (gpointer) fw_value_key (fw_value_at (indices, i)));
  g_ptr_array_add (keys, (gpointer) "position");
  for (gsize i = 0; i < monitor_length (monitor); i++) {
    const FwValue *entry = fw_value_text (monitor) ? monitor : fw_value_at (monitor, i);
    const char *name = monitor_name (monitor, i);
    if (!name || !g_hash_table_add (seen, (gpointer) name))
      fw_reject (task, entry,
                 "`monitor` needs a list of variables, each once, or a map such as {Z: [year, "
                 "river], K: []}");
    else if (model)
      check_name (task, model, entry, "monitor", name);
    for (gsize k = 0; entry != monitor && fw_value_key (entry) && k < monitor_length (entry); k++) {
      const char *key = monitor_name (entry, k);
      g_autofree char *nearest = fw_suggest (key ? key : "", (gpointer) keys->pdata);
      if (!key || (*key && !g_strv_contains ((gpointer) keys->pdata, key)))
        fw_reject (task, entry, "`monitor` gives %s the key '%s', which is not in `indices`%s",
                   name, key ? key : "[...]", nearest);
    }
  }
}

static void
check_indices (FwTask *task)
{
  const FwValue *indices = fw_param (task, "indices"), *rows = fw_param (task, "rows");
  for (gsize i = 0; i < fw_value_length (indices); i++) {
    const char *name = fw_value_key (fw_value_at (indices, i));
    if (g_regex_match_simple ("^(quantity|estimate|sd|lower|upper|unit|ess|rhat|node|mean|prior|"
                              "likelihood|diagnosis|position|index_\\d)$",
                              name, G_REGEX_CASELESS, 0))
      fw_reject (
        task, fw_value_at (indices, i),
        "an index cannot be called '%s', since the results use that name; rename it with `columns`",
        name);
  }
  for (gsize i = 0; i < fw_value_length (rows); i++) {
    const char *name = fw_value_key (fw_value_at (rows, i));
    g_autofree char *nearest = fw_suggest (name, fw_input_names (task));
    if (!g_strv_contains (fw_input_names (task), name))
      fw_reject (task, fw_value_at (rows, i), "`rows` names '%s', which is not in `in`%s", name,
                 nearest);
  }
}

static void
check_parameters (FwTask *task)
{
  const FwValue *inits = fw_param (task, "inits");
  const gboolean jags = g_str_equal (fw_param_text (task, "engine"), "jags");
  if (jags && fw_param_flag (task, "relax"))
    fw_reject (task, fw_param (task, "relax"),
               "`relax` is for NUTS; JAGS samples whole numbers as they are");
  if (jags && fw_param_integer (task, "calibrate") > 0)
    fw_reject (task, fw_param (task, "calibrate"), "`calibrate` works only with `engine: nuts`");
  if (inits && fw_param (task, "inits_file"))
    fw_reject (task, inits, "give either `inits` or `inits_file`");
  study_written_starts (task);
  if ((double) fw_param_integer (task, "draws") * fw_param_integer (task, "thin") > G_MAXINT32 / 2)
    fw_reject (task, fw_param (task, "thin"),
               "`draws` times `thin` is over a thousand million iterations");
  check_indices (task);
}

static void
reject_in_model (FwTask *task, const Source *source, const GError *error)
{
  if (source->code)
    fw_reject_at (task, source->code, source->fault.line, source->fault.column,
                  error->message + source->prefix);
  else
    fw_reject (task, fw_param (task, "path"), "%s", error->message);
}

/* With the data that the pipeline file itself has, which may be all that there are. */
static void
check_graph (FwTask *task, const Model *model, const Data *data)
{
  g_autoptr (GError) error = NULL;
  const gboolean complete = !*fw_input_names (task) && !fw_param (task, "data_file");
  const Brief brief = { model, data, fw_param (task, "priors"),
                        .purpose = complete ? FOR_FITTING : FOR_CHECKING };
  g_autoptr (Graph) graph = graph_build (&brief, &error);
  if (!graph || (complete && !graph_check_observations (graph, &error)))
    reject_in_model (task, model->source, error);
}

void
bugs_check (FwTask *task)
{
  const FwValue *path = fw_param (task, "path"), *code = fw_param (task, "code");
  g_autoptr (Data) data = data_new ();
  gboolean sound = data_add_values (data, task, fw_param (task, "data"), "data");
  check_parameters (task);
  if (!path == !code) {
    fw_reject (task, code, "give either `path`, the model's file, or `code`, its text");
    return;
  }
  /* A file that cannot be opened yet is the run's to report. */
  Source *source = NULL;
  g_autoptr (GError) error = NULL;
  const Model *model = study_parse (task, path, &source, &error);
  if (source && !model)
    reject_in_model (task, source, error);
  check_monitor (task, model);
  for (const char *const *parameter = FW_NAMES ("units", "priors"); model && *parameter;
       parameter++)
    for (gsize i = 0; i < fw_value_length (fw_param (task, *parameter)); i++) {
      const FwValue *entry = fw_value_at (fw_param (task, *parameter), i);
      sound &= check_name (task, model, entry, *parameter, fw_value_key (entry));
    }
  if (model && sound)
    check_graph (task, model, data);
}
