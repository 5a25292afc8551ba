/* The parameters that name columns: `rename`, `types`, `units`, `upper` and `lower`. */
#include "typing/column.h"

void
entries_init (Entries *entries, const char *parameter, const FwCell *cells)
{
  *entries = (Entries){ parameter, cells, g_hash_table_new (g_str_hash, g_str_equal),
                        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL),
                        g_hash_table_new (g_str_hash, g_str_equal) };
  for (; cells && cells->name; cells++) {
    g_hash_table_insert (entries->exact, (gpointer) cells->name, (gpointer) cells);
    g_hash_table_insert (entries->folded, g_utf8_casefold (cells->name, -1), (gpointer) cells);
  }
}

void
entries_clear (Entries *entries)
{
  g_hash_table_unref (entries->exact);
  g_hash_table_unref (entries->folded);
  g_hash_table_unref (entries->used);
}

const FwCell *
entries_find (Entries *entries, const char *const *names, GHashTable *names_in_file)
{
  const FwCell *found = NULL;
  for (int folding = 0; folding < 2 && g_hash_table_size (entries->exact) > 0; folding++)
    for (const char *const *name = names; *name; name++) {
      g_autofree char *folded = folding ? g_utf8_casefold (*name, -1) : NULL;
      const FwCell *entry =
        g_hash_table_lookup (folding ? entries->folded : entries->exact, folding ? folded : *name);
      /* One that is the exact name of another column of the file is that column's. */
      if (!entry
          || (!g_str_equal (entry->name, *names)
              && g_hash_table_contains (names_in_file, entry->name)))
        continue;
      g_hash_table_add (entries->used, (gpointer) entry->name);
      found = found ? found : entry;
    }
  return found;
}

static gboolean
check_entries (const Reader *reader, const Entries *entries, GError **error)
{
  for (const FwCell *entry = entries->cells; entry && entry->name; entry++) {
    if (g_hash_table_contains (entries->used, entry->name))
      continue;
    g_autofree const char **names = g_new0 (const char *, reader->columns->len + 1);
    for (guint i = 0; i < reader->columns->len; i++)
      names[i] = ((const Column *) reader->columns->pdata[i])->name;
    g_autofree char *hint = fw_suggest (entry->name, names);
    return fw_fail (error, "`%s` names '%s', which is no column of %s%s", entries->parameter,
                    entry->name, reader->n_files == 1 ? reader->files->input->name : "these files",
                    hint);
  }
  return TRUE;
}

gboolean
check_named_columns (const Reader *reader, GError **error)
{
  if (reader->options->locate
      && (g_hash_table_contains (reader->by_name, ".file")
          || g_hash_table_contains (reader->by_name, ".line")))
    return fw_fail (error, "%s already has a column .file or .line; leave out `locate`",
                    reader->files->input->name);
  for (int i = 0; i < ENTRY_KINDS; i++)
    if (!check_entries (reader, &reader->entries[i], error))
      return FALSE;
  return TRUE;
}
