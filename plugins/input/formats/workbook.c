#include "formats/workbook.h"

#include <string.h>

/* Serial numbers of 1970-01-01. */
enum { EPOCH_FROM_1900 = 25569, EPOCH_FROM_1904 = 24107, LAST_SERIAL = 2957003, WIDEST_CODE = 20 };

static void
tab_clear (gpointer tab)
{
  g_free (((Tab *) tab)->name);
  g_free (((Tab *) tab)->relation);
}

void
workbook_init (Workbook *book)
{
  *book = (Workbook){ g_array_new (FALSE, FALSE, sizeof (Tab)),
                      g_hash_table_new_full (NULL, NULL, NULL, g_free),
                      g_array_new (FALSE, FALSE, sizeof (guint)) };
  g_array_set_clear_func (book->tabs, tab_clear);
}

void
workbook_clear (Workbook *book)
{
  g_array_unref (book->tabs);
  g_hash_table_unref (book->formats);
  g_array_unref (book->format_ids);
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
  if (style.elapsed || (value < 1 && !(style.date && book->from_1904))) {
    const gint64 whole = llround (seconds);
    const int size = g_snprintf (out.text, sizeof out.text, "%02d:%02d", (int) (whole / 3600),
                                 (int) (whole / 60 % 60));
    if (style.seconds || whole % 60)
      g_snprintf (out.text + size, sizeof out.text - size, ":%02d", (int) (whole % 60));
    return out;
  }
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
  g_autofree char *folded = g_utf8_casefold (wanted ? wanted : "", -1);
  for (guint i = 0; i < book->tabs->len; i++) {
    const Tab *tab = &g_array_index (book->tabs, Tab, i);
    g_autofree char *name = g_strstrip (g_utf8_casefold (tab->name, -1));
    if (wanted ? g_str_equal (name, folded) || g_str_equal (tab->name, wanted) : !tab->hidden)
      return tab;
  }
  guint64 number = 0;
  return wanted && book->tabs->len > 0
             && g_ascii_string_to_unsigned (wanted, 10, 1, book->tabs->len, &number, NULL)
           ? &g_array_index (book->tabs, Tab, number - 1)
           : NULL;
}

const Tab *
workbook_choose (const Workbook *book, Sheet *sheet)
{
  const char *wanted = sheet->reader->options->sheet;
  const Tab *tab = find_tab (book, wanted);
  if (tab && !wanted && book->tabs->len > 1)
    sheet_remark (sheet, NOTE, 0, "of %u sheets only '%s' is read; `sheet` names another",
                  book->tabs->len, tab->name);
  if (!tab && wanted) {
    g_autofree const char **names = g_new0 (const char *, book->tabs->len + 1);
    for (guint i = 0; i < book->tabs->len; i++)
      names[i] = g_array_index (book->tabs, Tab, i).name;
    g_autofree char *hint = fw_suggest (wanted, names);
    sheet_fail (sheet, 0, "there is no sheet '%s'%s", wanted, hint);
  } else if (!tab) {
    sheet_fail (sheet, 0, "the workbook shows no sheet");
  }
  return tab;
}

gboolean
workbook_go_to (Sheet *sheet, gsize line)
{
  while (sheet->row.line < line)
    if (!sheet_end_row (sheet))
      return FALSE;
  return TRUE;
}

void
workbook_remark_on_merge (Sheet *sheet, gsize first_line, gsize last_line)
{
  if (last_line > first_line)
    sheet_remark (sheet, NOTE, first_line,
                  "cells are merged across rows; only the first row has their value");
}

static void
ignore (G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
        G_GNUC_UNUSED const char *message, G_GNUC_UNUSED gpointer data)
{
}

GsfInput *
workbook_input (GBytes *bytes)
{
  /* libgsf logs failed assertions at a damaged file, which our own error then explains. */
  static gboolean hushed;
  for (const char *const *domain = FW_NAMES ("libgsf", "libgsf:msole", "libgsf:zip");
       !hushed && *domain; domain++)
    g_log_set_handler (*domain, G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL, ignore, NULL);
  hushed = TRUE;
  return gsf_input_memory_new (g_bytes_get_data (bytes, NULL), (gsf_off_t) g_bytes_get_size (bytes),
                               FALSE);
}
