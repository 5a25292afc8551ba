/* From the tallies to each column's type, and to each file's decimal mark and order of dates. */
#include "typing/column.h"

#include <string.h>

static gboolean
tells_convention (const Tally *tally)
{
  return tally->only[0] || tally->only[1];
}

static void
add_tally (Tally *sum, const Tally *tally)
{
  sum->agree += tally->agree;
  sum->differ += tally->differ;
  sum->traits |= tally->traits;
  for (int convention = 0; convention < 2; convention++) {
    sum->only[convention] += tally->only[convention];
    sum->only_traits[convention] |= tally->only_traits[convention];
  }
}

/* Of those parts whose columns are of `kind`, and whose files have that delimiter unless it is -1.
 */
static Tally
pool (const GPtrArray *parts, Kind kind, int delimiter)
{
  Tally sum = { 0 };
  for (guint i = 0; i < parts->len; i++) {
    const Part *part = parts->pdata[i];
    if (part && part->column->storage.kind == kind
        && (delimiter < 0 || part->file->delimiter == delimiter))
      add_tally (&sum, &part->seen.tallies[kind]);
  }
  return sum;
}

/* The kind of most cells. Whether any are strays in the chosen convention is for later. */
static Storage
choose_storage (const Column *column)
{
  static const Kind kinds[] = {
    [FW_INTEGER] = NUMBERS,  [FW_NUMBER] = NUMBERS, [FW_TEXT] = OTHER,
    [FW_BOOLEAN] = BOOLEANS, [FW_DATE] = DATES,     [FW_DATETIME] = DATES
  };
  if (column->declared)
    return (Storage){ kinds[column->declared], column->declared == FW_TEXT,
                      column->declared == FW_DATETIME };

  gsize counts[OTHER] = { 0 }, all = 0, words = 0, guarded = 0;
  guint traits = 0;
  for (guint i = 0; i < column->parts->len; i++) {
    const Part *part = column->parts->pdata[i];
    for (Kind kind = 0; kind < OTHER; kind++)
      counts[kind] += tally_count (&part->seen.tallies[kind]);
    all += part->seen.others;
    words += part->seen.words;
    guarded += part->seen.guarded;
    traits |= part->seen.tallies[NUMBERS].traits | part->seen.tallies[DATES].traits;
  }
  Kind best = NUMBERS;
  for (Kind kind = 0; kind < OTHER; kind++) {
    best = counts[kind] > counts[best] ? kind : best;
    all += counts[kind];
  }
  const gsize strays = all - counts[best];
  if (guarded || (strays && (strays > counts[best] || words >= counts[best] || best == BOOLEANS)))
    return (Storage){ OTHER, TRUE };
  return (Storage){ best, strays || traits & CODE, best == DATES && traits & CLOCK };
}

/* The part has cells such as 1,234 or 1.234. The decimal mark is that of its other cells, or else
 * of the file's other columns, or else of the column in like files. But one slip must not multiply
 * a column by 1000, so a mark that is likely to be the decimal one stands between thousands only
 * where a cell such as 1.234,5 proves it. */
static Convention
choose_decimal (const Part *part, const Tally *in_file, const Tally *in_column)
{
  const Tally *own = &part->seen.tallies[NUMBERS];
  const char delimiter = part->file->delimiter;
  const gboolean commas = (own->differ_traits & HAS_COMMA) != 0;
  if (!commas && delimiter != ';' && delimiter != '\t' && !(own->only_traits[COMMA] & HAS_POINT)
      && own->only[COMMA] <= own->only[POINT] + own->differ)
    return POINT;

  const Tally *evidence = tells_convention (own)       ? own
                          : tells_convention (in_file) ? in_file
                                                       : in_column;
  /* Where commas part the cells, a 1,2 elsewhere is as likely a list. */
  if (evidence->only[COMMA] && (evidence->only[POINT] || (delimiter == ',' && evidence != own)))
    return UNDECIDED;
  if (evidence->only[COMMA])
    return own->differ_traits & HAS_POINT && !(evidence->only_traits[COMMA] & HAS_POINT) ? UNDECIDED
                                                                                         : COMMA;
  if (evidence->only[POINT])
    return commas && delimiter == ';' && !(evidence->only_traits[POINT] & HAS_COMMA) ? UNDECIDED
                                                                                     : POINT;
  return commas || delimiter == ';' ? UNDECIDED : POINT;
}

static Convention
choose_order (const Part *part, const Tally *in_column)
{
  const Tally *own = &part->seen.tallies[DATES];
  const Tally *evidence = tells_convention (own) ? own : in_column;
  if (!evidence->only[DAY_FIRST] == !evidence->only[MONTH_FIRST])
    return UNDECIDED;
  return evidence->only[DAY_FIRST] ? DAY_FIRST : MONTH_FIRST;
}

