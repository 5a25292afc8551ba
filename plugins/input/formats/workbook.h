/* What .xlsx, .xls and .ods share: tabs, and numbers whose format makes them dates. */
#pragma once

#include "formats/sheet.h"

enum { LAST_ROW = 1048576 };

typedef struct {
  char *name;
  gboolean hidden; /* or a chart */
  char *relation;  /* .xlsx: the key to its part */
  gsize offset;    /* .xls: of its records; .ods: its number */
} Tab;

/* How a number is shown. */
typedef struct {
  gboolean date, clock, seconds;
  gboolean elapsed; /* hours run past 24 */
  int width;        /* padded with zeros, as a tag is */
} Style;

typedef struct {
  Sheet *sheet;
  GArray *tabs;        /* Tab */
  GHashTable *formats; /* the workbook's own: id to Style */
  GArray *format_ids;  /* guint, for each cell style */
  gboolean from_1904;
  GPtrArray *strings; /* that cells share */
  GStringChunk *pool; /* holds them */
  gint64 bytes_put;
} Workbook;

void workbook_init (Workbook *book, Sheet *sheet);
void workbook_clear (Workbook *book);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Workbook, workbook_clear)

void workbook_add_format (Workbook *book, guint id, const char *code);
/* A cell's number in Fishway's spelling: as a date, a time or a code if its style shows it so. */
FwFormatted workbook_format (const Workbook *book, gsize style, double value);
FwFormatted workbook_format_clock (double seconds, gboolean show_seconds);

/* Scans the tab that `sheet` names, or else the first that is shown and has cells. */
gboolean workbook_scan (Workbook *book, gboolean (*scan_tab) (gpointer data, const Tab *tab),
                        gpointer data);
/* Cells come in order. Returns FALSE when the format should stop. */
gboolean workbook_put (Workbook *book, gsize line, gsize position, const char *text, Form form);
gboolean workbook_fail_unsaved (const Workbook *book, gsize line, gsize position);
