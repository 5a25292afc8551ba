/* Aggregates, also over windows: median, quantile and sd, which SQLite lacks, and sum, total and
 * avg, since its own take any text for 0. All skip NULL. And the parts of a date. */
#include "sql.h"

#include <fishway/stats.h>
#include <string.h>

typedef enum { MEDIAN, QUANTILE, SD } Statistic;

typedef struct {
  double *values; /* in SQLite's memory, which has a limit */
  gsize n, room;
  gsize first; /* those before it have left the window */
  double p;
} Sample;

static gboolean
is_number (sqlite3_value *value)
{
  const int type = sqlite3_value_numeric_type (value);
  return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

/* FALSE for NULL, and for text, which also fails the query. */
static gboolean
take_number (sqlite3_context *context, sqlite3_value *value)
{
  if (is_number (value) || sqlite3_value_type (value) == SQLITE_NULL)
    return is_number (value);
  g_autofree char *message = g_strdup_printf ("'%s' is not a number", sqlite3_value_text (value));
  sqlite3_result_error (context, message, -1);
  return FALSE;
}

static void
add_value (sqlite3_context *context, int n, sqlite3_value **arguments)
{
  Sample *sample = sqlite3_aggregate_context (context, sizeof (Sample));
  if (!sample)
    return;
  const double p = n > 1 ? sqlite3_value_double (arguments[1]) : 0.5;
  if (n > 1
      && (!is_number (arguments[1]) || p < 0 || p > 1 || (sample->values && p != sample->p))) {
    sqlite3_result_error (context, "quantile(x, p) needs one p from 0 to 1", -1);
    return;
  }
  sample->p = p;
  if (!take_number (context, arguments[0]))
    return;
  if (!sample->values || sample->n == sample->room) {
    double *values = sqlite3_realloc64 (sample->values, (2 * sample->n + 8) * sizeof (double));
    if (!values) {
      sqlite3_result_error_nomem (context);
      return;
    }
    sample->values = values;
    sample->room = 2 * sample->n + 8;
  }
  sample->values[sample->n++] = sqlite3_value_double (arguments[0]);
}

static void
drop_value (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  Sample *sample = sqlite3_aggregate_context (context, sizeof (Sample));
  sample->first += is_number (arguments[0]);
}

static void
give_result (sqlite3_context *context)
{
  const Sample *sample = sqlite3_aggregate_context (context, 0);
  const gsize n = sample ? sample->n - sample->first : 0;
  if (n == 0)
    return;
  g_autofree double *values = g_try_new (double, n);
  if (!values) {
    sqlite3_result_error_nomem (context);
    return;
  }
  memcpy (values, sample->values + sample->first, n * sizeof (double));
  const gboolean spread = GPOINTER_TO_INT (sqlite3_user_data (context)) == SD;
  sqlite3_result_double (context,
                         spread ? fw_moments (values, n).sd : fw_quantile (values, n, sample->p));
}

static void
finish (sqlite3_context *context)
{
  give_result (context);
  const Sample *sample = sqlite3_aggregate_context (context, 0);
  sqlite3_free (sample ? sample->values : NULL);
}

typedef enum { SUM, TOTAL, MEAN } Summary;

/* Packed, since SQLite's memory is aligned to 8 bytes and a long double wants 16. */
typedef struct __attribute__ ((packed)) {
  long double sum;
  gint64 count, fractions;
} Sum;

static void
change_sum (sqlite3_context *context, sqlite3_value *value, int sign)
{
  Sum *sum = sqlite3_aggregate_context (context, sizeof (Sum));
  if (!sum || !take_number (context, value))
    return;
  sum->sum += sign * (long double) sqlite3_value_double (value);
  sum->count += sign;
  sum->fractions += sqlite3_value_type (value) == SQLITE_FLOAT ? sign : 0;
}

static void
add_to_sum (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  change_sum (context, arguments[0], 1);
}

static void
drop_from_sum (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  change_sum (context, arguments[0], -1);
}

static void
give_sum (sqlite3_context *context)
{
  const Summary summary = GPOINTER_TO_INT (sqlite3_user_data (context));
  const Sum *sum = sqlite3_aggregate_context (context, sizeof (Sum));
  if (!sum)
    sqlite3_result_error_nomem (context);
  else if (sum->count == 0 && summary != TOTAL)
    sqlite3_result_null (context);
  else if (summary == SUM && sum->fractions == 0 && fabsl (sum->sum) < 0x1p53L)
    sqlite3_result_int64 (context, (gint64) sum->sum);
  else
    sqlite3_result_double (context, (double) (summary == MEAN ? sum->sum / sum->count : sum->sum));
}

typedef enum { YEAR, MONTH, DAY, DAY_OF_YEAR, PARTS } Part;
static const char *const part_names[PARTS] = { "year", "month", "day", "day_of_year" };

static void
give_part (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  const Part part = GPOINTER_TO_INT (sqlite3_user_data (context));
  const char *text = (const char *) sqlite3_value_text (arguments[0]);
  double time = 0;
  if (!text)
    return;
  const gboolean is_time = fw_parse (FW_DATETIME, text, &time);
  const double date = floor (time / FW_SECONDS_PER_DAY);
  if (!is_time || date < fw_date_from_ymd (1, 1, 1) || date > fw_date_from_ymd (9999, 12, 31)) {
    g_autofree char *message =
      g_strdup_printf ("%s() needs a date such as '2022-05-01', not '%s'", part_names[part], text);
    sqlite3_result_error (context, message, -1);
    return;
  }
  int parts[PARTS] = { 0 };
  fw_date_to_ymd (date, &parts[YEAR], &parts[MONTH], &parts[DAY]);
  parts[DAY_OF_YEAR] = (int) (date - fw_date_from_ymd (parts[YEAR], 1, 1)) + 1;
  sqlite3_result_int (context, parts[part]);
}

/* A number for a sentence, as the stages word theirs. */
static void
give_readable (sqlite3_context *context, G_GNUC_UNUSED int n, sqlite3_value **arguments)
{
  const int type = sqlite3_value_numeric_type (arguments[0]);
  if (type == SQLITE_INTEGER || type == SQLITE_FLOAT)
    sqlite3_result_text (context, fw_format_rounded (sqlite3_value_double (arguments[0]), 3).text,
                         -1, SQLITE_TRANSIENT);
  else if (type != SQLITE_NULL)
    sqlite3_result_error (context, "readable() needs a number", -1);
}

void
sql_add_functions (sqlite3 *db)
{
  const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
  static const char *const of_sample[] = { "median", "quantile", "sd" };
  static const char *const of_sum[] = { [SUM] = "sum", [TOTAL] = "total", [MEAN] = "avg" };
  for (Statistic i = MEDIAN; i <= SD; i++)
    sqlite3_create_window_function (db, of_sample[i], i == QUANTILE ? 2 : 1, flags,
                                    GINT_TO_POINTER (i), add_value, finish, give_result, drop_value,
                                    NULL);
  for (Summary i = SUM; i <= MEAN; i++)
    sqlite3_create_window_function (db, of_sum[i], 1, flags, GINT_TO_POINTER (i), add_to_sum,
                                    give_sum, give_sum, drop_from_sum, NULL);
  for (Part i = YEAR; i < PARTS; i++)
    sqlite3_create_function (db, part_names[i], 1, flags, GINT_TO_POINTER (i), give_part, NULL,
                             NULL);
  sqlite3_create_function (db, "readable", 1, flags, NULL, give_readable, NULL, NULL);
}
