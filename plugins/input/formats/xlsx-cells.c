/* One sheet of an .xlsx. Empty rows and cells are absent, so each is placed by its reference. */
#include "formats/xlsx.h"

#include <string.h>

enum { LAST_ROW = 1048576 };

typedef enum { NUMBER, SHARED, BOOLEAN, STRING } CellType;

typedef struct {
  Xlsx *xlsx;
  gsize line; /* of the last row */
  gsize next_position;
  gboolean past_cells; /* where a button's anchor has a `row` too */

  gboolean in_cell, formula, has_value;
  gsize position, style;
  CellType type;
  RichText value;
} Scan;

/* D12 is position 3 on line 12. */
static gboolean
parse_reference (const char *text, gsize *position, gsize *line)
{
  gsize column = 0;
  for (; g_ascii_isupper (*text) && column <= MOST_COLUMNS; text++)
    column = 26 * column + (*text - 'A' + 1);
  *position = column - 1;
  *line = g_ascii_strtoull (text, NULL, 10);
  return column > 0;
}

static gboolean
go_to_row (Scan *scan, gsize line)
{
  Sheet *sheet = scan->xlsx->sheet;
  if (line <= scan->line || line > LAST_ROW)
    return sheet_fail (sheet, scan->line, "the workbook is damaged: row %zu comes next", line);
  scan->line = line;
  scan->next_position = 0;
  return workbook_go_to (sheet, line);
}

static gboolean
start_cell (Scan *scan, Attributes attributes)
{
  const char *reference = xml_attribute (attributes, "r"), *style = xml_attribute (attributes, "s");
  const char *type = xml_attribute (attributes, "t");
  gsize line = scan->line;
  scan->position = scan->next_position;
  const gboolean placed = !reference || parse_reference (reference, &scan->position, &line);
  if (placed && line != scan->line && !go_to_row (scan, line))
    return FALSE;
  if (!placed || scan->in_cell || scan->position < scan->next_position)
    return sheet_fail (scan->xlsx->sheet, scan->line,
                       "the workbook is damaged: a cell is out of order");

  scan->next_position = scan->position + 1;
  scan->style = style ? g_ascii_strtoull (style, NULL, 10) : 0;
  scan->type = !type || g_str_equal (type, "n") ? NUMBER
               : g_str_equal (type, "s")        ? SHARED
               : g_str_equal (type, "b")        ? BOOLEAN
                                                : STRING;
  scan->in_cell = TRUE;
  scan->formula = scan->has_value = scan->value.phonetic = FALSE;
  g_string_truncate (scan->value.text, 0);
  return TRUE;
}

static void
note_merge (Sheet *sheet, const char *range)
{
  gsize position = 0, first = 0, last = 0;
  const char *colon = range ? strchr (range, ':') : NULL;
  if (colon && parse_reference (range, &position, &first)
      && parse_reference (colon + 1, &position, &last))
    workbook_remark_on_merge (sheet, first, last);
}

static gboolean
on_start (gpointer data, const char *name, Attributes attributes)
{
  Scan *scan = data;
  if (g_str_equal (name, "c"))
    return start_cell (scan, attributes);
  if (scan->in_cell) {
    rich_text_start (&scan->value, name);
  } else if (g_str_equal (name, "row") && !scan->past_cells) {
    const char *number = xml_attribute (attributes, "r");
    return go_to_row (scan, number ? g_ascii_strtoull (number, NULL, 10) : scan->line + 1);
  } else if (g_str_equal (name, "mergeCell")) {
    note_merge (scan->xlsx->sheet, xml_attribute (attributes, "ref"));
  }
  return TRUE;
}

static gboolean
add (Scan *scan, const char *text, Form form)
{
  return sheet_add_cell (scan->xlsx->sheet, scan->position, text, strlen (text), form);
}

static gboolean
end_cell (Scan *scan)
{
  Xlsx *xlsx = scan->xlsx;
  const char *text = scan->value.text->str;
  scan->in_cell = FALSE;
  if (scan->formula && !*text && !(scan->has_value && scan->type == STRING))
    return sheet_fail (xlsx->sheet, scan->line,
                       "the formula in column %zu has no saved value; open the workbook in a "
                       "spreadsheet and save it",
                       scan->position + 1);
  if (!*text)
    return TRUE;
  if (scan->type == STRING)
    return add (scan, text, TYPED);
  if (scan->type == BOOLEAN)
    return add (scan, g_str_equal (text, "1") || g_str_equal (text, "true") ? "true" : "false",
                EXACT);

  double number = 0;
  if (!fw_parse (scan->type == SHARED ? FW_INTEGER : FW_NUMBER, text, &number)
      || (scan->type == SHARED && !(number >= 0 && number < xlsx->strings->len)))
    return sheet_fail (xlsx->sheet, scan->line, "the workbook is damaged: column %zu holds '%s'",
                       scan->position + 1, example_new (1, text).text);
  if (scan->type == SHARED) {
    const char *shared = xlsx->strings->pdata[(gsize) number];
    return xlsx_unpack (xlsx, (gint64) strlen (shared)) && add (scan, shared, TYPED);
  }
  if (scan->formula && number == 0 && xlsx->uncalculated)
    sheet_remark (xlsx->sheet, WARNING, scan->line,
                  "a formula's saved value is 0, and may never have been worked out; open the "
                  "workbook in a spreadsheet and save it");
  return add (scan, workbook_format (&xlsx->book, scan->style, number).text, EXACT);
}

static gboolean
on_end (gpointer data, const char *name, const char *text)
{
  Scan *scan = data;
  if (!scan->in_cell) {
    scan->past_cells |= g_str_equal (name, "sheetData");
    return TRUE;
  }
  if (g_str_equal (name, "c"))
    return end_cell (scan);
  const gboolean value = g_str_equal (name, "v");
  scan->formula |= g_str_equal (name, "f");
  scan->has_value |= value;
  return rich_text_end (&scan->value, scan->xlsx->sheet, value ? "t" : name, text);
}

gboolean
xlsx_scan_cells (Xlsx *xlsx, GsfInput *part)
{
  g_autoptr (GString) text = g_string_new (NULL);
  Scan scan = { xlsx, .value = { text } };
  return xml_parse (xlsx->sheet, part, &(XmlHandlers){ on_start, on_end }, &scan)
         && sheet_end_row (xlsx->sheet);
}
