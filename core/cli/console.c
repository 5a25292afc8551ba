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
console_progress (const Run *run, const Job *job, double share)
{
  Console *console = run->observer;
  const gint64 now = g_get_monotonic_time ();
  if (!console->terminal || console->quiet || now - console->drawn < REDRAW_MICROSECONDS)
    return;

  guint jobs_ended = 0;
  for (guint i = 0; i < run->plan->steps->len; i++)
    jobs_ended += run->jobs[i].state >= JOB_DONE;
  const double done =
    ((double) (job->ended - job->cached) + share) / (double) (job->tasks->len - job->cached);
  const double elapsed = (double) (now - job->started) / G_USEC_PER_SEC;
  g_autofree char *remaining = done > 0.01 ? format_remaining (elapsed * (1 - done) / done) : NULL;
  g_autofree char *bar = g_strnfill ((gsize) (CLAMP (done, 0, 1) * BAR_WIDTH), '#');
  g_autofree char *line = g_strdup_printf (
    "[%-*s] %.0f%% of %s%s (%u of %u stages done)", BAR_WIDTH, bar, 100 * done, job->step->name,
    remaining ? remaining : "", jobs_ended, run->plan->steps->len);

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
  const Task *first;
  gsize tasks;
} Said;

static void
collect (GPtrArray *said, GHashTable *by_text, const GArray *messages, Level level,
         const Task *task)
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
print_messages (const Job *job, Level level)
{
  g_autoptr (GPtrArray) said = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) by_text = g_hash_table_new (g_str_hash, g_str_equal);
  collect (said, by_text, job->messages, level, NULL);
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    if (task->outcome)
      collect (said, by_text, task->outcome->messages, level, task);
  }

  for (guint i = 0; i < MIN (said->len, MOST_MESSAGES_OF_A_LEVEL); i++) {
    const Said *one = said->pdata[i];
    g_autofree char *label = one->first ? task_label (job, one->first) : g_strdup ("");
    print_err ("%s: stage '%s'", level_name (level), job->step->name);
    if (*label && one->tasks > 1)
      print_err (" [%s; and %zu more]", label, one->tasks - 1);
    else if (*label)
      print_err (" [%s]", label);
    print_err (": %s\n", one->text);
  }
  if (said->len > MOST_MESSAGES_OF_A_LEVEL)
    print_err ("%s: stage '%s': and %u more%s\n", level_name (level), job->step->name,
               said->len - MOST_MESSAGES_OF_A_LEVEL,
               level == LEVEL_ERROR ? "" : ", in manifest.json");
}

static void
print_summary (const Job *job)
{
  const guint tasks = job->tasks->len;
  print_err ("%s: ", job->step->name);
  if (job->state == JOB_BLOCKED)
    print_err ("not run, since an input failed");
  else if (job->state == JOB_FAILED)
    print_err ("failed");
  else if (tasks > 0 && job->cached == tasks)
    print_err ("unchanged");
  else
    print_err ("done in %.2f s",
               job->started ? (double) (g_get_monotonic_time () - job->started) / G_USEC_PER_SEC
                            : 0);
  if (tasks > 1 && job->cached > 0 && job->cached < tasks)
    print_err (" (%u tasks, %zu unchanged)", tasks, job->cached);
  else if (tasks > 1)
    print_err (" (%u tasks)", tasks);
  if (job->batches > 0)
    print_err (", with %zu %s on Slurm", job->batches, job->batches == 1 ? "batch" : "batches");
  print_err ("\n");
}

void
console_job_end (const Run *run, const Job *job)
{
  Console *console = run->observer;
  console_erase (console);
  if (!console->quiet) {
    print_summary (job);
    print_messages (job, LEVEL_NOTE);
  }
  if (!console->quiet || job->state == JOB_FAILED)
    print_messages (job, LEVEL_WARNING);
  print_messages (job, LEVEL_ERROR);
}

static void
print_findings (const Job *job)
{
  for (guint i = 0; i < MIN (job->tasks->len, MOST_HEADLINE_ROWS); i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    g_autofree char *label = task_label (job, task);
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
print_headline (const Job *job, const char *pipeline)
{
  const Step *step = job->step;
  const FwPort *outputs = step->type->stage->outputs;
  print_out ("\n%s%s%s\n", step->name, step->title ? ": " : "", step->title ? step->title : "");

  print_findings (job);

  /* The first table that has rows, and then the last rows of those that declare some. */
  gboolean led = FALSE;
  for (guint i = 0; outputs[i].name; i++) {
    const FwTable *table = outputs[i].files || outputs[i].bulky ? NULL : job->outputs->pdata[i];
    const gsize rows = fw_table_rows (table);
    const gsize n = MIN (rows, led ? outputs[i].headline_rows : MOST_HEADLINE_ROWS);
    /* The last rows of a stacked table would be those of one group only. */
    if (n == 0 || (led && job->tasks->len > 1))
      continue;
    print_out ("%s", led ? "\n" : "");
    print_table (table, led ? rows - n : 0, n, TRUE);
    if (!led && n < rows)
      print_out ("  and %zu more rows: fishway show %s %s.%s\n", rows - n, pipeline, step->name,
                 outputs[i].name);
    led = TRUE;
  }
  if (!led && !step_presents (step))
    print_out ("  no rows\n");
}

void
console_headline (const Run *run)
{
  if (run->plan->title)
    print_out ("\n%s\n", run->plan->title);
  for (guint i = 0; i < run->plan->headline->len; i++)
    print_headline (&run->jobs[((const Step *) run->plan->headline->pdata[i])->position],
                    run->plan->path);
}
