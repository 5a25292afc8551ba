/* A run's progress and messages, on standard error, and its headline, on standard output. */
#include "base/names.h"
#include "cli/cli.h"

#include <sys/ioctl.h>
#include <unistd.h>

enum {
  REDRAW_MICROSECONDS = 100000,
  BAR_WIDTH = 20,
  MOST_MESSAGES_OF_A_LEVEL = 20,
  MOST_HEADLINE_ROWS = 16,
};

void
console_erase (Console *console)
{
  if (console->drawn)
    print_err ("\r\033[K");
  console->drawn = 0;
}

static char *
format_remaining (double seconds)
{
  if (seconds < 90)
    return g_strdup_printf (", about %.0f s left", ceil (seconds));
  if (seconds < 90 * 60)
    return g_strdup_printf (", about %.0f min left", seconds / 60);
  return g_strdup_printf (", about %.1f h left", seconds / 3600);
}

void
console_progress (const Run *run, const StageRun *stage_run, double share)
{
  Console *console = run->observer;
  const gint64 now = g_get_monotonic_time ();
  if (!console->terminal || console->quiet || now - console->drawn < REDRAW_MICROSECONDS)
    return;

  guint ended = 0;
  for (guint i = 0; i < run->plan->stages->len; i++)
    ended += run->stage_runs[i].state >= STAGE_DONE;
  const double done = ((double) (stage_run->ended - stage_run->cached) + share)
                      / (double) (stage_run->tasks->len - stage_run->cached);
  const double elapsed = (double) (now - stage_run->started) / G_USEC_PER_SEC;
  g_autofree char *remaining = done > 0.01 ? format_remaining (elapsed * (1 - done) / done) : NULL;
  g_autofree char *bar = g_strnfill ((gsize) (CLAMP (done, 0, 1) * BAR_WIDTH), '#');
  g_autofree char *line = g_strdup_printf (
    "[%-*s] %.0f%% of %s%s (%u of %u stages done)", BAR_WIDTH, bar, 100 * done,
    stage_run->stage->name, remaining ? remaining : "", ended, run->plan->stages->len);

  /* A line that wraps could not be erased. */
  struct winsize window = { 0 };
  ioctl (STDERR_FILENO, TIOCGWINSZ, &window);
  const glong room = window.ws_col > 0 ? window.ws_col - 1 : G_MAXLONG;
  g_autofree char *fitted = g_utf8_substring (line, 0, MIN (room, g_utf8_strlen (line, -1)));
  print_err ("\r%s\033[K", fitted);
  console->drawn = now;
}

/* A message that several tasks gave is printed once. */
typedef struct {
  const char *text;
  const PlannedTask *first;
  gsize tasks;
} Said;

static void
collect (GPtrArray *said, GHashTable *by_text, const GArray *messages, Level level,
         const PlannedTask *task)
{
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    if (message->level != level)
      continue;
    Said *one = g_hash_table_lookup (by_text, message->text);
    if (!one) {
      one = g_memdup2 (&(Said){ message->text, task }, sizeof (Said));
      g_hash_table_insert (by_text, message->text, one);
      g_ptr_array_add (said, one);
    }
    one->tasks++;
  }
}

static void
print_messages (const StageRun *stage_run, Level level)
{
  g_autoptr (GPtrArray) said = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) by_text = g_hash_table_new (g_str_hash, g_str_equal);
  collect (said, by_text, stage_run->messages, level, NULL);
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (task->outcome)
      collect (said, by_text, task->outcome->messages, level, task);
  }

  for (guint i = 0; i < MIN (said->len, MOST_MESSAGES_OF_A_LEVEL); i++) {
    const Said *one = said->pdata[i];
    g_autofree char *label =
      one->first ? planned_task_label (stage_run, one->first) : g_strdup ("");
    print_err ("%s: stage '%s'", level_name (level), stage_run->stage->name);
    if (*label && one->tasks > 1)
      print_err (" [%s; and %zu more]", label, one->tasks - 1);
    else if (*label)
      print_err (" [%s]", label);
    print_err (": %s\n", one->text);
  }
  if (said->len > MOST_MESSAGES_OF_A_LEVEL)
    print_err ("%s: stage '%s': and %u more%s\n", level_name (level), stage_run->stage->name,
               said->len - MOST_MESSAGES_OF_A_LEVEL,
               level == LEVEL_ERROR ? "" : ", in manifest.json");
}

