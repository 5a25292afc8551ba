/* The run so far, as tables, for a stage that reports on others. Being inputs, they key its cache;
 * so they hold no time, and nothing that a comment or a reordering of the pipeline file changes. */
#include "base/names.h"
#include "run/run.h"
#include "table/private.h"

#include <string.h>

enum {
  PIPELINE,
  STAGES,
  KEYS,
  LINKS,
  RENAMES,
  OUTPUTS,
  COLUMNS,
  PARAMETERS,
  MESSAGES,
  FILES,
  TABLES
};

/* Each table's name and columns. Those that start with ? are booleans, and the rest text. */
static const char *const layouts[TABLES] = {
  [PIPELINE] = ".pipeline title file seed version",
  [STAGES] = ".stages stage title use summary help plugin version figures ?reviewed ?headline",
  [KEYS] = ".keys stage key",
  [LINKS] = ".links stage input source output",
  [RENAMES] = ".renames stage name column",
  [OUTPUTS] = ".outputs stage output help path ?files ?bulky",
  [COLUMNS] = ".columns stage output column help",
  [PARAMETERS] = ".parameters stage case name value",
  [MESSAGES] = ".messages stage task level text",
  [FILES] = ".files stage path sha256 source",
};

#define TEXT(name, value)                                                                          \
  {                                                                                                \
    name, .text = (value)                                                                          \
  }

static FwTable *
empty_table (const char *layout)
{
  g_auto (GStrv) words = g_strsplit (layout, " ", -1);
  FwTable *table = fw_table_new ();
  table->label = g_strdup (words[0]);
  for (char **word = words + 1; *word; word++)
    fw_table_add_column (table, **word == '?' ? fw_column_new (*word + 1, FW_BOOLEAN, NULL)
                                              : fw_column_new (*word, FW_TEXT, NULL));
  return table;
}

static void
add_declaration (FwTable **tables, const Step *step)
{
  const FwCell stage = TEXT ("stage", step->name);
  g_autoptr (GPtrArray) keys = step_keys (step);
  for (guint i = 0; i < keys->len; i++)
    fw_table_add (tables[KEYS], stage, TEXT ("key", keys->pdata[i]));
  for (guint i = 0; i < step->links->len; i++) {
    const Link *link = &g_array_index (step->links, Link, i);
    fw_table_add (tables[LINKS], stage, TEXT ("input", link->name),
                  TEXT ("source", link->source->name),
                  TEXT ("output", link->source->type->stage->outputs[link->output].name));
  }
  for (const FwPort *port = step->type->stage->outputs; port->name; port++) {
    const gboolean published = !port->files && names_find (NAMES (step->publish), port->name) >= 0;
    g_autofree char *path = published ? table_path (step, port) : NULL;
    fw_table_add (tables[OUTPUTS], stage, TEXT ("output", port->name), TEXT ("help", port->help),
                  TEXT ("path", path), { "files", port->files }, { "bulky", port->bulky });
    for (const FwField *field = port->columns; field->name; field++)
      fw_table_add (tables[COLUMNS], stage, TEXT ("output", port->name),
                    TEXT ("column", field->name), TEXT ("help", field->help));
  }
}

/* In the order of the declaration, not of the file. */
static void
add_renames (FwTable *table, const Step *step)
{
  for (const FwPort *port = step->type->stage->inputs; port->name; port++)
    for (const FwField *field = port->columns; field->name; field++)
      for (guint i = 0; i < step->renames->len; i++) {
        const Rename *rename = &g_array_index (step->renames, Rename, i);
        if (g_str_equal (rename->name, field->name)
            && (!rename->port || g_str_equal (rename->port, port->name)))
          fw_table_add (table, TEXT ("stage", step->name), TEXT ("name", rename->name),
                        TEXT ("column", rename->column));
      }
}

