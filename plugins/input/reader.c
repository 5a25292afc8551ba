/* The passes over the files. */
#include "formats/sheet.h"

/* Enough for the first guess at most columns to be right, so that one full pass does. */
enum { ROWS_PREVIEWED = 5000 };

static void
reader_clear (Reader *reader)
{
  for (gsize i = 0; i < reader->n_files; i++) {
    g_clear_pointer (&reader->files[i].parts, g_ptr_array_unref);
    g_clear_pointer (&reader->files[i].own_names, g_hash_table_unref);
    g_clear_pointer (&reader->files[i].names, g_hash_table_unref);
  }
  for (int i = 0; i < ENTRY_KINDS; i++)
    entries_clear (&reader->entries[i]);
  g_clear_pointer (&reader->unpacked, g_bytes_unref);
  g_free (reader->files);
  g_hash_table_unref (reader->by_name);
  g_hash_table_unref (reader->by_folded_name);
  g_ptr_array_unref (reader->columns);
  g_array_unref (reader->missing_numbers);
  fw_column_free (reader->lines);
  g_free (reader->memo);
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
pass (Reader *reader, gsize most_rows)
{
  g_clear_pointer (&reader->remarks, remarks_free);
  fw_column_free (reader->lines);
  g_free (reader->memo);
  reader->memo = memo_new ();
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
    going = bytes && scan_file (&sheet, bytes) && sheet_finish (&sheet);
  }
  return !reader->error;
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
  entries_init (&reader.entries[RENAME], "rename", options->rename);
  entries_init (&reader.entries[TYPES], "types", options->types);
  entries_init (&reader.entries[UNITS], "units", options->units);
  entries_init (&reader.entries[UPPER], "upper", options->upper);
  entries_init (&reader.entries[LOWER], "lower", options->lower);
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
