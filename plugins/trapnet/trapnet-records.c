/* From the rows of the sheets to fish, with the checks that need one row only; and back to rows. */
#include "trapnet.h"

#include <string.h>

enum { LEAST_YEAR = 1000, GREATEST_YEAR = 9999 };

static const double least_share_of_split = 0.2;

/* A column that should hold numbers or dates, but is text if one cell does not. */
typedef struct {
  const FwColumn *column; /* NULL if the sheets lack it */
  const double *values;   /* NaN where a cell is missing or bad */
} Loose;

/* A column of codes, each with its row in the input that explains it, or -1. */
typedef struct {
  const FwColumn *column;
  gssize *row_of_code;
} Coded;

typedef struct {
  Sheets *sheets;
  Loose date, day, month, year, freq, length;
  Coded facility, species, status;
  const FwColumn *tag, *size;
  int first_year;
  FwRange length_range;
  gsize n_splits;
  const double *splits;
  const char *const *size_codes;
} Reader;

/* NaN if it is not of the type. A decimal comma is taken, unless it could be a thousands separator.
 */
static double
parse_cell (FwType type, const char *text)
{
  g_autofree char *copy = g_strdup (text);
  char *comma = strchr (copy, ',');
  if (comma && strlen (comma + 1) != 3)
    *comma = '.';
  double value = NAN;
  return fw_parse (type, copy, &value) ? value : (double) NAN;
}

static const double *
parse_column (FwTask *task, const FwColumn *column, FwType type)
{
  const char *unit = fw_column_unit (column);
  const char *wanted = g_str_equal (fw_column_name (column), "length") ? "mm" : "ones";
  const gboolean is_month = g_str_equal (fw_column_name (column), "month"),
                 converts = fw_unit_converts (unit, wanted);
  g_autofree double *levels = g_new (double, fw_column_levels (column));
  for (guint32 code = 0; code < fw_column_levels (column); code++) {
    levels[code] = code ? parse_cell (type, fw_column_level (column, code)) : (double) NAN;
    if (code && is_month && isnan (levels[code]))
      levels[code] = parse_month_name (fw_column_level (column, code));
    if (converts)
      levels[code] = fw_unit_convert (levels[code], unit, wanted);
  }
  double *values = fw_new (task, double, fw_column_rows (column));
  for (gsize row = 0; row < fw_column_rows (column); row++)
    values[row] = levels[fw_column_codes (column)[row]];
  return values;
}

/* `type` is FW_NUMBER or FW_DATE. A time of day is dropped. */
static Loose
read_loose (const Sheets *sheets, const char *name, FwType type)
{
  const FwColumn *column = fw_table_column (sheets->records, name);
  if (!column)
    return (Loose){ 0 };
  const FwType found = fw_column_type (column);
  if (found == FW_TEXT)
    return (Loose){ column, parse_column (sheets->task, column, type) };
  if (found == type || (found == FW_INTEGER && type == FW_NUMBER))
    return (Loose){ column, fw_column_numbers (column) };

  double *values = fw_new (sheets->task, double, fw_column_rows (column));
  for (gsize row = 0; row < fw_column_rows (column); row++)
    values[row] = found == FW_DATETIME && type == FW_DATE
                    ? floor (fw_column_numbers (column)[row] / FW_SECONDS_PER_DAY)
                    : (double) NAN;
  return (Loose){ column, values };
}

static gboolean
is_given (Loose loose, gsize row)
{
  return loose.column && !fw_column_missing (loose.column, row);
}

static gboolean
is_whole (double x, double least, double greatest)
{
  return x >= least && x <= greatest && x == floor (x);
}

static Coded
read_coded (const Sheets *sheets, const char *name, const FwTable *meanings, const char *key)
{
  const FwColumn *column = fw_table_column (sheets->records, name);
  gssize *rows = fw_new (sheets->task, gssize, fw_column_levels (column));
  for (guint32 code = 0; code < fw_column_levels (column); code++)
    rows[code] = fw_table_find (meanings, { key, .text = fw_column_level (column, code) });
  return (Coded){ column, rows };
}

