/* --dry-run: what would run, and why. */
#include "cli/cli.h"

enum { MOST_TASKS_EXPLAINED = 10 };

static void
print_reasons (const Run *run, const Job *job)
{
  g_autoptr (GVariantDict) last = job_load_parts (job, run);
  const gsize due = job->tasks->len - job->cached;
  if (job->tasks->len > 1)
    print_out ("%s: would run %zu of %u tasks\n", job->step->name, due, job->tasks->len);
  for (guint i = 0, shown = 0; i < job->tasks->len && shown < MOST_TASKS_EXPLAINED; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    if (task->outcome)
      continue;
    g_autofree char *label = task_label (job, task), *reason = task_reason (job, task, run, last);
    if (job->tasks->len > 1)
      print_out ("  %s: %s\n", label, reason);
    else
      print_out ("%s: would run: %s\n", job->step->name, reason);
    shown++;
  }
  if (due > MOST_TASKS_EXPLAINED)
    print_out ("  and %zu more\n", due - MOST_TASKS_EXPLAINED);
}

void
dry_run_job_end (const Run *run, const Job *job)
{
  const Step *step = job->step;
  if (job->state == JOB_DUE)
    print_reasons (run, job);
  else if (job->state == JOB_DONE)
    print_out ("%s: unchanged\n", step->name);
  else if (job->state == JOB_FAILED)
    console_job_end (run, job);

  for (guint i = 0; job->state == JOB_BLOCKED && i < step->links->len; i++) {
    const Step *source = g_array_index (step->links, Link, i).source;
    if (run->jobs[source->position].state == JOB_DONE)
      continue;
    if (job_is_forced (job, run))
      print_out ("%s: would run: --force\n", step->name);
    else
      print_out ("%s: waits for %s, and would run where its inputs turn out changed\n", step->name,
                 source->name);
    break;
  }
}
