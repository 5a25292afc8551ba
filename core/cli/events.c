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
events_of_messages (const GArray *messages, const StageRun *stage_run, const PlannedTask *task)
{
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    JsonBuilder *event = event_start ("message");
    json_put_text (event, "stage", stage_run ? stage_run->stage->name : NULL);
    manifest_put_message (event, message, stage_run, task);
    if (message->mark.line > 0) {
      json_put_integer (event, "line", message->mark.line);
      json_put_integer (event, "column", message->mark.column);
    }
    event_print (event);
  }
}

void
events_of_stage (const Run *run, const StageRun *stage_run)
{
  static const char *const states[] = { [STAGE_DONE] = "done",
                                        [STAGE_FAILED] = "failed",
                                        [STAGE_BLOCKED] = "blocked",
                                        [STAGE_DUE] = "due" };
  events_of_messages (stage_run->messages, stage_run, NULL);
  g_autoptr (GVariantDict) last =
    stage_run->state == STAGE_DUE ? stage_run_load_parts (stage_run, run) : NULL;
  for (guint i = 0; i < stage_run->tasks->len; i++) {
    const PlannedTask *task = &g_array_index (stage_run->tasks, PlannedTask, i);
    if (task->outcome) {
      events_of_messages (task->outcome->messages, stage_run, task);
      continue;
    }
    g_autofree char *reason = planned_task_reason (stage_run, task, run, last);
    JsonBuilder *due = event_start ("due");
    json_put_text (due, "stage", stage_run->stage->name);
    manifest_put_keys (due, stage_run, task);
    json_put_text (due, "reason", reason);
    event_print (due);
  }
  JsonBuilder *event = event_start ("stage");
  json_put_text (event, "stage", stage_run->stage->name);
  json_put_text (event, "state", states[stage_run->state]);
  json_put_integer (event, "tasks", stage_run->tasks->len);
  json_put_integer (event, "cached", (gint64) stage_run->cached);
  json_put_number (event, "seconds", stage_run->seconds);
  event_print (event);
}
