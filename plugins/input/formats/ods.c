/* An OpenDocument spreadsheet. All its sheets are in one part, so that is read once for their names
 * and again for the cells. A row or cell may stand for many like it. */
#include "formats/workbook.h"
#include "formats/xml.h"

enum { BYTES_PER_CELL = 16 };

typedef struct {
  Workbook *book;
  const Zip *zip;
  GHashTable *hiding_styles;
  char *style; /* the last one opened */

  gsize tables, wanted; /* counted from 1 */
  int depth;            /* of tables, which a cell's drawing may hold too */
  int ignored;          /* the depth of elements inside a comment or drawing */
  gboolean done;

  Row *row;
  gsize line, rows_repeated, position;

  gboolean in_cell, formula;
  gsize repeated, paragraphs;
  int open_paragraphs;
  char *type, *value;
  GString *shown;
} Ods;

static gboolean
is_cell (const char *name)
{
  return g_str_equal (name, "table-cell") || g_str_equal (name, "covered-table-cell");
}

static gsize
count_attribute (Attributes attributes, const char *name)
{
  const char *text = xml_attribute (attributes, name);
  const guint64 count = text ? g_ascii_strtoull (text, NULL, 10) : 1;
  return CLAMP (count, 1, G_MAXINT);
}

static gboolean
start_in_list (gpointer data, const char *name, Attributes attributes)
{
  Ods *ods = data;
  GArray *tabs = ods->book->tabs;
  if (g_str_equal (name, "style")) {
    g_free (ods->style);
    ods->style = g_strdup (xml_attribute (attributes, "name"));
  } else if (g_str_equal (name, "table-properties") && ods->style
             && g_strcmp0 (xml_attribute (attributes, "display"), "false") == 0) {
    g_hash_table_add (ods->hiding_styles, g_steal_pointer (&ods->style));
  } else if (g_str_equal (name, "table") && ods->depth++ == 0) {
    const char *title = xml_attribute (attributes, "name"),
               *style = xml_attribute (attributes, "style-name");
    const Tab tab = { g_utf8_make_valid (title ? title : "", -1),
                      style && g_hash_table_contains (ods->hiding_styles, style),
                      .offset = tabs->len + 1 };
    g_array_append_val (tabs, tab);
    return sheet_unpack (ods->book->sheet, sizeof tab);
  }
  return TRUE;
}

static gboolean
end_in_list (gpointer data, const char *name, G_GNUC_UNUSED const char *text)
{
  ((Ods *) data)->depth -= g_str_equal (name, "table");
  return TRUE;
}

static gboolean
start_cell (Ods *ods, Attributes attributes)
{
  const char *value = NULL;
  for (const char *const *name =
         FW_NAMES ("value", "date-value", "time-value", "boolean-value", "string-value");
       !value && *name; name++)
    value = xml_attribute (attributes, *name);
  const char *type = xml_attribute (attributes, "value-type");
  g_free (ods->type);
  g_free (ods->value);
  ods->type = g_strdup (type ? type : "");
  ods->value = g_utf8_make_valid (value ? value : "", -1);
  ods->formula = xml_attribute (attributes, "formula") != NULL;
  ods->repeated = count_attribute (attributes, "number-columns-repeated");
  ods->in_cell = TRUE;
  ods->paragraphs = 0;
  g_string_truncate (ods->shown, 0);
  return merges_add (ods->book->sheet, ods->position, ods->line,
                     ods->line + count_attribute (attributes, "number-rows-spanned") - 1);
}

static gboolean
show (Ods *ods, const char *text, gsize times)
{
  const double size = (double) strlen (text) * (double) times;
  if ((double) ods->shown->len + size > MOST_CELL_BYTES)
    return sheet_fail (ods->book->sheet, ods->line, "a cell holds more than %d bytes",
                       MOST_CELL_BYTES);
  for (gsize i = 0; i < times; i++)
    g_string_append (ods->shown, text);
  return times == 1 || sheet_unpack (ods->book->sheet, size);
}

static gboolean
start_in_cell (Ods *ods, const char *name, Attributes attributes)
{
  if (g_str_equal (name, "p") || g_str_equal (name, "h")) {
    ods->open_paragraphs++;
    return ods->paragraphs++ == 0 || show (ods, "\n", 1);
  }
  if (!ods->open_paragraphs || g_str_equal (name, "annotation")) {
    ods->ignored = 1;
    return TRUE;
  }
  if (g_str_equal (name, "s"))
    return show (ods, " ", count_attribute (attributes, "c"));
  return show (ods,
               g_str_equal (name, "tab")          ? "\t"
               : g_str_equal (name, "line-break") ? "\n"
                                                  : "",
               1);
}

static gboolean
on_start (gpointer data, const char *name, Attributes attributes)
{
  Ods *ods = data;
  if (ods->ignored) {
    ods->ignored++;
  } else if (ods->in_cell) {
    return start_in_cell (ods, name, attributes);
  } else if (g_str_equal (name, "table")) {
    ods->ignored = ods->depth > 0 || ++ods->tables != ods->wanted;
    ods->depth += !ods->ignored;
  } else if (ods->depth && g_str_equal (name, "table-row")) {
    ods->rows_repeated = count_attribute (attributes, "number-rows-repeated");
    ods->position = 0;
    row_empty (ods->row);
  } else if (ods->depth && is_cell (name)) {
    return start_cell (ods, attributes);
  }
  return TRUE;
}

static gboolean
on_text (gpointer data, const char *text)
{
  Ods *ods = data;
  return ods->ignored || !ods->open_paragraphs || show (ods, text, 1);
}

