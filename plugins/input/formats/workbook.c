#include "formats/workbook.h"

enum { LAST_SERIAL = 2957003, WIDEST_CODE = 20 };

static void
tab_clear (gpointer tab)
{
  g_free (((Tab *) tab)->name);
  g_free (((Tab *) tab)->relation);
}

void
workbook_init (Workbook *book, Sheet *sheet)
{
  *book = (Workbook){ sheet,
                      g_array_new (FALSE, FALSE, sizeof (Tab)),
                      g_hash_table_new_full (NULL, NULL, NULL, g_free),
                      g_array_new (FALSE, FALSE, sizeof (guint)),
                      .strings = g_ptr_array_new (),
                      .pool = g_string_chunk_new (1 << 16) };
  g_array_set_clear_func (book->tabs, tab_clear);
}

void
workbook_clear (Workbook *book)
{
  g_array_unref (book->tabs);
  g_hash_table_unref (book->formats);
  g_array_unref (book->format_ids);
  g_ptr_array_unref (book->strings);
  g_string_chunk_free (book->pool);
}

/* Letters in quotes or brackets, or after \ _ *, are not part of a date: 0.0" mm", [Red]0. */
static Style
style_of_code (const char *code)
{
  Style style = { 0 };
  gboolean month_or_minute = FALSE;
  const gsize zeros = strspn (code, "0");
  style.width = code[zeros] == '\0' && zeros <= WIDEST_CODE ? (int) zeros : 0;
  for (const char *at = code; *at && *at != ';'; at++) {
    const char letter = g_ascii_tolower (*at);
    if (letter == '[' && at[1] && strchr ("hHmMsS", at[1]) && (at[2] == at[1] || at[2] == ']'))
      style.elapsed = style.clock = TRUE;
    if (letter == '"' || letter == '[')
      at = strchrnul (at + 1, letter == '[' ? ']' : '"');
    else if (strchr ("\\_*", letter))
      at++;
    style.date |= letter == 'y' || letter == 'd';
    style.clock |= letter == 'h' || letter == 's';
    style.seconds |= letter == 's';
    month_or_minute |= letter == 'm';
    if (!*at)
      break;
  }
  style.date |= month_or_minute && !style.clock;
  return style;
}

void
workbook_add_format (Workbook *book, guint id, const char *code)
{
  const Style style = style_of_code (code);
  g_hash_table_insert (book->formats, GUINT_TO_POINTER (id), g_memdup2 (&style, sizeof style));
}

/* The formats that are built in are those of ECMA-376, part 1, 18.8.30. */
static Style
find_style (const Workbook *book, gsize style)
{
  const guint id =
    style < book->format_ids->len ? g_array_index (book->format_ids, guint, style) : 0;
  const Style *own = g_hash_table_lookup (book->formats, GUINT_TO_POINTER (id));
  if (own)
    return *own;
  const gboolean clock = (id >= 18 && id <= 22) || id == 32 || id == 33 || (id >= 45 && id <= 47);
  const gboolean date = (id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58);
  return (Style){ (date && !clock) || id == 22, clock, id == 19 || id == 21 || id >= 45, id == 46 };
}

FwFormatted
workbook_format_clock (double seconds, gboolean show_seconds)
{
  FwFormatted out = { "" };
  const gint64 whole = llround (seconds);
  const int size = g_snprintf (out.text, sizeof out.text, "%02d:%02d", (int) (whole / 3600),
                               (int) (whole / 60 % 60));
  if (show_seconds || whole % 60)
    g_snprintf (out.text + size, sizeof out.text - size, ":%02d", (int) (whole % 60));
  return out;
}

