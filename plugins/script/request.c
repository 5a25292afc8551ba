/* What the script is given, in the format of script.h. */
#include "script.h"

static void
put_double (GString *out, double value)
{
  g_string_append_len (out, (const char *) &value, sizeof value);
}

static void
put_numbers (GString *out, const double *values, gsize n)
{
  put_double (out, (double) n);
  if (n > 0)
    g_string_append_len (out, (const char *) values, (gssize) (n * sizeof (double)));
}

static void
put_texts (GString *out, const char *const *texts, gsize n)
{
  g_autoptr (GString) bytes = g_string_new (NULL);
  for (gsize i = 0; i < n; i++)
    g_string_append_c (g_string_append (bytes, texts[i] ? texts[i] : ""), '\0');
  put_numbers (out, (const double[]){ (double) n, (double) bytes->len }, 2);
  g_string_append_len (out, bytes->str, (gssize) bytes->len);
}

static void
put_text_column (GString *out, const FwColumn *column)
{
  const guint32 *codes = fw_column_codes (column);
  put_double (out, (double) fw_column_rows (column));
  for (gsize row = 0; row < fw_column_rows (column); row++)
    put_double (out, codes[row] ? (double) codes[row] : (double) NAN);

  g_autoptr (GPtrArray) levels = g_ptr_array_new ();
  for (guint32 code = 1; code < fw_column_levels (column); code++)
    g_ptr_array_add (levels, (gpointer) fw_column_level (column, code));
  put_texts (out, (gpointer) levels->pdata, levels->len);
}

FwType
type_in_script (const FwColumn *column)
{
  const double *values = fw_column_numbers (column);
  if (fw_column_type (column) != FW_TEXT || !values)
    return fw_column_type (column);
  for (gsize row = 0; row < fw_column_rows (column); row++)
    if (isnan (values[row]) && !fw_column_missing (column, row))
      return FW_TEXT;
  return FW_NUMBER;
}

static const char *
type_name (const FwColumn *column)
{
  return fw_type_name (type_in_script (column));
}

static void
put_heading (GString *out, const FwTable *table, const char *(*describe) (const FwColumn *) )
{
  g_autofree const char **texts = g_new (const char *, fw_table_width (table));
  for (gsize i = 0; i < fw_table_width (table); i++)
    texts[i] = describe (fw_table_column_at (table, i));
  put_texts (out, texts, fw_table_width (table));
}

static void
put_table (FwTask *task, GString *out, const FwTable *table)
{
  put_numbers (out, &(double){ (double) fw_table_rows (table) }, 1);
  put_heading (out, table, fw_column_name);
  put_heading (out, table, type_name);
  put_heading (out, table, fw_column_stated_unit);
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    const FwType type = type_in_script (column);
    if (type != fw_column_type (column))
      fw_note (task,
               "the script gets column '%s' as numbers, which lose their spelling; if they are "
               "codes, name it as text in `types` of `read`",
               fw_column_name (column));
    if (type == FW_TEXT)
      put_text_column (out, column);
    else
      put_numbers (out, fw_column_numbers (column), fw_table_rows (table));
  }
}

/* No declaration gives a free parameter's type, so only the plainest spellings are taken for more
 * than text: the codes 010, 12E3 and no stay as they are. */
static FwType
scalar_type (const FwValue *value, double *number)
{
  const char *text = fw_value_text (value);
  if (fw_value_quoted (value))
    return FW_TEXT;
  if (g_str_equal (text, "true") || g_str_equal (text, "false")) {
    *number = *text == 't';
    return FW_BOOLEAN;
  }
  if (g_regex_match_simple ("^-?(0|[1-9][0-9]*)$", text, 0, 0))
    return fw_parse (FW_INTEGER, text, number) ? FW_INTEGER : FW_TEXT;
  const gboolean decimal = g_regex_match_simple (
    "^[-+]?(0|[1-9][0-9]*)?(\\.[0-9]*)?((e|E(?=[-+]))[-+]?[0-9]+)?$", text, 0, 0);
  return decimal && fw_parse (FW_NUMBER, text, number) ? FW_NUMBER : FW_TEXT;
}

static void
put_value (GString *out, const FwValue *value)
{
  if (fw_value_text (value)) {
    double number = NAN;
    const FwType type = scalar_type (value, &number);
    put_texts (out, FW_NAMES (fw_type_name (type), fw_value_text (value)), 2);
    put_numbers (out, &number, 1);
    return;
  }
  const gsize n = fw_value_length (value);
  g_autofree const char **keys = g_new (const char *, n);
  for (gsize i = 0; i < n; i++)
    keys[i] = fw_value_key (fw_value_at (value, i));
  put_texts (out, FW_NAMES (n > 0 && keys[0] ? "map" : "list", ""), 2);
  put_texts (out, keys, n);
  for (gsize i = 0; i < n; i++)
    put_value (out, fw_value_at (value, i));
}

GString *
request_new (FwTask *task, const char *file)
{
  GString *out = g_string_new (NULL);
  put_texts (out, FW_NAMES (file, fw_param_flag (task, "pandas") ? "pandas" : ""), 2);
  /* R's seeds have 31 bits. */
  put_numbers (out, &(double){ (double) (fw_task_seed (task) & G_MAXINT32) }, 1);
  put_value (out, fw_param (task, "params"));

  const char *const *names = fw_input_names (task);
  put_texts (out, names, g_strv_length ((GStrv) names));
  for (gsize i = 0; names[i]; i++)
    put_table (task, out, fw_input (task, names[i]));
  return out;
}
