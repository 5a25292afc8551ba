/* What two runs found, and whether chance explains the gap.
 *
 * The median of a sample has a standard error of about 1.25 sd / sqrt(ESS). A row without an ESS of
 * its own takes the least of the stages that it rests on. A value without an sd, such as a zone,
 * cannot be tested: its change is chance only if the seed is all that changed before its stage. */
#include "base/names.h"
#include "diff/diff.h"
#include "table/private.h"

#include <string.h>

/* So many standard errors, since a run has thousands of estimates. */
static const double most_errors = 5;

typedef struct {
  Diff *diff;
  char *place;
  FwTable *tables[2];
  double draws[2];    /* the effective draws behind the stage; NaN if nothing before it is random */
  gboolean by_chance; /* the two runs can differ here only by their seeds */
  GPtrArray *keys;
  const char *column; /* that is compared */
  ChangeKind kind;
} Pair;

static gboolean
is_chance (const Pair *pair, const gssize rows[2], double move)
{
  double variance = 0, spread = 0;
  gboolean sampled = TRUE;
  for (int run = 0; run < 2; run++) {
    const FwTable *table = pair->tables[run];
    const double ess = fw_number (table, "ess", rows[run]);
    /* A long tail can make the sd say nothing about the middle. */
    spread = fmin (fw_number (table, "sd", rows[run]),
                   fw_number (table, "upper", rows[run]) - fw_number (table, "lower", rows[run]));
    variance += G_PI / 2 * spread * spread / (isnan (ess) ? pair->draws[run] : ess);
    sampled &= !isnan (ess);
  }
  return fabs (move) <= most_errors * sqrt (variance)
         || (pair->by_chance && !sampled && !(fabs (move) > spread));
}

static char *
cell_text (const FwTable *table, const char *name, gssize row)
{
  const FwColumn *column = fw_table_column (table, name);
  FwFormatted buffer;
  return !column || row < 0 || fw_column_missing (column, row)
           ? NULL
           : g_strdup (fw_column_format (column, row, &buffer));
}

/* "model=4, year=2019, spawners" */
static char *
row_label (const Pair *pair, int run, gsize row)
{
  GString *label = g_string_new (NULL);
  for (guint k = 0; k < pair->keys->len; k++) {
    const char *key = pair->keys->pdata[k];
    g_autofree char *value = cell_text (pair->tables[run], key, (gssize) row);
    const gboolean bare = g_str_equal (key, "quantity");
    if (value)
      g_string_append_printf (label, "%s%s%s%s", label->len ? ", " : "", bare ? "" : key,
                              bare ? "" : "=", value);
  }
  return g_string_free (label, FALSE);
}

static void
compare_rows (const Pair *pair, const char *label, const gssize rows[2])
{
  g_autofree char *before = cell_text (pair->tables[0], pair->column, rows[0]);
  g_autofree char *after = cell_text (pair->tables[1], pair->column, rows[1]);
  if (g_strcmp0 (before, after) == 0)
    return;
  Change *change = diff_add (pair->diff, pair->kind, pair->place, label, before, after);
  const double old = fw_number (pair->tables[0], pair->column, rows[0]);
  const double move = fw_number (pair->tables[1], pair->column, rows[1]) - old;
  /* A year has no size to move by a share of. */
  g_autofree char *unit = cell_text (pair->tables[1], "unit", rows[1]);
  change->size = g_strcmp0 (unit, "year") == 0 ? (double) NAN : move / fabs (old);
  change->real = !is_chance (pair, rows, move);
}

static void
compare_column (const Pair *pair)
{
  /* Rows whose keys repeat are matched in their order. */
  g_autoptr (GHashTable) old_rows = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  const gsize n_old = fw_table_rows (pair->tables[0]);
  g_autofree gsize *next = g_new0 (gsize, n_old + 1); /* from 1, as the hash table's are */
  g_autofree gboolean *matched = g_new0 (gboolean, n_old + 1);
  for (gsize row = n_old; row-- > 0;) {
    char *label = row_label (pair, 0, row);
    next[row] = GPOINTER_TO_SIZE (g_hash_table_lookup (old_rows, label));
    g_hash_table_insert (old_rows, label, GSIZE_TO_POINTER (row + 1));
  }

  for (gsize row = 0; row < fw_table_rows (pair->tables[1]); row++) {
    char *label = row_label (pair, 1, row);
    const gssize old = (gssize) GPOINTER_TO_SIZE (g_hash_table_lookup (old_rows, label)) - 1;
    compare_rows (pair, label, (const gssize[]){ old, (gssize) row });
    if (old >= 0)
      matched[old] = TRUE;
    g_hash_table_insert (old_rows, label, GSIZE_TO_POINTER (old >= 0 ? next[old] : 0));
  }
  for (gsize row = 0; row < n_old; row++) {
    g_autofree char *label = matched[row] ? NULL : row_label (pair, 0, row);
    if (label)
      compare_rows (pair, label, (const gssize[]){ (gssize) row, -1 });
  }
}

