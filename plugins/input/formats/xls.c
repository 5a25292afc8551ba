/* An .xls workbook. libgsf opens its container, and biff.c reads its records. */
#include "formats/biff.h"
#include "formats/workbook.h"

#include <gsf/gsf.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GsfInput, g_object_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GsfInfile, g_object_unref)

enum {
  FORMULA = 0x06,
  END = 0x0a,
  DATE_1904 = 0x22,
  PASSWORD = 0x2f,
  CODE_PAGE = 0x42,
  TAB = 0x85,
  SHORT_NUMBERS = 0xbd,
  RICH_LABEL = 0xd6,
  STYLE = 0xe0,
  MERGES = 0xe5,
  STRINGS = 0xfc,
  SHARED_LABEL = 0xfd,
  NUMBER = 0x203,
  LABEL = 0x204,
  BOOLEAN_OR_ERROR = 0x205,
  FORMULA_TEXT = 0x207,
  SHORT_NUMBER = 0x27e,
  OTHER_FORMULA = 0x406, /* as Apple's Numbers writes it */
  FORMAT = 0x41e,
  BEGIN = 0x809,
};
enum {
  BIFF5 = 0x500,
  BIFF8 = 0x600,
  MAC_ROMAN = 10000,
  OLD_MAC_ROMAN = 32768,
  OLD_WINDOWS = 32769,
  UTF_16 = 1200
};

typedef struct {
  guint row, column;
  const char *text; /* NULL if it cannot be read */
  Form form;
} XlsCell;

typedef struct {
  Sheet *sheet;
  Workbook *book;
  Stream stream;
  char code_page[16];
  GArray *cells; /* XlsCell, of the present tab */
} Xls;

static gboolean
damaged (Sheet *sheet)
{
  return sheet_fail (sheet, 0, "the workbook is damaged or cut off");
}

static char *
string_at (Stream rest, const Record *record, gsize offset, gsize count_size)
{
  return offset < record->size ? biff_string (&(Cursor){ *record, offset, rest }, count_size)
                               : NULL;
}

/* Writers miscount them, so they are read to the end of their records. */
static void
read_strings (Xls *xls, const Record *record)
{
  Cursor cursor = { *record, 8, xls->stream };
  for (char *text = NULL; (text = biff_string (&cursor, 2)); g_free (text))
    g_ptr_array_add (xls->book->strings, g_string_chunk_insert (xls->book->pool, text));
}

static void
set_code_page (Xls *xls, guint number)
{
  if (number == MAC_ROMAN || number == OLD_MAC_ROMAN)
    strcpy (xls->code_page, "MACINTOSH");
  else if (number != OLD_WINDOWS && number != UTF_16)
    g_snprintf (xls->code_page, sizeof xls->code_page, "CP%u", number);
}

/* FALSE if it is damaged. */
static gboolean
read_global (Xls *xls, const Record *record)
{
  Workbook *book = xls->book;
  if (record->type == DATE_1904) {
    book->from_1904 = biff_field (record, 0, 2) == 1;
  } else if (record->type == CODE_PAGE) {
    set_code_page (xls, biff_field (record, 0, 2));
  } else if (record->type == STRINGS) {
    read_strings (xls, record);
  } else if (record->type == STYLE) {
    const guint id = biff_field (record, 2, 2);
    g_array_append_val (book->format_ids, id);
  } else if (record->type == FORMAT) {
    g_autofree char *code = string_at (xls->stream, record, 2, xls->stream.code_page ? 1 : 2);
    if (code)
      workbook_add_format (book, biff_field (record, 0, 2), code);
    return code != NULL;
  } else if (record->type == TAB) {
    /* Its state, and then its kind, of which 0 is a worksheet. */
    const Tab tab = { string_at (xls->stream, record, 6, 1),
                      (biff_field (record, 4, 2) & 0xff03) != 0,
                      .offset = biff_field (record, 0, 4) };
    g_array_append_val (book->tabs, tab);
    return tab.name != NULL;
  }
  return TRUE;
}

