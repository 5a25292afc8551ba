/* Workbooks. Mutation seldom survives a container, so the input is what one holds: the records of
 * an .xls, or the rows, strings, styles and settings of an .xlsx with form feeds between them. */
#include "formats/workbook.h"

#include "reading.h"
#include "zip.h"

static void
check_records (const guint8 *data, size_t size)
{
  const Options options = { 0 };
  const Input input = { "fuzzed" };
  Reader reader = { &options, .remarks = remarks_new () };
  File file = { &input };
  g_auto (Sheet) sheet;
  g_auto (Workbook) book;
  sheet_init (&sheet, &reader, &file);
  workbook_init (&book);
  const Tab *tab = NULL;
  g_autoptr (GArray) cells = biff_read (&sheet, &book, data, size, &tab);
  g_assert (!cells != !reader.error);
  remarks_tell (reader.remarks, check_message, NULL);
  remarks_free (reader.remarks);
  g_clear_error (&reader.error);
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  if (size == 0 || *data != '<') {
    check_records (data, size);
    return 0;
  }
  g_autofree char *text = g_strndup ((const char *) data, size);
  char *rest = text;
  const char *parts[4] = { 0 };
  for (gsize i = 0; i < G_N_ELEMENTS (parts); i++)
    parts[i] = strsep (&rest, "\f");
  g_autoptr (GBytes) zip = xlsx_build ((XlsxParts){ parts[0], parts[1], parts[2], parts[3] });
  check_reading (&(Input){ "fuzzed", NULL, g_bytes_get_data (zip, NULL), g_bytes_get_size (zip) },
                 1);
  return 0;
}