static gssize
meaning_of (Coded coded, gsize row)
{
  return coded.row_of_code[fw_column_codes (coded.column)[row]];
}

static const char *
species_of (const Reader *reader, gsize row)
{
  const FwTable *names = reader->sheets->species;
  const gssize meaning = meaning_of (reader->species, row);
  if (!names)
    return fw_column_text (reader->species.column, row);
  return meaning < 0 ? NULL : fw_text (names, "species", meaning);
}

static void
add_unknown (Sheets *sheets, gsize row, ProblemKind kind, Coded coded, const char *port)
{
  const char *name = fw_column_name (coded.column), *text = fw_column_text (coded.column, row);
  if (text)
    add_problem (sheets, row, kind, "%s '%s' is not in the input '%s'", name, text, port);
  else
    add_problem (sheets, row, kind, "the %s is missing", name);
}

static double
date_of (const Reader *reader, gsize row)
{
  if (reader->date.column) {
    const double date = reader->date.values[row];
    return !isnan (date) && year_of (date) >= LEAST_YEAR ? date : (double) NAN;
  }
  const double day = reader->day.values[row], month = reader->month.values[row];
  double year = reader->year.values[row];
  if (is_whole (year, 0, 99))
    year = reader->first_year + ((int) year + 100 - reader->first_year % 100) % 100;
  if (!is_whole (year, LEAST_YEAR, GREATEST_YEAR) || !is_whole (month, 1, 12)
      || !is_whole (day, 1, 31))
    return NAN;
  return fw_date_from_ymd ((int) year, (int) month, (int) day);
}

static void
add_bad_date (const Reader *reader, gsize row)
{
  FwFormatted cells[3];
  if (!reader->date.column)
    add_problem (reader->sheets, row, BAD_DATE, "day '%s', month '%s' and year '%s' are not a date",
                 fw_column_format (reader->day.column, row, &cells[0]),
                 fw_column_format (reader->month.column, row, &cells[1]),
                 fw_column_format (reader->year.column, row, &cells[2]));
  else if (is_given (reader->date, row))
    add_problem (reader->sheets, row, BAD_DATE, "'%s' is not a date as YYYY-MM-DD",
                 fw_column_format (reader->date.column, row, &cells[0]));
  else
    add_problem (reader->sheets, row, BAD_DATE, "the date is missing");
}

/* FALSE if the row must be dropped. */
static gboolean
read_fish (const Reader *reader, gsize row, Fish *fish)
{
  Sheets *sheets = reader->sheets;
  const guint problems_before = sheets->problems->len;
  const gssize facility = meaning_of (reader->facility, row),
               status = meaning_of (reader->status, row);
  *fish = (Fish){
    .row = row,
    .date = date_of (reader, row),
    .freq = is_given (reader->freq, row) ? reader->freq.values[row] : 1,
    .species = species_of (reader, row),
    .tag = reader->tag ? fw_column_codes (reader->tag)[row] : 0,
  };
  fish->target = g_strcmp0 (fish->species, sheets->target) == 0;

  FwFormatted cell;
  if (isnan (fish->date))
    add_bad_date (reader, row);
  if (facility < 0)
    add_unknown (sheets, row, UNKNOWN_FACILITY, reader->facility, "facilities");
  if (!fish->species)
    add_unknown (sheets, row, UNKNOWN_SPECIES, reader->species, "species");
  if (status < 0)
    add_unknown (sheets, row, UNKNOWN_STATUS, reader->status, "codes");
  if (!is_whole (fish->freq, 1, 0x1p53))
    add_problem (sheets, row, BAD_FREQ, "freq '%s' is not a whole number from 1 up",
                 fw_column_format (reader->freq.column, row, &cell));
  else if (fish->freq > 1 && fish->tag)
    add_problem (sheets, row, BAD_FREQ, "freq is %.0f, but tag '%s' is on one fish", fish->freq,
                 fw_column_text (reader->tag, row));
  if (sheets->problems->len > problems_before)
    return FALSE;

  fish->year = year_of (fish->date);
  fish->facility = &sheets->facility_list[facility];
  fish->status = &sheets->statuses[status];
  return TRUE;
}

