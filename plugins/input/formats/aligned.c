/* Columns parted by spaces, as R's write.table and print give them. One column of phrases, such as
 * `Pool 3` or `25 June 2021`, must not pass for such a table. */
#include "formats/text.h"

typedef struct {
  Row *row;
  gboolean marked;   /* quotes or a run of spaces show where a cell ends */
  gboolean commas;   /* between digits, which may be decimal ones */
  gboolean foreign;  /* a cell has another delimiter, or is two numbers */
  gboolean unclosed; /* a quote is */
  gboolean one_value;
} Split;

static gsize
gap_size (const char *at, const char *end)
{
  const char *start = at;
  while (at < end && g_ascii_isspace (*at))
    at++;
  return at - start;
}

/* R writes a quote inside quotes as \", and others write it twice. Returns what follows. */
static const char *
add_quoted (Split *split, const char *at, const char *end)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (at++; at < end; at++) {
    if (at + 1 < end && at[1] == '"' && (*at == '\\' || *at == '"'))
      at++;
    else if (*at == '"')
      break;
    g_string_append_c (text, *at);
  }
  row_add (split->row, split->row->length, text->str, text->len, TYPED);
  split->marked = TRUE;
  split->unclosed |= at == end || (at + 1 < end && !g_ascii_isspace (at[1]));
  return at < end ? at + 1 : end;
}

static gboolean
is_before_time (const char *start, const char *space, const char *end)
{
  return space - start == strlen ("2021-06-25") && end - space > 3 && space[3] == ':';
}

/* Whether the lone space at `at` ends a cell. The unit of `length (mm)` is no cell of its own. */
static gboolean
parts_cells (const char *start, const char *at, const char *end, Spacing spacing)
{

  return spacing != TWO_SPACES && !strchr ("([", at[1])
         && !(spacing == NOT_BEFORE_TIME && is_before_time (start, at, end));
}

static const char *
add_unquoted (Split *split, const char *start, const char *end, Spacing spacing)
{
  const char *at = start;
  while (at < end) {
    const gsize spaces = gap_size (at, end);
    if (at + spaces == end || *at == '\t' || spaces > 1
        || (spaces == 1 && parts_cells (start, at, end, spacing)))
      break;
    const gboolean decimal =
      *at == ',' && at > start && is_digit (at[-1]) && at + 1 < end && is_digit (at[1]);
    split->commas |= decimal;
    split->foreign |= !decimal && strchr (",;|", *at);
    split->foreign |=
      *at == ' ' && is_digit (at[-1]) && is_digit (at[1]) && !is_before_time (start, at, end);
    at++;
  }
  row_add (split->row, split->row->length, start, at - start, TYPED);
  return at;
}

static Split
split_line (Lines *lines, Spacing spacing, Row *row)
{
  Split split = { row };
  const char *at = lines->at, *end = line_end (lines);
  row_empty (row);
  row->line = lines->number;
  row->quoted = *at == '"';
  for (at += gap_size (at, end); at < end && row->length <= MOST_COLUMNS;) {
    at = *at == '"' ? add_quoted (&split, at, end) : add_unquoted (&split, at, end, spacing);
    const gsize spaces = gap_size (at, end);
    at += spaces;
    split.marked |= spaces > 1 && at < end;
  }
  skip_line (lines);
  return split;
}

static void
split_clear (gpointer split)
{
  row_free (((Split *) split)->row);
}

static GArray *
split_sample (Lines lines, Spacing spacing, const DateFormat *dates)
{
  GArray *splits = g_array_new (FALSE, FALSE, sizeof (Split));
  g_array_set_clear_func (splits, split_clear);
  while (lines.at < lines.end) {
    g_autofree char *whole = g_strstrip (g_strndup (lines.at, line_end (&lines) - lines.at));
    Split split = split_line (&lines, spacing, row_new (0));
    split.one_value = is_value (whole, dates);
    if (split.row->length > 0 && !(splits->len == 0 && g_str_has_prefix (whole, "# ")))
      g_array_append_val (splits, split);
    else
      split_clear (&split);
  }
  return splits;
}

/* That of most rows, by Boyer and Moore's vote. */
static gsize
usual_length (const Split *splits, guint n)
{
  gsize length = 0, lead = 0;
  for (guint i = n > 1; i < n; i++) {
    length = lead ? length : splits[i].row->length;
    lead = splits[i].row->length == length ? lead + 1 : lead - 1;
  }
  return length;
}

