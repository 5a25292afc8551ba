/* Columns that fit their port, and still may not mean what it supposes. */
#include "base/names.h"
#include "plugin/roles.h"
#include "run/conform.h"
#include "table/private.h"

#include <string.h>

enum { LEAST_SERIAL_ROWS = 5, LEAST_ASCENDING_ROWS = 12, WIDEST_GAP_IN_YEARS = 100 };

/* A serial number may start again each day, or skip a lost sheet. */
static const double share_of_serial_steps = 0.8;
/* Of all the combinations of two keys, a table by both has at least this share. */
static const double share_of_grid = 0.8;

gboolean
column_is_serial (const FwColumn *column, double step)
{
  const double *values = fw_column_numbers (column);
  const gsize rows = values ? fw_column_rows (column) : 0;
  gsize steps = 0;
  for (gsize row = 1; row < rows; row++)
    steps += step > 0 ? values[row] == values[row - 1] + step : values[row] > values[row - 1];
  return step > 0
           ? rows >= LEAST_SERIAL_ROWS && steps >= share_of_serial_steps * (double) (rows - 1)
           : rows >= LEAST_ASCENDING_ROWS && steps == rows - 1;
}

static void
doubt_serials (const FwTable *table, const Stage *stage, const FwField *count, GArray *messages)
{
  const FwColumn *taken = fw_table_column (table, count->name);
  if (taken && column_is_serial (taken, 1))
    messages_say (messages, LEVEL_WARNING,
                  "column '%s' of %s is taken as the count, but rises by 1 from row to row like a "
                  "serial number; if it is one, give it another name with `rename` in `read`",
                  column_given_name (taken), table->label);
  for (gsize i = 0; !taken && i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    if (is_count_name (column->name) && !stage_uses_column (stage, column)
        && (column_is_serial (column, 1) || column_is_serial (column, 0)))
      messages_say (messages, LEVEL_WARNING,
                    "column '%s' of %s rises from row to row like a serial number, so it is not "
                    "taken as the count; say that it is with `columns: {%s: %s}`, or give it "
                    "another name with `rename` in `read`",
                    column->name, table->label, count->name, column->name);
  }
}

/* Whether a word of the name, as in "SampleID" or "fish_no", says that it counts nothing. */
static gboolean
is_named_as_no_count (const FwColumn *column, const FwConventions *conventions)
{
  const char *const *labels =
    FW_NAMES ("id", "code", "key", "index", "row", "line", "record", "serial", "year", "yr",
              "annee", "month", "mois", "week", "day", "jour", "doy", "date", "time", "hour",
              "quarter", "season", "group", "class", "type", "column");
  g_autofree char *ascii = g_str_to_ascii (column->name, "C");
  g_auto (GStrv) words = g_regex_split_simple ("[^A-Za-z]+|(?<=[a-z])(?=[A-Z])", ascii, 0, 0);
  gboolean other = FALSE;
  for (char **word = words; *word; word++) {
    g_autofree char *lower = g_ascii_strdown (*word, -1);
    /* "No. at age" counts, whatever else it says. */
    if (word == words && words[1]
        && (is_count_name (lower) || g_strv_contains (FW_NAMES ("no", "num", "nb"), lower)))
      return FALSE;
    if (g_strv_contains (FW_NAMES ("at", "per", "by"), lower))
      break;
    other |= g_strv_contains (labels, lower) || names_find (conventions->measures, lower) >= 0;
  }
  return other || *column->name == '.';
}

static gboolean
could_be_tally (const FwColumn *column, const FwField *count, const FwConventions *conventions)
{
  const double *values = column->type <= FW_NUMBER ? fw_column_numbers (column) : NULL;
  const FwMeaning meaning = fw_column_meaning (column, 0);
  const char *unit = meaning.unit ? meaning.unit : meaning.suffix;
  if (!values || (unit && !fw_unit_converts (unit, "ones")) || column_is_serial (column, 1)
      || is_named_as_no_count (column, conventions))
    return FALSE;
  double least = NAN, most = NAN;
  for (gsize row = 0; row < fw_column_rows (column); row++) {
    if (values[row] > floor (values[row]) && !count->tally_fails && !unit)
      return FALSE;
    least = fmin (least, values[row]);
    most = fmax (most, values[row]);
  }
  return least >= 0 && most > least;
}

static gsize
distinct_rows (const FwTable *table, const GPtrArray *names)
{
  return names->len > 0 ? fw_index_groups (fw_table_index (table, NAMES (names))) : 1;
}

/* Whether no two rows are alike in the port's columns: within a group, or within each of the years
 * or places of a table that has nearly every combination. */
static gboolean
has_one_row_of_each (const FwTable *table, const Stage *stage, const FwPort *port,
                     GPtrArray *tallies)
{
  g_autoptr (GPtrArray) names = declared_names (port->columns);
  g_ptr_array_extend (names, stage->by, NULL, NULL);
  stage_add_own_keys (stage, names);
  g_autoptr (GPtrArray) own = table_present (table, NAMES (names));
  const gsize kinds = distinct_rows (table, own);
  if (kinds == table->rows || kinds < 2)
    return kinds == table->rows;

  g_autoptr (GPtrArray) others = names_new ();
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    if (!g_ptr_array_find_with_equal_func (own, column->name, (GEqualFunc) names_alike, NULL)
        && !g_ptr_array_find (tallies, column, NULL) && *column->name != '.'
        && (column->type > FW_NUMBER || is_year_name (column->name)))
      names_add (others, column->name);
  }
  const double grid = (double) kinds * (double) distinct_rows (table, others);
  g_ptr_array_extend (own, others, NULL, NULL);
  return (double) table->rows >= share_of_grid * grid && distinct_rows (table, own) == table->rows;
}

