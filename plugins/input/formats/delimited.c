/* CSV and its kin. Cells are cut from the text where it lies. */
#include "formats/text.h"

enum { WINDOW = 64 };

typedef enum {
  ENDS_CELL,
  ENDS_LINE,
  ENDS_TEXT,
  UNCLOSED_QUOTE,
  MISPLACED_QUOTE,
} Ending;

typedef struct {
  const char *at, *end;
  char delimiter;
  gsize line;         /* of `at` */
  GString *unescaped; /* the last cell that had a quote written twice */
  /* A bit for each of the WINDOW bytes from `window`: whether it is a delimiter, a quote or a line
   * end, or lies past the end. */
  const char *window;
  guint64 marks;
} Splitter;

static void
splitter_clear (Splitter *splitter)
{
  g_string_free (splitter->unescaped, TRUE);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Splitter, splitter_clear)

typedef struct {
  const char *text;
  gsize size;
  gboolean quoted;
} Field;

typedef char Bytes __attribute__ ((vector_size (16)));
typedef guint64 Words __attribute__ ((vector_size (16)));

/* A bit for each of eight bytes that are 0 or 255. The product sums them in its top byte. */
static guint64
gather_flags (guint64 flags)
{
  const guint64 bits = GUINT64_FROM_LE (flags) & G_GUINT64_CONSTANT (0x8040201008040201);
  return bits * G_GUINT64_CONSTANT (0x0101010101010101) >> 56;
}

static guint64
find_marks (const char *at, const char *end, char delimiter)
{
  char last[WINDOW];
  if (end - at < WINDOW)
    at = memcpy (memset (last, '\n', WINDOW), at, end - at);
  guint64 marks = 0;
  for (gsize i = 0; i < WINDOW; i += sizeof (Bytes)) {
    Bytes bytes;
    memcpy (&bytes, at + i, sizeof bytes);
    const Words flags =
      (Words) ((bytes == delimiter) | (bytes == '"') | (bytes == '\n') | (bytes == '\r'));
    marks |= (gather_flags (flags[0]) | gather_flags (flags[1]) << 8) << i;
  }
  return marks;
}

static inline void
move_window (Splitter *splitter, const char *at)
{
  splitter->window = at;
  splitter->marks = find_marks (at, splitter->end, splitter->delimiter);
}

/* The first marked byte from `at` on, or the end. */
static inline const char *
next_mark (Splitter *splitter, const char *at)
{
  const gsize passed = at - splitter->window;
  if (G_LIKELY (passed < WINDOW && splitter->marks >> passed))
    return at + __builtin_ctzll (splitter->marks >> passed);
  for (move_window (splitter, at); !splitter->marks;)
    move_window (splitter, splitter->window + WINDOW);
  return splitter->window + __builtin_ctzll (splitter->marks);
}

static inline gboolean
is_blank (const Splitter *splitter, char c)
{
  return G_UNLIKELY (c == ' ' || c == '\t') && c != splitter->delimiter;
}

static inline void
skip_blanks (Splitter *splitter)
{
  while (splitter->at < splitter->end && is_blank (splitter, *splitter->at))
    splitter->at++;
}

/* Passes what ends a cell. Anything else follows a quote that seemed to. */
static inline Ending
pass_ending (Splitter *splitter)
{
  if (splitter->at == splitter->end)
    return ENDS_TEXT;
  const char c = *splitter->at++;
  if (c == splitter->delimiter)
    return ENDS_CELL;
  if (c != '\n' && c != '\r')
    return MISPLACED_QUOTE;
  splitter->at += c == '\r' && splitter->at < splitter->end && *splitter->at == '\n';
  splitter->line++;
  return ENDS_LINE;
}

G_ALWAYS_INLINE static inline Ending
cut_quoted (Splitter *splitter, Field *field)
{
  const char *start = ++splitter->at, *end = splitter->end;
  gboolean escapes = FALSE;
  for (;;) {
    splitter->at = next_mark (splitter, splitter->at);
    *field = (Field){ start, splitter->at - start, TRUE };
    if (splitter->at == end)
      return UNCLOSED_QUOTE;
    if (*splitter->at != '"') {
      pass_ending (splitter);
      continue;
    }
    if (++splitter->at == end || *splitter->at != '"')
      break;
    splitter->at++;
    escapes = TRUE;
  }
  if (escapes) {
    GString *plain = g_string_truncate (splitter->unescaped, 0);
    for (const char *c = start; c < start + field->size; c += 1 + (*c == '"'))
      g_string_append_c (plain, *c);
    *field = (Field){ plain->str, plain->len, TRUE };
  }
  skip_blanks (splitter);
  return pass_ending (splitter);
}

/* As RFC 4180 has it, but blanks around a cell are dropped, and an unquoted cell may hold a quote,
 * as in 5" mesh. One straight after another delimiter is no such mark, but a sign that this
 * delimiter is the wrong one. */
G_ALWAYS_INLINE static inline Ending
cut_cell (Splitter *splitter, Field *field)
{
  skip_blanks (splitter);
  const char *start = splitter->at, *at = start, *end = splitter->end;
  while ((at = next_mark (splitter, at)) < end && *at == '"') {
    if (at == start)
      return cut_quoted (splitter, field);
    if (strchr (",;\t|", at++ [-1])) {
      *field = (Field){ start };
      return MISPLACED_QUOTE;
    }
  }
  splitter->at = at;
  while (at > start && is_blank (splitter, at[-1]))
    at--;
  *field = (Field){ start, at - start };
  return pass_ending (splitter);
}

