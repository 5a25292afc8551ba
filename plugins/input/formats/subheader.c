/* A row of units, or the header again in another language, under the header. Either has words
 * where the rows below have values; but so has a fish that was `lost` before it was measured. */
#include "formats/sheet.h"

enum { ROWS_COMPARED = 10, LONGEST_SYMBOL = 4, LONGEST_UNIT = 40 };

/* What a column holds under the row. */
typedef struct {
  gsize values, numbers, words;
  gboolean repeats; /* the row's own cell */
} Below;

/* The row's cells that stand over values. */
typedef struct {
  gsize cells;
  gsize units, symbols; /* that Fishway knows, and others such as °C */
  gsize words, names;   /* of any kind, and those that are plainly a column's name */
  gsize gaps;           /* missing words */
  gsize cognates;       /* over text instead, and spelt much as their column's name */
} Evidence;

static char *
unbracket (const char *text)
{
  const gsize size = strlen (text);
  const gboolean bracketed = size > 1 && strchr ("([", *text) && strchr (")]", text[size - 1]);
  return g_strstrip (g_strndup (text + bracketed, size - 2 * (gsize) bracketed));
}

gboolean
holds_only_units (const Row *row)
{
  for (gsize i = 0; i < row->filled; i++) {
    g_autofree char *unit = unbracket (row_text (row, i));
    if (!fw_unit_standard (unit) && !is_missing_word (unit))
      return FALSE;
  }
  return TRUE;
}

static gboolean
says_no_unit (const char *text)
{
  return is_missing_word (text)
         || is_among (text, FW_NAMES ("n", "no", "no.", "nb", "#", "count", "counts", "number",
                                      "numbers", "nombre", "yyyy", "aaaa", "id", "code", "none",
                                      "unitless", "integer", "numeric"));
}

static gboolean
translates (const char *text, const char *name)
{
  g_autofree char *a = g_str_to_ascii (text, "C"), *b = g_str_to_ascii (name ? name : "", "C");
  const gsize size = strspn (a, G_CSET_a_2_z G_CSET_A_2_Z),
              other = strspn (b, G_CSET_a_2_z G_CSET_A_2_Z);
  const char *bracket = strchr (a, '(');
  if (bracket && bracket > a && (strstr (b, bracket) || name_meaning (text).unit))
    return TRUE;
  if (size >= 3 && g_ascii_strncasecmp (a, b, 3) == 0 && size <= other + 3
      && strlen (a) <= strlen (b) + 3)
    return TRUE;
  a[size] = '\0';
  return is_among (a, FW_NAMES ("annee", "longueur", "taille", "poids", "masse", "nombre",
                                "effectif", "prises", "captures", "debarquements", "valeur", "year",
                                "length", "weight", "number", "catch", "landings", "value"));
}

static Below
look_below (const GPtrArray *rows, guint position, gsize cell, const DateFormat *dates)
{
  const Row *row = rows->pdata[position];
  Below below = { 0 };
  Meaning meaning;
  for (guint i = position + 1; i < MIN (rows->len, position + 1 + ROWS_COMPARED); i++) {
    const char *text = row_find (rows->pdata[i], row->cells[cell].position);
    if (!text || is_missing_word (text))
      continue;
    below.numbers += parse_number (text, &meaning);
    ++*(is_value (text, dates) ? &below.values : &below.words);
    below.repeats |= g_str_equal (text, row_text (row, cell));
  }
  return below;
}

static gboolean
holds_values (Below below)
{
  return below.values > 0 && below.values >= below.words;
}

static void
weigh (Evidence *evidence, const char *text, const char *name)
{
  g_autofree char *unit = unbracket (text);
  const gboolean known = fw_unit_standard (unit) != NULL, named = translates (text, name);
  const gboolean starts_word = g_unichar_isalpha (g_utf8_get_char (text));
  evidence->cells++;
  evidence->units += known;
  evidence->symbols +=
    !known && !strchr ("<>~0123456789", *text)
    && (says_no_unit (unit)
        || (!named && (!starts_word || strlen (unit) <= LONGEST_SYMBOL || strpbrk (unit, "/_-:"))));
  evidence->words += starts_word && !strpbrk (text, "?<>");
  evidence->names += named;
  evidence->gaps += is_missing_word (text) || !name;
}