/* PT07H30M00S as the other workbooks give it: 07:30. */
static FwFormatted
format_duration (const char *value, const char *shown)
{
  FwFormatted out = { "" };
  char *at = NULL;
  if (!g_regex_match_simple ("^PT\\d{1,6}H\\d\\d?M\\d\\d?(\\.\\d+)?S$", value, 0, 0))
    return out;
  const guint64 hours = g_ascii_strtoull (value + 2, &at, 10),
                minutes = g_ascii_strtoull (at + 1, &at, 10);
  const double seconds =
    3600.0 * (double) hours + 60.0 * (double) minutes + g_ascii_strtod (at + 1, NULL);
  return workbook_format_clock (seconds, strchr (shown, ':') != strrchr (shown, ':'));
}

/* A number, date or time in Fishway's spelling; or nothing, if the cell is to be read as shown. */
static FwFormatted
format_value (const Ods *ods)
{
  const char *shown = ods->shown->str;
  double value = 0, padded = 0;
  if (g_str_equal (ods->type, "date") && fw_parse (FW_DATETIME, ods->value, &value))
    return strchr (shown, ':') || fmod (value, FW_SECONDS_PER_DAY) != 0
             ? fw_format (FW_DATETIME, round (value * 1000) / 1000)
             : fw_format (FW_DATE, value / FW_SECONDS_PER_DAY);
  if (g_str_equal (ods->type, "time"))
    return format_duration (ods->value, shown);
  if (g_str_equal (ods->type, "boolean") && *ods->value)
    return fw_format (FW_BOOLEAN, is_among (ods->value, FW_NAMES ("true", "1")));
  const gboolean error = ods->formula && (*shown == '#' || g_str_has_prefix (shown, "Err:"));
  if (error || g_str_equal (ods->type, "string") || !fw_parse (FW_NUMBER, ods->value, &value))
    return (FwFormatted){ "" };
  const gboolean code = shown[0] == '0' && !shown[strspn (shown, G_CSET_DIGITS)]
                        && fw_parse (FW_NUMBER, shown, &padded) && padded == value;
  return code ? (FwFormatted){ "" } : fw_format (FW_NUMBER, value);
}

static gboolean
end_cell (Ods *ods)
{
  Sheet *sheet = ods->book->sheet;
  const FwFormatted value = format_value (ods);
  const char *text = *value.text ? value.text : ods->shown->len ? ods->shown->str : ods->value;
  const gsize size = strlen (text);
  ods->in_cell = FALSE;
  if (ods->formula && !*ods->type && !ods->paragraphs)
    return workbook_fail_unsaved (ods->book, ods->line, ods->position);
  if (size > 0 && ods->position + ods->repeated > MOST_COLUMNS)
    return sheet_fail (sheet, ods->line, "the row has more than %d columns", MOST_COLUMNS);
  const double copies = (double) ods->repeated * (double) ods->rows_repeated - 1;
  if (size > 0 && !sheet_unpack (sheet, copies * (double) (size + BYTES_PER_CELL)))
    return FALSE;
  for (gsize i = 0; size > 0 && i < ods->repeated; i++)
    row_add (ods->row, ods->position + i, text, size, *value.text ? EXACT : TYPED);
  ods->position += ods->repeated;
  return TRUE;
}

static gboolean
end_row (Ods *ods)
{
  const Row *row = ods->row;
  for (gsize k = 0; row->filled > 0 && k < ods->rows_repeated; k++)
    for (gsize i = 0; i < row->filled; i++)
      if (!workbook_put (ods->book, ods->line + k, row->cells[i].position, row_text (row, i),
                         row->cells[i].form))
        return FALSE;
  ods->line += ods->rows_repeated;
  row_empty (ods->row);
  return TRUE;
}

static gboolean
on_end (gpointer data, const char *name, G_GNUC_UNUSED const char *text)
{
  Ods *ods = data;
  if (ods->ignored)
    ods->ignored--;
  else if (ods->open_paragraphs)
    ods->open_paragraphs -= g_str_equal (name, "p") || g_str_equal (name, "h");
  else if (ods->in_cell)
    return end_cell (ods);
  else if (ods->depth && g_str_equal (name, "table-row"))
    return end_row (ods);
  else
    ods->done = ods->depth && g_str_equal (name, "table");
  return !ods->done;
}

static gboolean
scan_tab (gpointer data, const Tab *tab)
{
  const Ods *listed = data;
  g_autoptr (Row) row = row_new (0);
  g_autoptr (GString) shown = g_string_new (NULL);
  Ods ods = { listed->book, .wanted = tab->offset, .row = row,
              .line = 1,    .rows_repeated = 1,    .shown = shown };
  xml_parse (listed->zip, "content.xml", (XmlHandlers){ on_start, on_end, on_text }, &ods);
  g_free (ods.type);
  g_free (ods.value);
  return ods.done;
}

gboolean
scan_ods (const Zip *zip)
{
  g_auto (Workbook) book;
  workbook_init (&book, zip->sheet);
  g_autoptr (GHashTable) hiding = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Ods ods = { &book, zip, hiding };
  const gint64 unpacked = zip->sheet->unpacked;
  const gboolean listed =
    xml_parse (zip, "content.xml", (XmlHandlers){ start_in_list, end_in_list }, &ods);
  g_free (ods.style);
  zip->sheet->unpacked = unpacked; /* the part counts when its cells are read */
  return listed && workbook_scan (&book, scan_tab, &ods);
}