static double
length_of (const Reader *reader, const Fish *fish)
{
  if (!is_given (reader->length, fish->row))
    return NAN;
  /* A length converted from another unit must not fall a hair short of a split. */
  const double length = round (reader->length.values[fish->row] * 1000) / 1000;
  FwFormatted cell;
  if (!(length > 0 && isfinite (length)))
    add_problem (reader->sheets, fish->row, BAD_LENGTH, "length '%s' is not a positive number",
                 fw_column_format (reader->length.column, fish->row, &cell));
  else if (fish->target && !fw_in_range (reader->length_range, length))
    add_problem (reader->sheets, fish->row, BAD_LENGTH, "length %s mm is outside %g to %g mm",
                 fw_format (FW_NUMBER, length).text, reader->length_range.first,
                 reader->length_range.last);
  else
    return length;
  return NAN;
}

static const char *
size_of (const Reader *reader, const Fish *fish)
{
  const char *const *sizes = reader->sheets->sizes;
  const char *code = reader->size ? fw_column_text (reader->size, fish->row) : NULL;
  const char *by_code = NULL;
  for (gsize i = 0; code && reader->size_codes[i]; i++)
    if (g_str_equal (code, reader->size_codes[i]))
      by_code = sizes[i];
  if (isnan (fish->length) && reader->n_splits > 0)
    return by_code;

  gsize group = 0;
  while (group < reader->n_splits && fish->length >= reader->splits[group])
    group++;
  if (by_code && by_code != sizes[group])
    add_problem (reader->sheets, fish->row, SIZE_CONFLICT,
                 "length %s mm is %s, but size code '%s' is %s",
                 fw_format (FW_NUMBER, fish->length).text, sizes[group], code, by_code);
  return sizes[group];
}

/* Centimetres or inches, taken as millimetres, would put every fish in the smallest group. */
static void
doubt_length_unit (const Reader *reader)
{
  const Sheets *sheets = reader->sheets;
  const FwColumn *given = fw_table_column (fw_input (sheets->task, "records"), "length");
  double longest = NAN;
  for (const Fish *fish = sheets->fish; fish < sheets->fish + sheets->n_fish; fish++)
    longest = fish->target ? fmax (longest, fish->length) : longest;
  if (given && fw_column_unit_assumed (given) && reader->n_splits > 0
      && longest < least_share_of_split * reader->splits[0])
    fw_warn (sheets->task,
             "the lengths state no unit, and in mm the longest fish is %g, far below the first of "
             "`splits`, %g; give their unit in the header, or in `units` of `read`",
             longest, reader->splits[0]);
}

static gboolean
fail_without_target (const Reader *reader, GError **error)
{
  enum { MOST_NAMED = 30 };
  const Sheets *sheets = reader->sheets;
  const FwIndex *by_code = fw_table_index (sheets->records, FW_NAMES ("species"));
  g_autoptr (GHashTable) named = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GString) found = g_string_new (NULL);
  for (gsize group = 0; group < fw_index_groups (by_code); group++) {
    const gsize row = fw_index_first (by_code, group);
    const char *name = species_of (reader, row),
               *code = fw_column_text (reader->species.column, row);
    if (code && g_hash_table_add (named, (gpointer) (name ? name : code))
        && g_hash_table_size (named) <= MOST_NAMED)
      g_string_append_printf (found, "%s%s%s", found->len ? ", " : "", name ? name : code,
                              name ? "" : " (not in 'species')");
  }
  return fw_fail (error, "no record is of the target species '%s'; found %s%s", sheets->target,
                  found->len ? found->str : "none",
                  g_hash_table_size (named) > MOST_NAMED ? " and more" : "");
}

