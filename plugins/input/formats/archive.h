/* Compressed files: gzip through GIO, and zip through libarchive. Both test their checksums. */
#pragma once

#include "formats/sheet.h"

/* These return NULL on an error. */
GBytes *gzip_unpack (Sheet *sheet, GBytes *bytes);

typedef struct {
  Sheet *sheet;
  GBytes *bytes;    /* borrowed */
  GPtrArray *names; /* of its files, in order */
} Zip;

Zip *zip_open (Sheet *sheet, GBytes *bytes);
void zip_free (Zip *zip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Zip, zip_free)

/* Names match in any case. */
gboolean zip_has (const Zip *zip, const char *name);
/* Hands the file over in pieces. Returns FALSE on an error, or as soon as `take` does. */
typedef gboolean (*PieceHandler) (gpointer data, const char *piece, gsize size);
gboolean zip_read (const Zip *zip, const char *name, PieceHandler take, gpointer data);
/* The one table in a zip that is no workbook. */
GBytes *zip_unpack_table (const Zip *zip);

gboolean scan_xlsx (const Zip *zip);
gboolean scan_ods (const Zip *zip);