/* Finds the column to compare: a verdict, keyed by the table's primary key, or else `estimate`,
 * keyed by `quantity` and the columns before it. */
static gboolean
choose_column (Pair *pair, JsonNode *schema)
{
  JsonNode *fields = json_member (schema, "fields"), *primary = json_member (schema, "primaryKey");
  for (guint i = 0; i < json_length (fields); i++)
    if (primary && json_member (json_at (fields, i), "verdict")) {
      for (guint k = 0; k < json_length (primary) && json_text (json_at (primary, k)); k++)
        names_add (pair->keys, json_text (json_at (primary, k)));
      pair->kind = CHANGE_VERDICT;
      pair->column = json_text (json_member (json_at (fields, i), "name"));
      return pair->column != NULL;
    }
  if (!json_find (fields, "name", "quantity") || !json_find (fields, "name", "estimate"))
    return FALSE;
  for (guint i = 0; names_find (NAMES (pair->keys), "quantity") < 0; i++)
    if (json_text (json_member (json_at (fields, i), "name")))
      names_add (pair->keys, json_text (json_member (json_at (fields, i), "name")));
  pair->kind = CHANGE_ESTIMATE;
  pair->column = "estimate";
  return TRUE;
}

static gboolean
same_file (const Diff *diff, const char *path, gboolean *same, GError **error)
{
  Digest digests[2];
  for (int run = 0; run < 2; run++) {
    g_autofree char *file = g_build_filename (diff->folders[run], path, NULL);
    if (!digest_file (file, &digests[run], NULL, error))
      return FALSE;
  }
  *same = digest_equal (digests[0], digests[1]);
  return TRUE;
}

static gboolean
compare_resources (Diff *diff, const char *path, JsonNode *const resources[2], GError **error)
{
  g_autofree char *stage = g_path_get_dirname (path);
  g_autofree char *place = g_strdelimit (g_strndup (path, strcspn (path, ".")), "/", '.');
  gboolean same = FALSE;
  /* An output that an upgrade gave to a stage changes no result. */
  JsonNode *earlier = json_find (json_member (diff->manifests[0], "stages"), "name", stage);
  if (!resources[0] && diff_is_rebuilt (diff, json_text (json_member (earlier, "plugin")))) {
    diff_add (diff, CHANGE_SETUP, NULL, "new table", NULL, place);
    return TRUE;
  }
  if (!resources[0] || !resources[1]) {
    diff_add (diff, CHANGE_TABLE, place, NULL, resources[0] ? path : NULL,
              resources[1] ? path : NULL);
    return TRUE;
  }
  if (!same_file (diff, path, &same, error) || same)
    return same;

  g_autoptr (GPtrArray) keys = names_new ();
  Pair pair = { diff, place, .keys = keys };
  for (int run = 0; run < 2; run++)
    pair.draws[run] = json_number (json_member (
      json_find (json_member (diff->manifests[run], "stages"), "name", stage), "effective_draws"));
  pair.by_chance =
    diff->reseeded && !isnan (pair.draws[1]) && !g_hash_table_contains (diff->touched, stage);

  const guint before = diff->changes->len;
  if (choose_column (&pair, json_member (resources[1], "schema"))) {
    g_autoptr (FwTable) old = results_load_resource (diff->folders[0], resources[0], error);
    g_autoptr (FwTable) new =
      old ? results_load_resource (diff->folders[1], resources[1], error) : NULL;
    if (!new)
      return FALSE;
    pair.tables[0] = old;
    pair.tables[1] = new;
    compare_column (&pair);
  }
  if (diff->changes->len == before)
    diff_add (diff, CHANGE_TABLE, place, NULL, path, path)->real = !pair.by_chance;
  return TRUE;
}

gboolean
diff_tables (Diff *diff, GError **error)
{
  g_autoptr (JsonNode) old = datapackage_load (diff->folders[0]),
                       new = datapackage_load (diff->folders[1]);
  if (!old || !new)
    return fw_fail (error, "%s has no readable datapackage.json", diff->folders[old != NULL]);
  JsonNode *lists[] = { json_member (old, "resources"), json_member (new, "resources") };
  for (int run = 1; run >= 0; run--)
    for (guint i = 0; i < json_length (lists[run]); i++) {
      const char *path = json_text (json_member (json_at (lists[run], i), "path"));
      JsonNode *const resources[] = { json_find (lists[0], "path", path),
                                      json_find (lists[1], "path", path) };
      if (path && (run == 1 || !resources[1]) && !compare_resources (diff, path, resources, error))
        return FALSE;
    }
  return TRUE;
}
