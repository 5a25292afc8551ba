/* Data and starts that are written in the pipeline file. */
#include "data/data.h"

static gboolean
read_scalar (const char *text, double *value)
{
  *value = NAN;
  return g_strv_contains (FW_NAMES ("NA", "NaN", "null", "~"), text)
         || fw_parse (FW_NUMBER, text, value) || fw_parse (FW_BOOLEAN, text, value);
}

/* Returns the part that does not fit, or NULL. */
static const FwValue *
fill (const FwValue *value, const Shape *shape, guint depth, GArray *numbers)
{
  double number = NAN;
  if (depth == shape->rank) {
    if (!fw_value_text (value) || !read_scalar (fw_value_text (value), &number))
      return value;
    g_array_append_val (numbers, number);
    return NULL;
  }
  if (fw_value_length (value) != shape->extents[depth] || fw_value_key (fw_value_at (value, 0)))
    return value;
  const FwValue *misfit = NULL;
  for (gsize i = 0; !misfit && i < fw_value_length (value); i++)
    misfit = fill (fw_value_at (value, i), shape, depth + 1, numbers);
  return misfit;
}

gboolean
data_add_values (Data *data, FwTask *task, const FwValue *map, const char *parameter)
{
  for (gsize i = 0; i < fw_value_length (map); i++) {
    const FwValue *entry = fw_value_at (map, i);
    Shape shape = { 0 };
    for (const FwValue *first = entry;
         first && !fw_value_text (first) && shape.rank < MOST_SUBSCRIPTS;
         first = fw_value_at (first, 0))
      shape.extents[shape.rank++] = fw_value_length (first);
    g_autoptr (GArray) numbers = g_array_sized_new (FALSE, FALSE, sizeof (double), 1);
    const FwValue *misfit = fill (entry, &shape, 0, numbers);
    const char *text = fw_value_text (misfit);
    if (misfit) {
      fw_reject (
        task, misfit, "in `%s`, %s needs a number, NA, or lists of them that are alike in length%s",
        parameter, fw_value_key (entry), text ? fw_sprintf (task, ", not '%s'", text) : "");
      return FALSE;
    }
    data_add (data,
              array_new (g_strdup (fw_value_key (entry)), shape, g_array_steal (numbers, NULL),
                         g_strdup_printf ("`%s`", parameter)),
              NULL);
  }
  return TRUE;
}
