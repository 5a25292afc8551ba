/* The passes over the files, and the table that comes of them. */
#include "formats/sheet.h"

#include <string.h>

/* Enough for the first guess at most columns to be right, so that one full pass does. */
enum { ROWS_PREVIEWED = 5000, BLOCK = 4096 };

static void
reader_clear (Reader *reader)
{
  for (gsize i = 0; i < reader->n_files; i++)
    g_clear_pointer (&reader->files[i].parts, g_ptr_array_unref);
  g_free (reader->files);
  g_hash_table_unref (reader->by_name);
  g_hash_table_unref (reader->by_folded_name);
  g_ptr_array_unref (reader->columns);
  g_array_unref (reader->missing_numbers);
  fw_column_free (reader->lines);
  g_clear_pointer (&reader->remarks, remarks_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reader, reader_clear)

static GBytes *
load (const Input *input, GError **error)
{
  if (!input->path)
    return g_bytes_new_static (input->data, input->size);
  g_autoptr (GMappedFile) mapped = g_mapped_file_new (input->path, FALSE, error);
  return mapped ? g_mapped_file_get_bytes (mapped) : NULL;
}

static gboolean
starts_with (GBytes *bytes, const char *magic)
{
  return g_bytes_get_size (bytes) >= strlen (magic)
         && memcmp (g_bytes_get_data (bytes, NULL), magic, strlen (magic)) == 0;
}

/* The contents tell the format: exports are often misnamed. */
static gboolean
scan (Sheet *sheet, GBytes *bytes)
{
  const Options *options = sheet->reader->options;
  const gboolean zip = starts_with (bytes, "PK\3\4"), ole = starts_with (bytes, "\xd0\xcf\x11\xe0");
  const gboolean database = starts_with (bytes, "SQLite format 3");
  if (g_bytes_get_size (bytes) == 0)
    return TRUE;
  if (options->query && !database)
    return sheet_fail (sheet, 0, "`query` is given, but this is no SQLite database");
  if (options->sheet && !zip && !ole && sheet->reader->n_files == 1)
    return sheet_fail (sheet, 0, "`sheet` is given, but this is no workbook");
  return (zip        ? scan_xlsx
          : ole      ? scan_xls
          : database ? scan_database
                     : scan_delimited) (sheet, bytes);
}

static gboolean
pass (Reader *reader, gsize most_rows)
{
  g_clear_pointer (&reader->remarks, remarks_free);
  fw_column_free (reader->lines);
  reader->remarks = remarks_new ();
  reader->lines = fw_column_new (".line", FW_INTEGER, NULL);
  reader->rows = reader->filled_cells = 0;
  reader->most_rows = most_rows;
  for (guint i = 0; i < reader->columns->len; i++)
    column_restart (reader->columns->pdata[i]);

  gboolean going = TRUE;
  for (gsize i = 0; going && i < reader->n_files; i++) {
    g_autoptr (GBytes) bytes = load (reader->files[i].input, &reader->error);
    g_auto (Sheet) sheet;
    sheet_init (&sheet, reader, &reader->files[i]);
    going = bytes && scan (&sheet, bytes) && sheet_finish (&sheet);
  }
  return !reader->error;
}

static FwColumn *
file_names (const Reader *reader)
{
  static const gsize first_row[BLOCK];
  FwColumn *names = fw_column_new (".file", FW_TEXT, NULL);
  for (const File *file = reader->files; file < reader->files + reader->n_files; file++) {
    g_autoptr (FwColumn) name = fw_column_new (".file", FW_TEXT, NULL);
    fw_column_add_text (name, file->input->name);
    for (gsize done = 0; done < file->rows; done += BLOCK)
      fw_column_add_rows (names, name, first_row, MIN (file->rows - done, BLOCK));
  }
  return names;
}

/* A total is data to some tables, so it is kept; but summed with the rest it would double them. */
static void
remark_on_totals (const Reader *reader, const FwColumn *column)
{
  const double *values = fw_column_numbers (column);
  for (const File *file = reader->files; file < reader->files + reader->n_files; file++) {
    if (!file->total_line || file->rows < 3 || fw_column_type (column) > FW_NUMBER)
      continue;
    const gsize last = file->first_row + file->rows - 1;
    double sum = 0;
    for (gsize row = file->first_row; row < last; row++)
      sum += isnan (values[row]) ? 0 : values[row];
    if (sum != 0 && fabs (values[last] - sum) <= 1e-4 * fabs (sum))
      remarks_add (reader->remarks, WARNING, file->input->name, file->total_line, 1,
                   "the last row looks like a total of '%s', and is read as data",
                   fw_column_name (column));
  }
}

static void
remark_on_presence (const Reader *reader, const Column *column, guint position)
{
  const Part *first = column->parts->pdata[0];
  /* R and pandas leave the name of their row numbers empty. */
  if (column->unnamed)
    remarks_add (reader->remarks, position == 0 ? NOTE : WARNING, first->file->input->name, 0, 1,
                 "a column with values has no name, and is called '%s'", column->name);
  guint next = 0;
  for (const File *file = reader->files; file < reader->files + reader->n_files; file++)
    if (next < column->parts->len && ((const Part *) column->parts->pdata[next])->file == file)
      next++;
    else
      remarks_add (reader->remarks, NOTE, file->input->name, 0, 1,
                   "there is no column '%s', so its values are missing", column->name);
}

static FwTable *
make_table (Reader *reader)
{
  g_autoptr (FwTable) table = fw_table_new ();
  for (guint i = 0; i < reader->columns->len; i++) {
    Column *column = reader->columns->pdata[i];
    if (column->unnamed && column->rows == 0)
      continue;
    FwColumn *finished = column_finish (column, reader->rows, &reader->error);
    if (!finished)
      return NULL;
    remark_on_presence (reader, column, i);
    remark_on_column (reader, column);
    remark_on_totals (reader, finished);
    fw_table_add_column (table, finished);
  }
  if (fw_table_width (table) == 0) {
    fw_fail (&reader->error, "%s:1: the file is empty", reader->files->input->name);
    return NULL;
  }
  FwColumn *files = file_names (reader);
  if (reader->options->locate) {
    fw_table_add_column (table, fw_column_alias (files, ".file", NULL));
    fw_table_add_column (table, fw_column_alias (reader->lines, ".line", NULL));
  }
  fw_table_set_origins (table, files, g_steal_pointer (&reader->lines));
  return g_steal_pointer (&table);
}

static gboolean
read_and_settle (Reader *reader)
{
  if (!pass (reader, ROWS_PREVIEWED))
    return FALSE;
  const gboolean seen_all = reader->rows < ROWS_PREVIEWED;
  if (!seen_all) {
    settle_columns (reader, NULL);
    if (!pass (reader, G_MAXSIZE))
      return FALSE;
  }
  if (!check_named_columns (reader, &reader->error))
    return FALSE;
  const gboolean overturned = settle_columns (reader, &reader->error);
  return !reader->error && (!overturned || pass (reader, G_MAXSIZE));
}

FwTable *
read_inputs (const Input *inputs, gsize n, const Options *options, Listener listener, gpointer data,
             GError **error)
{
  g_auto (Reader) reader = {
    options,
    g_new0 (File, n),
    n,
    g_ptr_array_new_with_free_func ((GDestroyNotify) column_free),
    g_hash_table_new (g_str_hash, g_str_equal),
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
    g_array_new (FALSE, FALSE, sizeof (double)),
  };
  for (gsize i = 0; i < n; i++)
    reader.files[i].input = &inputs[i];
  double number = 0;
  for (const char *const *word = options->missing; word && *word; word++)
    if (fw_parse (FW_NUMBER, *word, &number))
      g_array_append_val (reader.missing_numbers, number);

  FwTable *table = read_and_settle (&reader) ? make_table (&reader) : NULL;
  if (table)
    remarks_tell (reader.remarks, listener, data);
  else
    g_propagate_error (error, reader.error);
  return table;
}
