#include "diff/diff.h"

const char *
change_kind_name (ChangeKind kind)
{
  return FW_NAMES ("verdict", "input", "parameter", "estimate", "table", "setup")[kind];
}

static void
change_free (gpointer pointer)
{
  Change *change = pointer;
  g_free (change->place);
  g_free (change->subject);
  g_free (change->before);
  g_free (change->after);
  g_free (change);
}

Change *
diff_add (Diff *diff, ChangeKind kind, const char *place, const char *subject, const char *before,
          const char *after)
{
  Change *change = g_new (Change, 1);
  *change =
    (Change){ kind, g_strdup (place),    g_strdup (subject), g_strdup (before), g_strdup (after),
              NAN,  kind != CHANGE_SETUP };
  g_ptr_array_add (diff->changes, change);
  return change;
}

/* The sort is stable, so changes without a size stay in the tables' order. */
static int
compare_changes (gconstpointer first, gconstpointer second)
{
  const Change *a = *(const Change *const *) first, *b = *(const Change *const *) second;
  if (a->kind != b->kind || a->real != b->real)
    return a->kind != b->kind ? (int) a->kind - (int) b->kind : b->real - a->real;
  const double size_a = fmax (fabs (a->size), -1), size_b = fmax (fabs (b->size), -1);
  return (size_a < size_b) - (size_a > size_b);
}

gboolean
changes_are_real (const GPtrArray *changes)
{
  for (guint i = 0; i < changes->len; i++)
    if (((const Change *) changes->pdata[i])->real)
      return TRUE;
  return FALSE;
}

GPtrArray *
diff_results (const char *old_folder, const char *new_folder, GError **error)
{
  g_autoptr (JsonNode) old = manifest_load (old_folder), new = manifest_load (new_folder);
  if (!old || !new) {
    fw_fail (error, "%s is not a folder of Fishway's results", old ? new_folder : old_folder);
    return NULL;
  }
  g_autoptr (GPtrArray) changes = g_ptr_array_new_with_free_func (change_free);
  g_autoptr (GHashTable) touched = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  Diff diff = { { old_folder, new_folder }, { old, new }, changes, .touched = touched };
  diff_setup (&diff);
  if (!diff_tables (&diff, error))
    return NULL;
  g_ptr_array_sort (changes, compare_changes);
  return g_steal_pointer (&changes);
}
