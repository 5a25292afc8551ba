/* The many ways in which crews write one thing: with spaces, in another case, or as a word. */
#include "trapnet.h"

#include <fishway/rows.h>
#include <string.h>

enum { MONTHS = 12, SHORTEST_MONTH_NAME = 3, MOST_CODES_NAMED = 5 };

/* NULL if nothing is left. */
static const char *
trim (FwTask *task, const char *text)
{
  /* Not g_strstrip: spreadsheets are full of no-break spaces. */
  while (g_unichar_isspace (g_utf8_get_char (text)))
    text = g_utf8_next_char (text);
  const char *end = text + strlen (text);
  while (end > text && g_unichar_isspace (g_utf8_get_char (g_utf8_prev_char (end))))
    end = g_utf8_prev_char (end);
  if (end == text)
    return NULL;
  return *end ? fw_own (task, g_strndup (text, end - text), g_free) : text;
}

/* Gives each level of a text column the spelling at its code. */
static void
recode (FwTable *table, const FwColumn *column, const char *const *spellings)
{
  gboolean changed = FALSE;
  for (guint32 code = 1; code < fw_column_levels (column); code++)
    changed |= spellings[code] != fw_column_level (column, code);
  if (!changed)
    return;
  FwColumn *recoded = fw_column_new (fw_column_name (column), FW_TEXT, fw_column_unit (column));
  for (gsize row = 0; row < fw_column_rows (column); row++)
    fw_column_add_text (recoded, spellings[fw_column_codes (column)[row]]);
  fw_table_add_column (table, recoded);
}

static void
trim_column (FwTask *task, FwTable *table, const FwColumn *column)
{
  g_autofree const char **levels = g_new0 (const char *, fw_column_levels (column));
  for (guint32 code = 1; code < fw_column_levels (column); code++)
    levels[code] = trim (task, fw_column_level (column, code));
  recode (table, column, levels);
}

FwTable *
trimmed_input (FwTask *task, const char *port)
{
  const FwTable *input = fw_input (task, port);
  FwTable *table =
    input ? fw_own (task, fw_table_copy (input), (GDestroyNotify) fw_table_free) : NULL;
  for (gsize i = 0; i < fw_table_width (input); i++)
    if (fw_column_type (fw_table_column_at (input, i)) == FW_TEXT)
      trim_column (task, table, fw_table_column_at (input, i));
  return table;
}

/* In lower case, without accents or a last full stop. Free it. */
static char *
plain_word (const char *text)
{
  g_autofree char *ascii = g_str_to_ascii (text, "C");
  return g_ascii_strdown (ascii, (gssize) strlen (ascii) - g_str_has_suffix (ascii, "."));
}

double
parse_month_name (const char *text)
{
  static const char *const names[][MONTHS] = {
    { "january", "february", "march", "april", "may", "june", "july", "august", "september",
      "october", "november", "december" },
    { "janvier", "fevrier", "mars", "avril", "mai", "juin", "juillet", "aout", "septembre",
      "octobre", "novembre", "decembre" },
  };
  g_autofree char *word = plain_word (text);
  double found = NAN;
  for (int month = 0; strlen (word) >= SHORTEST_MONTH_NAME && month < MONTHS; month++) {
    if (!g_str_has_prefix (names[0][month], word) && !g_str_has_prefix (names[1][month], word))
      continue;
    if (!isnan (found)) /* "jui" */
      return NAN;
    found = month + 1;
  }
  return found;
}

void
respell_column (FwTask *task, FwTable *table, const char *name, const char *const *codes)
{
  const FwColumn *column = fw_table_column (table, name);
  const FwColumn *respelt = fw_column_respell (task, column, codes);
  if (respelt != column)
    fw_table_add_column (table, fw_column_alias (respelt, name, NULL));
}

static void
list_code (GString *list, guint *n, const char *text)
{
  if (++*n <= MOST_CODES_NAMED + 1)
    g_string_append_printf (list, "%s%s", *n > 1 ? ", " : "", *n > MOST_CODES_NAMED ? "..." : text);
}

