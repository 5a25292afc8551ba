/* What FreeXL leaves out of an .xls, from its records ([MS-XLS], BIFF8). It gives every formula and
 * every error as an empty cell and booleans as numbers, and hides the formats that make a number a
 * date or a code. */
#include "formats/workbook.h"

enum {
  FORMULA = 0x06,
  END = 0x0a,
  DATE_1904 = 0x22,
  PASSWORD = 0x2f,
  TAB = 0x85,
  SHORT_NUMBERS = 0xbd,
  STYLE = 0xe0,
  MERGES = 0xe5,
  NUMBER = 0x203,
  BOOLEAN_OR_ERROR = 0x205,
  FORMULA_TEXT = 0x207,
  SHORT_NUMBER = 0x27e,
  FORMAT = 0x41e,
  BEGIN = 0x809,
  BIFF8 = 0x600,
};

typedef struct {
  guint type;
  const guint8 *data;
  gsize size;
} Record;

typedef struct {
  const guint8 *data;
  gsize size, at;
} Records;

/* Little-endian, and 0 past the record's end. */
static guint64
field (const Record *record, gsize offset, gsize size)
{
  guint64 value = 0;
  for (gsize i = size; offset + size <= record->size && i > 0; i--)
    value = value << 8 | record->data[offset + i - 1];
  return value;
}

static gboolean
next_record (Records *records, Record *record)
{
  if (records->at + 4 > records->size)
    return FALSE;
  const Record head = { 0, records->data + records->at, 4 };
  *record = (Record){ field (&head, 0, 2), head.data + 4, field (&head, 2, 2) };
  records->at += 4 + record->size;
  return records->at <= records->size;
}

/* A count of `count_size` bytes, a flag for width, and the characters; or NULL. */
static char *
read_string (const Record *record, gsize offset, gsize count_size)
{
  const gsize width = 1 + (field (record, offset + count_size, 1) & 1);
  const gsize start = offset + count_size + 1, size = width * field (record, offset, count_size);
  if (size == 0)
    return g_strdup ("");
  return start + size > record->size
           ? NULL
           : g_convert ((const char *) record->data + start, (gssize) size, "UTF-8",
                        width == 2 ? "UTF-16LE" : "ISO-8859-1", NULL, NULL, NULL);
}

static gboolean
damaged (Sheet *sheet)
{
  return sheet_fail (sheet, 0, "the workbook is damaged or cut off");
}

static gboolean
read_globals (Sheet *sheet, Workbook *book, Records records)
{
  Record record = { 0 };
  if (!next_record (&records, &record) || record.type != BEGIN || field (&record, 0, 2) != BIFF8)
    return sheet_fail (sheet, 0, "the workbook is older than Excel 97; save it as .xlsx");
  while (next_record (&records, &record)) {
    if (record.type == END)
      return TRUE;
    if (record.type == PASSWORD)
      return sheet_fail (sheet, 0, "the workbook has a password; save it without one");
    if (record.type == DATE_1904)
      book->from_1904 = field (&record, 0, 2) == 1;
    if (record.type == STYLE) {
      const guint id = field (&record, 2, 2);
      g_array_append_val (book->format_ids, id);
    }
    if (record.type != FORMAT && record.type != TAB)
      continue;
    g_autofree char *text =
      record.type == TAB ? read_string (&record, 6, 1) : read_string (&record, 2, 2);
    if (!text)
      break;
    if (record.type == FORMAT) {
      workbook_add_format (book, field (&record, 0, 2), text);
    } else {
      /* A chart counts as hidden. */
      const Tab tab = { g_steal_pointer (&text), field (&record, 4, 2) != 0,
                        .offset = field (&record, 0, 4) };
      g_array_append_val (book->tabs, tab);
    }
  }
  return damaged (sheet);
}

static double
as_double (guint64 bits)
{
  const union {
    guint64 bits;
    double value;
  } both = { bits };
  return both.value;
}