/* A line of nothing but blanks has no cell. */
static inline gboolean
is_cell (const Field *field, Ending ending, gsize position)
{
  return position > 0 || ending == ENDS_CELL || field->size > 0 || field->quoted;
}

/* How the first rows fall apart at one delimiter. */
typedef struct {
  gsize cells, rows;
  gsize run, longest_run; /* of rows with several cells */
  gboolean first_split;
  gsize decimal_commas, other_commas; /* cells with a comma: numbers, and the rest */
} Sample;

static void
sample_cell (Sample *sample, const Field *field)
{
  g_autofree char *text = g_strndup (field->text, field->size);
  Meaning meaning;
  sample->cells++;
  if (strchr (text, ','))
    ++*(sample->rows > 0 && parse_number (text, &meaning) ? &sample->decimal_commas
                                                          : &sample->other_commas);
}

static void
sample_row (Sample *sample)
{
  if (sample->cells == 0)
    return;
  sample->run = sample->cells > 1 ? sample->run + 1 : 0;
  sample->longest_run = MAX (sample->longest_run, sample->run);
  sample->first_split |= sample->rows++ == 0 && sample->cells > 1;
  sample->cells = 0;
}

static Sample
take_sample (const char *text, gsize size, char delimiter)
{
  Sample sample = { 0 };
  g_auto (Splitter) splitter = { text, text + size, delimiter, 1, g_string_new (NULL), text };
  Field field;
  for (Ending ending = ENDS_LINE;
       ending != ENDS_TEXT && (ending = cut_cell (&splitter, &field)) <= ENDS_TEXT;) {
    if (is_cell (&field, ending, sample.cells))
      sample_cell (&sample, &field);
    if (ending != ENDS_CELL)
      sample_row (&sample);
  }
  return sample;
}

/* The delimiter splits the header and every row below, so it has the longest run of split rows. A
 * comma loses a tie, as it is the likeliest to be part of the cells. */
char
guess_delimiter (Lines sampled, gsize *split_rows)
{
  char best = ',';
  gboolean decimals_alone = FALSE;
  *split_rows = 0;
  for (const char *mark = "\t;,|"; *mark; mark++) {
    const Sample sample = take_sample (sampled.at, sampled.end - sampled.at, *mark);
    if (*mark == ';')
      decimals_alone = !sample.longest_run && sample.decimal_commas && !sample.other_commas;
    if (sample.longest_run > *split_rows && (sample.first_split || sample.longest_run > 1)) {
      best = *mark;
      *split_rows = sample.longest_run;
    }
  }
  /* One column with decimal commas, as a French spreadsheet saves it. */
  if (decimals_alone && best == ',') {
    *split_rows = 0;
    return ';';
  }
  return best;
}

static gboolean
refuse_quote (Sheet *sheet, gsize size, Ending ending, gsize line)
{
  if (size > MOST_CELL_BYTES)
    return sheet_fail (sheet, sheet->row.line,
                       "a cell holds more than %d bytes, or a quote is unclosed", MOST_CELL_BYTES);
  if (ending == UNCLOSED_QUOTE)
    return sheet_fail (sheet, sheet->row.line, "a quote is unclosed");
  if (sheet->row.line < line)
    return sheet_fail (sheet, sheet->row.line,
                       "a quote is unclosed, or the one on line %zu is out of place", line);
  return sheet_fail (
    sheet, line,
    "a quote is out of place; inside a quoted cell it is written twice, as in \"12\"\" mesh\"");
}

/* An apostrophe before what a spreadsheet would take for a formula. */
static gboolean
is_guarded (const Field *field)
{
  if (field->size == 0 || *field->text != '\'')
    return FALSE;
  g_autofree char *rest = g_strndup (field->text + 1, field->size - 1);
  return fw_is_formula (rest);
}

static gboolean
scan_row (Sheet *sheet, Splitter *splitter)
{
  Row *row = &sheet->row;
  Ending ending = ENDS_CELL;
  /* Then most rows need no other window. */
  move_window (splitter, splitter->at);
  while (ending == ENDS_CELL) {
    Field field;
    ending = cut_cell (splitter, &field);
    if (ending > ENDS_TEXT || field.size > MOST_CELL_BYTES)
      return refuse_quote (sheet, field.size, ending, splitter->line);
    const gboolean guarded = is_guarded (&field);
    if (is_cell (&field, ending, row->length)
        && !sheet_add_cell (sheet, row->length, field.text + guarded, field.size - guarded,
                            guarded ? GUARDED : TYPED))
      return FALSE;
  }
  row->unended = ending == ENDS_TEXT;
  return (row->unended && row->length == 0) || sheet_end_row (sheet);
}

gboolean
scan_delimited (Sheet *sheet, Lines lines)
{
  g_auto (Splitter) splitter = { lines.at,     lines.end,           sheet->file->delimiter,
                                 lines.number, g_string_new (NULL), lines.at };
  while (splitter.at < splitter.end) {
    sheet->row.line = splitter.line;
    if (sheet->held) {
      lines.at = splitter.at;
      sheet->row.quoted = *lines.at == '"';
      sheet->row.prose = memmem (lines.at, line_end (&lines) - lines.at, ", ", 2) != NULL;
    }
    if (!scan_row (sheet, &splitter))
      return FALSE;
  }
  return TRUE;
}
