/* Which of a stage's messages a person is shown, in the terminal and the report alike. The manifest
 * has them all. */
#include "base/names.h"
#include "run/run.h"

#include <string.h>

/* Up to so many groups, messages that differ in their numbers are each shown. */
enum { MOST_SHOWN_APART = 3 };

/* The label of a task without its year. */
static char *
series_of (const StageRun *stage_run, const PlannedTask *task, guint keys, guint year_key)
{
  GString *series = g_string_new (NULL);
  FwFormatted buffer;
  for (guint key = 0; key < keys; key++)
    if (key != year_key)
      g_string_append_printf (series, "%s\x1f",
                              planned_task_key_text (stage_run, task, key, &buffer));
  return g_string_free (series, FALSE);
}

/* For each task, whether it has the greatest year of those that share its other keys. */
static gboolean *
stage_run_latest (const StageRun *stage_run)
{
  const guint n = stage_run->tasks->len;
  const int year_key = stage_year_key (stage_run->stage);
  g_autoptr (GPtrArray) keys = stage_keys (stage_run->stage);
  gboolean *latest = g_new0 (gboolean, n + 1);
  g_autofree double *years = g_new (double, n + 1);
  g_autoptr (GHashTable) leaders = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint i = 0; i < n; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    FwFormatted buffer;
    const char *year =
      year_key < 0 ? "" : planned_task_key_text (stage_run, task, year_key, &buffer);
    years[i] = -HUGE_VAL;
    /* A year such as "2019-20" is not ranked, so each is shown. */
    latest[i] =
      !task->failed && (year_key < 0 || (*year && !fw_parse (FW_NUMBER, year, &years[i])));
    if (task->failed || latest[i])
      continue;
    char *series = series_of (stage_run, task, keys->len, year_key);
    gpointer leader = NULL;
    const gboolean led = g_hash_table_lookup_extended (leaders, series, NULL, &leader);
    latest[i] = !led || years[i] > years[GPOINTER_TO_UINT (leader)];
    if (led && latest[i])
      latest[GPOINTER_TO_UINT (leader)] = FALSE;
    g_hash_table_insert (leaders, series, latest[i] ? GUINT_TO_POINTER (i) : leader);
  }
  return latest;
}

/* The text without its numbers, and without the rows that it lists. */
static char *
shape_of (const char *text)
{
  static GRegex *numbers;
  if (!numbers)
    numbers =
      g_regex_new ("([^ ]+:\\d+(, )?)+( and \\d+ more)?|(?<![\\w'])-?\\d[\\d.,e+]*( rows?\\b)?",
                   G_REGEX_OPTIMIZE, 0, NULL);
  char *shape = g_regex_replace_literal (numbers, text, -1, 0, "#", 0, NULL);
  return shape ? shape : g_strdup (text);
}

/* Folds each into the first that has its text or, if `by_shape`, its shape. */
static void
fold (GArray *all, gboolean by_shape)
{
  g_autoptr (GHashTable) alike =
    g_hash_table_new_full (g_str_hash, g_str_equal, g_free, (GDestroyNotify) g_ptr_array_unref);
  for (Said *one = (Said *) all->data; all->len > 0 && one < (Said *) all->data + all->len; one++) {
    if (!one->shown || one->message->level == LEVEL_FINDING
        || (by_shape && (!one->task || one->message->level == LEVEL_ERROR)))
      continue;
    g_autofree char *text =
      by_shape ? shape_of (one->message->text) : g_strdup (one->message->text);
    g_autofree char *key = g_strconcat (level_name (one->message->level), text, NULL);
    if (!g_hash_table_contains (alike, key))
      g_hash_table_insert (alike, g_strdup (key), g_ptr_array_new ());
    GPtrArray *list = g_hash_table_lookup (alike, key);
    /* Two messages of one task are about two things. */
    if (!by_shape || list->len == 0 || ((Said *) list->pdata[list->len - 1])->task != one->task)
      g_ptr_array_add (list, one);
  }
  GHashTableIter iterator;
  g_hash_table_iter_init (&iterator, alike);
  for (GPtrArray *list = NULL; g_hash_table_iter_next (&iterator, NULL, (gpointer *) &list);)
    for (guint i = 1; i < list->len && (!by_shape || list->len > MOST_SHOWN_APART); i++) {
      Said *first = list->pdata[0], *other = list->pdata[i];
      first->others += other->others + (other->task != ((Said *) list->pdata[i - 1])->task);
      first->numbers_differ = by_shape;
      other->shown = FALSE;
    }
}

static void
add_said (GArray *all, const GArray *messages, const PlannedTask *task, gboolean latest)
{
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    const Said one = { message, task, latest || message->level != LEVEL_FINDING };
    g_array_append_val (all, one);
  }
}

GArray *
stage_run_said (const StageRun *stage_run)
{
  GArray *all = g_array_new (FALSE, FALSE, sizeof (Said));
  g_autofree gboolean *latest = stage_run_latest (stage_run);
  add_said (all, stage_run->messages, NULL, TRUE);
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (task->outcome)
      add_said (all, task->outcome->messages, task, latest[i]);
  }
  fold (all, FALSE);
  fold (all, TRUE);
  return all;
}

char *
said_label (const StageRun *stage_run, const Said *said)
{
  g_autofree char *label = said->task ? planned_task_label (stage_run, said->task) : g_strdup ("");
  if (!*label || said->others == 0)
    return g_steal_pointer (&label);
  return g_strdup_printf ("%s; and %zu more%s", label, said->others,
                          said->numbers_differ ? " like it, in manifest.json" : "");
}
