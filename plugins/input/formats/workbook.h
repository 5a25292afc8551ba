/* What .xlsx and .xls share: tabs, and numbers whose format makes them dates. */
#pragma once

#include "formats/sheet.h"

#include <gsf/gsf.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GsfInput, g_object_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GsfInfile, g_object_unref)

typedef struct {
  char *name;
  gboolean hidden;
  char *relation; /* .xlsx: the key to its part */
  gsize offset;   /* .xls: of its records */
} Tab;

/* How a number is shown. */
typedef struct {
  gboolean date, clock, seconds;
  gboolean elapsed; /* hours run past 24 */
  int width;        /* padded with zeros, as a tag is */
} Style;

typedef struct {
  GArray *tabs;        /* Tab */
  GHashTable *formats; /* the workbook's own: id to Style */
  GArray *format_ids;  /* guint, for each cell style */
  gboolean from_1904;
} Workbook;

/* Borrows the bytes. */
GsfInput *workbook_input (GBytes *bytes);

void workbook_init (Workbook *book);
void workbook_clear (Workbook *book);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Workbook, workbook_clear)

void workbook_add_format (Workbook *book, guint id, const char *code);
/* The tab that `sheet` names, or the first that is not hidden; or NULL. */
const Tab *workbook_choose (const Workbook *book, Sheet *sheet);
/* A cell's number in Fishway's spelling: as a date, a time or a code if its style shows it so. */
FwFormatted workbook_format (const Workbook *book, gsize style, double value);

/* Ends rows until the sheet is on `line`. */
gboolean workbook_go_to (Sheet *sheet, gsize line);
/* Notes cells merged down a column, of which only the first has a value. */
void workbook_remark_on_merge (Sheet *sheet, gsize first_line, gsize last_line);

/* xml.c: streams one part of a zip. Names come without their prefix; any handler may be NULL, and
 * returns FALSE to stop. */
typedef struct {
  const char **names, **values;
} Attributes;

typedef struct {
  gboolean (*start) (gpointer data, const char *name, Attributes attributes);
  /* `text` is that since the last tag. */
  gboolean (*end) (gpointer data, const char *name, const char *text);
} XmlHandlers;

const char *xml_attribute (Attributes attributes, const char *name);
gboolean xml_parse (Sheet *sheet, GsfInput *part, const XmlHandlers *handlers, gpointer data);

/* biff.c: the records of an .xls. */
enum { BIFF_ROWS = 65536, BIFF_COLUMNS = 256 };

typedef struct {
  guint16 row, column;
  char *text;
  Form form;
} BiffCell;

/* The chosen tab's numbers, booleans, errors and formulas' results, in order; or NULL. */
GArray *biff_read (Sheet *sheet, Workbook *book, const guint8 *data, gsize size, const Tab **tab);
