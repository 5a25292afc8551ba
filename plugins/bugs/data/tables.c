/* From the columns of the inputs to the model's arrays. */
#include "data/data.h"

#include <string.h>

/* How an input's rows become elements. */
typedef struct {
  const char *name;
  const FwTable *table;
  const char *length; /* the constant that gets its rows, if it is taken by row */
  const Index *indices[MOST_SUBSCRIPTS + 1];
  Shape shape;
  gboolean gave;
} Input;

typedef struct {
  FwTask *task;
  const Model *model;
  const GPtrArray *indices;
  Data *data;
  gboolean starts;
} Loader;

static const Index *
index_of (const Loader *loader, const FwTable *table, const FwColumn *column)
{
  for (guint i = 0; i < loader->indices->len; i++)
    if (fw_table_column (table, ((const Index *) loader->indices->pdata[i])->name) == column)
      return loader->indices->pdata[i];
  return NULL;
}

static gboolean
lay_out (const Loader *loader, Input *input, GError **error)
{
  const gsize rows = fw_table_rows (input->table);
  const char *keys[MOST_SUBSCRIPTS + 1] = { NULL };
  if (input->length) {
    input->shape = (Shape){ 1, { MIN (rows, MOST_ELEMENTS + 1) } };
    return TRUE;
  }
  for (guint i = 0; i < loader->indices->len; i++) {
    const Index *index = loader->indices->pdata[i];
    if (!fw_table_column (input->table, index->name))
      continue;
    if (input->shape.rank == MOST_SUBSCRIPTS)
      return fw_fail (error, "the input '%s' has over %d indices", input->name, MOST_SUBSCRIPTS);
    keys[input->shape.rank] = index->name;
    input->indices[input->shape.rank] = index;
    input->shape.extents[input->shape.rank++] = index->levels->n;
  }
  if (input->shape.rank > 0)
    return fw_table_check_unique (input->table, keys, error);
  g_autofree char *where =
    rows > 1 ? fw_table_where_rows (input->table, (const gsize[]){ 0, 1 }, 2) : NULL;
  return rows == 1
         || fw_fail (error,
                     "the input '%s' has %zu rows%s and no index; name its keys in `indices`, or "
                     "name it in `rows`",
                     input->name, rows, where ? fw_sprintf (loader->task, " (%s)", where) : "");
}

static gsize
element_of (const Input *input, const FwColumn *const *keys, gsize row)
{
  gsize element = input->length ? row : 0;
  for (guint k = 0; input->indices[k]; k++)
    element =
      element * input->shape.extents[k] + level_of (input->indices[k]->levels, keys[k], row);
  return element;
}

static char *
origin_of (const Input *input, const FwColumn *column)
{
  return g_strdup_printf ("the column '%s' of the input '%s'", fw_column_name (column),
                          input->name);
}

static gboolean
require_numbers (const Input *input, const FwColumn *column, const Name *name, GError **error)
{
  const gboolean dates = fw_column_type (column) >= FW_DATE;
  const double *numbers = dates ? NULL : fw_column_numbers (column);
  const gssize stray = dates ? -1 : fw_column_find_stray (column);
  for (gsize row = MAX (stray, 0); row < fw_column_rows (column); row++) {
    FwFormatted buffer;
    if (!fw_column_missing (column, row) && (!numbers || isnan (numbers[row])))
      return fw_fail_row (error, input->table, row, fw_column_name (column),
                          "%s needs numbers, not '%s'%s", name->text,
                          fw_column_format (column, row, &buffer),
                          stray < 0 ? "; list the column in `indices` if it is a key" : "");
  }
  return TRUE;
}

static gboolean
add_column (const Loader *loader, Input *input, const FwColumn *column, const Name *name,
            GError **error)
{
  const Index *coded = index_of (loader, input->table, column);
  const double size = shape_size (&input->shape), *numbers = fw_column_numbers (column);
  g_autofree char *origin = origin_of (input, column);
  if (size + loader->data->elements > MOST_ELEMENTS)
    return fw_fail (error, "%s would give %s %.0f elements, and all the data may have 5,000,000",
                    origin, name->text, size);
  if (!coded && !require_numbers (input, column, name, error))
    return FALSE;
  Array *array = array_new (g_strdup (name->text), input->shape, g_new (double, (gsize) size + 1),
                            g_steal_pointer (&origin));
  const FwColumn *keys[MOST_SUBSCRIPTS];
  array->table = input->table;
  array->lines = g_new0 (guint32, (gsize) size + 1);
  for (guint k = 0; input->indices[k]; k++) {
    array->indices[k] = input->indices[k];
    keys[k] = fw_table_column (input->table, input->indices[k]->name);
  }
  for (gsize i = 0; i < (gsize) size; i++)
    array->values[i] = NAN;
  for (gsize row = 0; row < fw_table_rows (input->table); row++) {
    const gsize element = element_of (input, keys, row);
    array->lines[element] = row + 1;
    array->values[element] = coded     ? (double) level_of (coded->levels, column, row) + 1
                             : numbers ? numbers[row]
                                       : (double) NAN;
  }
  input->gave = TRUE;
  return data_add (loader->data, array, error);
}

