/* Workbooks. Mutation seldom survives a container, so the input is what one holds: the records of
 * an .xls, or the rows, strings, styles and settings of an .xlsx with form feeds between them. */
#include "reading.h"
#include "zip.h"

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  if (size == 0 || *data != '<') {
    check_bytes (data, size);
    return 0;
  }
  g_autofree char *text = g_strndup ((const char *) data, size);
  char *rest = text;
  const char *parts[4] = { 0 };
  for (gsize i = 0; i < G_N_ELEMENTS (parts); i++)
    parts[i] = strsep (&rest, "\f");
  g_autoptr (GBytes) zip = xlsx_build ((XlsxParts){ parts[0], parts[1], parts[2], parts[3] });
  check_bytes (g_bytes_get_data (zip, NULL), g_bytes_get_size (zip));
  return 0;
}
