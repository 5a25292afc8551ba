/* Which array heard a ping: by the deployments of its receiver or station or, without the input
 * `receivers`, by the log's own array column. */
#include "detections.h"

#include <string.h>

/* Covers start <= time < end. */
typedef struct {
  double start, end;
  gssize array;
  gsize row;
} Deployment;

struct Receivers {
  const Log *log;
  const FwIndex *route;
  gboolean by_station;
  /* Each receiver's or station's deployments, in order and without overlap. NULL if not given. */
  GHashTable *deployments;
  /* Those of each array of the route. */
  GArray **of_array;
};

static GArray *
deployments_new (FwTask *task)
{
  return fw_own (task, g_array_new (FALSE, FALSE, sizeof (Deployment)),
                 (GDestroyNotify) g_array_unref);
}

static gssize
find_array (const Receivers *receivers, const char *name)
{
  const gssize group = fw_index_find (receivers->route, FW_CELLS ({ "array", .text = name }));
  return group < 0 ? OFF_ROUTE : (gssize) fw_index_first (receivers->route, group);
}

static int
compare_starts (gconstpointer left, gconstpointer right)
{
  const Deployment *a = left, *b = right;
  return (a->start > b->start) - (a->start < b->start);
}

/* Sorts one receiver's deployments, and joins those that overlap in the same array. */
static gboolean
join_overlaps (const FwTable *table, const char *key, GArray *list, GError **error)
{
  g_array_sort (list, compare_starts);
  Deployment *all = (gpointer) list->data, *last = all;
  for (const Deployment *next = all + 1; next < all + list->len; next++) {
    const char *array = fw_text (table, "array", next->row);
    const char *other = fw_text (table, "array", last->row);
    if (next->start >= last->end) {
      *++last = *next;
    } else if (strcmp (array, other) != 0) {
      g_autofree char *where = fw_table_where (table, last->row);
      return fw_fail_row (error, table, next->row, key,
                          "'%s' is in two arrays at once: %s here, and %s at %s",
                          fw_text (table, key, next->row), array, other, where);
    } else if (next->end > last->end) {
      last->end = next->end;
      last->row = next->row;
    }
  }
  g_array_set_size (list, last - all + 1);
  return TRUE;
}

static double
time_or (const FwTable *table, const char *name, gsize row, double unbounded)
{
  const double *times = fw_numbers (table, name);
  return times && !isnan (times[row]) ? times[row] : unbounded;
}

static gboolean
read_deployments (FwTask *task, Receivers *receivers, const FwTable *table, GError **error)
{
  const char *key = receivers->by_station ? "station" : "receiver";
  receivers->deployments =
    fw_own (task, g_hash_table_new (g_str_hash, g_str_equal), (GDestroyNotify) g_hash_table_unref);
  receivers->of_array = fw_new (task, GArray *, fw_index_groups (receivers->route));
  for (gsize array = 0; array < fw_index_groups (receivers->route); array++)
    receivers->of_array[array] = deployments_new (task);

  g_autoptr (GPtrArray) lists = g_ptr_array_new ();
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    const char *name = fw_text (table, key, row);
    if (!name)
      return fw_fail_row (error, table, row, key, "the %s is missing", key);
    name = receivers->by_station ? name : receiver_name (name);
    GArray *list = g_hash_table_lookup (receivers->deployments, name);
    if (!list) {
      list = deployments_new (task);
      g_hash_table_insert (receivers->deployments, (gpointer) name, list);
      g_ptr_array_add (lists, list);
    }
    const Deployment deployment = { time_or (table, "start", row, -HUGE_VAL),
                                    time_or (table, "end", row, HUGE_VAL),
                                    find_array (receivers, fw_text (table, "array", row)), row };
    g_array_append_val (list, deployment);
    if (deployment.array >= 0)
      g_array_append_val (receivers->of_array[deployment.array], deployment);
  }
  for (guint i = 0; i < lists->len; i++)
    if (!join_overlaps (table, key, lists->pdata[i], error))
      return FALSE;
  return TRUE;
}

static gboolean
check_matchable (const FwTable *table, const Log *log, GError **error)
{
  if (!table)
    return log->array
           || fw_fail (
             error,
             "the detections (layout %s) have no array column, so the input `receivers` is needed",
             log->layout);
  if (fw_table_column (table, "receiver"))
    return TRUE;
  if (!fw_table_column (table, "station"))
    return fw_fail (error, "the input `receivers` needs a column 'receiver' or 'station'");
  return log->station
         || fw_fail (error,
                     "the input `receivers` names stations, but the detections (layout %s) have no "
                     "station column",
                     log->layout);
}

Receivers *
receivers_read (FwTask *task, const Log *log, GError **error)
{
  const FwTable *table = fw_input (task, "receivers");
  if (!check_matchable (table, log, error))
    return NULL;
  Receivers *receivers = fw_new (task, Receivers, 1);
  receivers->log = log;
  receivers->route = fw_table_index (fw_input (task, "route"), FW_NAMES ("array"));
  receivers->by_station = !fw_table_column (table, "receiver");
  return !table || read_deployments (task, receivers, table, error) ? receivers : NULL;
}

gssize
receivers_locate (const Receivers *receivers, const Track *track, Ping ping)
{
  const Log *log = receivers->log;
  FwFormatted buffer;
  if (!receivers->deployments)
    return fw_column_missing (log->array, ping.row)
             ? NOT_DEPLOYED
             : find_array (receivers, fw_column_format (log->array, ping.row, &buffer));

  const GArray *list = g_hash_table_lookup (
    receivers->deployments,
    receivers->by_station ? fw_column_format (log->station, ping.row, &buffer) : track->receiver);
  for (gsize low = 0, high = list ? list->len : 0; low < high;) {
    const gsize middle = (low + high) / 2;
    const Deployment *deployment = &g_array_index (list, Deployment, middle);
    if (ping.time < deployment->start)
      high = middle;
    else if (ping.time >= deployment->end)
      low = middle + 1;
    else
      return deployment->array;
  }
  return NOT_DEPLOYED;
}

gboolean
receivers_listened (const Receivers *receivers, gsize array, FwRange period)
{
  if (!receivers->deployments)
    return TRUE;
  for (guint i = 0; i < receivers->of_array[array]->len; i++) {
    const Deployment *deployment = &g_array_index (receivers->of_array[array], Deployment, i);
    if (deployment->start <= period.last && deployment->end > period.first)
      return TRUE;
  }
  return FALSE;
}
