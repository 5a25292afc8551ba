/* Stages that give cells a meaning, and that show it. */
#include <fishway/plugin.h>
#include <string.h>

/* A cell such as "900;t;0.99;+" is a value, its own unit, its level and a plus mark. A column whose
 * cells start with # is of numbers as typed. */
static FwColumn *
marked_column (const FwColumn *source)
{
  const gboolean as_typed = *fw_column_text (source, 0) == '#';
  FwColumn *column = fw_column_new (fw_column_name (source), as_typed ? FW_TEXT : FW_NUMBER, NULL);
  for (gsize row = 0; row < fw_column_rows (source); row++) {
    if (as_typed) {
      fw_column_add_text (column, fw_column_text (source, row) + 1);
      continue;
    }
    g_autofree char *padded = g_strconcat (fw_column_text (source, row), ";;;", NULL);
    g_auto (GStrv) parts = g_strsplit (padded, ";", -1);
    fw_column_add_number (column, g_ascii_strtod (parts[0], NULL));
    fw_column_set_meaning (column, row, 1,
                           (FwMeaning){ *parts[1] ? parts[1] : NULL, NULL,
                                        g_ascii_strtod (parts[2], NULL), *parts[3] == '+' });
  }
  if (as_typed)
    fw_column_set_numbers_as_typed (column);
  return column;
}

static gboolean
run_mark (FwTask *task, G_GNUC_UNUSED GError **error)
{
  const FwTable *input = fw_input (task, "table");
  FwTable *table = fw_table_copy (input);
  for (gsize i = 0; i < fw_table_width (input); i++) {
    const FwColumn *column = fw_table_column_at (input, i);
    if (fw_column_type (column) == FW_TEXT && strpbrk (fw_column_text (column, 0), ";#"))
      fw_table_add_column (table, marked_column (column));
  }
  fw_output_set (task, "table", table);
  return TRUE;
}

static const FwStageType mark = {
  FW_STAGE ("mark", "Gives cells the meanings that they spell"),
  .inputs = FW_PORTS ({ "table", "Any", .open = TRUE }),
  .outputs = FW_PORTS ({ "table", "The input", .open = TRUE }),
  .run = run_mark,
};

/* "900 t 0.99", "10+", "5 [cm]" for a column's unit, "5 _g" for a suffix, "#27.10" as typed. */
static void
describe_cell (GString *text, const FwColumn *column, gsize row)
{
  FwFormatted buffer;
  const FwMeaning meaning = fw_column_meaning (column, row);
  const gboolean as_typed = fw_column_type (column) == FW_TEXT && fw_column_numbers (column);
  g_string_append_printf (text, "%s%s%s", as_typed ? "#" : "",
                          fw_column_format (column, row, &buffer), meaning.plus ? "+" : "");
  if (meaning.unit)
    g_string_append_printf (text, fw_column_unit (column) ? " [%s]" : " %s", meaning.unit);
  if (meaning.suffix)
    g_string_append_printf (text, " _%s", meaning.suffix);
  if (meaning.level > 0)
    g_string_append_printf (text, " %s", fw_format (FW_NUMBER, meaning.level).text);
}

static gboolean
run_tell (FwTask *task, G_GNUC_UNUSED GError **error)
{
  const FwTable *table = fw_input (task, "table");
  g_autoptr (GString) cells = g_string_new (NULL);
  g_autoptr (GString) origins = g_string_new (NULL);
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    for (gsize i = 0; i < fw_table_width (table); i++) {
      g_string_append (cells, i ? ", " : row ? " | " : "");
      describe_cell (cells, fw_table_column_at (table, i), row);
    }
    g_autofree char *where = fw_table_where (table, row);
    g_string_append_printf (origins, "%s%s", row ? " | " : "", where);
  }
  fw_table_add (fw_output (task, "told"), { "cells", .text = cells->str },
                { "origins", .text = origins->str });
  return TRUE;
}

static const FwStageType tell = {
  FW_STAGE ("tell", "Spells the meanings of cells, and the origins of rows"),
  .inputs = FW_PORTS ({ "table", "Any", .open = TRUE }),
  .outputs = FW_PORTS (
    { "told", "One row", FW_COLUMNS ({ "cells", FW_TEXT, "All" }, { "origins", FW_TEXT, "All" }) }),
  .run = run_tell,
};

FW_PLUGIN ("meanings", "1", &mark, &tell)
