/* The files of a results folder. */
#include "base/files.h"
#include "base/names.h"
#include "results/results.h"

#include <string.h>

enum { LONGEST_NAME_PART = 40 };

typedef struct {
  const char *folder;
  GArray *published;
  GHashTable *taken; /* paths in lower case, since not every file system tells cases apart */
} Writer;

static gboolean
write_base64 (int fd, gconstpointer text)
{
  gsize size = 0;
  g_autofree guchar *bytes = g_base64_decode (text ? text : "", &size);
  return write_all (fd, bytes, size);
}

/* Takes the path. */
static gboolean
publish (Writer *writer, Published file, gboolean (*write) (int, gconstpointer), gconstpointer data,
         GError **error)
{
  g_array_append_val (writer->published, file);
  g_hash_table_add (writer->taken, g_utf8_strdown (file.path, -1));
  g_autofree char *path = g_build_filename (writer->folder, file.path, NULL);
  g_autofree char *folder = g_path_get_dirname (path);
  return make_folders (folder, error) && save_new_file (path, write, data, error);
}

/* Keys are the user's data, so only letters, digits and inner dots of theirs reach a file's name.
 */
static void
append_name_part (GString *name, const char *text)
{
  const gsize start = name->len;
  for (const char *at = text; *at && name->len - start < LONGEST_NAME_PART;
       at = g_utf8_next_char (at)) {
    const gunichar c = g_utf8_get_char (at);
    g_string_append_unichar (
      name, g_unichar_isalnum (c) || (at > text && (c == '.' || c == '-')) ? c : '_');
  }
}

static char *
file_path (const Writer *writer, const Stage *stage, const FwTable *table, gsize row)
{
  g_autoptr (GString) stem = g_string_new (NULL);
  if (!stage->type->declaration->reviews)
    g_string_printf (stem, "%s/", stage->name);
  for (guint k = 0; k < stage->by->len + stage->case_keys->len; k++) {
    FwFormatted buffer;
    append_name_part (stem, fw_column_format (fw_table_column_at (table, k), row, &buffer));
    g_string_append_c (stem, '_');
  }
  const char *name = fw_text (table, "file", row);
  for (guint copy = 1;; copy++) {
    g_autoptr (GString) path = g_string_new (stem->str);
    if (copy > 1)
      g_string_append_printf (path, "%u_", copy);
    append_name_part (path, name && *name ? name : "file");
    g_autofree char *lower = g_utf8_strdown (path->str, -1);
    if (!g_hash_table_contains (writer->taken, lower))
      return g_strdup (path->str);
  }
}

static gboolean
write_output (Writer *writer, const Stage *stage, const FwPort *port, const FwTable *table,
              GError **error)
{
  if (!port->files)
    return publish (writer, (Published){ stage, port, table, table_path (stage, port) },
                    csv_write_table, table, error);
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (!publish (writer, (Published){ stage, port, NULL, file_path (writer, stage, table, row) },
                  write_base64, fw_text (table, "content", row), error))
      return FALSE;
  return TRUE;
}

static gboolean
write_stage_run (Writer *writer, const StageRun *stage_run, GError **error)
{
  const Stage *stage = stage_run->stage;
  const FwPort *outputs = stage->type->declaration->outputs;
  for (guint i = 0; i < stage_run->outputs->len; i++)
    if (names_find (NAMES (stage->publish), outputs[i].name) >= 0
        && !write_output (writer, stage, &outputs[i], stage_run->outputs->pdata[i], error))
      return FALSE;
  g_autofree char *folder = g_build_filename (writer->folder, stage->name, NULL);
  sync_folder (folder);
  return TRUE;
}

static void
published_clear (gpointer published)
{
  g_free (((Published *) published)->path);
}

gboolean
results_write (const char *folder, const Run *run, GDateTime *started, GError **error)
{
  g_autoptr (GArray) published = g_array_new (FALSE, FALSE, sizeof (Published));
  g_autoptr (GHashTable) taken = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_array_set_clear_func (published, published_clear);
  Writer writer = { folder, published, taken };
  for (guint i = 0; i < run->plan->stages->len; i++)
    if (run->stage_runs[i].state == STAGE_DONE
        && !write_stage_run (&writer, &run->stage_runs[i], error))
      return FALSE;
  g_autoptr (JsonNode) package = datapackage_build (run, published);
  if (package) {
    const Published file = { .path = g_strdup ("datapackage.json") };
    g_array_append_val (published, file);
    g_autofree char *path = g_build_filename (folder, file.path, NULL);
    if (!json_save (package, path, error))
      return FALSE;
  }
  return !started || manifest_save (folder, run, published, started, error);
}
