/* Seeded random files, long enough to fill the reader's memo of spellings. */
#include "read.h"

#include <csv.h>
#include <fishway/base.h>

enum { ROWS = 30000, COLUMNS = 8 };

static void
append_any (GString *text, GRand *random, const char *const *pieces, int most)
{
  for (int n = g_rand_int_range (random, 0, most + 1); n > 0; n--)
    g_string_append (text,
                     pieces[g_rand_int_range (random, 0, (int) g_strv_length ((char **) pieces))]);
}

static void
collect_cell (void *text, size_t size, void *cells)
{
  g_ptr_array_add (cells, g_strndup (size ? text : "", size));
}

static GPtrArray *
cells_by_libcsv (const char *text)
{
  GPtrArray *cells = g_ptr_array_new_with_free_func (g_free);
  struct csv_parser csv;
  csv_init (&csv, 0);
  g_assert_cmpuint (csv_parse (&csv, text, strlen (text), collect_cell, NULL, cells), ==,
                    strlen (text));
  csv_fini (&csv, collect_cell, NULL, cells);
  csv_free (&csv);
  return cells;
}

TEST (cuts_cells_as_libcsv_does)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (GString) file = g_string_new ("a,b,c");
  const char *long_word = "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx";
  for (int cell = 0; cell < ROWS; cell++) {
    g_string_append (file, cell % 3 ? "," : FW_NAMES ("\n", "\r\n", "\r")[g_rand_int (random) % 3]);
    append_any (file, random, FW_NAMES (" ", "\t"), cell % 2);
    const gboolean quoted = g_rand_boolean (random);
    g_string_append (file, quoted ? "\"x" : "x");
    append_any (file, random,
                quoted ? FW_NAMES ("\"\"", ",", "\n", "\r", " ", "é", long_word)
                       : FW_NAMES ("5\"", " ", "\t", "é", long_word),
                5);
    g_string_append (file, quoted ? "\"" : "");
    append_any (file, random, FW_NAMES (" ", "\t"), 1);
  }
  g_autoptr (Trial) trial = read_bytes (file->str, file->len, "delimiter: ',', header: 1");
  assert_done (trial);
  g_autoptr (GPtrArray) wanted = cells_by_libcsv (file->str),
                        got = cells_by_libcsv (trial_read (trial, "out/it/table.csv"));
  g_assert_cmpuint (got->len, ==, ROWS + 3);
  for (guint i = 0; i < got->len; i++)
    g_assert_cmpstr (got->pdata[i], ==, wanted->pdata[i]);
}

/* Columns share spellings, and their long ones differ only at the end. */
TEST (gives_each_cell_its_own_value_however_spellings_repeat)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  g_autoptr (GString) file = g_string_new ("a,b,c,d,e,f,g,h\n");
  for (int row = 0; row < ROWS; row++)
    for (int column = 0; column < COLUMNS; column++) {
      const int n = g_rand_int_range (random, 1, 3 << 2 * column);
      if (column % 3 == 2)
        g_string_append_printf (file, "%.*s%d", column * 4, "a_rather_long_name_for_a_river_", n);
      else if (column == 0 || n % 17)
        g_string_append_printf (file, column % 3 ? "%d.5" : "%d", n);
      g_string_append_c (file, column + 1 < COLUMNS ? ',' : '\n');
    }
  g_autoptr (Trial) trial = read_bytes (file->str, file->len, "types: {a: text}");
  assert_done (trial);
  g_assert_true (g_str_equal (trial_read (trial, "out/it/table.csv"), file->str));
  g_assert_cmpstr (column_types (trial), ==, "text number text integer number text integer number");
}
