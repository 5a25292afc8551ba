/* An .xls workbook: its text from FreeXL, and its other cells from biff.c. */
#include "formats/workbook.h"

#include <freexl.h>
#include <string.h>

static gboolean
select_tab (const void *xls, const Tab *tab)
{
  unsigned count = 0;
  const char *name = NULL;
  freexl_get_info (xls, FREEXL_BIFF_SHEET_COUNT, &count);
  for (unsigned i = 0; i < MIN (count, G_MAXUSHORT); i++)
    if (freexl_get_worksheet_name (xls, i, &name) == FREEXL_OK && g_strcmp0 (name, tab->name) == 0)
      return freexl_select_active_worksheet (xls, i) == FREEXL_OK;
  return FALSE;
}

static const char *
text_at (const void *xls, guint row, guint column)
{
  FreeXL_CellValue cell = { 0 };
  return freexl_get_cell_value (xls, row, column, &cell) == FREEXL_OK
             && (cell.type == FREEXL_CELL_TEXT || cell.type == FREEXL_CELL_SST_TEXT)
           ? cell.value.text_value
           : NULL;
}

static gboolean
merge_cells (Sheet *sheet, const void *xls, const GArray *others)
{
  unsigned rows = 0;
  unsigned short columns = 0;
  freexl_worksheet_dimensions (xls, &rows, &columns);
  for (guint i = 0; i < others->len; i++) {
    rows = MAX (rows, g_array_index (others, BiffCell, i).row + 1U);
    columns = MAX (columns, g_array_index (others, BiffCell, i).column + 1);
  }

  guint next = 0;
  for (guint row = 0; row < MIN (rows, BIFF_ROWS); row++) {
    for (guint column = 0; column < MIN (columns, BIFF_COLUMNS); column++) {
      const BiffCell *other = next < others->len ? &g_array_index (others, BiffCell, next) : NULL;
      const gboolean here = other && other->row == row && other->column == column;
      const char *text = here ? other->text : text_at (xls, row, column);
      next += here;
      if (text && !g_utf8_validate (text, -1, NULL))
        return sheet_fail (sheet, row + 1, "the workbook is damaged in column %u", column + 1);
      if (text && !sheet_add_cell (sheet, column, text, strlen (text), here ? other->form : TYPED))
        return FALSE;
    }
    if (!sheet_end_row (sheet))
      return FALSE;
  }
  return TRUE;
}

static GsfInput *
open_records (Sheet *sheet, GBytes *bytes)
{
  g_autoptr (GsfInput) input = workbook_input (bytes);
  g_autoptr (GsfInfile) container = gsf_infile_msole_new (input, NULL);
  for (const char *const *name = FW_NAMES ("Workbook", "Book"); container && *name; name++) {
    GsfInput *records = gsf_infile_child_by_name (container, *name);
    if (records)
      return records;
  }
  sheet_fail (sheet, 0,
              "the workbook is damaged, has a password, or is another kind of Office file");
  return NULL;
}

gboolean
scan_xls (Sheet *sheet, GBytes *bytes)
{
  g_autoptr (GsfInput) records = open_records (sheet, bytes);
  if (!records)
    return FALSE;
  const gsize size = gsf_input_size (records);
  const guint8 *data =
    size <= g_bytes_get_size (bytes) ? gsf_input_read (records, size, NULL) : NULL;
  if (!data)
    return sheet_fail (sheet, 0, "the workbook is damaged or cut off");
  g_auto (Workbook) book;
  workbook_init (&book);
  const Tab *tab = NULL;
  g_autoptr (GArray) others = biff_read (sheet, &book, data, size, &tab);
  if (!others)
    return FALSE;

  const char *path = sheet->file->input->path;
  const void *xls = NULL;
  const int status = path ? freexl_open (path, &xls) : FREEXL_FILE_NOT_FOUND;
  const gboolean going =
    status == FREEXL_OK && select_tab (xls, tab)
      ? merge_cells (sheet, xls, others)
      : sheet_fail (
        sheet, 0, "the workbook cannot be read (FreeXL's status is %d); save it as .xlsx", status);
  if (xls)
    freexl_close (xls);
  return going;
}
