/* Receiver logs in the layouts that the field's programs write, cut into tracks. Text is handled
 * once for each tag and receiver, never for each row. */
#include "detections.h"

#include <string.h>

/* Column names. With a `codespace`, the tag is that, a hyphen and `tag`. */
typedef struct {
  const char *time, *receiver, *tag, *codespace, *station, *array;
} Layout;

static const Layout layouts[] = {
  { "time", "receiver", "tag", NULL, "station", "array" },
  { "Date and Time (UTC)", "Receiver", "Transmitter", NULL, "Station Name" },
  { "dateCollectedUTC", "receiver", "tagName", NULL, "station" },
  { "datecollected", "receiver", "tagname", NULL, "station" },
  { "detection_timestamp_utc", "receiver_sn", "transmitter_id", "transmitter_codespace", "station",
    "glatos_array" },
  { "Timestamp", "Receiver", "Signal", "CodeSpace" },
};

#define REQUIRED(layout)                                                                           \
  FW_NAMES ((layout)->time, (layout)->receiver, (layout)->tag, (layout)->codespace)

static gboolean
has_columns (const FwTable *table, const char *const *names, GError **error)
{
  for (; *names; names++)
    if (!fw_table_require (table, *names, error))
      return FALSE;
  return TRUE;
}

static void
append_item (GString *list, const char *item)
{
  g_string_append_printf (list, "%s%s", list->len ? ", " : "", item);
}

/* The position in `layouts`, or -1. */
static int
recognise_layout (const FwTable *table, GError **error)
{
  g_autoptr (GString) fitting = g_string_new (NULL);
  int found = -1, n = 0;
  for (int i = 0; i < (int) G_N_ELEMENTS (layouts); i++)
    if (has_columns (table, REQUIRED (&layouts[i]), NULL)) {
      append_item (fitting, LAYOUT_NAMES[i + 1]);
      found = i;
      n++;
    }
  if (n == 1)
    return found;

  g_autoptr (GString) columns = g_string_new (NULL);
  for (gsize i = 0; i < fw_table_width (table); i++)
    append_item (columns, fw_column_name (fw_table_column_at (table, i)));
  if (n == 0)
    fw_fail (error,
             "the detections fit no layout: their columns are %s; name the time, tag and receiver "
             "in `columns`",
             columns->str);
  else
    fw_fail (
      error,
      "the detections fit several layouts (%s): their columns are %s; choose one with `layout`",
      fitting->str, columns->str);
  return -1;
}

static gboolean
read_times (FwTask *task, Log *log, const char *name, GError **error)
{
  const FwColumn *column = fw_table_column (log->table, name);
  const FwType type = fw_column_type (column);
  const gsize rows = fw_table_rows (log->table);
  const double *given = fw_column_numbers (column);
  double *converted = type == FW_DATETIME ? NULL : fw_new (task, double, rows);
  log->times = converted ? converted : given;

  for (gsize row = 0; row < rows; row++) {
    FwFormatted buffer;
    if (fw_column_missing (column, row))
      return fw_fail_row (error, log->table, row, name, "the time is missing");
    if (!converted)
      continue;
    const char *text = fw_column_format (column, row, &buffer);
    if (!fw_parse (FW_DATETIME, text, &converted[row]))
      return fw_fail_row (error, log->table, row, name,
                          "'%s' is not a time such as 2016-05-21 14:03:00", text);
  }
  return TRUE;
}

const char *
receiver_serial (const char *receiver)
{
  const char *hyphen = strrchr (receiver, '-');
  return hyphen && hyphen[1] ? hyphen + 1 : receiver;
}

static gboolean
find_tracks (FwTask *task, Log *log, const Layout *layout, GError **error)
{
  const char *const *names = FW_NAMES (layout->receiver, layout->tag, layout->codespace);
  const FwColumn *columns[3] = { NULL };
  for (int i = 0; names[i]; i++) {
    columns[i] = fw_table_column (log->table, names[i]);
    for (gsize row = 0; row < fw_table_rows (log->table); row++)
      if (fw_column_missing (columns[i], row))
        return fw_fail_row (error, log->table, row, names[i], "the %s is missing",
                            i == 0 ? "receiver" : "tag");
  }

  log->spellings = fw_table_index (log->table, names);
  FwColumn *tags = fw_column_new ("tag", FW_TEXT, NULL);
  FwColumn *receivers = fw_column_new ("receiver", FW_TEXT, NULL);
  g_autoptr (GString) tag = g_string_new (NULL);
  for (gsize group = 0; group < fw_index_groups (log->spellings); group++) {
    const gsize row = fw_index_first (log->spellings, group);
    FwFormatted buffer;
    g_string_truncate (tag, 0);
    if (columns[2])
      g_string_append (g_string_append (tag, fw_column_format (columns[2], row, &buffer)), "-");
    fw_column_add_text (tags,
                        g_string_append (tag, fw_column_format (columns[1], row, &buffer))->str);
    fw_column_add_text (receivers, receiver_serial (fw_column_format (columns[0], row, &buffer)));
  }
  log->codes = fw_own (task, fw_table_new (), (GDestroyNotify) fw_table_free);
  fw_table_add_column (log->codes, tags);
  fw_table_add_column (log->codes, receivers);
  log->tracks = fw_table_index (log->codes, FW_NAMES ("tag", "receiver"));
  return TRUE;
}

gboolean
log_read (FwTask *task, Log *log, GError **error)
{
  log->table = fw_input (task, "detections");
  const int chosen = fw_param_choice (task, "layout");
  const int position = chosen > 0 ? chosen - 1 : recognise_layout (log->table, error);
  if (position < 0)
    return FALSE;

  const Layout *layout = &layouts[position];
  log->layout = LAYOUT_NAMES[position + 1];
  log->station = layout->station ? fw_table_column (log->table, layout->station) : NULL;
  log->array = layout->array ? fw_table_column (log->table, layout->array) : NULL;
  return has_columns (log->table, REQUIRED (layout), error)
         && read_times (task, log, layout->time, error) && find_tracks (task, log, layout, error);
}

static int
compare_pings (const void *left, const void *right)
{
  const Ping *a = left, *b = right;
  if (a->time != b->time)
    return a->time < b->time ? -1 : 1;
  return (a->row > b->row) - (a->row < b->row);
}

void
log_get_track (const Log *log, gsize number, Track *track)
{
  gsize n_spellings = 0;
  const gsize *spellings = fw_index_rows (log->tracks, number, &n_spellings);
  track->tag = fw_text (log->codes, "tag", spellings[0]);
  track->receiver = fw_text (log->codes, "receiver", spellings[0]);

  g_array_set_size (track->pings, 0);
  gboolean in_order = TRUE;
  for (gsize s = 0, at = 0; s < n_spellings; s++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (log->spellings, spellings[s], &n);
    Ping *pings = (gpointer) g_array_set_size (track->pings, at + n)->data;
    for (gsize i = 0; i < n; i++, at++) {
      pings[at] = (Ping){ log->times[rows[i]], rows[i] };
      in_order &= at == 0 || compare_pings (&pings[at - 1], &pings[at]) < 0;
    }
  }
  if (!in_order)
    g_array_sort (track->pings, compare_pings);
}
