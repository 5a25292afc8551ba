/* The notes and warnings that say how a column was read. */
#include "typing/column.h"

static void
remark_on_dates (const Reader *reader, const Part *part, const Tally *in_column)
{
  const Tally *own = &part->seen.tallies[DATES];
  const char *file = part->file->input->name, *name = part->column->name;
  const int first_year = reader->options->dates.first_year;
  if (own->differ || own->only[part->convention])
    remarks_add (reader->remarks, NOTE, file, 0, 1,
                 "column '%s' is read as dates with the %s first", name,
                 part->convention == DAY_FIRST ? "day" : "month");
  else if (own->traits & NOT_ISO && !reader->options->dates.order[0])
    remarks_add (reader->remarks, NOTE, file, 0, 1, "column '%s' is read as dates", name);
  if (own->traits & SHORT_YEAR)
    remarks_add (reader->remarks, NOTE, file, 0, 1,
                 "column '%s': years of two digits are taken to be from %d to %d (`first_year`)",
                 name, first_year, first_year + 99);
  if (own->traits & SERIAL)
    remarks_add (reader->remarks, NOTE, file, 0, 1,
                 "column '%s': numbers are read as a spreadsheet's days from %d", name,
                 part->file->from_1904 ? 1904 : 1900);
  const Example *swappable = &part->seen.first_swappable, *text = &part->seen.first_unswappable;
  if (swappable->line && text->line && !part->seen.unswapped)
    remarks_add (
      reader->remarks, WARNING, file, swappable->line, 1,
      "column '%s': a spreadsheet may have swapped the day and month of '%s', since every "
      "true date has a day up to 12, and every later day is text, as '%s' on line %zu",
      name, swappable->text, text->text, text->line);
  if (year_may_lead (own) && year_may_lead (in_column))
    remarks_add (
      reader->remarks, WARNING, file, 0, 1,
      "column '%s': the year is taken to come last, but could come first; set `date_format`", name);
}

static void
remark_on_numbers (const Reader *reader, const Part *part)
{
  const Tally *own = &part->seen.tallies[NUMBERS];
  const char *file = part->file->input->name, *name = part->column->name;
  const guint traits =
    own->differ_traits | own->only_traits[part->convention] | (own->traits & HAS_SPACE);
  if (part->convention == COMMA && traits & HAS_COMMA && reader->options->decimal == UNDECIDED)
    remarks_add (reader->remarks, NOTE, file, 0, 1, "column '%s' is read with a decimal comma",
                 name);
  if (traits & (HAS_SPACE | (part->convention == POINT ? HAS_COMMA : HAS_POINT)))
    remarks_add (reader->remarks, NOTE, file, 0, 1,
                 "column '%s' is read with separators between thousands", name);
}

static void
remark_on_presence (const Reader *reader, const Column *column)
{
  const Part *first = column->parts->pdata[0];
  /* R and pandas leave the name of their row numbers empty. */
  if (column->unnamed)
    remarks_add (reader->remarks, column == reader->columns->pdata[0] ? NOTE : WARNING,
                 first->file->input->name, 0, 1,
                 "a column with values has no name, and is called '%s'; `rename` gives it one",
                 column->name);
  guint next = 0;
  for (const File *file = reader->files; file < reader->files + reader->n_files; file++)
    if (next < column->parts->len && ((const Part *) column->parts->pdata[next])->file == file)
      next++;
    else
      remarks_add (reader->remarks, NOTE, file->input->name, 0, 1,
                   "there is no column '%s', so its values are missing", column->name);
}

void
remark_on_column (const Reader *reader, const Column *column)
{
  const Kind kind = column->storage.kind;
  const Tally in_column = kind == DATES ? column_dates (column) : (Tally){ 0 };
  remark_on_presence (reader, column);
  for (guint i = 0; i < column->parts->len; i++) {
    const Part *part = column->parts->pdata[i];
    const char *file = part->file->input->name;
    const Example *word = &part->seen.first_missing_word;
    if (part->repeated)
      remarks_add (
        reader->remarks, WARNING, file, part->line, 1,
        "the header repeats '%s', so that column is called '%s'; `rename` gives it another name",
        part->spelt, column->name);
    remark_on_rounded_codes (reader, part);
    if (part->converted)
      remarks_add (reader->remarks, kind == NUMBERS ? NOTE : WARNING, file, 0, 1,
                   "column '%s' is %s from %s to %s", column->name,
                   kind == NUMBERS ? "converted" : "not numbers, so it is not converted",
                   part->unit, column->unit);
    if (kind != OTHER)
      remarks_add (reader->remarks, NOTE, file, word->line, part->seen.missing_words,
                   "column '%s': a cell such as '%s' is read as missing", column->name, word->text);
    if (kind == NUMBERS)
      remark_on_numbers (reader, part);
    if (kind == DATES)
      remark_on_dates (reader, part, &in_column);
  }
}
