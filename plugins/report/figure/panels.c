/* Which panels a figure has, and which rows belong in each. */
#include "figure/builder.h"

#include <string.h>

static const char *
key_title (FwTask *task, const FwColumn *column, gsize row)
{
  const char *name = fw_column_name (column), *value = cell_text (task, column, row);
  if (!*value)
    return fw_sprintf (task, "no %s", name);
  double number = 0;
  const gboolean speaks_for_itself =
    fw_column_type (column) == FW_TEXT && !fw_parse (FW_NUMBER, value, &number);
  return speaks_for_itself ? value : fw_sprintf (task, "%s %s", name, value);
}

const char **
panels_keys_of (const Builder *builder, const Layer *layer, gsize *n)
{
  const char **names = fw_new (builder->task, const char *, builder->figure->keys->len + 1);
  *n = 0;
  for (guint k = 0; k < builder->figure->keys->len; k++)
    if (has_values (fw_table_column (layer->table, builder->figure->keys->pdata[k])))
      names[(*n)++] = builder->figure->keys->pdata[k];
  return names;
}

static Panel *
panel_new (Builder *builder, const FwTable *table, const char *const *names, gsize row)
{
  Panel *panel = fw_new (builder->task, Panel, 1);
  panel->keys = fw_new (builder->task, const char *, builder->figure->keys->len);
  for (guint k = 0; k < builder->figure->keys->len; k++) {
    if (!g_strv_contains (names, builder->figure->keys->pdata[k]))
      continue;
    const FwColumn *column = fw_table_column (table, builder->figure->keys->pdata[k]);
    const char *part = key_title (builder->task, column, row);
    panel->keys[k] = cell_text (builder->task, column, row);
    panel->title = panel->title ? fw_sprintf (builder->task, "%s, %s", panel->title, part) : part;
  }
  return panel;
}

static void
add_panel (Builder *builder, Panel *panel)
{
  if (builder->figure->panels->len == builder->request->most_panels) {
    builder->figure->panels_left_out++;
    return;
  }
  panel->data = task_array (builder->task, sizeof (Datum));
  g_ptr_array_add (builder->figure->panels, panel);
}

typedef struct {
  const FwTable *table;
  const char *const *names;
  const FwIndex *index;
} Groups;

/* As the index has them, except that "age 9" comes before "age 10". */
static int
compare_groups (gconstpointer first, gconstpointer second, gpointer data)
{
  const Groups *groups = data;
  const gsize a = *(const gsize *) first, b = *(const gsize *) second;
  for (const char *const *name = groups->names; *name; name++) {
    const FwColumn *column = fw_table_column (groups->table, *name);
    FwFormatted buffers[2];
    const char *one = fw_column_format (column, fw_index_first (groups->index, a), &buffers[0]),
               *other = fw_column_format (column, fw_index_first (groups->index, b), &buffers[1]);
    if (!g_str_equal (one, other))
      return *one && *other && !fw_column_numbers (column) ? strverscmp (one, other)
                                                           : (a > b) - (a < b);
  }
  return 0;
}

/* The first row of each panel that the keys make. */
static GArray *
first_rows (FwTask *task, const FwTable *table, const char *const *names)
{
  Groups groups = { table, names, fw_table_index (table, names) };
  GArray *rows = task_array (task, sizeof (gsize));
  for (gsize group = 0; group < fw_index_groups (groups.index); group++)
    g_array_append_val (rows, group);
  g_array_sort_with_data (rows, compare_groups, &groups);
  for (guint i = 0; i < rows->len; i++)
    g_array_index (rows, gsize, i) = fw_index_first (groups.index, g_array_index (rows, gsize, i));
  return rows;
}

/* The layers with the most keys make the panels, and the others repeat over the keys they lack. */
void
panels_make (Builder *builder, const GArray *layers)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  for (gsize wanted = builder->figure->keys->len; wanted > 0 && !builder->figure->panels->len;
       wanted--)
    for (guint i = 0; i < layers->len; i++) {
      const Layer *layer = &g_array_index (layers, Layer, i);
      gsize n = 0;
      const char **names = panels_keys_of (builder, layer, &n);
      const GArray *rows = n == wanted ? first_rows (builder->task, layer->table, names) : NULL;
      for (guint k = 0; rows && k < rows->len; k++) {
        Panel *panel = panel_new (builder, layer->table, names, g_array_index (rows, gsize, k));
        if (g_hash_table_add (seen, (gpointer) panel->title))
          add_panel (builder, panel);
      }
    }
  if (builder->figure->panels->len == 0)
    add_panel (builder, panel_new (builder, NULL, FW_NAMES (NULL), 0));
}

gboolean
panel_holds (const Builder *builder, const Panel *panel, const FwTable *table,
             const char *const *names, gsize row)
{
  FwFormatted buffer;
  for (guint k = 0; k < builder->figure->keys->len; k++)
    if (panel->keys[k] && g_strv_contains (names, builder->figure->keys->pdata[k])
        && !g_str_equal (panel->keys[k],
                         fw_column_format (fw_table_column (table, builder->figure->keys->pdata[k]),
                                           row, &buffer)))
      return FALSE;
  return TRUE;
}

/* A stage that ran `by: [year]` needs no panel for each year if the years are along an axis. */
static gboolean
is_drawn (const GArray *layers, const char *key)
{
  for (guint i = 0; i < layers->len; i++) {
    const Layer *layer = &g_array_index (layers, Layer, i);
    const FwColumn *column = fw_table_column (layer->table, key);
    if (column && (column == layer->at[X] || column == layer->at[Y] || column == layer->colour))
      return TRUE;
  }
  return FALSE;
}

gboolean
panels_find_keys (Builder *builder, const GArray *layers, GError **error)
{
  for (const char *const *key = builder->request->keys; key && *key; key++)
    if (!is_drawn (layers, *key))
      g_ptr_array_add (builder->figure->keys, (gpointer) *key);
  const FwValue *panels = fw_value_get (builder->request->spec, "panels");
  for (gsize k = 0; k < fw_value_length (panels); k++) {
    const char *key = fw_value_text (fw_value_at (panels, k));
    const FwTable *lacking = NULL;
    gboolean found = builder->request->stage != NULL;
    for (guint i = layers->len; i-- > 0;) {
      const Layer *layer = &g_array_index (layers, Layer, i);
      found |= fw_table_column (layer->table, key) != NULL;
      lacking = lacking && fw_value_get (layer->spec, "at") ? lacking : layer->table;
    }
    if (!found && !fw_table_require (lacking, key, error)) {
      g_prefix_error (error, "`panels`: ");
      return FALSE;
    }
    if (!g_ptr_array_find_with_equal_func (builder->figure->keys, key, g_str_equal, NULL))
      g_ptr_array_add (builder->figure->keys, (gpointer) key);
  }
  return TRUE;
}
