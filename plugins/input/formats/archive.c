#include "formats/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <gio/gio.h>
#include <locale.h>

/* Tables pack to a tenth or a twentieth of their size, and deflate can reach a thousandth. */
enum { FREE_BYTES = 64000000, MOST_RATIO = 100 };
enum { PIECE = 1 << 16, MOST_FILES = 10000, BYTES_PER_FILE = 100, MOST_NAMES_SHOWN = 8 };

typedef struct archive Archive;
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Archive, archive_read_free)

gboolean
sheet_unpack (Sheet *sheet, double bytes)
{
  sheet->unpacked += (gint64) CLAMP (bytes, 0, MOST_UNPACKED_BYTES + 1);
  if (sheet->unpacked > MOST_UNPACKED_BYTES)
    return sheet_fail (sheet, 0, "the file unpacks to more than %d MB; save it as plain CSV",
                       (int) (MOST_UNPACKED_BYTES / 1000000));
  return sheet->unpacked <= FREE_BYTES + MOST_RATIO * sheet->packed
         || sheet_fail (
           sheet, 0,
           "the file unpacks to more than %d MB plus %d times its size; save it as plain CSV",
           FREE_BYTES / 1000000, MOST_RATIO);
}

GBytes *
gzip_unpack (Sheet *sheet, GBytes *bytes)
{
  g_autoptr (GConverter) gzip =
    G_CONVERTER (g_zlib_decompressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP));
  g_autoptr (GByteArray) out = g_byte_array_new ();
  gsize size = 0, done = 0;
  const char *data = g_bytes_get_data (bytes, &size);
  for (GConverterResult result = G_CONVERTER_CONVERTED;
       result != G_CONVERTER_FINISHED || done < size;) {
    /* Files that were joined with cat are one. */
    if (result == G_CONVERTER_FINISHED)
      g_converter_reset (gzip);
    const guint before = out->len;
    gsize used = 0, written = 0;
    g_byte_array_set_size (out, before + PIECE);
    result = g_converter_convert (gzip, data + done, MIN (size - done, PIECE), out->data + before,
                                  PIECE, G_CONVERTER_NO_FLAGS, &used, &written, NULL);
    if (result == G_CONVERTER_ERROR) {
      sheet_fail (sheet, 0, "the gzip file is damaged or cut off");
      return NULL;
    }
    g_byte_array_set_size (out, before + (guint) written);
    done += used;
    /* Only what has been read earns room, so a long file is refused as soon as a short one. */
    sheet->packed = (gint64) done;
    if (!sheet_unpack (sheet, (double) written))
      return NULL;
  }
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}