/* Single spaces alone could be those of a phrase: `site name` above `Pool 1` and `Pool 2`. */
static gboolean
may_be_phrases (const Split *header, const Split *data, guint n, const DateFormat *dates)
{
  gboolean whole_values = TRUE, one_start = n > 1;
  for (guint i = 0; i < n; i++) {
    whole_values &= data[i].one_value;
    one_start &= g_strcmp0 (row_find (data[i].row, 0), row_find (data->row, 0)) == 0;
  }
  if (whole_values || count_values (data->row, dates) > 1)
    return whole_values;
  if (!header || header->row->line > 1 || header->row->length < data->row->length)
    return TRUE;
  return data->row->length == 2
         && (one_start
             || is_among (row_text (header->row, header->row->filled - 1),
                          FW_NAMES ("name", "id", "code", "type", "size")));
}

/* The rows of `data` that have its first's length, or 0 if too many lack it. */
static gsize
count_fitting (const Split *header, const Split *data, guint n, const DateFormat *dates)
{
  gsize fitting = 0;
  gboolean marked = FALSE;
  for (guint i = 0; i < n; i++) {
    fitting += data[i].row->length == data->row->length && !data[i].foreign && !data[i].unclosed;
    marked |= data[i].marked;
  }
  const gboolean fits =
    marked || count_values (data->row, dates) > 2 ? 2 * fitting >= n : fitting == n;
  return fits && (marked || !may_be_phrases (header, data, n, dates)) ? fitting : 0;
}

/* `unnamed` is 1 if the rows start with a name that has no header. */
static Alignment
try_alignment (const GArray *sample, Spacing spacing, gsize unnamed, const Options *options)
{
  const DateFormat *dates = &options->dates;
  const Split *splits = (const Split *) sample->data;
  const gsize length = usual_length (splits, sample->len);
  if (length < 2)
    return (Alignment){ 0 };
  if (options->headless)
    return (Alignment){ spacing, 0, count_fitting (NULL, splits, sample->len, dates) };
  for (guint i = 1; i < (options->header ? MIN (2, sample->len) : sample->len); i++) {
    const Split *header = &splits[i - 1], *data = &splits[i];
    if (data->row->length != length || header->row->length + unnamed != length
        || header->row->filled == 0 || header->commas || header->foreign || header->unclosed
        || !(data->marked || count_values (data->row, dates) > 0))
      continue;
    if (i > 1 && count_values (header->row, dates) > 0 && !header->marked
        && !looks_like_names (header->row, dates))
      break;
    const gsize rows = count_fitting (header, data, sample->len - i, dates);
    if (i > 1 && holds_only_units (header->row) && header[-1].row->length == header->row->length)
      header--;
    return (Alignment){ spacing, header->row->line, rows ? rows + 1 : 0 };
  }
  return (Alignment){ 0 };
}

Alignment
guess_alignment (Lines sampled, const Options *options)
{
  Alignment best = { ONE_SPACE };
  gsize best_unnamed = 0;
  for (Spacing spacing = ONE_SPACE; spacing <= TWO_SPACES; spacing++) {
    g_autoptr (GArray) sample = split_sample (sampled, spacing, &options->dates);
    for (gsize unnamed = 0; unnamed <= (spacing != TWO_SPACES); unnamed++) {
      const Alignment tried = try_alignment (sample, spacing, unnamed, options);
      /* Of two that fit, the better has a name for every column. */
      if (tried.rows > best.rows || (tried.rows == best.rows && unnamed < best_unnamed)) {
        best = tried;
        best_unnamed = unnamed;
      }
    }
  }
  return best;
}

gboolean
scan_aligned (Sheet *sheet, Lines lines, Alignment alignment)
{
  g_autoptr (Row) row = row_new (0);
  gboolean titled = FALSE;
  gsize length = 0;
  sheet->header = MAX (sheet->header, alignment.header);
  while (lines.at < lines.end) {
    const Split split = split_line (&lines, alignment.spacing, row);
    if (row->line < sheet->header) {
      if (row->filled > 0 && !titled)
        remark_on_title (sheet, sheet->header, row_text (row, 0));
      titled |= row->filled > 0;
      continue;
    }
    if (split.unclosed)
      return sheet_fail (sheet, row->line, "a quote is unclosed or out of place");
    /* Spaces do not show which cell is empty, so a short row cannot be padded. */
    const gboolean data = row->length > 0 && (sheet->has_cells || sheet->reader->options->headless);
    if (data && length && row->length != length)
      return sheet_fail (sheet, row->line,
                         "the row has %zu cells, and those above it %zu; between spaces, an empty "
                         "cell needs NA and text with a space needs quotes",
                         row->length, length);
    length = data && !row_is_comment (row) ? row->length : length;
    sheet->row.line = row->line;
    sheet->row.quoted = row->quoted;
    for (gsize i = 0; i < row->filled; i++)
      if (!sheet_add_cell (sheet, row->cells[i].position, row_text (row, i),
                           strlen (row_text (row, i)), TYPED))
        return FALSE;
    sheet->row.length = row->length;
    if (!sheet_end_row (sheet))
      return FALSE;
  }
  return TRUE;
}
