/* The bytes of a .gz or .zip; or else a zip's names and contents, with form feeds between them. */
#include "reading.h"
#include "zip.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  if (size == 0 || *data == 'P' || *data == 0x1f) {
    check_bytes (data, size);
    return 0;
  }
  g_autofree char *text = g_strndup ((const char *) data, size);
  Zip zip = zip_start ();
  for (char *rest = text; rest;) {
    const char *name = strsep (&rest, "\f");
    zip_add (&zip, name, "*", strsep (&rest, "\f"), 0);
  }
  g_autoptr (GBytes) bytes = zip_finish (zip);
  check_bytes (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes));
  return 0;
}