/* Leaves only the two codes of `parameter` in the column. Each has its usual `words`. */
static void
read_trait (FwTask *task, FwTable *records, const char *name, const char *parameter,
            const char *const *const words[2])
{
  const char *const *codes = fw_param_texts (task, parameter, NULL);
  respell_column (task, records, name, codes);
  const FwColumn *column = fw_table_column (records, name);
  if (!column)
    return;

  g_autofree const char **spellings = g_new0 (const char *, fw_column_levels (column));
  g_autoptr (GString) taken = g_string_new (NULL), others = g_string_new (NULL);
  g_autofree gboolean *odd = g_new0 (gboolean, fw_column_levels (column));
  guint n_taken = 0, n_others = 0;
  for (guint32 code = 1; code < fw_column_levels (column); code++) {
    const char *text = fw_column_level (column, code);
    g_autofree char *word = plain_word (text);
    const gboolean first = g_strv_contains (words[0], word);
    if (g_strv_contains (codes, text)) {
      spellings[code] = text;
    } else if (first || g_strv_contains (words[1], word)) {
      spellings[code] = codes[!first];
      list_code (taken, &n_taken, fw_sprintf (task, "'%s' as '%s'", text, spellings[code]));
    } else if (!g_strv_contains (FW_NAMES ("u", "unknown", "inconnu", "?", "na"), word)) {
      odd[code] = TRUE;
      list_code (others, &n_others, fw_sprintf (task, "'%s'", text));
    }
  }
  if (n_taken > 0)
    fw_note (task, "in column '%s', took %s", name, taken->str);
  FwRows *unknown = fw_rows_new (task, records);
  for (gsize row = 0; n_others > 0 && row < fw_table_rows (records); row++)
    if (odd[fw_column_codes (column)[row]])
      fw_rows_add (unknown, row);
  fw_rows_note (unknown, "the %s is unknown in %s, since `%s` lacks %s", name,
                fw_rows_counted (unknown, "row", "rows"), parameter, others->str);
  recode (records, column, spellings);
}

/* R writes NA in an empty cell, and a column of text keeps it. */
static void
drop_na_tags (FwTask *task, FwTable *records)
{
  const FwColumn *tags = fw_table_column (records, "tag");
  g_autofree const char **spellings = g_new0 (const char *, fw_column_levels (tags));
  for (guint32 code = 1; code < fw_column_levels (tags); code++)
    if (g_str_equal (fw_column_level (tags, code), "NA"))
      fw_note (task, "a tag of NA is taken to be no tag; say so with `missing: [NA]` in `read`");
    else
      spellings[code] = fw_column_level (tags, code);
  recode (records, tags, spellings);
}

/* The list in which a tag is looked up is that of the tags placed. */
static void
respell_tags (const Sheets *sheets, FwTable *records)
{
  const FwColumn *tags = fw_table_column (records, "tag"),
                 *statuses = fw_table_column (records, "status");
  g_autofree gboolean *places = g_new0 (gboolean, fw_column_levels (statuses));
  for (guint32 code = 1; code < fw_column_levels (statuses); code++)
    places[code] = fw_table_lookup (sheets->codes, "tagged",
                                    { "status", .text = fw_column_level (statuses, code) })
                   == 1;
  g_autoptr (GPtrArray) placed = g_ptr_array_new ();
  for (gsize row = 0; row < fw_table_rows (records); row++)
    if (places[fw_column_codes (statuses)[row]] && fw_column_text (tags, row))
      g_ptr_array_add (placed, (gpointer) fw_column_text (tags, row));
  g_ptr_array_add (placed, NULL);
  respell_column (sheets->task, records, "tag", (const char *const *) placed->pdata);
}

const FwTable *
sheets_respell_records (const Sheets *sheets)
{
  FwTask *task = sheets->task;
  FwTable *records = trimmed_input (task, "records");
  if (!sheets->species)
    respell_column (task, records, "species", FW_NAMES (sheets->target));
  respell_column (task, records, "size", fw_param_texts (task, "size_codes", NULL));
  read_trait (
    task, records, "sex", "sex_codes",
    (const char *const *[]){ FW_NAMES ("f", "female", "femelle"), FW_NAMES ("m", "male") });
  read_trait (task, records, "origin", "origin_codes",
              (const char *const *[]){ FW_NAMES ("w", "wild", "sauvage"),
                                       FW_NAMES ("h", "hatchery", "ecloserie") });
  if (fw_table_column (records, "tag")) {
    drop_na_tags (task, records);
    respell_tags (sheets, records);
  }
  return records;
}
