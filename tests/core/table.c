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

static void
assert_grouped (const FwTable *table)
{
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

  assert_grouped (table);
  /* In order already, and then with two rows swapped. */
  gsize n = 0, rows[300];
  memcpy (rows, fw_index_rows (fw_table_index (table, FW_NAMES ("x", "site")), 0, &n), sizeof rows);
  for (int trial = 0; trial < 8; trial++) {
    g_autoptr (FwTable) taken = fw_table_take (table, rows, G_N_ELEMENTS (rows));
    assert_grouped (taken);
    const gsize at = g_rand_int_range (random, 0, 290), row = rows[at];
    rows[at] = rows[at + 9];
    rows[at + 9] = row;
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

TEST (a_name_states_a_unit_as_people_write_it)
{
  static const char *const cases[][3] = {
    { "Length [mm]", "mm" },
    { "len (inches)", "in" },
    { "poids (en grammes)", "g" },
    { "Longueur (Millimètres)", "mm" },
    { "L (FL, mm)", "mm" },
    { "wt (lbs.)", "lb" },
    { "N ('000s)", "thousands" },
    { "N (thousands of fish)", "thousands" },
    { "Age (years)", "years" },
    { "catch (000 t)", "kt" },
    { "area (m2)", "m²" },
    { "LENGTH (M)", "m" },
    { "TL_mm", NULL, "mm" },
    { "length..mm.", NULL, "mm" },
    { "weightG", NULL, "g" },
    { "TLmm", NULL, "mm" },
    { "length in cm", NULL, "cm" },
    { "sex (M)" },
    { "max(year)" },
    { "time (UTC)" },
    { "density (g/m2)" },
    { "length (10 mm bins)" },
    { "count (not in survey)" },
    { "(mm)" },
    { "mm" },
    { "catch_1000" },
    { "lag_ms" },
    { "stream" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (FwColumn) column = fw_column_new (cases[i][0], FW_NUMBER, NULL);
    fw_column_add_number (column, 1);
    g_autoptr (FwColumn) renamed = fw_column_alias (column, "x", NULL);
    g_test_message ("%s", cases[i][0]);
    g_assert_cmpstr (fw_column_meaning (renamed, 0).unit, ==, cases[i][1]);
    g_assert_cmpstr (fw_column_meaning (renamed, 0).suffix, ==, cases[i][2]);
  }
  assert_near (fw_unit_convert (18, "mois", "years"), 1.5, 0);
  assert_near (fw_unit_convert (1.001, "000s", "fish"), 1001, 0);
  g_assert_false (fw_unit_converts ("tons", "kg"));
}

TEST (meanings_follow_their_rows)
{
  g_autoptr (FwTable) table = fw_table_new ();
  fw_table_add_column (table, fw_column_new ("age", FW_INTEGER, NULL));
  for (int age = 8; age <= 10; age++)
    fw_table_add (table, { "age", age });
  fw_table_set_meaning (table, "age", 2, (FwMeaning){ .plus = TRUE });
  g_autoptr (FwTable) taken = fw_table_take (table, (const gsize[]){ 2, 0 }, 2);
  g_autoptr (FwTable) stack = fw_table_stack ((const FwTable *[]){ table, taken }, 2, NULL);
  for (gsize row = 0; row < 5; row++)
    g_assert_cmpint (fw_column_meaning (fw_table_column (stack, "age"), row).plus, ==,
                     fw_number (stack, "age", row) == 10);
}

TEST (numbers_as_typed_are_two_keys_and_one_value)
{
  g_autoptr (FwTable) table = fw_table_new ();
  FwColumn *area = fw_column_new ("area", FW_TEXT, NULL);
  fw_column_add_text (area, "27.1");
  fw_column_add_text (area, "27.10");
  fw_column_set_numbers_as_typed (area);
  fw_table_add_column (table, area);
  g_assert_cmpuint (fw_index_groups (fw_table_index (table, FW_NAMES ("area"))), ==, 2);
  g_autoptr (FwTable) taken = fw_table_take (table, (const gsize[]){ 1 }, 1);
  assert_near (fw_number (taken, "area", 0), 27.1, 0);
}
