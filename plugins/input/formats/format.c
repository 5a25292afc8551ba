/* Which format a file has. Its contents tell: exports are often misnamed. */
#include "formats/archive.h"

static gboolean
starts_with (GBytes *bytes, const char *magic)
{
  return g_bytes_get_size (bytes) >= strlen (magic)
         && memcmp (g_bytes_get_data (bytes, NULL), magic, strlen (magic)) == 0;
}

static gboolean scan (Sheet *sheet, GBytes *bytes, gboolean inside);

/* The last gzip file stays unpacked, since the next pass over it usually follows at once. */
static gboolean
scan_archive (Sheet *sheet, GBytes *bytes, const Zip *zip)
{
  Reader *reader = sheet->reader;
  if (zip || reader->unpacked_from != sheet->file) {
    g_clear_pointer (&reader->unpacked, g_bytes_unref);
    reader->unpacked = zip ? zip_unpack_table (zip) : gzip_unpack (sheet, bytes);
    reader->unpacked_from = sheet->file;
  }
  return reader->unpacked && scan (sheet, reader->unpacked, TRUE);
}

static gboolean
scan (Sheet *sheet, GBytes *bytes, gboolean inside)
{
  const Options *options = sheet->reader->options;
  const gboolean database = starts_with (bytes, "SQLite format 3");
  if (g_bytes_get_size (bytes) == 0)
    return TRUE;
  if (database && inside)
    return sheet_fail (sheet, 0, "the archive holds a database; unpack it");
  if (options->query && !database)
    return sheet_fail (sheet, 0, "`query` is given, but this is no SQLite database");
  /* In its container, or as the bare records that some programs write. */
  if (starts_with (bytes, "\xd0\xcf\x11\xe0") || starts_with (bytes, "\x09\x08"))
    return scan_xls (sheet, bytes);

  g_autoptr (Zip) zip = NULL;
  if (starts_with (bytes, "PK\3\4") && !(zip = zip_open (sheet, bytes)))
    return FALSE;
  if (zip && zip_has (zip, "_rels/.rels"))
    return scan_xlsx (zip);
  if (zip && zip_has (zip, "content.xml"))
    return scan_ods (zip);
  if (zip || starts_with (bytes, "\x1f\x8b"))
    return inside ? sheet_fail (sheet, 0, "the archive holds another archive; unpack it")
                  : scan_archive (sheet, bytes, zip);
  if (options->sheet && sheet->reader->n_files == 1)
    return sheet_fail (sheet, 0, "`sheet` is given, but this is no workbook");
  return (database ? scan_database : scan_text) (sheet, bytes);
}

gboolean
scan_file (Sheet *sheet, GBytes *bytes)
{
  sheet->packed = (gint64) g_bytes_get_size (bytes);
  return scan (sheet, bytes, FALSE);
}
