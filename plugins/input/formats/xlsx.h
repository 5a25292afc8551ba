/* An .xlsx workbook (ECMA-376): xlsx.c reads what its sheets share, and xlsx-cells.c one sheet. */
#pragma once

#include "formats/workbook.h"
#include "formats/xml.h"

/* Text that comes in runs, with a guide to pronunciation that is no part of it. */
typedef struct {
  GString *text;
  gboolean phonetic;
} RichText;

typedef struct {
  Sheet *sheet;
  const Zip *zip;
  Workbook book;
  gboolean uncalculated; /* its writer asks that formulas be worked out on opening */
} Xlsx;

void rich_text_start (RichText *rich, const char *name);
gboolean rich_text_end (RichText *rich, Sheet *sheet, const char *name, const char *text);

gboolean xlsx_scan_cells (Xlsx *xlsx, const char *part);
