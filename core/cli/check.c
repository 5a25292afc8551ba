/* fishway check, and fishway show DATA-FILE: reading the data, and running no other stage. */
#include "base/names.h"
#include "cli/cli.h"
#include "run/conform.h"
#include "stage-file/stage-file.h"
#include "table/private.h"

#include <string.h>

enum { MOST_MESSAGES = 20, ROWS_SHOWN = 10 };

/* Returns whether none is an error. */
static gboolean
print_messages (const Stage *stage, const GArray *messages)
{
  g_autoptr (GHashTable) seen = g_hash_table_new (g_str_hash, g_str_equal);
  guint printed[LEVEL_ERROR + 1] = { 0 };
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    if (g_hash_table_add (seen, message->text) && printed[message->level]++ < MOST_MESSAGES)
      print_err ("%s: stage '%s': %s\n", level_name (message->level), stage->name, message->text);
  }
  return printed[LEVEL_ERROR] == 0;
}

static void
add_outcome (GArray *messages, const Stage *stage, const FwTask *task, const GError *error)
{
  messages_extend (messages, task->messages);
  if (error)
    messages_say (messages, stage->skip_failures ? LEVEL_WARNING : LEVEL_ERROR, "%s",
                  error->message);
}

static FwTable *
read_table (const Stage *stage, const Sources *sources, GArray *messages)
{
  g_autoptr (FwTask) task = task_new (stage->type, sources->params);
  g_autoptr (GError) error = NULL;
  messages_extend (messages, sources->messages);
  const gboolean done = task_run (task, &error);
  add_outcome (messages, stage, task, error);
  return done ? fw_table_copy (task->outputs->pdata[0]) : NULL;
}

FwTable *
read_stage (const Stage *stage, GArray *messages)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Sources) sources =
    sources_find (stage->type, g_array_index (stage->cases, Case, 0).params, &error);
  if (!sources)
    messages_say (messages, LEVEL_ERROR, "%s", error->message);
  return sources ? read_table (stage, sources, messages) : NULL;
}

/* Returns the table of a stage that reads one. An absent file is only a warning, since the data may
 * arrive before the run does. */
static FwTable *
check_files (const Plan *plan, const Stage *stage, GArray *messages)
{
  g_autoptr (FwTable) table = NULL;
  for (guint i = 0; i < stage->cases->len; i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (Sources) sources =
      sources_find (stage->type, g_array_index (stage->cases, Case, i).params, &error);
    if (!sources) {
      print_err ("%s:%u:%u: warning: %s\n", plan->path, stage->node->key_mark.line,
                 stage->node->key_mark.column, error->message);
      return NULL;
    }
    fw_table_free (table);
    table = g_str_equal (stage->type->declaration->name, READ_STAGE)
              ? read_table (stage, sources, messages)
              : NULL;
  }
  return stage->case_keys->len == 0 ? g_steal_pointer (&table) : NULL;
}

static void
check_ports (const Stage *stage, const FwTable *const *inputs, GArray *messages)
{
  g_autoptr (GError) failure = NULL;
  Groups *groups = groups_new (stage, inputs, messages, &failure);
  if (!groups) {
    messages_say (messages, LEVEL_ERROR, "%s", failure->message);
    return;
  }
  for (gsize group = 0; group < fw_table_rows (groups_keys (groups)); group++) {
    g_autoptr (FwTask) task = task_new (stage->type, g_array_index (stage->cases, Case, 0).params);
    g_autoptr (GError) error = NULL;
    for (guint i = 0; i < stage->links->len; i++) {
      names_add (task->input_names, g_array_index (stage->links, Link, i).name);
      g_ptr_array_add (task->inputs, groups_cut (groups, group, i));
    }
    conform_inputs (task, &error);
    add_outcome (messages, stage, task, error);
  }
  groups_free (groups);
}

/* Tests a stage as if it had only the inputs that have been read, and only those of its renames and
 * keys that they have: the rest may be for the others. */
static void
check_direct_ports (const Stage *stage, FwTable *const *tables, GArray *messages)
{
  g_autoptr (GArray) links = g_array_new (FALSE, FALSE, sizeof (Link));
  g_autoptr (GPtrArray) inputs = g_ptr_array_new ();
  for (guint i = 0; !stage->type->declaration->reviews && i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
    if (!tables[link->source->position])
      continue;
    g_array_append_vals (links, link, 1);
    g_ptr_array_add (inputs, tables[link->source->position]);
  }
  Stage part = *stage;
  part.links = links;
  part.partial = links->len < stage->links->len;
  if (links->len > 0)
    check_ports (&part, (gpointer) inputs->pdata, messages);
}

