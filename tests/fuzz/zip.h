/* Writes a zip, and an .xlsx or .ods from the insides of its parts, for the tests and the fuzzer.
 */
#pragma once

#include <glib.h>
#include <string.h>

/* Any may be NULL. */
typedef struct {
  const char *rows;     /* in sheetData */
  const char *strings;  /* in sst */
  const char *styles;   /* in styleSheet */
  const char *settings; /* in workbook, before its sheets */
  guint32 claimed_size; /* of the sheet, in place of the true one */
} XlsxParts;

typedef struct {
  GString *files, *directory;
  guint count;
} Zip;

static inline void
zip_put (GString *out, guint64 value, int bytes)
{
  for (int i = 0; i < bytes; i++, value >>= 8)
    g_string_append_c (out, (char) (value & 0xff));
}

static inline guint32
zip_checksum (const GString *text)
{
  guint32 crc = G_MAXUINT32;
  for (gsize i = 0; i < text->len; i++) {
    crc ^= (guchar) text->str[i];
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

static inline Zip
zip_start (void)
{
  return (Zip){ g_string_new (NULL), g_string_new (NULL) };
}

/* Stored as it is, with `inside` in place of the format's star. */
static inline void
zip_add (Zip *zip, const char *name, const char *format, const char *inside, guint32 claimed_size)
{
  g_autoptr (GString) text = g_string_new (format);
  g_string_replace (text, "*", inside ? inside : "", 1);
  g_autoptr (GString) head = g_string_new (NULL);
  zip_put (head, 20, 2);
  zip_put (head, 0, 8);
  zip_put (head, zip_checksum (text), 4);
  zip_put (head, text->len, 4);
  zip_put (head, claimed_size ? claimed_size : text->len, 4);
  zip_put (head, strlen (name), 4);

  g_string_append_len (zip->directory, "PK\1\2\24\0", 6);
  g_string_append_len (zip->directory, head->str, (gssize) head->len);
  zip_put (zip->directory, 0, 10);
  zip_put (zip->directory, zip->files->len, 4);
  g_string_append (zip->directory, name);

  g_string_append (zip->files, "PK\3\4");
  g_string_append_len (zip->files, head->str, (gssize) head->len);
  g_string_append (zip->files, name);
  g_string_append (zip->files, text->str);
  zip->count++;
}

static inline GBytes *
zip_finish (Zip zip)
{
  g_autoptr (GString) directory = zip.directory;
  const gsize start = zip.files->len;
  g_string_append_len (zip.files, directory->str, (gssize) directory->len);
  g_string_append_len (zip.files, "PK\5\6\0\0\0\0", 8);
  zip_put (zip.files, zip.count, 2);
  zip_put (zip.files, zip.count, 2);
  zip_put (zip.files, directory->len, 4);
  zip_put (zip.files, start, 4);
  zip_put (zip.files, 0, 2);
  return g_string_free_to_bytes (zip.files);
}

static inline GBytes *
xlsx_build (XlsxParts parts)
{
  Zip zip = zip_start ();
  zip_add (&zip, "_rels/.rels", "<Relationships>*</Relationships>",
           "<Relationship Id='a' Type='r/officeDocument' Target='xl/workbook.xml'/>", 0);
  zip_add (&zip, "xl/_rels/workbook.xml.rels", "<Relationships>*</Relationships>",
           "<Relationship Id='a' Type='r/worksheet' Target='/xl/worksheets/fish.xml'/>\n"
           "<Relationship Id='b' Type='r/styles' Target='styles.xml'/>\n"
           "<Relationship Id='c' Type='r/sharedStrings' Target='strings.xml'/>",
           0);
  zip_add (
    &zip, "xl/workbook.xml",
    "\xef\xbb\xbf<x:workbook>*<x:sheets><x:sheet name='Fish' r:id='a'/></x:sheets></x:workbook>",
    parts.settings, 0);
  zip_add (&zip, "xl/styles.xml", "<styleSheet>*</styleSheet>", parts.styles, 0);
  zip_add (&zip, "xl/strings.xml", "<sst>*</sst>", parts.strings, 0);
  zip_add (&zip, "xl/worksheets/fish.xml", "<worksheet><sheetData>*</sheetData></worksheet>",
           parts.rows, parts.claimed_size);
  return zip_finish (zip);
}

/* `tables` go in the spreadsheet. */
static inline GBytes *
ods_build (const char *tables)
{
  Zip zip = zip_start ();
  zip_add (&zip, "content.xml", "<document-content><spreadsheet>*</spreadsheet></document-content>",
           tables, 0);
  return zip_finish (zip);
}
