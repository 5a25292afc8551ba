/* Tallying and storing the cells of a column. */
#include "typing/column.h"

#include <string.h>

/* So far ahead, a column is text whatever follows, and its cells need no more study. */
enum { PLAINLY_TEXT = 1000, LONGEST_COMPOSED = 1000 };

gboolean
is_missing_word (const char *text)
{
  static const char *const words[] = { "na",   "n/a", "#n/a", "n.a.", "nan", "null", "nd", "n/d",
                                       "n.d.", "s/o", "s.o.", "<na>", "\\n", ".",    "..", "-",
                                       "--",   "–",   "—",    "?",    "",    NULL };
  return is_among (text, words);
}

static gboolean
parse_boolean (const char *text, gboolean declared, Meaning *meaning)
{
  const gboolean yes = is_among (
    text, declared ? FW_NAMES ("true", "t", "yes", "y", "1", "vrai", "oui") : FW_NAMES ("true"));
  *meaning = (Meaning){ { yes, yes } };
  return yes
         || is_among (text, declared ? FW_NAMES ("false", "f", "no", "n", "0", "faux", "non")
                                     : FW_NAMES ("false"));
}

static gboolean
is_missing_number (const Reader *reader, double value)
{
  for (guint i = 0; i < reader->missing_numbers->len; i++)
    if (g_array_index (reader->missing_numbers, double, i) == value)
      return TRUE;
  return FALSE;
}

static Kind
classify (const Part *part, const Reader *reader, const char *text, Meaning *meaning)
{
  const Column *column = part->column;
  DateFormat dates = reader->options->dates;
  const gboolean dated = column->declared >= FW_DATE;
  if (dated && !dates.compact)
    dates.compact = strlen ("20210625");

  if (column->declared == FW_BOOLEAN) {
    if (parse_boolean (text, TRUE, meaning))
      return BOOLEANS;
  } else if (column->declared && !dated) {
    if (parse_number (text, meaning))
      return NUMBERS;
    double age = 0;
    if (parse_plus (text, &age)) {
      *meaning = (Meaning){ { age, age }, PLUS };
      return NUMBERS;
    }
  } else {
    const gboolean dates_first = dates.compact || column->storage.kind == DATES;
    if (dates_first && parse_date (text, &dates, meaning))
      return DATES;
    if (dated && parse_serial_date (text, part->file->from_1904, meaning))
      return DATES;
    if (parse_number (text, meaning))
      return NUMBERS;
    if (!dates_first && parse_date (text, &dates, meaning))
      return DATES;
    if (parse_boolean (text, FALSE, meaning))
      return BOOLEANS;
  }
  return is_missing_word (text) ? MISSING : OTHER;
}

/* A spreadsheet that expects the month first makes true dates of 1/6 to 12/6, with the day and
 * month swapped, and leaves 13/6 as text. */
static void
watch_for_swaps (Part *part, const Meaning *meaning, const char *text, gsize line)
{
  int year = 0, month = 0, day = 0;
  const double time = meaning->value[isnan (meaning->value[DAY_FIRST]) ? MONTH_FIRST : DAY_FIRST];
  fw_date_to_ymd (floor (time / FW_SECONDS_PER_DAY), &year, &month, &day);
  const gboolean as_text = (meaning->traits & NOT_ISO) != 0;
  const gboolean day_in_doubt =
    strspn (text, "0123456789/.-") >= strlen ("1/1/21") && strspn (text, G_CSET_DIGITS) <= 2;
  if (as_text != (day > 12) || (as_text && !day_in_doubt))
    part->seen.unswapped = TRUE;
  else if (day != month)
    example_keep_first (as_text ? &part->seen.first_unswappable : &part->seen.first_swappable, line,
                        text);
}

