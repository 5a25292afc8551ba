/* Which elements are reported. */
#include "study.h"

enum { MOST_BY_DEFAULT = 200, MOST_MONITORED = 16000 };

static const double most_kept = 2e8;

gsize
monitor_length (const FwValue *monitor)
{
  return fw_value_text (monitor) ? 1 : fw_value_length (monitor);
}

const char *
monitor_name (const FwValue *monitor, gsize position)
{
  const FwValue *entry = fw_value_at (monitor, position);
  return !entry                 ? fw_value_text (monitor)
         : fw_value_key (entry) ? fw_value_key (entry)
                                : fw_value_text (entry);
}

static gboolean
is_reported (const Graph *graph, const Variable *variable, gsize i, gboolean named)
{
  const Element *element = &variable->elements[i];
  if (named)
    return element->formula || element->draw || !isnan (element->datum);
  return element->draw && isnan (element->datum)
         && (node_of (graph, element->value) || !element->value.term);
}

static gsize
count_reported (const Graph *graph, const Variable *variable, gboolean named)
{
  gsize n = 0;
  for (gsize i = 0; i < variable->size; i++)
    n += is_reported (graph, variable, i, named);
  return n;
}

static gboolean
add_variable (Study *study, const Variable *variable, gboolean named, GError **error)
{
  const gsize n = count_reported (study->graph, variable, named);
  if (study->monitored->len + n > MOST_MONITORED)
    return source_fail (
      study->model->source, variable->name->place, error,
      "with the %zu of %s, over 16,000 elements would be reported; name fewer in `monitor`", n,
      variable->name->text);
  if (named && n == 0)
    fw_note (study->task, "`monitor` names %s, which has no elements with these data",
             variable->name->text);
  if (n == 0)
    return TRUE;
  const Keys *keys = keys_find (study, variable, error);
  for (gsize i = 0; keys && i < variable->size; i++) {
    const Element *element = &variable->elements[i];
    const Monitored row = { variable, keys, i,
                            isnan (element->datum) ? element->value : constant (element->datum) };
    g_array_append_vals (study->monitored, &row, is_reported (study->graph, variable, i, named));
  }
  return keys != NULL;
}

gboolean
monitor_choose (Study *study, GError **error)
{
  FwTask *task = study->task;
  const FwValue *monitor = fw_param (task, "monitor");
  const Graph *graph = study->graph;
  g_autoptr (GPtrArray) large = g_ptr_array_new ();
  study->monitored =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Monitored)), (GDestroyNotify) g_array_unref);
  for (gsize i = 0; i < monitor_length (monitor); i++) {
    const Name *name = model_name (study->model, monitor_name (monitor, i));
    if (!name)
      g_array_append_vals (study->monitored, &(Monitored){ NULL }, 1);
    else if (!add_variable (study, &graph->variables[name->number], TRUE, error))
      return FALSE;
  }
  for (guint i = 0; !monitor && i < study->model->names->len; i++) {
    const Variable *variable = &graph->variables[i];
    if (count_reported (graph, variable, FALSE) > MOST_BY_DEFAULT)
      g_ptr_array_add (large, (gpointer) variable->name->text);
    else if (!add_variable (study, variable, FALSE, error))
      return FALSE;
  }
  if (large->len > 0)
    fw_note (
      task,
      "these have over %d unobserved elements, and are reported only if `monitor` names them: %s",
      MOST_BY_DEFAULT, names_listed (task, large));
  return TRUE;
}

gboolean
monitor_has_room (const Study *study, gsize parameters, GError **error)
{
  const gsize columns = parameters + study->monitored->len;
  return (double) columns * (double) study->size <= most_kept
         || fw_fail (error,
                     "%zu draws of %zu sampled and reported elements are over 200,000,000 values; "
                     "lower `draws` and raise `thin`, "
                     "or name fewer in `monitor`",
                     study->size, columns);
}
