/* Tables as the cache holds them, and their digests. */
#include "table/private.h"

#include <string.h>

/* A table of estimates has a run for nearly every row, so they are stored as one block. */
typedef struct {
  guint64 first, end;
  double level;
  guint32 unit, suffix; /* positions in the list of words, of which the first is empty */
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
static GVariant *
meanings_to_variant (const FwColumn *column)
{
  const guint n = column->meanings ? column->meanings->len : 0;
  g_autofree StoredRun *runs = g_new (StoredRun, n + 1);
  g_autoptr (GPtrArray) words = g_ptr_array_new ();
  g_ptr_array_add (words, (gpointer) "");
  for (guint i = 0; i < n; i++) {
    const MeaningRun *run = &g_array_index (column->meanings, MeaningRun, i);
    runs[i] =
      (StoredRun){ run->first, run->end, run->meaning.level, .plus = run->meaning.plus != 0 };
    runs[i].unit = place_word (words, run->meaning.unit);
    runs[i].suffix = place_word (words, run->meaning.suffix);
  }
  return g_variant_new (
    "(bb@as@*)", column->cells->as_typed, column->named.suffix != NULL,
    g_variant_new_strv ((const char *const *) words->pdata, words->len),
    g_variant_new_fixed_array (G_VARIANT_TYPE (RUN_VARIANT), runs, n, sizeof *runs));
}

static void
meanings_from_variant (FwColumn *column, GVariant *variant)
{
  g_autoptr (GVariant) list = NULL, block = NULL;
  gboolean suffixed = FALSE;
  g_variant_get (variant, "(bb@as@*)", &column->cells->as_typed, &suffixed, &list, &block);
  column->named.suffix = suffixed ? column->named.suffix : NULL;
  gsize n = 0, n_words = 0;
  g_autofree const char **words = g_variant_get_strv (list, &n_words);
  const StoredRun *runs = g_variant_get_fixed_array (block, &n, sizeof *runs);
  words[0] = NULL;
  for (gsize i = 0; i < n; i++)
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
    g_autoptr (GVariant) meanings = g_variant_ref_sink (meanings_to_variant (column));
    hasher_add (hasher, g_variant_get_data (meanings), g_variant_get_size (meanings));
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

static GVariant *
borrow_array (const char *type, gconstpointer data, gsize size)
{
  return g_variant_new_from_data (G_VARIANT_TYPE (type), size ? data : NULL, size, TRUE, NULL,
                                  NULL);
}

static GVariant *
column_to_variant (const FwColumn *column)
{
  const gboolean text = column->type == FW_TEXT;
  const gsize size = column->cells->rows * cell_size (column->type);
  GString *levels = g_string_new (NULL);
  for (guint32 code = 1; text && code < fw_column_levels (column); code++)
    g_string_append_c (g_string_append (levels, fw_column_level (column, code)), '\0');
  g_autoptr (GBytes) level_bytes = g_string_free_to_bytes (levels);

  return g_variant_new ("(ssu@ad@au@ay@*)", column->name, column->unit ? column->unit : "",
                        column->type, borrow_array ("ad", column->cells->data, text ? 0 : size),
                        borrow_array ("au", column->cells->data, text ? size : 0),
                        g_variant_new_from_bytes (G_VARIANT_TYPE_BYTESTRING, level_bytes, TRUE),
                        meanings_to_variant (column));
}

GVariant *
table_to_variant (const FwTable *table)
{
  GVariantBuilder columns, origins;
  g_variant_builder_init (&columns, G_VARIANT_TYPE ("a" COLUMN_VARIANT));
  g_variant_builder_init (&origins, G_VARIANT_TYPE ("a" COLUMN_VARIANT));
  for (gsize i = 0; i < fw_table_width (table); i++)
    if (!fw_table_column_at (table, i)->unwritten)
      g_variant_builder_add_value (&columns, column_to_variant (fw_table_column_at (table, i)));
  if (table->files) {
    g_variant_builder_add_value (&origins, column_to_variant (table->files));
    g_variant_builder_add_value (&origins, column_to_variant (table->lines));
  }
  return g_variant_new (TABLE_VARIANT, (guint64) table->rows, &columns, &origins);
}

static FwColumn *
column_from_variant (GVariant *columns, gsize position)
{
  const char *name = NULL, *unit = NULL;
  guint32 type = 0;
  g_autoptr (GVariant) numbers = NULL, codes = NULL, levels = NULL, meanings = NULL;
  g_variant_get_child (columns, position, "(&s&su@ad@au@ay@*)", &name, &unit, &type, &numbers,
                       &codes, &levels, &meanings);

  FwColumn *column = fw_column_new (name, type, unit);
  Cells *cells = column->cells;
  cells->stored = g_variant_ref (columns);
  cells->data = (gpointer) g_variant_get_fixed_array (type == FW_TEXT ? codes : numbers,
                                                      &cells->rows, cell_size (type));
  gsize size = 0;
  const char *pool = g_variant_get_fixed_array (levels, &size, 1);
  for (gsize at = 0; at < size; at += strlen (pool + at) + 1)
    g_ptr_array_add (cells->levels, (gpointer) (pool + at));
  meanings_from_variant (column, meanings);
  return column;
}

FwTable *
table_from_variant (GVariant *variant)
{
  guint64 rows = 0;
  g_autoptr (GVariant) columns = NULL, origins = NULL;
  g_variant_get (variant, "(t@a" COLUMN_VARIANT "@a" COLUMN_VARIANT ")", &rows, &columns, &origins);

  FwTable *table = fw_table_new ();
  table->rows = rows;
  for (gsize i = 0; i < g_variant_n_children (columns); i++)
    g_ptr_array_add (table->columns, column_from_variant (columns, i));
  if (g_variant_n_children (origins) > 0)
    fw_table_set_origins (table, column_from_variant (origins, 0),
                          column_from_variant (origins, 1));
  return table;
}
