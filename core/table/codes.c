/* Looking a code up in a list: exactly or, where that fails and is unambiguous, ignoring case and
 * the spaces around it. */
#include "table/private.h"

#include <fishway/task.h>

enum { MOST_CODES_NAMED = 5 };

char *
code_fold (const char *code)
{
  return g_strstrip (g_utf8_casefold (code, -1));
}

/* Each code to itself; and in `folded`, each folded code to its one spelling, or NULL for two. */
static void
index_codes (const char *const *codes, GHashTable *exact, GHashTable *folded)
{
  for (; *codes; codes++) {
    if (!g_hash_table_add (exact, (gpointer) *codes))
      continue;
    char *key = code_fold (*codes);
    g_hash_table_insert (folded, key,
                         g_hash_table_contains (folded, key) ? NULL : (gpointer) *codes);
  }
}

const char *const *
fw_column_texts (FwTask *task, const FwColumn *column)
{
  const gsize levels = column && column->type == FW_TEXT ? fw_column_levels (column) : 1;
  const char **texts = fw_new (task, const char *, levels);
  for (guint32 code = 1; code < levels; code++)
    texts[code - 1] = fw_column_level (column, code);
  return texts;
}

const FwColumn *
fw_column_respell (FwTask *task, const FwColumn *column, const char *const *codes)
{
  if (!column || column->type != FW_TEXT)
    return column;
  g_autoptr (GHashTable) exact = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) folded = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  index_codes (codes, exact, folded);

  g_autofree const char **spellings = g_new0 (const char *, fw_column_levels (column));
  g_autoptr (GString) list = g_string_new (NULL);
  gsize changed = 0;
  for (guint32 code = 1; code < fw_column_levels (column); code++) {
    const char *text = fw_column_level (column, code);
    g_autofree char *key = g_hash_table_contains (exact, text) ? NULL : code_fold (text);
    const char *listed = key ? g_hash_table_lookup (folded, key) : NULL;
    spellings[code] = listed ? listed : text;
    if (listed && changed++ < MOST_CODES_NAMED)
      g_string_append_printf (list, "%s'%s' as '%s'", list->len ? ", " : "", text, listed);
  }
  if (changed == 0)
    return column;
  if (changed > MOST_CODES_NAMED)
    g_string_append_printf (list, " and %zu more", changed - MOST_CODES_NAMED);
  fw_note (task, "in column '%s', ignoring case and spaces, took %s", column_given_name (column),
           list->str);

  FwColumn *respelt = fw_column_new (column->name, FW_TEXT, column->unit);
  respelt->given_name = g_strdup (column->given_name);
  for (gsize row = 0; row < fw_column_rows (column); row++)
    fw_column_add_text (respelt, spellings[fw_column_codes (column)[row]]);
  return fw_own (task, respelt, (GDestroyNotify) fw_column_free);
}

const char *
fw_code_respell (FwTask *task, const char *param, const char *code, const char *const *codes)
{
  g_autoptr (GHashTable) exact = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) folded = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  index_codes (codes, exact, folded);
  g_autofree char *key = code_fold (code);
  const char *listed =
    g_hash_table_contains (exact, code) ? NULL : g_hash_table_lookup (folded, key);
  if (listed)
    fw_note (task, "in `%s`, ignoring case and spaces, took '%s' as '%s'", param, code, listed);
  return fw_sprintf (task, "%s", listed ? listed : code);
}