/* 30 bits of an integer or of a double, and a flag for hundredths. */
static double
short_number (guint32 bits)
{
  const guint32 rest = bits & ~3U;
  const double value = bits & 2 ? (gint32) rest / 4.0 : as_double ((guint64) rest << 32);
  return bits & 1 ? value / 100 : value;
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
add_cell (GArray *cells, const Record *record, gsize step, const char *text)
{
  const BiffCell cell = { field (record, 0, 2), field (record, 2, 2) + step, g_strdup (text),
                          EXACT };
  g_array_append_val (cells, cell);
}

static void
add_cells (GArray *cells, const Workbook *book, const Record *record)
{
  const gsize style = field (record, 4, 2);
  const gboolean formula = record->type == FORMULA;
  if (record->type == NUMBER || (formula && field (record, 12, 2) != 0xffff)) {
    add_cell (cells, record, 0,
              workbook_format (book, style, as_double (field (record, 6, 8))).text);
  } else if (formula) {
    /* Text, which follows in a record of its own; a boolean; an error; or empty text. */
    const guint result = field (record, 6, 1);
    add_cell (cells, record, 0,
              result == 0   ? NULL
              : result == 3 ? ""
                            : boolean_or_error (result == 2, field (record, 8, 1)));
  } else if (record->type == BOOLEAN_OR_ERROR) {
    add_cell (cells, record, 0, boolean_or_error (field (record, 7, 1) != 0, field (record, 6, 1)));
  } else if (record->type == SHORT_NUMBER || record->type == SHORT_NUMBERS) {
    for (gsize i = 0, at = 4; at + 6 <= record->size; i++, at += 6)
      add_cell (
        cells, record, i,
        workbook_format (book, field (record, at, 2), short_number (field (record, at + 2, 4)))
          .text);
  }
}

static gboolean
read_cells (Sheet *sheet, const Workbook *book, Records records, GArray *cells)
{
  Record record = { 0 };
  /* A chart on the sheet has records of its own, between a further BEGIN and END. */
  for (int depth = 0; next_record (&records, &record);) {
    depth += (record.type == BEGIN) - (record.type == END);
    if (depth <= 0)
      return record.type == END || damaged (sheet);
    if (depth > 1)
      continue;
    BiffCell *last = cells->len ? &g_array_index (cells, BiffCell, cells->len - 1) : NULL;
    if (record.type == FORMULA_TEXT && last && !last->text)
      *last = (BiffCell){ last->row, last->column, read_string (&record, 0, 2), TYPED };
    for (gsize at = 2; record.type == MERGES && at + 8 <= record.size; at += 8)
      workbook_remark_on_merge (sheet, field (&record, at, 2) + 1, field (&record, at + 2, 2) + 1);
    add_cells (cells, book, &record);
  }
  return damaged (sheet);
}

static int
by_place (gconstpointer a, gconstpointer b)
{
  const BiffCell *first = a, *second = b;
  return first->row != second->row ? first->row - second->row : first->column - second->column;
}

static void
cell_clear (gpointer cell)
{
  g_free (((BiffCell *) cell)->text);
}

GArray *
biff_read (Sheet *sheet, Workbook *book, const guint8 *data, gsize size, const Tab **tab)
{
  g_autoptr (GArray) cells = g_array_new (FALSE, FALSE, sizeof (BiffCell));
  g_array_set_clear_func (cells, cell_clear);
  *tab = read_globals (sheet, book, (Records){ data, size }) ? workbook_choose (book, sheet) : NULL;
  if (!*tab || !read_cells (sheet, book, (Records){ data, size, (*tab)->offset }, cells))
    return NULL;
  g_array_sort (cells, by_place);
  for (guint i = 0; i < cells->len; i++) {
    const BiffCell *cell = &g_array_index (cells, BiffCell, i);
    const gboolean misplaced =
      cell->column >= BIFF_COLUMNS || (i > 0 && by_place (cell - 1, cell) == 0);
    if (misplaced || !cell->text) {
      sheet_fail (sheet, cell->row + 1,
                  "the value in column %d cannot be read; save the workbook as .xlsx",
                  cell->column + 1);
      return NULL;
    }
  }
  return g_steal_pointer (&cells);
}
