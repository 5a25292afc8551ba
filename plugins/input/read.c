/* A table from files. */
#include "sheet.h"

#include <string.h>

static const char *const type_names[] = { "integer", "number",   "text", "boolean",
                                          "date",    "datetime", NULL };

/* `length (mm)` is the column `length`, in mm. */
static FwTable *
split_units (const FwTask *task, const FwTable *sheet, GError **error)
{
  g_autoptr (FwTable) table = fw_table_copy (sheet);
  for (gsize i = 0; i < fw_table_width (sheet); i++) {
    const FwColumn *column = fw_table_column_at (sheet, i);
    const char *header = fw_column_name (column), *bracket = strrchr (header, '(');
    g_autofree char *unit = bracket && g_str_has_suffix (header, ")")
                              ? g_strndup (bracket + 1, strlen (bracket) - 2)
                              : NULL;
    const gboolean stated = bracket && fw_unit_known (unit);
    g_autofree char *name =
      g_strchomp (g_strndup (header, stated ? (gsize) (bracket - header) : strlen (header)));
    const char *given = fw_value_text (fw_value_get (fw_param (task, "units"), name));
    fw_table_remove_column (table, header);
    fw_table_insert_column (table, i, fw_column_alias (column, name, stated ? unit : given));
    if (fw_table_width (table) < fw_table_width (sheet)) {
      fw_fail (error, "two columns are called '%s'", name);
      return NULL;
    }
  }
  return g_steal_pointer (&table);
}

static FwTable *
read_text (FwTask *task, const char *name, const char *text, gsize size, GError **error)
{
  g_autoptr (FwTable) raw = sheet_from_delimited (task, name, text, size, error);
  g_autoptr (FwTable) sheet = raw ? split_units (task, raw, error) : NULL;
  if (!sheet)
    return NULL;
  g_autoptr (FwTable) table = fw_table_copy (sheet);
  for (gsize i = 0; i < fw_table_width (sheet); i++) {
    const FwColumn *cells = fw_table_column_at (sheet, i);
    const char *wanted =
      fw_value_text (fw_value_get (fw_param (task, "types"), fw_column_name (cells)));
    FwType type = 0;
    for (FwType other = FW_INTEGER; other <= FW_DATETIME; other++)
      type = g_strcmp0 (wanted, fw_type_name (other)) == 0 ? other : type;
    g_autoptr (FwColumn) column = sheet_convert (task, sheet, cells, type, error);
    if (!column)
      return NULL;
    fw_table_add_column (table,
                         fw_column_alias (column, fw_column_name (cells), fw_column_unit (cells)));
  }
  return g_steal_pointer (&table);
}

static gboolean
run (FwTask *task, GError **error)
{
  const FwValue *files = fw_param (task, "path");
  const char *inline_text = fw_param_text (task, "text");
  g_autoptr (GPtrArray) tables = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  if (inline_text)
    g_ptr_array_add (tables, read_text (task, "text", inline_text, strlen (inline_text), error));
  for (gsize i = 0; i < fw_value_length (files) && !*error; i++) {
    const FwValue *file = fw_value_at (files, i);
    g_autofree char *text = NULL;
    gsize size = 0;
    if (g_file_get_contents (fw_value_path (file), &text, &size, error))
      g_ptr_array_add (tables, read_text (task, fw_value_text (file), text, size, error));
  }
  FwTable *table = *error ? NULL : fw_table_stack ((gpointer) tables->pdata, tables->len, error);
  if (!table)
    return FALSE;
  fw_output_set (task, "table", table);
  fw_credit (task, fw_param_text (task, "source"));
  return TRUE;
}

static void
check (FwTask *task)
{
  if (!fw_param (task, "path") == !fw_param (task, "text"))
    fw_reject (task, fw_param (task, "text"), "read needs either 'path' or 'text'");
}

const FwStage read_stage = {
  FW_STAGE ("read", "A table from files"),
  .params = FW_PARAMS (
    { "path", FW_PATH, "A file, or a glob whose files are stacked by column name",
      .optional = TRUE },
    { "text", FW_TEXT, "The table itself, as CSV, in place of a file", .optional = TRUE },
    { "types", FW_TEXT, "Types of the columns named", .shape = FW_MAP, .choices = type_names,
      .optional = TRUE },
    { "units", FW_TEXT, "Units of the columns named", .shape = FW_MAP, .optional = TRUE },
    { "missing", FW_TEXT, "Further words for a missing value", .shape = FW_LIST, .optional = TRUE },
    { "locate", FW_BOOLEAN, "Adds the columns .file and .line", .fallback = "false" },
    { "source", FW_TEXT, "Credit for the data, carried to the manifest", .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The rows of the files", .open = TRUE }),
  .example = "stages:\n"
             "  fish:\n"
             "    use: read\n"
             "    with:\n"
             "      text: |\n"
             "        tag,length (mm)\n"
             "        0012,431\n"
             "        0013,507\n",
  .check = check,
  .run = run,
};
