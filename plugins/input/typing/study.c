/* What a cell is, in its column. */
#include "typing/study.h"

#include <string.h>

enum { LONGEST_COMPOSED = 1000 };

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
tally (Part *part, Kind kind, const Meaning *meaning, const char *text, gsize line,
       Verdict *verdict)
{
  if (kind == MISSING) {
    verdict->count = &part->seen.missing_words;
    example_keep_first (&part->seen.first_missing_word, line, text);
    return;
  }
  verdict->lead = kind == OTHER ? 1 : -1;
  if (kind == OTHER) {
    verdict->count = &part->seen.others;
    verdict->word = !strpbrk (text, "0123456789");
    return;
  }
  Tally *tally = &part->seen.tallies[kind];
  tally->traits |= meaning->traits;
  if (kind == NUMBERS)
    memcpy (verdict->addends, meaning->value, sizeof verdict->addends);
  else if (kind == DATES && !part->seen.unswapped)
    watch_for_swaps (part, meaning, text, line);
  if (meaning->value[0] == meaning->value[1]) {
    verdict->count = &tally->agree;
  } else if (isnan (meaning->value[0]) || isnan (meaning->value[1])) {
    const Convention convention = isnan (meaning->value[0]) ? COMMA : POINT;
    verdict->count = &tally->only[convention];
    tally->only_traits[convention] |= meaning->traits;
    example_keep_first (&tally->first_only[convention], line, text);
  } else {
    verdict->count = &tally->differ;
    tally->differ_traits |= meaning->traits;
    example_keep_first (&tally->first_differing, line, text);
  }
}

static void
keep_text (Column *column, const char *text, Verdict *verdict)
{
  /* macOS may write é as e and an accent, which would then match no other é. */
  g_autofree char *composed = strchr (text, '\xcc') && strlen (text) <= LONGEST_COMPOSED
                                ? g_utf8_normalize (text, -1, G_NORMALIZE_NFC)
                                : NULL;
  verdict->stored = A_CODE;
  verdict->code = fw_column_add_level (column->texts, composed ? composed : text);
}

static double
in_column_unit (const Part *part, double value)
{
  return part->converted ? fw_unit_convert (value, part->unit, part->column->unit) : value;
}

/* `value` is NaN for a stray cell. One that fw_parse reads rightly stays as it was typed. */
static void
keep_respelt (const Part *part, const char *text, double value, guint traits, Verdict *verdict)
{
  Column *column = part->column;
  const gboolean dated = column->storage.kind == DATES;
  double typed = NAN;
  if (!fw_parse (dated ? FW_DATETIME : FW_NUMBER, text, &typed))
    typed = NAN;
  value = isnan (value) ? typed : value;
  value = dated ? value : in_column_unit (part, value);

  if (isnan (value) || value == typed)
    keep_text (column, text, verdict);
  else if (dated && !(traits & CLOCK))
    keep_text (column, fw_format (FW_DATE, value / FW_SECONDS_PER_DAY).text, verdict);
  else
    keep_text (column, fw_format (dated ? FW_DATETIME : FW_NUMBER, value).text, verdict);
}

static void
keep_value (Part *part, const char *text, double value, const Meaning *meaning, gsize line,
            Verdict *verdict)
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
    verdict->places = written_whole ? 0 : meaning->places;
    verdict->plus = (traits & PLUS) != 0;
    column->places_seen |= 1U << verdict->places;
    column->padded = column->padded || (verdict->places && text[strlen (text) - 1] == '0');
  } else if (column->declared == FW_DATE) {
    whole = fmod (value, FW_SECONDS_PER_DAY) == 0;
  }
  part->seen.fractions |= !whole;
  if (isnan (value) || (!whole && (column->declared == FW_INTEGER || column->declared == FW_DATE)))
    example_keep_first (&part->seen.first_misfit, line, text);
  verdict->stored = A_VALUE;
  verdict->value = value;
}

/* What the study itself counts. */
static gsize
count_oddities (const Part *part)
{
  return part->seen.guarded + part->seen.rounded + part->seen.repeated_times;
}

gboolean
study_cell (Part *part, const Reader *reader, const char *text, Form form, gsize line,
            Verdict *verdict)
{
  Column *column = part->column;
  const Storage storage = column->storage;
  const gsize oddities = count_oddities (part);
  *verdict = (Verdict){ &part->seen.untallied };
  /* Quotes keep the spaces around text, but a value is the same without them. */
  g_autofree char *stripped = NULL;
  const gsize size = strlen (text);
  if (g_ascii_isspace (*text) || g_ascii_isspace (text[size - 1]))
    stripped = g_strstrip (g_strdup (text));
  const char *bare = stripped ? stripped : text;
  if (reader->options->missing && g_strv_contains (reader->options->missing, bare))
    return TRUE;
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
      return count_oddities (part) == oddities;
    part->seen.guarded += form == GUARDED;
    tally (part, kind, &meaning, bare, line, verdict);
  }

  double value = kind == storage.kind ? meaning.value[part->convention] : (double) NAN;
  if (part->clock.zone && storage.clock && kind == DATES) {
    value = part_to_utc (part, value, bare, form, line);
    meaning.traits |= CLOCK;
  }
  if (storage.kind == OTHER)
    keep_text (column, text, verdict);
  else if (kind != MISSING && storage.as_text)
    keep_respelt (part, text, value, meaning.traits, verdict);
  else if (kind != MISSING)
    keep_value (part, bare, value, &meaning, line, verdict);
  return count_oddities (part) == oddities;
}