FwFormatted
workbook_format (const Workbook *book, gsize style_number, double value)
{
  const Style style = find_style (book, style_number);
  FwFormatted out = { "" };
  if (style.width > 1 && value >= 0 && value < 1e15 && value == floor (value)) {
    g_snprintf (out.text, sizeof out.text, "%0*" G_GINT64_FORMAT, style.width, (gint64) value);
    return out;
  }
  if (!(style.date || style.clock) || !(value >= 0 && value < LAST_SERIAL))
    return fw_format (FW_NUMBER, value);

  const double seconds = round (value * FW_SECONDS_PER_DAY * 1000) / 1000;
  if (style.elapsed || (value < 1 && !(style.date && book->from_1904)))
    return workbook_format_clock (seconds, style.seconds);
  /* Excel counts a 29 February 1900, which there was not. */
  const int epoch = book->from_1904 ? EPOCH_FROM_1904 : EPOCH_FROM_1900 - (value < 61);
  const double time = seconds - epoch * FW_SECONDS_PER_DAY;
  return style.clock || fmod (time, FW_SECONDS_PER_DAY) != 0
           ? fw_format (FW_DATETIME, time)
           : fw_format (FW_DATE, time / FW_SECONDS_PER_DAY);
}

static const Tab *
find_tab (const Workbook *book, const char *wanted)
{
  g_autofree char *folded = g_utf8_casefold (wanted, -1);
  g_autofree const char **names = g_new0 (const char *, book->tabs->len + 1);
  for (guint i = 0; i < book->tabs->len; i++) {
    const Tab *tab = &g_array_index (book->tabs, Tab, i);
    g_autofree char *name = g_strstrip (g_utf8_casefold (tab->name, -1));
    if (g_str_equal (name, folded) || g_str_equal (tab->name, wanted))
      return tab;
    names[i] = tab->name;
  }
  guint64 number = 0;
  if (book->tabs->len > 0
      && g_ascii_string_to_unsigned (wanted, 10, 1, book->tabs->len, &number, NULL))
    return &g_array_index (book->tabs, Tab, number - 1);
  g_autofree char *hint = fw_suggest (wanted, names);
  sheet_fail (book->sheet, 0, "there is no sheet '%s'%s", wanted, hint);
  return NULL;
}

gboolean
workbook_scan (Workbook *book, gboolean (*scan_tab) (gpointer data, const Tab *tab), gpointer data)
{
  Sheet *sheet = book->sheet;
  const char *wanted = sheet->reader->options->sheet;
  sheet->file->from_1904 = book->from_1904;
  if (wanted) {
    const Tab *tab = find_tab (book, wanted);
    return tab && scan_tab (data, tab) && (!book->bytes_put || sheet_end_row (sheet));
  }
  gboolean shown = FALSE;
  for (guint i = 0; i < book->tabs->len && !book->bytes_put; i++) {
    const Tab *tab = &g_array_index (book->tabs, Tab, i);
    g_clear_pointer (&sheet->merges, merges_free);
    shown |= !tab->hidden;
    if (!tab->hidden && !scan_tab (data, tab))
      return FALSE;
    if (book->bytes_put && book->tabs->len > 1)
      sheet_remark (sheet, NOTE, 0, "of %u sheets only '%s' is read; `sheet` names another",
                    book->tabs->len, tab->name);
  }
  return shown ? !book->bytes_put || sheet_end_row (sheet)
               : sheet_fail (sheet, 0, "the workbook shows no sheet");
}

gboolean
workbook_put (Workbook *book, gsize line, gsize position, const char *text, Form form)
{
  Sheet *sheet = book->sheet;
  const gsize size = strlen (text);
  if (!text[strspn (text, " \t\r\n")])
    return TRUE;
  /* A string that is stored once may be used a million times. */
  book->bytes_put += (gint64) size;
  if (book->bytes_put > MOST_UNPACKED_BYTES)
    return sheet_unpack (sheet, (double) book->bytes_put);
  if (line > LAST_ROW)
    return sheet_fail (sheet, 0, "the sheet has more than %d rows", LAST_ROW);
  while (sheet->row.line < line)
    if (!sheet_end_row (sheet))
      return FALSE;
  return sheet_add_cell (sheet, position, text, size, form);
}

gboolean
workbook_fail_unsaved (const Workbook *book, gsize line, gsize position)
{
  return sheet_fail (book->sheet, line,
                     "the formula in column %zu has no saved value; open the workbook in a "
                     "spreadsheet and save it",
                     position + 1);
}
