#include "data/data.h"

double
shape_size (const Shape *shape)
{
  double size = 1;
  for (guint k = 0; k < shape->rank; k++)
    size *= shape->extents[k];
  return size;
}

char *
shape_describe (const Shape *shape)
{
  GString *text = g_string_new (shape->rank == 0   ? "one number"
                                : shape->rank == 1 ? "a vector of "
                                                   : "");
  for (guint k = 0; k < shape->rank; k++)
    g_string_append_printf (text, "%s%u", k ? " x " : "", shape->extents[k]);
  return g_string_free (text, FALSE);
}

void
shape_subscripts (const Shape *shape, gsize element, guint32 *subscripts)
{
  for (guint k = shape->rank; k-- > 0; element /= shape->extents[k])
    subscripts[k] = element % shape->extents[k] + 1;
}

gsize
shape_from_columns (const Shape *shape, gsize position)
{
  gsize element = 0;
  for (guint k = 0; k < shape->rank; position /= shape->extents[k++])
    element = element * shape->extents[k] + position % shape->extents[k];
  return element;
}

Array *
array_new (char *name, Shape shape, double *values, char *origin)
{
  Array *array = g_new (Array, 1);
  *array = (Array){ name, shape, values, origin };
  return array;
}

void
array_free (Array *array)
{
  if (!array)
    return;
  g_free (array->name);
  g_free (array->values);
  g_free (array->origin);
  g_free (array->lines);
  g_free (array);
}

char *
array_where (const Array *array, gsize element)
{
  const guint line = array->lines ? array->lines[element] : 0;
  if (array->table && line)
    return fw_table_where (array->table, line - 1);
  if (array->table && array->lines) {
    guint32 subscripts[MOST_SUBSCRIPTS];
    g_autoptr (GString) keys = g_string_new (NULL);
    shape_subscripts (&array->shape, element, subscripts);
    for (guint k = 0; k < array->shape.rank; k++) {
      const FwCell label = level_label (array->indices[k]->levels, subscripts[k] - 1);
      fw_label_add (keys, array->indices[k]->name,
                    label.text ? label.text : fw_format (FW_NUMBER, label.number).text);
    }
    return g_strdup_printf ("%s, which has no row for %s", array->origin, keys->str);
  }
  return line ? g_strdup_printf ("%s:%u", array->file, line) : g_strdup (array->origin);
}

Data *
data_new (void)
{
  Data *data = g_new (Data, 1);
  *data =
    (Data){ g_ptr_array_new_with_free_func ((GDestroyNotify) array_free),
            g_hash_table_new (g_str_hash, g_str_equal), g_ptr_array_new_with_free_func (g_free) };
  return data;
}

void
data_free (Data *data)
{
  g_ptr_array_unref (data->arrays);
  g_ptr_array_unref (data->unused);
  g_hash_table_unref (data->by_name);
  g_free (data);
}

gboolean
data_add (Data *data, Array *array, GError **error)
{
  g_autoptr (Array) taken = array;
  const Array *first = data_find (data, array->name);
  const gboolean scalars =
    first && shape_size (&first->shape) == 1 && shape_size (&array->shape) == 1;
  if (scalars && *first->values != *array->values
      && !(isnan (*first->values) && isnan (*array->values)))
    return fw_fail (error, "%s is given twice: as %.15g by %s, and as %.15g by %s", array->name,
                    *first->values, first->origin, *array->values, array->origin);
  if (first)
    return scalars
           || fw_fail (error, "%s is given twice: by %s, and by %s", array->name, first->origin,
                       array->origin);
  data->elements += shape_size (&array->shape);
  if (data->elements > MOST_ELEMENTS)
    return fw_fail (error, "%s: with %s the data have over 5,000,000 elements", array->origin,
                    array->name);
  g_hash_table_insert (data->by_name, array->name, array);
  g_ptr_array_add (data->arrays, g_steal_pointer (&taken));
  return TRUE;
}
