/* One sheet of an .xlsx. Empty rows and cells are absent, so each is placed by its reference. */
#include "formats/xlsx.h"

typedef enum { NUMBER, SHARED, BOOLEAN, STRING } CellType;

typedef struct {
  Xlsx *xlsx;
  gsize line; /* of the last row */
  gsize next_position;
  gboolean past_cells; /* where a button's anchor has a `row` too */

  gboolean in_cell, formula, has_value, inline_string;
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
  return TRUE;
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
  scan->formula = scan->has_value = scan->inline_string = scan->value.phonetic = FALSE;
  g_string_truncate (scan->value.text, 0);
  return TRUE;
}

static gboolean
on_start (gpointer data, const char *name, Attributes attributes)
{
  Scan *scan = data;
  if (g_str_equal (name, "c"))
    return start_cell (scan, attributes);
  if (scan->in_cell) {
    /* Some writers give a cell both a value and a string. The string is what is shown. */
    if (g_str_equal (name, "is")) {
      g_string_truncate (scan->value.text, 0);
      scan->type = STRING;
      scan->inline_string = TRUE;
    }
    rich_text_start (&scan->value, name);
  } else if (g_str_equal (name, "row") && !scan->past_cells) {
    const char *number = xml_attribute (attributes, "r");
    return go_to_row (scan, number ? g_ascii_strtoull (number, NULL, 10) : scan->line + 1);
  }
  return TRUE;
}

static gboolean
add (Scan *scan, const char *text, Form form)
{
  return workbook_put (&scan->xlsx->book, scan->line, scan->position, text, form);
}

static gboolean
end_cell (Scan *scan)
{
  Xlsx *xlsx = scan->xlsx;
  const char *text = scan->value.text->str;
  scan->in_cell = FALSE;
  if (scan->formula && !*text && !(scan->has_value && scan->type == STRING))
    return workbook_fail_unsaved (&xlsx->book, scan->line, scan->position);
  if (!*text)
    return TRUE;
  if (scan->type == STRING)
    return add (scan, text, TYPED);
  if (scan->type == BOOLEAN)
    return add (scan, g_str_equal (text, "1") || g_str_equal (text, "true") ? "true" : "false",
                EXACT);

  double number = 0;
  if (!fw_parse (scan->type == SHARED ? FW_INTEGER : FW_NUMBER, text, &number)
      || (scan->type == SHARED && !(number >= 0 && number < xlsx->book.strings->len)))
    return sheet_fail (xlsx->sheet, scan->line, "the workbook is damaged: column %zu holds '%s'",
                       scan->position + 1, example_new (1, text).text);
  if (scan->type == SHARED)
    return add (scan, xlsx->book.strings->pdata[(gsize) number], TYPED);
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
  const gboolean value = g_str_equal (name, "v") && !scan->inline_string;
  scan->formula |= g_str_equal (name, "f");
  scan->has_value |= value;
  return rich_text_end (&scan->value, scan->xlsx->sheet, value ? "t" : name, text);
}

static gboolean
start_merge (gpointer sheet, const char *name, Attributes attributes)
{
  const char *range = g_str_equal (name, "mergeCell") ? xml_attribute (attributes, "ref") : NULL;
  const char *colon = range ? strchr (range, ':') : NULL;
  gsize position = 0, last_position = 0, first = 0, last = 0;
  return !colon || !parse_reference (range, &position, &first)
         || !parse_reference (colon + 1, &last_position, &last)
         || merges_add (sheet, position, first, last);
}

typedef struct {
  GString *window; /* a piece, after the end of the one before */
  gboolean found;
} Search;

static gboolean
search_for_merges (gpointer data, const char *piece, gsize size)
{
  static const char word[] = "mergeCell";
  Search *search = data;
  GString *window = g_string_append_len (search->window, piece, (gssize) size);
  search->found |= memmem (window->str, window->len, word, strlen (word)) != NULL;
  g_string_erase (window, 0, (gssize) (window->len - MIN (window->len, sizeof word)));
  return TRUE;
}

/* They are listed after the cells. Parsing is slow, so a plain search first tells if there are any,
 * and tests the part's checksum before a cell of it is believed. */
static gboolean
read_merges (Xlsx *xlsx, const char *part)
{
  Sheet *sheet = xlsx->sheet;
  g_autoptr (GString) window = g_string_new (NULL);
  Search search = { window };
  const gint64 unpacked = sheet->unpacked;
  gboolean going = zip_read (xlsx->zip, part, search_for_merges, &search);
  sheet->unpacked = unpacked; /* the part counts when its cells are read */
  if (going && search.found)
    going = xml_parse (xlsx->zip, part, (XmlHandlers){ start_merge }, sheet);
  sheet->unpacked = unpacked;
  return going;
}

gboolean
xlsx_scan_cells (Xlsx *xlsx, const char *part)
{
  g_autoptr (GString) text = g_string_new (NULL);
  Scan scan = { xlsx, .value = { text } };
  return read_merges (xlsx, part)
         && xml_parse (xlsx->zip, part, (XmlHandlers){ on_start, on_end }, &scan);
}