static gboolean
doubt_tallies (const FwTable *table, const Stage *stage, const FwPort *port, const FwField *count,
               GArray *messages, GError **error)
{
  g_autoptr (GPtrArray) names = declared_names (port->columns), tallies = g_ptr_array_new ();
  g_autoptr (GString) list = g_string_new (NULL);
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    if (g_ptr_array_find_with_equal_func (names, column->name, (GEqualFunc) names_alike, NULL)
        || stage_uses_column (stage, column)
        || !could_be_tally (column, count, stage->type->plugin->conventions))
      continue;
    g_string_append_printf (list, "%s'%s'", tallies->len ? " or " : "", column->name);
    g_ptr_array_add (tallies, (gpointer) column);
  }
  if (tallies->len == 0 || !has_one_row_of_each (table, stage, port, tallies))
    return TRUE;
  g_autofree char *text = g_strdup_printf (
    "%s has no count, so each row would be one %s; but no two rows are alike, and column %s looks "
    "like a tally. If it is, say so with `columns: {%s: \"%s\"}`; if not, leave it out with `sql`",
    table_source (table), stage->type->plugin->conventions->individual, list->str, count->name,
    ((const FwColumn *) tallies->pdata[0])->name);
  if (count->tally_fails)
    return fw_fail (error, "%s", text);
  messages_say (messages, LEVEL_WARNING, "%s", text);
  return TRUE;
}

/* At the widest gap, the years with fewer rows are the suspects. */
static void
doubt_years (const FwTable *table, const FwColumn *column, GArray *messages)
{
  const double *years = fw_column_numbers (column);
  const FwIndex *index = fw_table_index (table, FW_NAMES (column->name));
  gsize below = 0;
  for (gsize group = 1; years && group < fw_index_groups (index); group++) {
    gsize n = 0;
    const gsize low = *fw_index_rows (index, group - 1, &n), high = fw_index_first (index, group);
    below += n;
    if (!(years[high] - years[low] > WIDEST_GAP_IN_YEARS))
      continue;
    const gsize odd = 2 * below < table->rows ? low : high;
    g_autofree char *where = fw_table_where (table, odd);
    messages_say (messages, LEVEL_WARNING,
                  "%s: column '%s': the year %.0f is more than %d years from %.0f; is it mistyped?",
                  where, column_given_name (column), years[odd], WIDEST_GAP_IN_YEARS,
                  years[low + high - odd]);
  }
}

static void
note_absent (const FwTable *table, const Stage *stage, const FwField *field, GArray *messages)
{
  if (field->if_absent)
    messages_say (messages, LEVEL_NOTE, "%s has no column '%s', so %s", table->label, field->name,
                  field->if_absent);
  else if (field_counts_rows (field))
    messages_say (messages, LEVEL_NOTE, "%s has no count column, so each row is one %s",
                  table->label, stage->type->plugin->conventions->individual);
  else if (field->fallback)
    messages_say (messages, LEVEL_NOTE, "%s has no column '%s', so it is %s in every row",
                  table->label, field->name, field->fallback);
}

gboolean
doubt_columns (const FwTable *table, const Stage *stage, const FwPort *port, GArray *messages,
               GError **error)
{
  const int key = stage_year_key (stage);
  const FwColumn *years = key >= 0 && (guint) key < stage->by->len
                            ? fw_table_column (table, stage->by->pdata[key])
                            : NULL;
  if (years)
    doubt_years (table, years, messages);
  for (const FwField *field = port ? port->columns : NULL; field && field->name; field++) {
    const FwColumn *column = fw_table_column (table, field->name);
    if (column && field->role == FW_YEAR && column != years)
      doubt_years (table, column, messages);
    if ((field->role == FW_COUNT || field->role == FW_AMOUNT) && is_count_name (field->name))
      doubt_serials (table, stage, field, messages);
    if (!column && field_counts_rows (field)
        && !doubt_tallies (table, stage, port, field, messages, error))
      return FALSE;
    if (!column)
      note_absent (table, stage, field, messages);
  }
  return TRUE;
}

void
doubt_key (const FwColumn *values, GArray *messages)
{
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint32 code = 1; code < fw_column_levels (values); code++) {
    const char *value = fw_column_level (values, code);
    char *folded = code_fold (value);
    const char *twin = g_hash_table_lookup (seen, folded);
    g_hash_table_insert (seen, folded, (gpointer) value);
    if (twin)
      messages_say (messages, LEVEL_WARNING,
                    "'%s' and '%s' of the key '%s' differ only in case or spaces, and are two "
                    "groups; if they are one, name the column in `upper` or `lower` of `read`",
                    twin, value, column_given_name (values));
  }
}

void
fw_column_check_spellings (FwTask *task, const FwColumn *column)
{
  if (column && column->type == FW_TEXT)
    doubt_key (column, task->messages);
}
