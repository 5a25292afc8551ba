/* Tables as the cache holds them, and their digests. */
#include "table/private.h"

#include <string.h>

/* A table of estimates has a run for nearly every row, so they are stored as one block. */
typedef struct {
  guint64 first, end;
  double level;
  guint32 unit, suffix; /* positions in the list of words, of which the first is NULL */
  guint64 plus;
} StoredRun;

/* `word` is interned, or NULL. */
static guint32
place_word (GPtrArray *words, const char *word)
{
  guint position = 0;
  if (word && !g_ptr_array_find (words, word, &position)) {
    position = words->len;
    g_ptr_array_add (words, (gpointer) word);
  }
  return position;
}

/* Whether it is of numbers as typed, whether its name ends in a unit, and its cells' meanings. */
static void
pack_meanings (Packer *packer, const FwColumn *column)
{
  const guint n = column->meanings ? column->meanings->len : 0;
  g_autofree StoredRun *runs = g_new (StoredRun, n);
  g_autoptr (GPtrArray) words = g_ptr_array_new ();
  g_ptr_array_add (words, NULL);
  for (guint i = 0; i < n; i++) {
    const MeaningRun *run = &g_array_index (column->meanings, MeaningRun, i);
    runs[i] =
      (StoredRun){ run->first, run->end, run->meaning.level, .plus = run->meaning.plus != 0 };
    runs[i].unit = place_word (words, run->meaning.unit);
    runs[i].suffix = place_word (words, run->meaning.suffix);
  }
  pack_number (packer, column->cells->as_typed);
  pack_number (packer, column->named.suffix != NULL);
  pack_block (packer, runs, n * sizeof *runs);
  pack_number (packer, words->len - 1);
  for (guint i = 1; i < words->len; i++)
    pack_text (packer, words->pdata[i]);
}

static void
unpack_meanings (Unpacker *unpacker, FwColumn *column)
{
  column->cells->as_typed = unpack_number (unpacker) != 0;
  if (!unpack_number (unpacker))
    column->named.suffix = NULL;
  gsize size = 0;
  const StoredRun *runs = unpack_block (unpacker, &size);
  const gsize n_words = unpack_number (unpacker);
  g_autofree const char **words = size > 0 ? g_new0 (const char *, n_words + 1) : NULL;
  for (gsize i = 1; words && i <= n_words; i++)
    words[i] = unpack_text (unpacker);
  for (gsize i = 0; words && i < size / sizeof *runs; i++)
    fw_column_set_meaning (column, runs[i].first, runs[i].end - runs[i].first,
                           (FwMeaning){ .unit = words[MIN (runs[i].unit, n_words)],
                                        .suffix = words[MIN (runs[i].suffix, n_words)],
                                        .level = runs[i].level,
                                        .plus = runs[i].plus != 0 });
}

static void
hash_column (Hasher *hasher, const FwColumn *column)
{
  hasher_add_text (hasher, column->name);
  hasher_add_text (hasher, column->unit);
  hasher_add (hasher, &column->type, sizeof column->type);
  hasher_add (hasher, column->cells->data, column->cells->rows * cell_size (column->type));
  for (guint32 code = 1; column->type == FW_TEXT && code < fw_column_levels (column); code++)
    hasher_add_text (hasher, fw_column_level (column, code));
  hasher_add (hasher, &column->cells->as_typed, sizeof column->cells->as_typed);
  hasher_add_text (hasher, column->named.suffix);
  if (column->meanings) {
    g_autoptr (GString) packed = g_string_new (NULL);
    pack_meanings (&(Packer){ packed }, column);
    hasher_add (hasher, packed->str, packed->len);
  }
}

Digest
table_digest (const FwTable *table)
{
  Hasher hasher;
  hasher_start (&hasher);
  hasher_add (&hasher, &table->rows, sizeof table->rows);
  for (gsize i = 0; i < fw_table_width (table); i++)
    hash_column (&hasher, fw_table_column_at (table, i));
  return hasher_finish (&hasher);
}

Digest
table_origins_digest (const FwTable *table)
{
  Hasher hasher;
  hasher_start (&hasher);
  hasher_add_text (&hasher, table->label);
  for (gsize i = 0; i < fw_table_width (table); i++)
    hasher_add_text (&hasher, fw_table_column_at (table, i)->given_name);
  if (table->files)
    hash_column (&hasher, table->files);
  if (table->lines)
    hash_column (&hasher, table->lines);
  return hasher_finish (&hasher);
}

static void
pack_column (Packer *packer, const FwColumn *column)
{
  pack_text (packer, column->name);
  pack_text (packer, column->unit);
  pack_number (packer, column->type);
  pack_block (packer, column->cells->data, column->cells->rows * cell_size (column->type));
  if (column->type == FW_TEXT) {
    g_autoptr (GString) levels = g_string_new (NULL);
    for (guint32 code = 1; code < fw_column_levels (column); code++)
      g_string_append_c (g_string_append (levels, fw_column_level (column, code)), '\0');
    pack_block (packer, levels->str, levels->len);
  }
  pack_meanings (packer, column);
}

void
pack_table (Packer *packer, const FwTable *table)
{
  gsize written = 0;
  for (gsize i = 0; i < fw_table_width (table); i++)
    written += !fw_table_column_at (table, i)->unwritten;
  pack_number (packer, table->rows);
  pack_number (packer, written);
  for (gsize i = 0; i < fw_table_width (table); i++)
    if (!fw_table_column_at (table, i)->unwritten)
      pack_column (packer, fw_table_column_at (table, i));
  pack_number (packer, table->files != NULL);
  if (table->files) {
    pack_column (packer, table->files);
    pack_column (packer, table->lines);
  }
}

static FwColumn *
unpack_column (Unpacker *unpacker)
{
  const char *name = unpack_text (unpacker), *unit = unpack_text (unpacker);
  FwColumn *column = fw_column_new (name, unpack_number (unpacker), unit);
  Cells *cells = column->cells;
  gsize size = 0;
  cells->stored = g_bytes_ref (unpacker->bytes);
  cells->data = (gpointer) unpack_block (unpacker, &size);
  cells->rows = size / cell_size (column->type);
  const char *pool = column->type == FW_TEXT ? unpack_block (unpacker, &size) : NULL;
  for (gsize at = 0; pool && at < size; at += strlen (pool + at) + 1)
    g_ptr_array_add (cells->levels, (gpointer) (pool + at));
  unpack_meanings (unpacker, column);
  return column;
}

FwTable *
unpack_table (Unpacker *unpacker)
{
  FwTable *table = fw_table_new ();
  table->rows = unpack_number (unpacker);
  for (gsize left = unpack_number (unpacker); left > 0; left--)
    g_ptr_array_add (table->columns, unpack_column (unpacker));
  if (unpack_number (unpacker)) {
    FwColumn *files = unpack_column (unpacker);
    fw_table_set_origins (table, files, unpack_column (unpacker));
  }
  return table;
}
