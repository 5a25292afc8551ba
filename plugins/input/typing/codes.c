/* Codes that look like numbers: ICES areas 27.1 and 27.10, and PIT codes. A number is stored with
 * the count of its decimal places, which is enough to spell it again as it was typed. */
#include "typing/column.h"

#include <string.h>

/* ISO 11784: three digits for a country, or from 900 a maker, and then a number of 38 bits. */
enum { PIT_PLACES = 12, FIRST_MAKER = 900, PITS_BEYOND_CHANCE = 4 };
#define LAST_PIT_NUMBER 0.274877906943

static gboolean
names_a_code (const Part *part)
{
  static const char words[] =
    "(?<![a-z])(?i:pit|tag|code|serial|transmitter|transponder|marque|étiquette)"
    "|(?<![A-Za-z])(?i:id)(?![a-z])|[a-z](ID|Id|Tag|Code)(?![a-z])";
  return g_regex_match_simple (words, part->spelt, 0, 0)
         || g_regex_match_simple (words, part->column->name, 0, 0);
}

static int
places_at (const Column *column, gsize row)
{
  return row < column->places->len ? column->places->data[row] : 0;
}

static FwFormatted
spell (const Column *column, gsize row)
{
  const double value = column->values[row];
  const int places = places_at (column, row);
  if (places == 0 || places > MOST_PLACES || !(fabs (value) < 1e15))
    return fw_format (FW_NUMBER, value);
  char format[8];
  FwFormatted out;
  g_snprintf (format, sizeof format, "%%.%df", places);
  g_ascii_formatd (out.text, sizeof out.text, format, value);
  return out;
}

/* R writes any number from 100 to 999 with twelve places, so that shape alone proves nothing. */
static gboolean
holds_pit_codes (const Column *column)
{
  gsize numbers = 0, codes = 0, makers = 0;
  for (gsize row = 0; column->places_seen & 1U << PIT_PLACES && row < column->rows; row++) {
    const double value = column->values[row];
    const gboolean code = places_at (column, row) == PIT_PLACES && value >= 100 && value < 1000
                          && value - floor (value) <= LAST_PIT_NUMBER;
    numbers += !isnan (value);
    codes += code;
    makers += code && value >= FIRST_MAKER;
  }
  return codes > 0
         && (2 * makers > numbers || (codes == numbers && codes >= PITS_BEYOND_CHANCE)
             || names_a_code (column->parts->pdata[0]));
}

/* g_double_hash drops the fraction. */
static guint
hash_bits (gconstpointer value)
{
  guint64 bits = 0;
  memcpy (&bits, value, sizeof bits);
  return (guint) ((bits ^ bits >> 32) * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15) >> 32);
}

/* Two rows of one value that are spelt differently. One program writes the year 2020 and another
 * 2020.0, so whole numbers count only within a file. */
static gboolean
find_two_spellings (const Column *column, gsize *first, gsize *second)
{
  const guint seen = column->places_seen;
  if (!column->padded || (seen & (seen - 1)) == 0)
    return FALSE;
  g_autoptr (GHashTable) met = g_hash_table_new (hash_bits, g_double_equal);
  for (guint i = 0; i < column->parts->len; i++) {
    const File *file = ((const Part *) column->parts->pdata[i])->file;
    for (gsize row = file->first_row; row < file->first_row + file->rows; row++) {
      double *value = &column->values[row];
      if (isnan (*value) || places_at (column, row) > MOST_PLACES)
        continue;
      const double *earlier = g_hash_table_lookup (met, value);
      *first = earlier ? (gsize) (earlier - column->values) : row;
      *second = row;
      if (!earlier || (*first < file->first_row && *value == floor (*value)))
        g_hash_table_add (met, value);
      else if (places_at (column, *first) != places_at (column, row))
        return TRUE;
    }
  }
  return FALSE;
}

FwColumn *
column_as_codes (const Reader *reader, const Column *column, const char *name)
{
  const Part *part = column->parts->pdata[0];
  /* What has a unit is a measure. */
  if (column->declared || column->storage.kind != NUMBERS || part->unit)
    return NULL;
  gsize first = 0, second = 0;
  const gboolean pit = holds_pit_codes (column);
  if (!pit && !find_two_spellings (column, &first, &second))
    return NULL;

  FwColumn *codes = fw_column_new (name, FW_TEXT, NULL);
  for (gsize row = 0; row < reader->rows; row++)
    fw_column_add_text (codes, isnan (column->values[row]) ? NULL : spell (column, row).text);
  if (pit) {
    remarks_add (reader->remarks, NOTE, part->file->input->name, 0, 1,
                 "column '%s' holds PIT codes, and is text", column->name);
    return codes;
  }
  fw_column_set_numbers_as_typed (codes);
  remarks_add (reader->remarks, NOTE, file_of_row (reader, second)->input->name,
               (gsize) fw_column_numbers (reader->lines)[second], 1,
               "column '%s' has both %s and %s, so it stays as typed: they are two keys, but one "
               "number; `types` makes it a number throughout",
               column->name, spell (column, first).text, spell (column, second).text);
  return codes;
}

void
part_note_rounded_code (Part *part, const char *text, gsize line)
{
  enum { PIT_DIGITS = 15, MOST_DIGITS_KEPT = 9, LEAST_EXPONENT = 10 };
  const gsize digits = strspn (text, "0123456789.,");
  const gboolean exponent = g_ascii_tolower (text[digits]) == 'e' && text[digits + 1] == '+';
  const gint64 power = exponent ? g_ascii_strtoll (text + digits + 2, NULL, 10) : 0;
  const gboolean shortened =
    exponent && power >= LEAST_EXPONENT && digits > 0 && digits <= MOST_DIGITS_KEPT + 1;
  const gboolean pit = *text == '9'
                       && (shortened ? power == PIT_DIGITS - 1
                                     : strspn (text, G_CSET_DIGITS) == PIT_DIGITS
                                         && g_str_has_suffix (text, "000000000"));
  if (!shortened && !pit)
    return;
  part->seen.rounded++;
  part->seen.rounded_pit |= pit;
  example_keep_first (&part->seen.first_rounded, line, text);
}

/* 1.23457E+12 may as well be a count of eggs. */
void
remark_on_rounded_codes (const Reader *reader, const Part *part)
{
  const Example *cell = &part->seen.first_rounded;
  const FwType declared = part->column->declared;
  if (cell->line && (!declared || declared == FW_TEXT) && !part->unit
      && (part->seen.rounded_pit || names_a_code (part)))
    remarks_add (reader->remarks, WARNING, part->file->input->name, cell->line, part->seen.rounded,
                 "column '%s': '%s' looks like a code that a spreadsheet has rounded; export the "
                 "column again as text, or make it a number in `types`",
                 part->column->name, cell->text);
}