static void
print_summary (const StageRun *stage_run)
{
  const guint tasks = stage_run->tasks->len;
  print_err ("%s: ", stage_run->stage->name);
  if (stage_run->state == STAGE_BLOCKED)
    print_err ("not run, since an input failed");
  else if (stage_run->state == STAGE_FAILED)
    print_err ("failed");
  else if (tasks > 0 && stage_run->cached == tasks)
    print_err ("unchanged");
  else
    print_err ("done in %.2f s",
               stage_run->started
                 ? (double) (g_get_monotonic_time () - stage_run->started) / G_USEC_PER_SEC
                 : 0);
  if (tasks > 1 && stage_run->cached > 0 && stage_run->cached < tasks)
    print_err (" (%u tasks, %zu unchanged)", tasks, stage_run->cached);
  else if (tasks > 1)
    print_err (" (%u tasks)", tasks);
  if (stage_run->batches > 0)
    print_err (", with %zu %s on Slurm", stage_run->batches,
               stage_run->batches == 1 ? "batch" : "batches");
  print_err ("\n");
}

void
console_stage_end (const Run *run, const StageRun *stage_run)
{
  Console *console = run->observer;
  console_erase (console);
  if (!console->quiet) {
    print_summary (stage_run);
    print_messages (stage_run, LEVEL_NOTE);
  }
  if (!console->quiet || stage_run->state == STAGE_FAILED)
    print_messages (stage_run, LEVEL_WARNING);
  print_messages (stage_run, LEVEL_ERROR);
}

static void
print_findings (const StageRun *stage_run)
{
  for (guint i = 0; i < MIN (stage_run->tasks->len, MOST_HEADLINE_ROWS); i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    g_autofree char *label = planned_task_label (stage_run, task);
    for (guint k = 0; k < task->outcome->messages->len; k++) {
      const Message *message = &g_array_index (task->outcome->messages, Message, k);
      g_autofree char *text = g_strconcat (label, *label ? ": " : "", message->text, NULL);
      if (message->level != LEVEL_FINDING)
        continue;
      print_out ("  ");
      print_wrapped (text, 2);
    }
  }
}

static void
print_headline (const StageRun *stage_run, const char *pipeline)
{
  const Stage *stage = stage_run->stage;
  const FwPort *outputs = stage->type->declaration->outputs;
  print_out ("\n%s%s%s\n", stage->name, stage->title ? ": " : "", stage->title ? stage->title : "");

  print_findings (stage_run);

  /* The first table that has rows, and then the last rows of those that declare some. */
  gboolean led = FALSE;
  for (guint i = 0; outputs[i].name; i++) {
    const FwTable *table =
      outputs[i].files || outputs[i].bulky ? NULL : stage_run->outputs->pdata[i];
    const gsize rows = fw_table_rows (table);
    const gsize n = MIN (rows, led ? outputs[i].headline_rows : MOST_HEADLINE_ROWS);
    /* The last rows of a stacked table would be those of one group only. */
    if (n == 0 || (led && stage_run->tasks->len > 1))
      continue;
    print_out ("%s", led ? "\n" : "");
    print_table (table, led ? rows - n : 0, n, TRUE);
    if (!led && n < rows)
      print_out ("  and %zu more rows: fishway show %s %s.%s\n", rows - n, pipeline, stage->name,
                 outputs[i].name);
    led = TRUE;
  }
  if (!led && !stage_presents (stage))
    print_out ("  no rows\n");
}

void
console_headline (const Run *run)
{
  if (run->plan->title)
    print_out ("\n%s\n", run->plan->title);
  for (guint i = 0; i < run->plan->headline->len; i++)
    print_headline (&run->stage_runs[((const Stage *) run->plan->headline->pdata[i])->position],
                    run->plan->path);
}
