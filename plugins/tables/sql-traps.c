#include "sql.h"

#include <string.h>

static const char arithmetic_signs[] = "+ - * / %";
static const char ordering_signs[] = "< <= > >= between";
static const char numeric_functions[] =
  "abs acos asin atan avg ceil ceiling cos exp floor ln log10 log2 max median min mod pow power "
  "quantile round sd sign sin sqrt sum tan total trunc";
static const char remainder_advice[] = "% drops the fractions of its operands; use mod(x, y)";

static gboolean
is_fraction (const GArray *tokens, gssize position)
{
  double value = 0;
  return position >= 0 && position < tokens->len
         && g_array_index (tokens, Token, position).kind == TOKEN_NUMBER
         && fw_parse (FW_NUMBER, g_array_index (tokens, Token, position).text, &value)
         && value != floor (value);
}

void
sql_check_text (FwTask *task, const GArray *tokens)
{
  const FwValue *query = fw_param (task, "query");
  if (!sql_token_is (tokens, 0, "select with values"))
    fw_reject (task, query, "the query must be one SELECT");
  for (gssize i = 0; i < tokens->len; i++) {
    const Token *token = &g_array_index (tokens, Token, i);
    if (sql_token_is (tokens, i, "log") && sql_token_is (tokens, i + 1, "("))
      fw_reject (task, query, "log() is base 10 in SQL and natural in R; write ln() or log10()");
    if (token->kind == TOKEN_SIGN && sql_token_is (tokens, i, ";") && i + 1 < tokens->len)
      fw_reject (task, query, "the query must be one SELECT, and something follows its semicolon");
    if (sql_token_is (tokens, i, "%")
        && (is_fraction (tokens, i - 1) || is_fraction (tokens, i + 1)))
      fw_reject (task, query, "%s", remainder_advice);
    if (token->kind == TOKEN_STRING && sql_token_is (tokens, i - 1, ",")
        && sql_token_is (tokens, i + 1, ", )")
        && g_ascii_strcasecmp (token->text, "localtime") == 0)
      fw_reject (task, query,
                 "'localtime' depends on the machine; give an offset such as '-4 hours'");
  }
}

static gboolean
is_kind (const GArray *tokens, gssize position, TokenKind kind)
{
  return position >= 0 && position < tokens->len
         && g_array_index (tokens, Token, position).kind == kind;
}

/* Whether the name that runs from token `first` to `last` is plainly taken as a number. */
static gboolean
used_as_number (const GArray *tokens, gssize first, gssize last)
{
  const gboolean compared =
    (sql_token_is (tokens, last + 1, ordering_signs) && !is_kind (tokens, last + 2, TOKEN_STRING))
    || (sql_token_is (tokens, first - 1, ordering_signs)
        && !is_kind (tokens, first - 2, TOKEN_STRING));
  return compared || sql_token_is (tokens, first - 1, arithmetic_signs)
         || sql_token_is (tokens, last + 1, arithmetic_signs)
         || (sql_token_is (tokens, first - 1, "(")
             && sql_token_is (tokens, first - 2, numeric_functions)
             && sql_token_is (tokens, last + 1, ", )"));
}

static gssize
find_fraction (const FwColumn *column)
{
  const double *values = fw_column_numbers (column);
  for (gsize row = 0; fw_column_type (column) == FW_NUMBER && row < fw_column_rows (column); row++)
    if (values[row] - floor (values[row]) > 0)
      return (gssize) row;
  return -1;
}

gboolean
sql_check_column (const GArray *tokens, const FwTable *table, const FwColumn *column,
                  GError **error)
{
  const char *name = fw_column_name (column);
  const FwType type = fw_column_type (column);
  for (gssize i = 0; i < tokens->len; i++) {
    if (!is_kind (tokens, i, TOKEN_NAME)
        || g_ascii_strcasecmp (g_array_index (tokens, Token, i).text, name) != 0
        || sql_token_is (tokens, i + 1, "( ."))
      continue;
    const gssize first = sql_token_is (tokens, i - 1, ".") ? i - 2 : i;

    /* SQLite would take '4l.5' for 4, and put '100' below '40'. */
    const gssize stray = used_as_number (tokens, first, i) ? fw_column_find_stray (column) : -1;
    if (stray >= 0)
      return fw_fail_row (error, table, stray, name,
                          "'%s' is not a number, and the query uses the column as one",
                          fw_column_text (column, stray));
    const gboolean divided =
      sql_token_is (tokens, first - 1, "%") || sql_token_is (tokens, i + 1, "%");
    const gssize fraction = divided ? find_fraction (column) : -1;
    if (fraction >= 0)
      return fw_fail_row (error, table, fraction, name, "%s", remainder_advice);
    /* A date is ISO text to SQLite, whose arithmetic would see only its year. */
    if (type >= FW_DATE
        && (sql_token_is (tokens, first - 1, "+ -") || sql_token_is (tokens, i + 1, "+ -")))
      return fw_fail (error,
                      "'%s' is a %s; write julianday(%s) to count days, or date(%s, '+1 day')",
                      name, fw_type_name (type), name, name);
  }
  return TRUE;
}
