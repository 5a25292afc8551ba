/* Receiver logs in the layouts that the field's programs write, cut into tracks. Text is handled
 * once for each tag and receiver, never for each row. */
#include "detections.h"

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

/* Other names for the columns of the plain layout. */
static const char *const *
aliases_of (const char *name)
{
  static const struct {
    const char *name, *aliases[8];
  } others[] = {
    { "time",
      { "timestamp", "date_time", "date and time", "detection_time", "time (UTC)", "time_utc",
        "date_time_utc" } },
    { "tag", { TAG_ALIASES } },
    { "receiver", { "receiver_id", "receiver_sn", "antenna" } },
    { "station", { "station_name" } },
    /* As R writes it. */
    { "Date and Time (UTC)", { "Date.and.Time..UTC." } },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (others); i++)
    if (g_str_equal (others[i].name, name))
      return others[i].aliases;
  return NULL;
}

/* `name` may be NULL, and so may `task`, for no note. */
static const FwColumn *
find_column (FwTask *task, const FwTable *table, const char *name, GError **error)
{
  return name ? fw_table_match (task, table,
                                &(FwField){ name, FW_ANY, .aliases = aliases_of (name) }, error)
              : NULL;
}

/* Unless `exactly`, by all the rules for names. Two candidates fit, and are an error later. */
static gboolean
fits (const FwTable *table, const Layout *layout, gboolean exactly)
{
  const char *const *names =
    FW_NAMES (layout->time, layout->receiver, layout->tag, layout->codespace);
  for (; *names; names++) {
    g_autoptr (GError) two = NULL;
    if (!fw_table_column (table, *names)
        && (exactly || (!find_column (NULL, table, *names, &two) && !two)))
      return FALSE;
  }
  return TRUE;
}

/* Sets `column`, unless the layout has no such name. */
static gboolean
require_column (FwTask *task, const FwTable *table, const char *name, const FwColumn **column,
                GError **error)
{
  *column = find_column (task, table, name, error);
  return !name || *column || (!*error && fw_table_require (table, name, error));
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
  for (int exactly = TRUE; n == 0 && exactly >= FALSE; exactly--)
    for (int i = 0; i < (int) G_N_ELEMENTS (layouts); i++)
      if (fits (table, &layouts[i], exactly)) {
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
read_times (FwTask *task, Log *log, const FwColumn *column, GError **error)
{
  const char *name = fw_column_name (column);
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

/* `columns` are the receiver, the tag and any code space. */
static gboolean
find_tracks (FwTask *task, Log *log, const FwColumn *const columns[3], GError **error)
{
  const char *names[4] = { NULL };
  for (int i = 0; i < 3 && columns[i]; i++) {
    names[i] = fw_column_name (columns[i]);
    for (gsize row = 0; row < fw_table_rows (log->table); row++)
      if (fw_column_missing (columns[i], row))
        return fw_fail_row (error, log->table, row, names[i], "the %s is missing",
                            i == 0 ? "receiver" : "tag");
  }

  log->spellings = fw_table_index (log->table, names);
  g_autoptr (FwColumn) tags = fw_column_new ("tag", FW_TEXT, NULL);
  g_autoptr (FwColumn) receivers = fw_column_new ("receiver", FW_TEXT, NULL);
  g_autoptr (GString) tag = g_string_new (NULL);
  for (gsize group = 0; group < fw_index_groups (log->spellings); group++) {
    const gsize row = fw_index_first (log->spellings, group);
    FwFormatted buffer;
    g_string_truncate (tag, 0);
    if (columns[2])
      g_string_append (g_string_append (tag, fw_column_format (columns[2], row, &buffer)), "-");
    fw_column_add_text (tags,
                        g_string_append (tag, fw_column_format (columns[1], row, &buffer))->str);
    fw_column_add_text (receivers, receiver_name (fw_column_format (columns[0], row, &buffer)));
  }
  log->codes = fw_own (task, fw_table_new (), (GDestroyNotify) fw_table_free);
  fw_table_add_column (
    log->codes, fw_column_alias (respell_as_in (task, tags, "releases", "tag"), "tag", NULL));
  fw_table_add_column (log->codes, receivers_as_deployed (task, receivers));
  log->tracks = fw_table_index (log->codes, FW_NAMES ("tag", "receiver"));
  return TRUE;
}

/* The column that says where a ping was heard, unless the deployments name receivers. */
static gboolean
find_places (FwTask *task, Log *log, const Layout *layout, GError **error)
{
  const FwTable *deployments = fw_input (task, "receivers");
  if (!deployments)
    log->array =
      respell_as_in (task, find_column (task, log->table, layout->array, error), "route", "array");
  else if (!fw_table_column (deployments, "receiver"))
    log->station = respell_as_in (task, find_column (task, log->table, layout->station, error),
                                  "receivers", "station");
  return !*error;
}

gboolean
log_read (FwTask *task, Log *log, GError **error)
{
  const FwTable *table = log->table = fw_input (task, "detections");
  const int chosen = fw_param_choice (task, "layout");
  const int position = chosen > 0 ? chosen - 1 : recognise_layout (table, error);
  if (position < 0)
    return FALSE;

  const Layout *layout = &layouts[position];
  const FwColumn *time = NULL, *codes[3] = { NULL };
  log->layout = LAYOUT_NAMES[position + 1];
  return require_column (task, table, layout->time, &time, error)
         && require_column (task, table, layout->receiver, &codes[0], error)
         && require_column (task, table, layout->tag, &codes[1], error)
         && require_column (task, table, layout->codespace, &codes[2], error)
         && find_places (task, log, layout, error) && read_times (task, log, time, error)
         && find_tracks (task, log, codes, error);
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
