/* --json: one object on each line of standard output. docs/nightly.md lists them. */
#include "cli/cli.h"

#include <stdio.h>

JsonBuilder *
event_start (const char *name)
{
  JsonBuilder *event = json_builder_begin_object (json_builder_new ());
  json_put_text (event, "event", name);
  return event;
}

void
event_print (JsonBuilder *event)
{
  g_autoptr (JsonBuilder) owned = json_builder_end_object (event);
  g_autoptr (JsonNode) root = json_builder_get_root (owned);
  g_autofree char *line = json_to_string (root, FALSE);
  print_out ("%s\n", line);
  (void) fflush (stdout);
}

void
events_of_messages (const GArray *messages, const Job *job, const Task *task)
{
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    JsonBuilder *event = event_start ("message");
    json_put_text (event, "stage", job ? job->step->name : NULL);
    manifest_put_message (event, message, job, task);
    if (message->mark.line > 0) {
      json_put_integer (event, "line", message->mark.line);
      json_put_integer (event, "column", message->mark.column);
    }
    event_print (event);
  }
}

void
events_of_job (const Run *run, const Job *job)
{
  static const char *const states[] = {
    [JOB_DONE] = "done", [JOB_FAILED] = "failed", [JOB_BLOCKED] = "blocked", [JOB_DUE] = "due"
  };
  events_of_messages (job->messages, job, NULL);
  g_autoptr (GVariantDict) last = job->state == JOB_DUE ? job_load_parts (job, run) : NULL;
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    if (task->outcome) {
      events_of_messages (task->outcome->messages, job, task);
      continue;
    }
    g_autofree char *reason = task_reason (job, task, run, last);
    JsonBuilder *due = event_start ("due");
    json_put_text (due, "stage", job->step->name);
    manifest_put_keys (due, job, task);
    json_put_text (due, "reason", reason);
    event_print (due);
  }
  JsonBuilder *event = event_start ("stage");
  json_put_text (event, "stage", job->step->name);
  json_put_text (event, "state", states[job->state]);
  json_put_integer (event, "tasks", job->tasks->len);
  json_put_integer (event, "cached", (gint64) job->cached);
  json_put_number (event, "seconds", job->seconds);
  event_print (event);
}