static gboolean
read_globals (Xls *xls)
{
  Record record = { 0 };
  if (!biff_next (&xls->stream, &record))
    return damaged (xls->sheet);
  const guint version = record.type == BEGIN ? biff_field (&record, 0, 2) : 0;
  if (version != BIFF5 && version != BIFF8)
    return sheet_fail (xls->sheet, 0, "the workbook is older than Excel 5; save it as .xlsx");
  xls->stream.code_page = version == BIFF5 ? xls->code_page : NULL;
  while (biff_next (&xls->stream, &record) && read_global (xls, &record)) {
    if (record.type == END)
      return TRUE;
    if (record.type == PASSWORD)
      return sheet_fail (xls->sheet, 0, "the workbook has a password; save it without one");
  }
  return damaged (xls->sheet);
}

static const char *
boolean_or_error (gboolean is_error, guint code)
{
  static const char *const errors[] = {
    [0x00] = "#NULL!", [0x07] = "#DIV/0!", [0x0f] = "#VALUE!", [0x17] = "#REF!",
    [0x1d] = "#NAME?", [0x24] = "#NUM!",   [0x2a] = "#N/A"
  };
  if (!is_error)
    return code ? "true" : "false";
  return code < G_N_ELEMENTS (errors) && errors[code] ? errors[code] : "#ERROR!";
}

static void
add_cell (Xls *xls, const Record *record, gsize step, const char *text, Form form)
{
  const XlsCell cell = { biff_field (record, 0, 2), biff_field (record, 2, 2) + step, text, form };
  g_array_append_val (xls->cells, cell);
}

static void
add_number (Xls *xls, const Record *record, gsize step, gsize style, double value)
{
  add_cell (xls, record, step,
            g_string_chunk_insert (xls->book->pool, workbook_format (xls->book, style, value).text),
            EXACT);
}

static const char *
keep_string (Xls *xls, Stream rest, const Record *record, gsize offset)
{
  g_autofree char *text = string_at (rest, record, offset, 2);
  return text ? g_string_chunk_insert (xls->book->pool, text) : NULL;
}

static void
read_cell (Xls *xls, Stream rest, const Record *record)
{
  const guint type = record->type, style = biff_field (record, 4, 2);
  const gboolean formula = type == FORMULA || type == OTHER_FORMULA;
  if (type == NUMBER || (formula && biff_field (record, 12, 2) != 0xffff)) {
    if (record->size < 14)
      add_cell (xls, record, 0, NULL, EXACT);
    else
      add_number (xls, record, 0, style, biff_double (record, 6));
  } else if (formula) {
    /* Text, which follows in a record of its own; a boolean; an error; or empty text. */
    const guint result = biff_field (record, 6, 1);
    add_cell (xls, record, 0,
              result == 0   ? NULL
              : result == 3 ? ""
                            : boolean_or_error (result == 2, biff_field (record, 8, 1)),
              EXACT);
  } else if (type == FORMULA_TEXT && xls->cells->len > 0) {
    XlsCell *last = &g_array_index (xls->cells, XlsCell, xls->cells->len - 1);
    if (!last->text)
      *last = (XlsCell){ last->row, last->column, keep_string (xls, rest, record, 0), TYPED };
  } else if (type == BOOLEAN_OR_ERROR) {
    add_cell (xls, record, 0,
              boolean_or_error (biff_field (record, 7, 1) != 0, biff_field (record, 6, 1)), EXACT);
  } else if (type == SHORT_NUMBER || type == SHORT_NUMBERS) {
    for (gsize i = 0, at = 4; at + 6 <= record->size; i++, at += 6)
      add_number (xls, record, i, biff_field (record, at, 2), biff_short_number (record, at + 2));
  } else if (type == LABEL || type == RICH_LABEL) {
    add_cell (xls, record, 0, keep_string (xls, rest, record, 6), TYPED);
  } else if (type == SHARED_LABEL) {
    const GPtrArray *strings = xls->book->strings;
    const gsize index = record->size < 10 ? G_MAXSIZE : biff_field (record, 6, 4);
    add_cell (xls, record, 0, index < strings->len ? strings->pdata[index] : NULL, TYPED);
  }
}

