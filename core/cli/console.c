/* A run's progress and messages, on standard error, and its headline, on standard output. */
#include "base/names.h"
#include "cli/cli.h"

#include <stdio.h>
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
    (void) fputs ("\r\033[K", stderr);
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
  (void) fprintf (stderr, "\r%s\033[K", fitted);
  console->drawn = now;
}

static void
print_messages (const StageRun *stage_run, const GArray *all, Level level)
{
  guint n = 0;
  for (guint i = 0; i < all->len; i++) {
    const Said *one = &g_array_index (all, Said, i);
    if (!one->shown || one->message->level != level || n++ >= MOST_MESSAGES_OF_A_LEVEL)
      continue;
    g_autofree char *label = said_label (stage_run, one);
    print_err ("%s: stage '%s'%s%s%s: %s\n", level_name (level), stage_run->stage->name,
               *label ? " [" : "", label, *label ? "]" : "", one->message->text);
  }
  if (n > MOST_MESSAGES_OF_A_LEVEL)
    print_err ("%s: stage '%s': and %u more%s\n", level_name (level), stage_run->stage->name,
               n - MOST_MESSAGES_OF_A_LEVEL, level == LEVEL_ERROR ? "" : ", in manifest.json");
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
  g_autoptr (GArray) said = stage_run_said (stage_run);
  console_erase (console);
  if (!console->quiet) {
    print_summary (stage_run);
    print_messages (stage_run, said, LEVEL_NOTE);
  }
  if (!console->quiet || stage_run->state == STAGE_FAILED || stage_run->failed > 0)
    print_messages (stage_run, said, LEVEL_WARNING);
  print_messages (stage_run, said, LEVEL_ERROR);
}

static void
print_findings (const StageRun *stage_run)
{
  g_autoptr (GArray) all = stage_run_said (stage_run);
  guint n = 0;
  for (guint i = 0; i < all->len; i++) {
    const Said *one = &g_array_index (all, Said, i);
    if (!one->shown || one->message->level != LEVEL_FINDING || n++ >= MOST_HEADLINE_ROWS)
      continue;
    g_autofree char *label = said_label (stage_run, one);
    g_autofree char *text = g_strconcat (label, *label ? ": " : "", one->message->text, NULL);
    print_out ("  ");
    print_wrapped (text, 2);
  }
  if (n > MOST_HEADLINE_ROWS)
    print_out ("  and %u more findings, in manifest.json\n", n - MOST_HEADLINE_ROWS);
}

/* Of a table that is too long to print, the rows of its latest years, or else its first. */
static FwTable *
headline_rows (const StageRun *stage_run, const FwTable *table)
{
  const int key = stage_year_key (stage_run->stage);
  const gsize rows = fw_table_rows (table), n = MIN (rows, MOST_HEADLINE_ROWS);
  const double *years = key >= 0 ? fw_column_numbers (fw_table_column_at (table, key)) : NULL;
  double first_year = HUGE_VAL;
  gsize chosen[MOST_HEADLINE_ROWS], found = 0;
  if (years && rows > n) {
    const FwIndex *index =
      fw_table_index (table, FW_NAMES (fw_column_name (fw_table_column_at (table, key))));
    for (gsize group = fw_index_groups (index), total = 0, size = 0; group-- > 0;) {
      const double year = years[*fw_index_rows (index, group, &size)];
      total += isnan (year) ? 0 : size;
      first_year = total <= n || isinf (first_year) ? fmin (first_year, year) : first_year;
    }
  }
  for (gsize row = 0; row < rows && found < n; row++)
    if (!years || isinf (first_year) || years[row] >= first_year)
      chosen[found++] = row;
  return fw_table_take (table, chosen, found);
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
    g_autoptr (FwTable) chosen = led ? NULL : headline_rows (stage_run, table);
    print_table (led ? table : chosen, led ? rows - n : 0, led ? n : fw_table_rows (chosen), TRUE);
    if (!led && n < rows)
      print_out ("  and %zu more rows: fishway show %s %s.%s\n", rows - fw_table_rows (chosen),
                 pipeline, stage->name, outputs[i].name);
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