static void
tally (Part *part, Kind kind, const Meaning *meaning, const char *text, gsize line)
{
  if (kind == MISSING) {
    part->seen.missing_words++;
    example_keep_first (&part->seen.first_missing_word, line, text);
    return;
  }
  part->column->others_ahead += kind == OTHER ? 1 : -1;
  if (kind == OTHER) {
    part->seen.others++;
    part->seen.words += !strpbrk (text, "0123456789");
    return;
  }
  Tally *tally = &part->seen.tallies[kind];
  tally->traits |= meaning->traits;
  if (kind == NUMBERS) {
    part->seen.sums[POINT] += meaning->value[POINT];
    part->seen.sums[COMMA] += meaning->value[COMMA];
  } else if (kind == DATES && !part->seen.unswapped) {
    watch_for_swaps (part, meaning, text, line);
  }
  if (meaning->value[0] == meaning->value[1]) {
    tally->agree++;
  } else if (isnan (meaning->value[0]) || isnan (meaning->value[1])) {
    const Convention convention = isnan (meaning->value[0]) ? COMMA : POINT;
    tally->only[convention]++;
    tally->only_traits[convention] |= meaning->traits;
    example_keep_first (&tally->first_only[convention], line, text);
  } else {
    tally->differ++;
    tally->differ_traits |= meaning->traits;
    example_keep_first (&tally->first_differing, line, text);
  }
}

static void
store_value (Column *column, gsize row, double value)
{
  if (row >= column->capacity) {
    column->capacity = 2 * row + 8;
    column->values = g_renew (double, column->values, column->capacity);
  }
  while (column->rows < row)
    column->values[column->rows++] = NAN;
  column->values[column->rows++] = value;
}

void
column_pad_texts (Column *column, gsize rows)
{
  for (; column->rows < rows; column->rows++)
    fw_column_add_missing (column->texts);
}

static void
store_text (Column *column, gsize row, const char *text)
{
  /* macOS may write é as e and an accent, which would then match no other é. */
  g_autofree char *composed = strchr (text, '\xcc') && strlen (text) <= LONGEST_COMPOSED
                                ? g_utf8_normalize (text, -1, G_NORMALIZE_NFC)
                                : NULL;
  column_pad_texts (column, row);
  fw_column_add_text (column->texts, composed ? composed : text);
  column->rows++;
}

static double
in_column_unit (const Part *part, double value)
{
  return part->converted ? fw_unit_convert (value, part->unit, part->column->unit) : value;
}

/* `value` is NaN for a stray cell. One that fw_parse reads rightly stays as it was typed. */
static void
store_respelt (const Part *part, gsize row, const char *text, double value, guint traits)
{
  Column *column = part->column;
  const gboolean dated = column->storage.kind == DATES;
  double typed = NAN;
  if (!fw_parse (dated ? FW_DATETIME : FW_NUMBER, text, &typed))
    typed = NAN;
  value = isnan (value) ? typed : value;
  value = dated ? value : in_column_unit (part, value);

  if (isnan (value) || value == typed)
    store_text (column, row, text);
  else if (dated && !(traits & CLOCK))
    store_text (column, row, fw_format (FW_DATE, value / FW_SECONDS_PER_DAY).text);
  else
    store_text (column, row, fw_format (dated ? FW_DATETIME : FW_NUMBER, value).text);
}

static void
store_places (Column *column, gsize row, int places, const char *text)
{
  column->places_seen |= 1U << places;
  if (places == 0)
    return;
  column->padded = column->padded || text[strlen (text) - 1] == '0';
  GByteArray *all = column->places;
  if (row >= all->len) {
    const guint before = all->len;
    g_byte_array_set_size (all, 2 * row + 8);
    memset (all->data + before, 0, all->len - before);
  }
  all->data[row] = places;
}

