/* The tables of an .ods. Mutation would seldom survive the zip around them. */
#include "reading.h"
#include "zip.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_autofree char *tables = g_strndup ((const char *) data, size);
  g_autoptr (GBytes) zip = ods_build (tables);
  check_bytes (g_bytes_get_data (zip, NULL), g_bytes_get_size (zip));
  return 0;
}
