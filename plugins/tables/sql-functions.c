/* median(x), quantile(x, p) and sd(x), as aggregates and over windows. They skip NULL, as avg does.
 */
#include "sql.h"

#include <fishway/stats.h>

typedef struct {
  GArray *values;
  guint first; /* those before it have left the window */
  double p;
} Sample;

static gboolean
is_number (sqlite3_value *value)
{
  const int type = sqlite3_value_numeric_type (value);
  return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

static void
add_value (sqlite3_context *context, int n, sqlite3_value **arguments)
{
  Sample *sample = sqlite3_aggregate_context (context, sizeof (Sample));
  const double p = n > 1 ? sqlite3_value_double (arguments[1]) : 0.5;
  if (n > 1
      && (!is_number (arguments[1]) || p < 0 || p > 1 || (sample->values && p != sample->p))) {
    sqlite3_result_error (context, "quantile(x, p) needs one p from 0 to 1", -1);
    return;
  }
  sample->p = p;
  if (!sample->values)
    sample->values = g_array_new (FALSE, FALSE, sizeof (double));

  if (is_number (arguments[0])) {
    const double value = sqlite3_value_double (arguments[0]);
    g_array_append_val (sample->values, value);
  } else if (sqlite3_value_type (arguments[0]) != SQLITE_NULL) {
    g_autofree char *message =
      g_strdup_printf ("'%s' is not a number", sqlite3_value_text (arguments[0]));
    sqlite3_result_error (context, message, -1);
  }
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
  const gsize n = sample && sample->values ? sample->values->len - sample->first : 0;
  if (n == 0)
    return;
  g_autofree double *values =
    g_memdup2 (&g_array_index (sample->values, double, sample->first), n * sizeof (double));
  const gboolean spread = sqlite3_user_data (context) != NULL;
  sqlite3_result_double (context,
                         spread ? fw_moments (values, n).sd : fw_quantile (values, n, sample->p));
}

static void
finish (sqlite3_context *context)
{
  give_result (context);
  const Sample *sample = sqlite3_aggregate_context (context, 0);
  if (sample && sample->values)
    g_array_unref (sample->values);
}

void
sql_add_functions (sqlite3 *db)
{
  static const struct {
    const char *name;
    int arguments;
    gboolean spread;
  } functions[] = { { "median", 1, FALSE }, { "quantile", 2, FALSE }, { "sd", 1, TRUE } };
  for (gsize i = 0; i < G_N_ELEMENTS (functions); i++)
    sqlite3_create_window_function (
      db, functions[i].name, functions[i].arguments, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
      GINT_TO_POINTER (functions[i].spread), add_value, finish, give_result, drop_value, NULL);
}