/* FALSE if the row is plainly data. */
static gboolean
gather (Evidence *evidence, const Row *header, const GPtrArray *rows, guint position,
        const DateFormat *dates)
{
  const Row *row = rows->pdata[position];
  for (gsize i = 0; i < row->filled; i++) {
    const char *text = row_text (row, i), *name = row_find (header, row->cells[i].position);
    if (is_value (text, dates)) {
      if (g_strcmp0 (text, name) != 0)
        return FALSE;
      continue;
    }
    const Below below = look_below (rows, position, i, dates);
    if (below.repeats)
      return FALSE;
    if (holds_values (below))
      weigh (evidence, text, name);
    else
      evidence->cognates +=
        below.words > 0 && !strpbrk (text, " 0123456789") && translates (text, name);
    /* The same word twice is said of the fish, and names no column. */
    evidence->gaps += i > 0 && g_str_equal (text, row_text (row, i - 1));
  }
  return (evidence->cells > 0 || evidence->cognates > 1) && row_width (row) <= row_width (header);
}

static char *
unit_of (const char *text, Below below, gboolean translation)
{
  if (translation)
    return g_strdup (name_meaning (text).unit);
  g_autofree char *unit = unbracket (text);
  g_autoptr (GTimeZone) zone = zone_in_header (unit);
  if (zone)
    return g_steal_pointer (&unit);
  /* Of a date, mm is the month; and of a sex, m is no metre. */
  if (below.numbers < below.words || below.numbers < below.values || says_no_unit (unit)
      || strlen (unit) > LONGEST_UNIT)
    return NULL;
  return g_strdup (fw_unit_standard (unit) ? fw_unit_standard (unit) : below.numbers ? unit : NULL);
}

/* A line ruled under the names, or a row of units in which no column has one. */
static gboolean
holds_only_dashes (const Row *row)
{
  for (gsize i = 0; i < row->filled; i++)
    if (row_text (row, i)[strspn (row_text (row, i), "-=_()[]")])
      return FALSE;
  return row->filled > 1;
}

gboolean
take_subheader (Sheet *sheet, const Row *header, const GPtrArray *rows, guint position,
                GPtrArray *units)
{
  const Options *options = sheet->reader->options;
  const Row *row = rows->pdata[position];
  if (holds_only_dashes (row)) {
    sheet_remark (sheet, NOTE, row->line, "the row of dashes under the header is left out");
    return TRUE;
  }
  Evidence seen = { 0 };
  if (!gather (&seen, header, rows, position, &options->dates))
    return FALSE;
  const gboolean of_units = seen.units > 0 && seen.units + seen.symbols == seen.cells;
  const gboolean words = seen.words == seen.cells && seen.gaps == 0;
  const gboolean sure = of_units || (words && (seen.names > 0 || seen.cognates > 1));
  if (!sure && (!words || seen.cells < 2 || row->filled < header->filled || options->header))
    return FALSE;

  const Example first = example_new (1, row_text (row, 0));
  if (of_units)
    sheet_remark (sheet, NOTE, row->line, "the row under the header is taken to give the units");
  else
    sheet_remark (
      sheet, sure ? NOTE : WARNING, row->line,
      "the row under the header, from '%s', is taken to be its translation, and is left out%s",
      first.text, sure ? "" : "; if it is data, or the true header, set `header`");
  for (gsize i = 0; i < row->filled; i++) {
    gpointer *unit = &units->pdata[row->cells[i].position];
    if (!*unit)
      *unit =
        unit_of (row_text (row, i), look_below (rows, position, i, &options->dates), !of_units);
  }
  return TRUE;
}
