/* --dry-run: what would run, and why. */
#include "cli/cli.h"

enum { MOST_TASKS_EXPLAINED = 10 };

static void
print_reasons (const Run *run, const StageRun *stage_run)
{
  g_autoptr (GVariantDict) last = stage_run_load_parts (stage_run, run);
  const gsize due = stage_run->tasks->len - stage_run->cached;
  if (stage_run->tasks->len > 1)
    print_out ("%s: would run %zu of %u tasks\n", stage_run->stage->name, due,
               stage_run->tasks->len);
  for (guint i = 0, shown = 0; i < stage_run->tasks->len && shown < MOST_TASKS_EXPLAINED; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (task->outcome)
      continue;
    g_autofree char *label = planned_task_label (stage_run, task),
                    *reason = planned_task_reason (stage_run, task, run, last);
    if (stage_run->tasks->len > 1)
      print_out ("  %s: %s\n", label, reason);
    else
      print_out ("%s: would run: %s\n", stage_run->stage->name, reason);
    shown++;
  }
  if (due > MOST_TASKS_EXPLAINED)
    print_out ("  and %zu more\n", due - MOST_TASKS_EXPLAINED);
}

void
dry_run_stage_end (const Run *run, const StageRun *stage_run)
{
  const Stage *stage = stage_run->stage;
  if (stage_run->state == STAGE_DUE)
    print_reasons (run, stage_run);
  else if (stage_run->state == STAGE_DONE)
    print_out ("%s: unchanged\n", stage->name);
  else if (stage_run->state == STAGE_FAILED)
    console_stage_end (run, stage_run);

  for (guint i = 0; stage_run->state == STAGE_BLOCKED && i < stage->links->len; i++) {
    const Stage *source = g_array_index (stage->links, Link, i).source;
    if (run->stage_runs[source->position].state == STAGE_DONE)
      continue;
    if (stage_run_is_forced (stage_run, run))
      print_out ("%s: would run: --force\n", stage->name);
    else
      print_out ("%s: waits for %s, and would run where its inputs turn out changed\n", stage->name,
                 source->name);
    break;
  }
}