static gboolean
read_cells (Xls *xls, Stream stream)
{
  Record record = { 0 };
  /* A chart on the sheet has records of its own, between a further BEGIN and END. */
  for (int depth = 0;
       biff_next (&stream, &record) && sheet_unpack (xls->sheet, (double) record.size + 4);) {
    depth += (record.type == BEGIN) - (record.type == END);
    if (depth <= 0)
      return (depth == 0 && record.type == END) || damaged (xls->sheet);
    if (depth > 1)
      continue;
    for (gsize at = 2; record.type == MERGES && at + 8 <= record.size; at += 8)
      if (!merges_add (xls->sheet, biff_field (&record, at + 4, 2), biff_field (&record, at, 2) + 1,
                       biff_field (&record, at + 2, 2) + 1))
        return FALSE;
    read_cell (xls, stream, &record);
  }
  return damaged (xls->sheet);
}

static int
by_place (gconstpointer a, gconstpointer b)
{
  const XlsCell *first = a, *second = b;
  return (int) (first->row != second->row ? first->row - second->row
                                          : first->column - second->column);
}

static gboolean
scan_tab (gpointer data, const Tab *tab)
{
  Xls *xls = data;
  GArray *cells = g_array_set_size (xls->cells, 0);
  Stream stream = xls->stream;
  stream.at = tab->offset;
  if (!read_cells (xls, stream))
    return FALSE;
  g_array_sort (cells, by_place);
  for (guint i = 0; i < cells->len; i++) {
    const XlsCell *cell = &g_array_index (cells, XlsCell, i);
    /* Of a cell that is written twice, a spreadsheet shows the second. */
    if (i + 1 < cells->len && by_place (cell, cell + 1) == 0)
      continue;
    if (!cell->text)
      return sheet_fail (xls->sheet, cell->row + 1,
                         "the workbook is damaged: the value in column %u cannot be read",
                         cell->column + 1);
    if (!workbook_put (xls->book, cell->row + 1, cell->column, cell->text, cell->form))
      return FALSE;
  }
  return TRUE;
}

static gboolean
scan_records (Sheet *sheet, const guint8 *data, gsize size)
{
  g_auto (Workbook) book;
  workbook_init (&book, sheet);
  g_autoptr (GArray) cells = g_array_new (FALSE, FALSE, sizeof (XlsCell));
  Xls xls = { sheet, &book, { data, size }, "CP1252", cells };
  return read_globals (&xls) && workbook_scan (&book, scan_tab, &xls);
}

static void
ignore (G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
        G_GNUC_UNUSED const char *message, G_GNUC_UNUSED gpointer data)
{
}

gboolean
scan_xls (Sheet *sheet, GBytes *bytes)
{
  gsize size = 0;
  const guint8 *data = g_bytes_get_data (bytes, &size);
  if (*data == (BEGIN & 0xff))
    return scan_records (sheet, data, size);

  /* libgsf logs failed assertions at a damaged file, which our own error then explains. */
  static gboolean hushed;
  for (const char *const *domain = FW_NAMES ("libgsf", "libgsf:msole"); !hushed && *domain;
       domain++)
    g_log_set_handler (*domain, G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL, ignore, NULL);
  hushed = TRUE;
  g_autoptr (GsfInput) input = gsf_input_memory_new (data, (gsf_off_t) size, FALSE);
  g_autoptr (GsfInfile) container = gsf_infile_msole_new (input, NULL);
  for (const char *const *name = FW_NAMES ("Workbook", "WORKBOOK", "Book", "BOOK");
       container && *name; name++) {
    g_autoptr (GsfInput) records = gsf_infile_child_by_name (container, *name);
    if (!records)
      continue;
    const gsize length = gsf_input_size (records);
    const guint8 *contents = length <= size ? gsf_input_read (records, length, NULL) : NULL;
    return contents ? scan_records (sheet, contents, length) : damaged (sheet);
  }
  return sheet_fail (sheet, 0,
                     "the workbook is damaged, has a password, or is another kind of Office file");
}