static void
store_parsed (Part *part, gsize row, const char *text, double value, const Meaning *meaning,
              gsize line)
{
  Column *column = part->column;
  const guint traits = meaning->traits;
  gboolean whole = !(traits & CLOCK);
  if (column->storage.kind == NUMBERS) {
    value = in_column_unit (part, value);
    /* In 1,234 the mark may have turned out to stand between thousands. */
    const guint decimal_mark = part->convention == POINT ? HAS_POINT : HAS_COMMA;
    const gboolean written_whole =
      !(traits & FRACTION) || (traits & (HAS_POINT | HAS_COMMA) && !(traits & decimal_mark));
    whole = (written_whole || column->declared) && fabs (value) < 0x1p53
            && value == (double) (gint64) value;
    store_places (column, row, written_whole ? 0 : meaning->places, text);
    if (traits & PLUS)
      g_array_append_val (column->plus_rows, row);
  } else if (column->declared == FW_DATE) {
    whole = fmod (value, FW_SECONDS_PER_DAY) == 0;
  }
  part->seen.fractions |= !whole;
  if (isnan (value) || (!whole && (column->declared == FW_INTEGER || column->declared == FW_DATE)))
    example_keep_first (&part->seen.first_misfit, line, text);
  store_value (column, row, value);
}

void
part_add (Part *part, const Reader *reader, const char *text, Form form, gsize line)
{
  Column *column = part->column;
  const Storage storage = column->storage;
  /* Quotes keep the spaces around text, but a value is the same without them. */
  g_autofree char *stripped = NULL;
  const gsize size = strlen (text);
  if (g_ascii_isspace (*text) || g_ascii_isspace (text[size - 1]))
    stripped = g_strstrip (g_strdup (text));
  const char *bare = stripped ? stripped : text;
  if (reader->options->missing && g_strv_contains (reader->options->missing, bare))
    return;
  if (size > 4 && (text[size - 3] == '+' || (size == strlen ("900226000000000") && *text == '9')))
    part_note_rounded_code (part, bare, line);

  Meaning meaning = { { NAN, NAN } };
  Kind kind = OTHER;
  if (column->declared != FW_TEXT && column->others_ahead < PLAINLY_TEXT) {
    kind = classify (part, reader, bare, &meaning);
    if (form == EXACT && kind == NUMBERS)
      meaning = (Meaning){ { meaning.value[POINT], meaning.value[POINT] },
                           meaning.traits & (FRACTION | CODE | PLUS),
                           meaning.places };
    if (kind == NUMBERS && !(meaning.traits & CODE)
        && is_missing_number (reader, meaning.value[isnan (meaning.value[POINT]) ? COMMA : POINT]))
      return;
    part->seen.guarded += form == GUARDED;
    tally (part, kind, &meaning, bare, line);
  }

  double value = kind == storage.kind ? meaning.value[part->convention] : (double) NAN;
  if (part->clock.zone && storage.clock && kind == DATES) {
    value = part_to_utc (part, value, bare, form, line);
    meaning.traits |= CLOCK;
  }
  if (storage.kind == OTHER)
    store_text (column, reader->rows, text);
  else if (kind != MISSING && storage.as_text)
    store_respelt (part, reader->rows, text, value, meaning.traits);
  else if (kind != MISSING)
    store_parsed (part, reader->rows, bare, value, &meaning, line);
}

gboolean
part_holds_values (const Part *part)
{
  return part->seen.others == 0
         && tally_count (&part->seen.tallies[NUMBERS]) + tally_count (&part->seen.tallies[DATES])
              > 0;
}

void
column_restart (Column *column)
{
  for (guint i = 0; i < column->parts->len; i++) {
    Part *part = column->parts->pdata[i];
    memset (&part->seen, 0, sizeof part->seen);
  }
  fw_column_free (column->texts);
  column->texts = fw_column_new ("", FW_TEXT, NULL);
  g_byte_array_set_size (column->places, 0);
  g_array_set_size (column->plus_rows, 0);
  column->places_seen = column->padded = 0;
  column->rows = 0;
  column->others_ahead = 0;
}

void
column_free (Column *column)
{
  g_free (column->name);
  g_ptr_array_unref (column->parts);
  g_free (column->values);
  g_byte_array_unref (column->places);
  g_array_unref (column->plus_rows);
  fw_column_free (column->texts);
  g_free (column);
}
