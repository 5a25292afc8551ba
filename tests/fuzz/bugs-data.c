/* A data file gives arrays of which each element has its place, or an error at a line. */
#include "data/data.h"
#include "fuzz.h"

static void
check (const Array *array)
{
  const gsize size = (gsize) shape_size (&array->shape);
  g_assert (size <= MOST_ELEMENTS && g_utf8_validate (array->name, -1, NULL));
  g_autofree char *where = size ? array_where (array, size - 1) : g_strdup (array->origin);
  g_assert (g_str_has_prefix (where, "data.txt:"));
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  Source source = { "data.txt", size ? (const char *) data : "", size };
  g_autoptr (GPtrArray) sets = g_ptr_array_new_with_free_func ((GDestroyNotify) data_free);
  g_autoptr (GError) error = NULL;
  const gboolean read = data_read_file (&source, (Order) (size % 3) - 1, sets, &error);
  g_assert (!read != !error);
  g_assert (read || (source.fault.line > 0 && g_utf8_validate (error->message, -1, NULL)));
  for (guint i = 0; read && i < sets->len; i++)
    for (guint k = 0; k < ((const Data *) sets->pdata[i])->arrays->len; k++)
      check (((const Data *) sets->pdata[i])->arrays->pdata[k]);
  return 0;
}