static Reader
reader_new (Sheets *sheets)
{
  FwTask *task = sheets->task;
  Reader reader = {
    .sheets = sheets,
    .date = read_loose (sheets, "date", FW_DATE),
    .day = read_loose (sheets, "day", FW_NUMBER),
    .month = read_loose (sheets, "month", FW_NUMBER),
    .year = read_loose (sheets, "year", FW_NUMBER),
    .freq = read_loose (sheets, "freq", FW_NUMBER),
    .length = read_loose (sheets, "length", FW_NUMBER),
    .facility = read_coded (sheets, "facility", sheets->facilities, "facility"),
    .species = read_coded (sheets, "species", sheets->species, "code"),
    .status = read_coded (sheets, "status", sheets->codes, "status"),
    .tag = fw_table_column (sheets->records, "tag"),
    .size = fw_table_column (sheets->records, "size"),
    .first_year = fw_param_integer (task, "first_year"),
    .length_range = fw_param_range (task, "length_range"),
    .size_codes = fw_param_texts (task, "size_codes", NULL),
  };
  reader.splits = fw_param_numbers (task, "splits", &reader.n_splits);
  return reader;
}

gboolean
sheets_read_records (Sheets *sheets, GError **error)
{
  const Reader reader = reader_new (sheets);
  if (!reader.date.column && !(reader.day.column && reader.month.column && reader.year.column))
    return fw_fail (error, "the records need a column 'date', or else 'day', 'month' and 'year'; "
                           "`columns` gives the sheets' own names for them");

  gboolean has_target = FALSE;
  sheets->fish = fw_new (sheets->task, Fish, fw_table_rows (sheets->records));
  for (gsize row = 0; row < fw_table_rows (sheets->records); row++) {
    Fish *fish = &sheets->fish[sheets->n_fish];
    const gboolean kept = read_fish (&reader, row, fish);
    has_target |= fish->target;
    if (!kept)
      continue;
    fish->length = length_of (&reader, fish);
    fish->size = fish->target ? size_of (&reader, fish) : NULL;
    sheets->n_fish++;
  }
  doubt_length_unit (&reader);
  return has_target || fail_without_target (&reader, error);
}

void
sheets_write_records (const Sheets *sheets)
{
  static const char *const class_names[] = {
    [CLASS_FIRST] = "first",         [CLASS_PUNCHED] = "punched", [CLASS_SCARRED] = "scarred",
    [CLASS_RECAPTURE] = "recapture", [CLASS_REPEAT] = "repeat",   [CLASS_UNREAD] = "unread",
  };
  FwTable *out = fw_output (sheets->task, "records");
  const FwColumn *tags = fw_table_column (sheets->records, "tag");
  const FwColumn *sexes = fw_table_column (sheets->records, "sex");
  const FwColumn *origins = fw_table_column (sheets->records, "origin");

  for (const Fish *fish = sheets->fish; fish < sheets->fish + sheets->n_fish; fish++) {
    const Fish *tagging = fish->tagging;
    fw_table_add (out, file_cell (sheets, fish->row), line_cell (sheets, fish->row),
                  { "year", fish->year }, { "date", fish->date },
                  { "facility", .text = fish->facility->name },
                  { "site", .text = fish->facility->site }, { "species", .text = fish->species },
                  { "size", .text = fish->size }, { "length", fish->length },
                  { "sex", .text = sexes ? fw_column_text (sexes, fish->row) : NULL },
                  { "origin", .text = origins ? fw_column_text (origins, fish->row) : NULL },
                  { "status", .text = fish->status->name }, { "freq", fish->freq },
                  { "tag", .text = fish->tag ? fw_column_level (tags, fish->tag) : NULL },
                  { "class", .text = class_names[fish->class] }, { "placed", fish->placed },
                  { "tag_site", .text = tagging ? tagging->facility->site : NULL },
                  { "days_at_large", tagging ? fish->date - tagging->date : (double) NAN });
  }
}