static void
fail_ambiguous (const Part *part, GError **error)
{
  const Kind kind = part->column->storage.kind;
  const Tally *own = &part->seen.tallies[kind];
  const Example *cell = &own->first_differing, *rivals = own->first_only;
  g_autofree char *conflict =
    rivals[0].line && rivals[1].line
      ? g_strdup_printf (", as line %zu has '%s' and line %zu has '%s'", rivals[0].line,
                         rivals[0].text, rivals[1].line, rivals[1].text)
      : g_strdup ("");
  fw_fail (
    error,
    "%s:%zu: column '%s': '%s' is ambiguous: %s%s; set %s, or make the column text in `types`",
    part->file->input->name, cell->line, part->column->name, cell->text,
    kind == DATES ? "the day or the month may come first"
                  : "the mark may be a decimal one or stand between thousands",
    conflict,
    kind == DATES ? "`date_format` to \"%d/%m/%Y\" or \"%m/%d/%Y\""
                  : "`decimal` to \".\" or \",\"");
}

gboolean
year_may_lead (const Tally *tally)
{
  return (tally->traits & (YEAR_MAY_LEAD | YEAR_CANNOT_LEAD)) == YEAR_MAY_LEAD;
}

/* The first cell whose value depends on the convention. */
static const Example *
first_decisive (const Tally *tally, Convention convention)
{
  const Example *only = &tally->first_only[convention], *differing = &tally->first_differing;
  return only->line && (!differing->line || only->line < differing->line) ? only : differing;
}

/* Returns whether a convention changed. `in_files` holds the numbers of each file. */
static gboolean
choose_conventions (const Reader *reader, Column *column, const Tally *in_files, GError **error)
{
  const Kind kind = column->storage.kind;
  gboolean changed = FALSE;
  int pooled_for = -1;
  Tally in_column = pool (column->parts, kind, pooled_for);
  for (guint i = 0; i < column->parts->len; i++) {
    Part *part = column->parts->pdata[i];
    const Tally *own = &part->seen.tallies[kind];
    if (kind == NUMBERS && own->differ && pooled_for != part->file->delimiter) {
      pooled_for = (guchar) part->file->delimiter;
      in_column = pool (column->parts, kind, pooled_for);
    }
    Convention convention = own->only[1] > own->only[0] ? COMMA : POINT;
    if (kind == NUMBERS && reader->options->decimal != UNDECIDED)
      convention = reader->options->decimal;
    else if (own->differ && kind == NUMBERS)
      convention = choose_decimal (part, &in_files[part->file - reader->files], &in_column);
    else if (own->differ)
      convention = choose_order (part, &in_column);

    if (convention == UNDECIDED) {
      if (error && !*error)
        fail_ambiguous (part, error);
      continue;
    }
    const Example *cell = first_decisive (own, convention);
    if (error && !*error && cell->line && year_may_lead (&in_column) && own->traits & HYPHENS)
      fw_fail (error,
               "%s:%zu: column '%s': '%s' is ambiguous: the year may come first or last; set "
               "`date_format`, or make the column text in `types`",
               part->file->input->name, cell->line, column->name, cell->text);
    changed |= convention != part->convention && (own->differ || tells_convention (own));
    part->convention = convention;
    column->storage.as_text |= own->only[!convention] && !column->declared;
  }
  return changed;
}

gboolean
settle_columns (Reader *reader, GError **error)
{
  g_autofree Storage *before = g_new (Storage, reader->columns->len);
  for (guint i = 0; i < reader->columns->len; i++) {
    Column *column = reader->columns->pdata[i];
    before[i] = column->storage;
    column->storage = choose_storage (column);
  }
  g_autofree Tally *in_files = g_new0 (Tally, reader->n_files);
  for (gsize i = 0; i < reader->n_files && reader->files[i].parts; i++)
    in_files[i] = pool (reader->files[i].parts, NUMBERS, -1);

  gboolean changed = FALSE;
  for (guint i = 0; i < reader->columns->len; i++) {
    Column *column = reader->columns->pdata[i];
    if (column->storage.kind != OTHER)
      changed |= choose_conventions (reader, column, in_files, error);
    changed |=
      column->storage.kind != before[i].kind || column->storage.as_text != before[i].as_text;
    for (guint k = 0; column->storage.clock != before[i].clock && k < column->parts->len; k++)
      changed |= ((const Part *) column->parts->pdata[k])->clock.zone != NULL;
  }
  return changed;
}

Tally
column_dates (const Column *column)
{
  return pool (column->parts, DATES, -1);
}