static void
add_parameters (FwTable *table, const Step *step)
{
  for (guint i = 0; i < step->cases->len; i++) {
    const Case *one = &g_array_index (step->cases, Case, i);
    g_autofree char *label = case_label (step, one);
    for (gsize k = 0; k < fw_value_length (one->params); k++) {
      g_autofree char *value = value_format (fw_value_at (one->params, k));
      fw_table_add (table, TEXT ("stage", step->name), TEXT ("case", *label ? label : NULL),
                    TEXT ("name", fw_value_at (one->params, k)->key), TEXT ("value", value));
    }
  }
}

static void
add_messages (FwTable *table, const Step *step, const char *task, const GArray *messages)
{
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    fw_table_add (table, TEXT ("stage", step->name), TEXT ("task", task && *task ? task : NULL),
                  TEXT ("level", level_name (message->level)), TEXT ("text", message->text));
  }
}

static void
add_job (FwTable **tables, const Job *job, gboolean reviewed, gboolean headline)
{
  const Step *step = job->step;
  const FwStage *type = step->type->stage;
  fw_table_add (tables[STAGES], TEXT ("stage", step->name), TEXT ("title", step->title),
                TEXT ("use", type->name), TEXT ("summary", type->summary),
                TEXT ("help", type->help), TEXT ("plugin", step->type->plugin->name),
                TEXT ("version", step->type->plugin->version), TEXT ("figures", type->figures),
                { "reviewed", reviewed }, { "headline", headline });
  add_declaration (tables, step);
  add_renames (tables[RENAMES], step);
  add_parameters (tables[PARAMETERS], step);
  add_messages (tables[MESSAGES], step, NULL, job->messages);
  for (guint i = 0; i < job->tasks->len; i++) {
    const Task *task = &g_array_index (job->tasks, Task, i);
    g_autofree char *label = task_label (job, task);
    add_messages (tables[MESSAGES], step, label, task->outcome->messages);
  }
  g_autoptr (GArray) files = job_files (job);
  for (guint i = 0; i < files->len; i++) {
    const FileRead *file = &g_array_index (files, FileRead, i);
    fw_table_add (tables[FILES], TEXT ("stage", step->name), TEXT ("path", file->name),
                  TEXT ("sha256", file->sha256), TEXT ("source", file->credit));
  }
}

static int
compare_steps (gconstpointer first, gconstpointer second)
{
  const Step *a = *(const Step *const *) first, *b = *(const Step *const *) second;
  return a->depth != b->depth ? (int) a->depth - (int) b->depth : strcmp (a->name, b->name);
}

GPtrArray *
record_build (const Run *run, const Step *reviewer)
{
  const Plan *plan = run->plan;
  GPtrArray *record = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  for (gsize i = 0; i < TABLES; i++)
    g_ptr_array_add (record, empty_table (layouts[i]));
  FwTable **tables = (FwTable **) record->pdata;
  g_autofree char *file = g_path_get_basename (plan->path);
  fw_table_add (tables[PIPELINE], TEXT ("title", plan->title), TEXT ("file", file),
                TEXT ("seed", fw_format (FW_INTEGER, (double) plan->seed).text),
                TEXT ("version", FISHWAY_VERSION));

  g_autofree gboolean *upstream = g_new0 (gboolean, plan->steps->len),
                      *reviewed = g_new0 (gboolean, plan->steps->len);
  step_mark_ancestors (reviewer, upstream);
  for (guint i = 0; i < reviewer->links->len; i++)
    reviewed[g_array_index (reviewer->links, Link, i).source->position] = TRUE;
  g_autoptr (GPtrArray) steps = g_ptr_array_new ();
  g_ptr_array_extend (steps, plan->steps, NULL, NULL);
  g_ptr_array_sort (steps, compare_steps);
  for (guint i = 0; i < steps->len; i++) {
    const Step *step = steps->pdata[i];
    if (step != reviewer && upstream[step->position])
      add_job (tables, &run->jobs[step->position], reviewed[step->position],
               g_ptr_array_find (plan->headline, step, NULL));
  }
  return record;
}
