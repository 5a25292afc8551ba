#include "trial.h"

#include <fishway/table.h>

static FwTable *
table_of (FwColumn *first, FwColumn *second)
{
  FwTable *table = fw_table_new ();
  fw_table_add_column (table, first);
  fw_table_add_column (table, second);
  return table;
}

TEST (an_index_groups_as_brute_force_does)
{
  static const char *const sites[] = { "b", "a", "é", NULL };
  g_autoptr (GRand) random = g_rand_new_with_seed (2);
  g_autoptr (FwTable) table =
    table_of (fw_column_new ("x", FW_NUMBER, NULL), fw_column_new ("site", FW_TEXT, NULL));
  for (int i = 0; i < 300; i++) {
    const int x = g_rand_int_range (random, -6, 7);
    fw_table_add (table, { "x", x == 6 ? (double) NAN : x / 4.0 },
                  { "site", .text = sites[g_rand_int_range (random, 0, 4)] });
  }

  const FwIndex *index = fw_table_index (table, FW_NAMES ("x", "site"));
  const double *x = fw_numbers (table, "x");
  for (gsize i = 0; i < fw_table_rows (table); i++) {
    const gsize group = fw_index_group_of (index, i);
    for (gsize j = 0; j < fw_table_rows (table); j++) {
      const gboolean same = (x[i] == x[j] || (isnan (x[i]) && isnan (x[j])))
                            && fw_text (table, "site", i) == fw_text (table, "site", j);
      g_assert_true (same == (group == fw_index_group_of (index, j)));
      g_assert_true (!(x[i] < x[j] || (!isnan (x[i]) && isnan (x[j])))
                     || group < fw_index_group_of (index, j));
      g_assert_true (!same || fw_index_first (index, group) <= j);
    }
    g_assert_cmpint (
      fw_table_find (table, { "x", x[i] }, { "site", .text = fw_text (table, "site", i) }), ==,
      fw_index_first (index, group));
  }
  g_assert_cmpint (fw_table_find (table, { "x", 9 }), ==, -1);
  g_assert_true (isnan (fw_table_lookup (NULL, "x", { "x", 9 })));
}

TEST (stacking_matches_names_types_and_units)
{
  g_autoptr (FwTable) first =
    table_of (fw_column_new ("length", FW_INTEGER, "cm"), fw_column_new ("tag", FW_INTEGER, NULL));
  g_autoptr (FwTable) second =
    table_of (fw_column_new ("tag", FW_TEXT, NULL), fw_column_new ("Length", FW_INTEGER, "mm"));
  g_autoptr (FwTable) third =
    table_of (fw_column_new ("length", FW_NUMBER, "kg"), fw_column_new ("n", FW_INTEGER, NULL));
  fw_table_add (first, { "length", 40 }, { "tag", 12 });
  fw_table_add (second, { "Length", 415 }, { "tag", .text = "A7" });
  fw_table_add (third, { "n", 2 });

  g_autoptr (GError) error = NULL;
  g_autoptr (FwTable) stack =
    fw_table_stack ((const FwTable *[]){ first, second, third }, 3, &error);
  g_assert_cmpuint (fw_table_width (stack), ==, 3);
  g_assert_cmpfloat (fw_numbers (stack, "length")[1], ==, 41.5);
  g_assert_cmpstr (fw_text (stack, "tag", 0), ==, "12");
  g_assert_true (isnan (fw_numbers (stack, "n")[0]) && !fw_text (stack, "tag", 2));

  fw_table_add (third, { "length", 2 });
  g_assert_null (fw_table_stack ((const FwTable *[]){ first, third }, 2, &error));
  assert_contains (error->message, "'length' is in cm in one table and in kg in another");
}

TEST (the_stray_cell_is_the_slip_and_not_its_neighbours)
{
  g_autoptr (FwColumn) lengths = fw_column_new ("length", FW_TEXT, NULL),
                       names = fw_column_new ("name", FW_TEXT, NULL);
  for (const char *const *text = FW_NAMES ("41,5", "NA", "38", "4l,5", "40"); *text; text++)
    fw_column_add_text (lengths, *text);
  for (const char *const *text = FW_NAMES ("north", "south", "12"); *text; text++)
    fw_column_add_text (names, *text);
  g_assert_cmpint (fw_column_find_stray (lengths), ==, 3);
  g_assert_cmpint (fw_column_find_stray (names), ==, -1);
}
