/* From the columns as they were read to the table. */
#include "typing/column.h"

const File *
file_of_row (const Reader *reader, gsize row)
{
  const File *file = reader->files;
  while (row >= file->first_row + file->rows)
    file++;
  return file;
}

/* Spaces around a key part it from its like as surely as its case does. */
static FwColumn *
change_case (const Column *column, const char *name)
{
  g_autoptr (GPtrArray) levels = g_ptr_array_new_with_free_func (g_free);
  g_ptr_array_add (levels, NULL);
  for (guint32 code = 1; code < fw_column_levels (column->texts); code++)
    g_ptr_array_add (levels, g_strstrip ((column->upper ? g_utf8_strup : g_utf8_strdown) (
                               fw_column_level (column->texts, code), -1)));
  FwColumn *changed = fw_column_new (name, FW_TEXT, column->unit);
  for (gsize row = 0; row < fw_column_rows (column->texts); row++)
    fw_column_add_text (changed, levels->pdata[fw_column_codes (column->texts)[row]]);
  return changed;
}

static FwColumn *
column_of_values (const Reader *reader, Column *column, const char *name, GError **error)
{
  gboolean fractions = FALSE;
  for (guint i = 0; i < column->parts->len; i++) {
    const Part *part = column->parts->pdata[i];
    const Example *misfit = &part->seen.first_misfit;
    fractions |= part->seen.fractions;
    if (misfit->line) {
      fw_fail (error, "%s:%zu: column '%s': '%s' is not %s", part->file->input->name, misfit->line,
               column->name, misfit->text,
               column->declared ? fw_type_describe (column->declared) : "like the other cells");
      return NULL;
    }
  }
  FwColumn *codes = column_as_codes (reader, column, name);
  if (codes)
    return codes;
  static const FwType types[][2] = { [NUMBERS] = { FW_INTEGER, FW_NUMBER },
                                     [DATES] = { FW_DATE, FW_DATETIME },
                                     [BOOLEANS] = { FW_BOOLEAN, FW_BOOLEAN } };
  const FwType type = column->declared ? column->declared : types[column->storage.kind][fractions];
  FwColumn *finished = fw_column_new (name, type, column->unit);
  for (gsize row = 0; type == FW_DATE && row < reader->rows; row++)
    column->values[row] /= FW_SECONDS_PER_DAY;
  fw_column_adopt_numbers (finished, g_steal_pointer (&column->values), reader->rows);
  return finished;
}

static FwColumn *
finish_column (const Reader *reader, Column *column, GError **error)
{
  if (!check_units (column, error))
    return NULL;
  for (guint i = 0; column->storage.kind == DATES && i < column->parts->len; i++)
    if (!check_local_times (reader, column->parts->pdata[i], error))
      return NULL;
  /* Under the name that the file gave it, so that a unit in that name outlasts a new one. */
  const Part *first = column->parts->pdata[0];
  const char *name = first->unit && !column->unit ? first->spelt : column->name;
  column_pad (column, reader->rows);
  if (column->storage.as_text)
    fw_column_adopt_codes (column->texts, g_steal_pointer (&column->codes), reader->rows);
  g_autoptr (FwColumn) finished =
    !column->storage.as_text         ? column_of_values (reader, column, name, error)
    : column->upper || column->lower ? change_case (column, name)
                                     : fw_column_alias (column->texts, name, column->unit);
  g_clear_pointer (&column->values, g_free);
  return !finished || g_str_equal (name, column->name)
           ? g_steal_pointer (&finished)
           : fw_column_alias (finished, column->name, NULL);
}

static FwColumn *
file_names (const Reader *reader)
{
  FwColumn *names = fw_column_new (".file", FW_TEXT, NULL);
  guint32 *codes = g_new (guint32, reader->rows);
  for (const File *file = reader->files; file < reader->files + reader->n_files; file++) {
    const guint32 code = file->rows > 0 ? fw_column_add_level (names, file->input->name) : 0;
    for (gsize i = 0; i < file->rows; i++)
      codes[file->first_row + i] = code;
  }
  fw_column_adopt_codes (names, codes, reader->rows);
  return names;
}

FwTable *
make_table (Reader *reader)
{
  g_autoptr (FwTable) table = fw_table_new ();
  g_autoptr (GPtrArray) kept = g_ptr_array_new ();
  for (guint i = 0; i < reader->columns->len; i++) {
    Column *column = reader->columns->pdata[i];
    if (column->unnamed && column->rows == 0)
      continue;
    FwColumn *finished = finish_column (reader, column, &reader->error);
    if (!finished)
      return NULL;
    remark_on_column (reader, column);
    fw_table_add_column (table, finished);
    g_ptr_array_add (kept, column);
  }
  if (fw_table_width (table) == 0) {
    fw_fail (&reader->error, "%s:1: the file is empty", reader->files->input->name);
    return NULL;
  }
  for (guint i = 0; i < kept->len; i++)
    read_plus_groups (reader, kept->pdata[i], table, i);
  remark_on_parted_columns (reader);

  FwColumn *files = file_names (reader);
  if (reader->options->locate) {
    fw_table_add_column (table, fw_column_alias (files, ".file", NULL));
    fw_table_add_column (table, fw_column_alias (reader->lines, ".line", NULL));
  }
  fw_table_set_origins (table, files, g_steal_pointer (&reader->lines));
  return g_steal_pointer (&table);
}
