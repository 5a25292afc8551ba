/* Tallying and storing the cells of a column, each by the verdict on its spelling. */
#include "typing/study.h"

#include <string.h>

enum {
  WORDS = SPELLING_BYTES / sizeof (guint64),
  AT_ONCE = 32,
  SLOT_BITS = 15,
  MOST_KNOWN = 1 << (SLOT_BITS - 2),
  /* A column whose cells all differ must not crowd out the others. */
  KNOWN_FREELY = 2000,
  ROWS_PER_FURTHER_KNOWN = 16,
};

/* The text, padded with NUL, and its form in the last byte. */
typedef struct {
  const Part *part;
  guint64 words[WORDS];
} Spelling;

typedef struct {
  Spelling spelling;
  Verdict verdict;
} Known;

/* A hash table that is emptied when it is full. */
struct Memo {
  guint count;
  guint16 slots[1 << SLOT_BITS]; /* positions in `known`, from 1 */
  Known known[MOST_KNOWN + 1];
};

static void
memo_forget (Memo *memo)
{
  memo->count = 0;
  memset (memo->slots, 0, sizeof memo->slots);
}

Memo *
memo_new (void)
{
  Memo *memo = g_new (Memo, 1);
  memo_forget (memo);
  return memo;
}

static inline Spelling
spelling_of (const Part *part, const char *texts, const Cell *cell)
{
  static const guint64 masks[2 * WORDS] = { G_MAXUINT64, G_MAXUINT64, G_MAXUINT64 };
  Spelling spelling = { part };
  for (gsize i = 0; i < WORDS; i++) {
    /* The mask is read from so far before the end of the ones as the text has bytes left. */
    guint64 word = 0, mask = 0;
    memcpy (&word, texts + cell->offset + i * sizeof word, sizeof word);
    memcpy (&mask, (const char *) &masks[WORDS + i] - cell->size, sizeof mask);
    spelling.words[i] = word & mask;
  }
  spelling.words[WORDS - 1] |= GUINT64_TO_BE ((guint64) cell->form);
  return spelling;
}

/* The slot that has the spelling, or the empty one where it belongs. */
static inline guint16 *
memo_find (Memo *memo, const Spelling *spelling)
{
  const guint64 *words = spelling->words, odd = G_GUINT64_CONSTANT (0x9e3779b97f4a7c15);
  guint64 hash = (words[0] + (guintptr) spelling->part) * odd + words[1] * (odd * odd)
                 + words[2] * (odd * odd * odd);
  hash = (hash ^ hash >> 32) * odd;
  for (gsize at = hash >> (64 - SLOT_BITS);; at = (at + 1) % G_N_ELEMENTS (memo->slots)) {
    const Spelling *other = &memo->known[memo->slots[at]].spelling;
    if (!memo->slots[at]
        || (other->part == spelling->part && other->words[0] == words[0]
            && other->words[1] == words[1] && other->words[2] == words[2]))
      return &memo->slots[at];
  }
}

void
column_pad (Column *column, gsize rows)
{
  const gboolean as_text = column->storage.as_text;
  if (rows >= column->capacity) {
    column->capacity = MAX (2 * column->capacity, rows + 8);
    if (as_text)
      column->codes = g_renew (guint32, column->codes, column->capacity);
    else
      column->values = g_renew (double, column->values, column->capacity);
  }
  for (; column->rows < rows; column->rows++)
    if (as_text)
      column->codes[column->rows] = 0;
    else
      column->values[column->rows] = NAN;
}

static void
store_places (Column *column, gsize row, guint8 places)
{
  GByteArray *all = column->places;
  if (row >= all->len) {
    const guint before = all->len;
    g_byte_array_set_size (all, 2 * row + 8);
    memset (all->data + before, 0, all->len - before);
  }
  all->data[row] = places;
}

static void
apply (const Verdict *verdict, Part *part, gsize row)
{
  Column *column = part->column;
  ++*verdict->count;
  part->seen.words += verdict->word;
  part->seen.sums[POINT] += verdict->addends[POINT];
  part->seen.sums[COMMA] += verdict->addends[COMMA];
  column->others_ahead += verdict->lead;
  if (verdict->stored == NOTHING)
    return;
  if (row != column->rows || row == column->capacity)
    column_pad (column, row);
  column->rows = row + 1;
  if (verdict->stored == A_CODE) {
    column->codes[row] = verdict->code;
    return;
  }
  column->values[row] = verdict->value;
  if (column->places_seen > 1)
    store_places (column, row, verdict->places);
  if (verdict->plus)
    g_array_append_val (column->plus_rows, row);
}

/* A verdict that is not remembered lasts until the next study. */
static const Verdict *
study_and_remember (Part *part, const Reader *reader, const char *texts, const Cell *cell,
                    gsize line)
{
  Memo *memo = reader->memo;
  Known *next = &memo->known[memo->count + 1];
  if (study_cell (part, reader, texts + cell->offset, cell->form, line, &next->verdict)
      && cell->size < SPELLING_BYTES
      && part->seen.known < KNOWN_FREELY + part->file->rows / ROWS_PER_FURTHER_KNOWN) {
    next->spelling = spelling_of (part, texts, cell);
    *memo_find (memo, &next->spelling) = ++memo->count;
    part->seen.known++;
  }
  return &next->verdict;
}

/* All are looked up before any is stored, so that the processor waits for them together. */
static void
add_some (const Reader *reader, Part *const *parts, const char *texts, const Cell *cells, gsize n,
          gsize line)
{
  Memo *memo = reader->memo;
  guint positions[AT_ONCE];
  for (gsize i = 0; i < n; i++) {
    positions[i] = 0;
    if (cells[i].size < SPELLING_BYTES) {
      const Spelling spelling = spelling_of (parts[cells[i].position], texts, &cells[i]);
      positions[i] = *memo_find (memo, &spelling);
    }
  }
  gboolean outdated = FALSE;
  for (gsize i = 0; i < n; i++) {
    Part *part = parts[cells[i].position];
    const Verdict *verdict = positions[i]
                               ? &memo->known[positions[i]].verdict
                               : study_and_remember (part, reader, texts, &cells[i], line);
    apply (verdict, part, reader->rows);
    outdated |= verdict->lead && part->column->others_ahead == PLAINLY_TEXT;
  }
  if (outdated || memo->count + AT_ONCE > MOST_KNOWN)
    memo_forget (memo);
}

void
parts_add_row (const Reader *reader, Part *const *parts, const char *texts, const Cell *cells,
               gsize n, gsize line)
{
  for (gsize done = 0; done < n; done += AT_ONCE)
    add_some (reader, parts, texts, cells + done, MIN (n - done, AT_ONCE), line);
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
  g_clear_pointer (&column->values, g_free);
  g_clear_pointer (&column->codes, g_free);
  column->rows = column->capacity = 0;
  column->others_ahead = 0;
}

void
column_free (Column *column)
{
  g_free (column->name);
  g_ptr_array_unref (column->parts);
  g_free (column->values);
  g_free (column->codes);
  g_byte_array_unref (column->places);
  g_array_unref (column->plus_rows);
  fw_column_free (column->texts);
  g_free (column);
}