static gboolean
are_alike (const char *a, const char *b)
{
  for (;; a++, b++) {
    a += strspn (a, "._ ");
    b += strspn (b, "._ ");
    if (!*a || g_ascii_tolower (*a) != g_ascii_tolower (*b))
      return *a == *b;
  }
}

/* The columns of no variable's exact name. `loose` has those matched so far. */
static gboolean
match_loosely (const Loader *loader, Input *input, const FwColumn *column, GHashTable *loose,
               GError **error)
{
  const char *given = fw_column_name (column);
  const Name *found = NULL;
  for (guint i = 0; i < loader->model->names->len; i++) {
    const Name *name = loader->model->names->pdata[i];
    const gboolean taken =
      data_find (loader->data, name->text) && !g_hash_table_contains (loose, name);
    if (!are_alike (given, name->text) || name->subscripts != input->shape.rank || taken
        || (!name->is_drawn && (loader->starts || name->relations->len > 0)))
      continue;
    if (found)
      return fw_fail (
        error, "the column '%s' of the input '%s' could be %s or %s; say which with `columns`",
        given, input->name, found->text, name->text);
    found = name;
  }
  if (!found) {
    if (!index_of (loader, input->table, column))
      g_ptr_array_add (loader->data->unused, g_strdup_printf ("%s.%s", input->name, given));
    return TRUE;
  }
  g_hash_table_add (loose, (gpointer) found);
  fw_note (loader->task, "the column '%s' of the input '%s' is taken as %s", given, input->name,
           found->text);
  return add_column (loader, input, column, found, error);
}

static gboolean
add_columns (const Loader *loader, Input *input, GHashTable *loose, GError **error)
{
  for (gsize i = 0; i < fw_table_width (input->table); i++) {
    const FwColumn *column = fw_table_column_at (input->table, i);
    const Name *name = model_name (loader->model, fw_column_name (column));
    const gboolean is_key = !input->length && index_of (loader, input->table, column);
    if (is_key && loose && name && !loader->starts && !data_find (loader->data, name->text))
      g_ptr_array_add (
        loader->data->unused,
        g_strdup_printf ("%s.%s (an index; copy it to another column to use its values)",
                         input->name, name->text));
    if (is_key)
      continue;
    if (loose ? !name && !match_loosely (loader, input, column, loose, error)
              : name && !add_column (loader, input, column, name, error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
add_size (const Loader *loader, const char *constant, gsize size, char *origin, GError **error)
{
  Array *array = array_new (g_strdup (constant), (Shape){ 0 },
                            g_memdup2 (&(double){ (double) size }, sizeof (double)), origin);
  array->is_size = TRUE;
  return data_add (loader->data, array, error);
}

gboolean
data_add_inputs (Data *data, FwTask *task, const Model *model, const GPtrArray *indices,
                 gboolean starts, GError **error)
{
  const Loader loader = { task, model, indices, data, starts };
  for (guint i = 0; !starts && i < indices->len; i++) {
    const Index *index = indices->pdata[i];
    if (!add_size (&loader, index->levels->constant, index->levels->n,
                   g_strdup_printf ("the levels of '%s'", index->name), error))
      return FALSE;
  }
  Input *inputs = fw_new (task, Input, g_strv_length ((GStrv) fw_input_names (task))),
        *end = inputs;
  for (const char *const *name = fw_input_names (task); *name; name++) {
    const gboolean gives_starts =
      g_str_equal (*name, "inits") || g_str_has_prefix (*name, "inits_");
    if (gives_starts != starts || g_str_equal (*name, SIMULATED_INPUT))
      continue;
    Input *input = end++;
    *input = (Input){ *name, fw_input (task, *name),
                      fw_value_text (fw_value_get (fw_param (task, "rows"), *name)) };
    input->gave = input->length && model_name (model, input->length);
    if ((input->length
         && !add_size (&loader, input->length, fw_table_rows (input->table),
                       g_strdup_printf ("the rows of '%s'", *name), error))
        || !lay_out (&loader, input, error) || !add_columns (&loader, input, NULL, error))
      return FALSE;
  }
  /* Only now is it known which variables have no other data. */
  g_autoptr (GHashTable) loose = g_hash_table_new (NULL, NULL);
  for (Input *input = inputs; input < end; input++) {
    if (!add_columns (&loader, input, loose, error))
      return FALSE;
    if (!input->gave)
      fw_warn (task,
               "the input '%s' gives the model nothing: none of its columns has a variable's name; "
               "rename them with `columns`",
               input->name);
  }
  return TRUE;
}