static Archive *
start_archive (GBytes *bytes)
{
  Archive *archive = archive_read_new ();
  archive_read_support_format_zip_seekable (archive);
  archive_read_open_memory (archive, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  return archive;
}

/* The next file's name; or NULL, with `status` ARCHIVE_EOF after the last. */
static char *
next_file (Archive *archive, struct archive_entry **entry, int *status)
{
  /* libarchive spells names as the locale does, and in the C locale drops those with accents. */
  static locale_t utf8;
  utf8 = utf8 ? utf8 : newlocale (LC_CTYPE_MASK, "C.UTF-8", NULL);
  locale_t before = uselocale (utf8);
  *status = archive_read_next_header (archive, entry);
  const gboolean found = *status == ARCHIVE_OK || *status == ARCHIVE_WARN;
  const char *name = found ? archive_entry_pathname (*entry) : NULL;
  uselocale (before);
  return found
           ? g_strdelimit (g_utf8_make_valid (name ? name + (*name == '/') : "?", -1), "\\", '/')
           : NULL;
}

Zip *
zip_open (Sheet *sheet, GBytes *bytes)
{
  g_autoptr (Zip) zip = g_new (Zip, 1);
  *zip = (Zip){ sheet, bytes, g_ptr_array_new_with_free_func (g_free) };
  g_autoptr (Archive) archive = start_archive (bytes);
  struct archive_entry *entry = NULL;
  int status = ARCHIVE_OK;
  for (char *name = NULL;
       zip->names->len <= MOST_FILES && (name = next_file (archive, &entry, &status));)
    g_ptr_array_add (zip->names, name);
  if (status == ARCHIVE_EOF)
    return g_steal_pointer (&zip);
  if (zip->names->len > MOST_FILES)
    sheet_fail (sheet, 0, "the zip file holds more than %d files", MOST_FILES);
  else
    sheet_fail (sheet, 0, "the workbook is damaged or cut off, or this is no whole zip file");
  return NULL;
}

void
zip_free (Zip *zip)
{
  g_ptr_array_unref (zip->names);
  g_free (zip);
}

gboolean
zip_has (const Zip *zip, const char *name)
{
  for (guint i = 0; i < zip->names->len; i++)
    if (g_ascii_strcasecmp (zip->names->pdata[i], name) == 0)
      return TRUE;
  return FALSE;
}

gboolean
zip_read (const Zip *zip, const char *name, PieceHandler take, gpointer data)
{
  Sheet *sheet = zip->sheet;
  g_autoptr (Archive) archive = start_archive (zip->bytes);
  struct archive_entry *entry = NULL;
  const Example shown = example_new (1, name);
  for (gboolean found = FALSE; !found;) {
    int status = ARCHIVE_OK;
    g_autofree char *next = next_file (archive, &entry, &status);
    if (!next)
      return sheet_fail (sheet, 0, "the workbook is damaged: it lacks %s", shown.text);
    found = g_ascii_strcasecmp (next, name) == 0;
  }
  if (archive_entry_is_encrypted (entry))
    return sheet_fail (sheet, 0, "the zip file has a password; save it without one");
  /* The size that it states is counted first, and may then prove false. */
  gint64 left = archive_entry_size (entry);
  if (!sheet_unpack (sheet, (double) left + BYTES_PER_FILE * zip->names->len))
    return FALSE;

  g_autofree char *piece = g_malloc (PIECE);
  for (la_ssize_t size = 0; (size = archive_read_data (archive, piece, PIECE)) != 0; left -= size) {
    if (size < 0 || size > left) {
      g_autofree char *cause = g_utf8_make_valid (
        size < 0 && archive_error_string (archive) ? archive_error_string (archive) : "wrong size",
        -1);
      return sheet_fail (sheet, 0, "the file is damaged: its part %s cannot be unpacked (%s)",
                         shown.text, g_strstrip (cause));
    }
    if (!take (data, piece, size))
      return FALSE;
  }
  return TRUE;
}

static gboolean
append_piece (gpointer bytes, const char *piece, gsize size)
{
  g_byte_array_append (bytes, (const guint8 *) piece, size);
  return TRUE;
}

static gboolean
matches (const char *pattern, const char *name)
{
  return g_regex_match_simple (pattern, name, G_REGEX_CASELESS, 0);
}

GBytes *
zip_unpack_table (const Zip *zip)
{
  g_autoptr (GString) listed = g_string_new (NULL);
  const char *table = NULL, *file = NULL;
  guint tables = 0, files = 0;
  for (guint i = 0; i < zip->names->len; i++) {
    const char *name = zip->names->pdata[i];
    if (matches ("/$|^__MACOSX/|(^|/)\\.[^/]*$", name))
      continue;
    file = name;
    if (files++ < MOST_NAMES_SHOWN)
      g_string_append_printf (listed, "%s%s", files > 1 ? ", " : ": ", example_new (1, name).text);
    if (matches ("\\.(csv|tsv|txt|dat|xlsx?|ods)$", name)
        && !matches ("(^|/)(read.?me|lisez.?moi|licen[cs]e|citation|disclaimer)[^/]*$", name)) {
      table = name;
      tables++;
    }
  }
  if (files != 1 && tables != 1) {
    sheet_fail (zip->sheet, 0,
                "a zip file must hold one table, and this has %u files%s%s; unpack it", files,
                listed->str, files > MOST_NAMES_SHOWN ? ", ..." : "");
    return NULL;
  }
  if (files > 1)
    sheet_remark (zip->sheet, NOTE, 0, "of %u files only '%s' is read", files,
                  example_new (1, table).text);
  g_autoptr (GByteArray) out = g_byte_array_new ();
  return zip_read (zip, files == 1 ? file : table, append_piece, out)
           ? g_byte_array_free_to_bytes (g_steal_pointer (&out))
           : NULL;
}
