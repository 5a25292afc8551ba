/* Tallying and storing the cells of a column. */
#include "typing/column.h"

#include <string.h>

/* So far ahead, a column is text whatever follows, and its cells need no more study. */
enum { PLAINLY_TEXT = 1000, LONGEST_COMPOSED = 1000 };

static gboolean
is_among (const char *text, const char *const *words)
{
  for (; *words; words++)
    if (g_ascii_tolower (*text) == **words && g_ascii_strcasecmp (text, *words) == 0)
      return TRUE;
  return FALSE;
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
classify (const Column *column, const Reader *reader, const char *text, Meaning *meaning)
{
  static const char *const missing_words[] = { "na",  "n/a", "#n/a", "n.a.", "nan",  "null",
                                               "nd",  "n/d", "n.d.", "s/o",  "s.o.", "<na>",
                                               "\\n", ".",   "..",   "-",    "--",   "–",
                                               "—",   "?",   "",     NULL };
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
  } else {
    const gboolean dates_first = dates.compact || column->storage.kind == DATES;
    if (dates_first && parse_date (text, &dates, meaning))
      return DATES;
    if (parse_number (text, meaning))
      return NUMBERS;
    if (!dates_first && parse_date (text, &dates, meaning))
      return DATES;
    if (parse_boolean (text, FALSE, meaning))
      return BOOLEANS;
  }
  return is_among (text, missing_words) ? MISSING : OTHER;
}

static void
keep_first (Example *example, gsize line, const char *text)
{
  if (!example->line)
    *example = example_new (line, text);
}

static void
tally (Part *part, Kind kind, const Meaning *meaning, const char *text, gsize line)
{
  if (kind == MISSING) {
    part->seen.missing_words++;
    keep_first (&part->seen.first_missing_word, line, text);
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
  if (meaning->value[0] == meaning->value[1]) {
    tally->agree++;
  } else if (isnan (meaning->value[0]) || isnan (meaning->value[1])) {
    const Convention convention = isnan (meaning->value[0]) ? COMMA : POINT;
    tally->only[convention]++;
    tally->only_traits[convention] |= meaning->traits;
    keep_first (&tally->first_only[convention], line, text);
  } else {
    tally->differ++;
    tally->differ_traits |= meaning->traits;
    keep_first (&tally->first_differing, line, text);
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

static void
pad_texts (Column *column, gsize rows)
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
  pad_texts (column, row);
  fw_column_add_text (column->texts, composed ? composed : text);
  column->rows++;
}

static double
in_column_unit (const Part *part, double value)
{
  const char *unit = part->column->unit;
  return part->unit == unit || g_strcmp0 (part->unit, unit) == 0
           ? value
           : fw_unit_convert (value, part->unit, unit);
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
store_parsed (Part *part, gsize row, const char *text, double value, guint traits, gsize line)
{
  Column *column = part->column;
  gboolean whole = !(traits & CLOCK);
  if (column->storage.kind == NUMBERS) {
    value = in_column_unit (part, value);
    /* In 1,234 the mark may have turned out to stand between thousands. */
    const guint decimal_mark = part->convention == POINT ? HAS_POINT : HAS_COMMA;
    const gboolean written_whole =
      !(traits & FRACTION) || (traits & (HAS_POINT | HAS_COMMA) && !(traits & decimal_mark));
    whole = (written_whole || column->declared) && fabs (value) < 0x1p53
            && value == (double) (gint64) value;
  } else if (column->declared == FW_DATE) {
    whole = fmod (value, FW_SECONDS_PER_DAY) == 0;
  }
  part->seen.fractions |= !whole;
  if (isnan (value) || (!whole && (column->declared == FW_INTEGER || column->declared == FW_DATE)))
    keep_first (&part->seen.first_misfit, line, text);
  store_value (column, row, value);
}

void
part_add (Part *part, const Reader *reader, const char *text, Form form, gsize line)
{
  Column *column = part->column;
  const Storage storage = column->storage;
  /* Quotes keep the spaces around text, but a value is the same without them. */
  g_autofree char *stripped = NULL;
  if (g_ascii_isspace (*text) || g_ascii_isspace (text[strlen (text) - 1]))
    stripped = g_strstrip (g_strdup (text));
  const char *bare = stripped ? stripped : text;
  if (reader->options->missing && g_strv_contains (reader->options->missing, bare))
    return;

  Meaning meaning = { { NAN, NAN } };
  Kind kind = OTHER;
  if (column->declared != FW_TEXT && column->others_ahead < PLAINLY_TEXT) {
    kind = classify (column, reader, bare, &meaning);
    if (form == EXACT && kind == NUMBERS)
      meaning = (Meaning){ { meaning.value[POINT], meaning.value[POINT] },
                           meaning.traits & (FRACTION | CODE) };
    if (kind == NUMBERS && !(meaning.traits & CODE)
        && is_missing_number (reader, meaning.value[isnan (meaning.value[POINT]) ? COMMA : POINT]))
      return;
    part->seen.guarded += form == GUARDED;
    tally (part, kind, &meaning, bare, line);
  }

  const double value = kind == storage.kind ? meaning.value[part->convention] : (double) NAN;
  if (storage.kind == OTHER)
    store_text (column, reader->rows, text);
  else if (kind != MISSING && storage.as_text)
    store_respelt (part, reader->rows, text, value, meaning.traits);
  else if (kind != MISSING)
    store_parsed (part, reader->rows, bare, value, meaning.traits, line);
}

void
column_restart (Column *column)
{
  for (guint i = 0; i < column->parts->len; i++) {
    Part *part = column->parts->pdata[i];
    memset (&part->seen, 0, sizeof part->seen);
  }
  fw_column_free (column->texts);
  column->texts = fw_column_new (column->name, FW_TEXT, NULL);
  column->rows = 0;
  column->others_ahead = 0;
}

void
column_free (Column *column)
{
  g_free (column->name);
  g_ptr_array_unref (column->parts);
  g_free (column->values);
  fw_column_free (column->texts);
  g_free (column);
}

FwColumn *
column_finish (Column *column, gsize rows, GError **error)
{
  if (column->storage.as_text) {
    pad_texts (column, rows);
    return fw_column_alias (column->texts, column->name, column->unit);
  }
  gboolean fractions = FALSE;
  for (guint i = 0; i < column->parts->len; i++) {
    const Part *part = column->parts->pdata[i];
    const Example *misfit = &part->seen.first_misfit;
    fractions |= part->seen.fractions;
    if (misfit->line) {
      fw_fail (error, "%s:%zu: column '%s': '%s' is not %s", part->file->input->name, misfit->line,
               column->name, misfit->text,
               column->declared ? fw_type_describe (column->declared) : "like the other cells");
      return NULL;
    }
  }
  static const FwType types[][2] = { [NUMBERS] = { FW_INTEGER, FW_NUMBER },
                                     [DATES] = { FW_DATE, FW_DATETIME },
                                     [BOOLEANS] = { FW_BOOLEAN, FW_BOOLEAN } };
  const FwType type = column->declared ? column->declared : types[column->storage.kind][fractions];
  FwColumn *finished = fw_column_new (column->name, type, column->unit);
  const double divisor = type == FW_DATE ? FW_SECONDS_PER_DAY : 1;
  for (gsize row = 0; row < rows; row++)
    fw_column_add_number (finished,
                          row < column->rows ? column->values[row] / divisor : (double) NAN);
  g_clear_pointer (&column->values, g_free);
  return finished;
}
