/* datapackage.json: the tables' types, units and descriptions, as a Frictionless Data Package. */
#include "base/names.h"
#include "results/results.h"

/* The standard allows only these characters in a name, and no name twice. */
static char *
package_name (const char *text, GHashTable *taken)
{
  g_autofree char *ascii = g_str_to_ascii (text, "C");
  g_autofree char *base =
    g_strcanon (g_ascii_strdown (ascii, -1), G_CSET_a_2_z G_CSET_DIGITS "._-", '-');
  char *name = g_strdup (base);
  for (guint n = 2; taken && !g_hash_table_add (taken, g_strdup (name)); n++) {
    g_free (name);
    name = g_strdup_printf ("%s-%u", base, n);
  }
  return name;
}

static void
add_field (JsonBuilder *json, const Published *published, const FwColumn *column)
{
  const char *name = fw_column_name (column);
  const FwField *field = declared (published->port->columns, name);
  const char *description = field ? field->help : NULL;
  if (names_find (NAMES (published->stage->by), name) >= 0)
    description = "The group, from `by`";
  else if (names_find (NAMES (published->stage->case_keys), name) >= 0)
    description = "The case, from `cases`";

  const FwType type = fw_column_type (column);
  json_builder_begin_object (json);
  json_put_text (json, "name", name);
  json_put_text (json, "type", type == FW_TEXT ? "string" : fw_type_name (type));
  json_put_text (json, "unit",
                 published->port->estimates ? fw_column_unit (column)
                                            : fw_column_stated_unit (column));
  json_put_text (json, "description", description);
  if (field && field->verdict)
    json_put_flag (json, "verdict", TRUE);
  json_builder_end_object (json);
}

/* The standard allows no missing value in a primary key. */
static gboolean
are_filled (const FwTable *table, const GPtrArray *names)
{
  for (guint i = 0; i < names->len; i++) {
    const FwColumn *column = fw_table_column (table, names->pdata[i]);
    if (!column)
      return FALSE;
    for (gsize row = 0; row < fw_table_rows (table); row++)
      if (fw_column_missing (column, row)
          || (fw_column_type (column) == FW_TEXT && !*fw_column_text (column, row)))
        return FALSE;
  }
  return TRUE;
}

static void
add_resource (JsonBuilder *json, const Published *published, GHashTable *taken)
{
  g_autofree char *label = g_strconcat (published->stage->name, ".", published->port->name, NULL);
  g_autofree char *name = package_name (label, taken);
  json_builder_begin_object (json);
  json_put_text (json, "name", name);
  json_put_text (json, "path", published->path);
  json_put_text (json, "title", published->stage->title);
  json_put_text (json, "description", published->port->help);
  json_put_text (json, "profile", "tabular-data-resource");
  json_put_text (json, "format", "csv");
  json_put_text (json, "mediatype", "text/csv");
  json_put_text (json, "encoding", "utf-8");
  json_open_object (json, "schema");
  json_open_array (json, "fields");
  for (gsize i = 0; i < fw_table_width (published->table); i++)
    add_field (json, published, fw_table_column_at (published->table, i));
  json_builder_end_array (json);
  if (published->port->unique) {
    g_autoptr (GPtrArray) keys = stage_keys (published->stage);
    for (gsize i = 0; published->port->unique[i]; i++)
      names_add (keys, published->port->unique[i]);
    if (are_filled (published->table, keys))
      json_put_names (json, "primaryKey", NAMES (keys));
  }
  json_builder_end_object (json);
  json_builder_end_object (json);
}

JsonNode *
datapackage_build (const Run *run, const GArray *published)
{
  g_autoptr (JsonBuilder) json = json_builder_new ();
  g_autoptr (GHashTable) taken = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autofree char *folder = results_default_path (run->plan->path);
  g_autofree char *stem = g_filename_display_basename (folder);
  g_autofree char *name = package_name (stem, NULL);

  json_builder_begin_object (json);
  json_put_text (json, "profile", "tabular-data-package");
  json_put_text (json, "name", name);
  json_put_text (json, "title", run->plan->title);
  json_open_array (json, "resources");
  for (guint i = 0; i < published->len; i++)
    if (g_array_index (published, Published, i).table)
      add_resource (json, &g_array_index (published, Published, i), taken);
  json_builder_end_array (json);
  json_builder_end_object (json);
  return g_hash_table_size (taken) > 0 ? json_builder_get_root (json) : NULL;
}

JsonNode *
datapackage_load (const char *folder)
{
  JsonNode *package = json_load (folder, "datapackage.json");
  g_autoptr (JsonNode) manifest = package ? NULL : manifest_load (folder);
  JsonNode *files = json_member (manifest, "files");
  for (guint i = 0; i < json_length (files); i++)
    if (g_strcmp0 (json_text (json_at (files, i)), "datapackage.json") == 0)
      return NULL;
  return manifest ? json_from_string ("{}", NULL) : package;
}