static ExitStatus
check_stage_file (const char *path)
{
  if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    return complain (EXIT_WRONG, "there is no file %s", path);
  g_autofree char *name = stage_file_name (path);
  gboolean sound = TRUE;
  registry_free (command_registry (path, name, &sound));
  if (sound)
    print_out ("%s: no errors, as far as can be told without a pipeline that uses it\n", path);
  return sound ? EXIT_DONE : EXIT_WRONG;
}

ExitStatus
command_check (const Command *command, char **argv)
{
  g_auto (GStrv) settings = NULL;
  const GOptionEntry options[] = { OPTION_SET (&settings), { 0 } };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (operands && g_str_has_suffix (operands[0], STAGE_FILE_SUFFIX))
    return check_stage_file (operands[0]);
  g_autoptr (Plan) plan = operands ? command_plan (operands[0], settings) : NULL;
  if (!plan)
    return EXIT_WRONG;
  g_autoptr (GPtrArray) tables = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  gboolean sound = TRUE;
  for (guint i = 0; i < plan->stages->len; i++) {
    const Stage *stage = plan->stages->pdata[i];
    g_autoptr (GArray) messages = messages_new ();
    g_ptr_array_add (tables, check_files (plan, stage, messages));
    check_direct_ports (stage, (FwTable **) tables->pdata, messages);
    sound &= print_messages (stage, messages);
  }
  if (sound)
    print_out ("%s: no errors in %u %s\n", plan->path, plan->stages->len,
               plan->stages->len == 1 ? "stage" : "stages");
  return sound ? EXIT_DONE : EXIT_FAILED;
}

static void
print_columns (const FwTable *table)
{
  const FwPort port = { .columns = FW_COLUMNS ({ "column", FW_TEXT }, { "type", FW_TEXT },
                                               { "unit", FW_TEXT }, { "missing", FW_INTEGER }) };
  g_autoptr (FwTable) columns = port_empty_table (&port);
  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    const char *unit = fw_column_stated_unit (column),
               *suffix = fw_column_meaning (column, 0).suffix;
    g_autofree char *perhaps =
      suffix ? g_strdup_printf ("%s, if a stage wants such a unit", suffix) : NULL;
    double missing = 0;
    for (gsize row = 0; row < table->rows; row++)
      missing += fw_column_missing (column, row);
    fw_table_add (columns, { "column", .text = column->name },
                  { "type", .text = fw_type_name (column->type) },
                  { "unit", .text = unit ? unit : perhaps }, { "missing", missing });
  }
  print_table (columns, 0, columns->rows, FALSE);
}

char *
reading_pipeline (const char *path, GStrv settings)
{
  g_autoptr (GString) quoted = g_string_new (path);
  g_string_replace (quoted, "'", "''", 0);
  g_string_replace (quoted, "$", "$$", 0);
  GString *text = g_string_new (NULL);
  g_string_printf (text, "stages:\n  %s:\n    use: %s\n    with:\n      path: '%s'\n", READ_STAGE,
                   READ_STAGE, quoted->str);
  for (; settings && *settings; settings++) {
    const char *equals = strchrnul (*settings, '='), *value = equals + !!*equals;
    g_string_append_printf (
      text, strchr ("{['\"", *value) ? "      %.*s: %s\n" : "      %.*s: |-\n        %s\n",
      (int) (equals - *settings), *settings, value);
  }
  return g_string_free (text, FALSE);
}

FwTable *
read_data_file (const char *path, GStrv settings, ExitStatus *status)
{
  g_autofree char *text = reading_pipeline (path, settings);
  g_autoptr (GArray) messages = messages_new ();
  g_autoptr (Plan) plan = plan_parse ("show", text, strlen (text), NULL, messages);
  FwTable *table = plan ? read_stage (plan->stages->pdata[0], messages) : NULL;
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    (table ? print_out : print_err) (
      "%s%s: %s\n", table ? "" : "fishway: ", level_name (message->level), message->text);
  }
  print_out ("%s", table && messages->len ? "\n" : "");
  *status = table ? EXIT_DONE : plan ? EXIT_FAILED : EXIT_WRONG;
  return table;
}

ExitStatus
show_data_file (const char *path, GStrv settings)
{
  ExitStatus status = EXIT_DONE;
  g_autoptr (FwTable) table = read_data_file (path, settings, &status);
  if (!table)
    return status;
  print_out ("%s has %zu %s.\n\n", path, table->rows, table->rows == 1 ? "row" : "rows");
  print_columns (table);
  print_out ("\n");
  print_table (table, 0, MIN (table->rows, ROWS_SHOWN), FALSE);
  return EXIT_DONE;
}
