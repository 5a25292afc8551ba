/* Stages that show what the core gives them, and one that misbehaves on request. */
#include <errno.h>
#include <fishway/plugin.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static gboolean
run_pass (FwTask *task, G_GNUC_UNUSED GError **error)
{
  fw_output_set (task, "table", fw_table_copy (fw_input (task, "fish")));
  if (fw_value_get (fw_params (task), "limit"))
    fw_note (task, "the limit is %g cm", fw_param_number (task, "limit"));
  return TRUE;
}

static const FwStageType pass = {
  FW_STAGE ("pass", "Gives its input as the port has made it"),
  .inputs = FW_PORTS (
    { "fish", "Fish",
      FW_COLUMNS (
        { "id", FW_INTEGER, "Identifier" },
        { "length", FW_NUMBER, "Length", "cm", .optional = TRUE, .missing = FW_SKIP,
          .range = "> 0" },
        { "n", FW_INTEGER, "Count", .fallback = "1", .missing = FW_FILL },
        { "marked", FW_INTEGER, "Of those", .optional = TRUE, .missing = FW_KEEP, .range = "<= n" },
        { "site", FW_KEY, "Site", .optional = TRUE, .refers_to = "sites.site" },
        { "sex", FW_TEXT, "Sex", .optional = TRUE, .choices = FW_NAMES ("female", "male") },
        { "seen", FW_DATETIME, "Time", .optional = TRUE }),
      .unique = FW_NAMES ("id"), .sorted_by = FW_NAMES ("id") },
    { "sites", "Sites", FW_COLUMNS ({ "site", FW_KEY, "Site" }), .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The input", .open = TRUE }),
  .run = run_pass,
};

#define MAYBE .optional = TRUE, .missing = FW_KEEP
static const FwStageType measure = {
  FW_STAGE ("measure", "The same, with columns that declare no role"),
  .inputs = FW_PORTS (
    { "fish", "Fish",
      FW_COLUMNS (
        { "year", FW_INTEGER, "Year", MAYBE },
        { "age", FW_NUMBER, "Age", .optional = TRUE, .missing = FW_SKIP },
        { "length", FW_NUMBER, "Length", "cm", MAYBE, .aliases = FW_NAMES ("fork_length") },
        { "sd", FW_NUMBER, "Of length", "cm", MAYBE },
        { "weight", FW_NUMBER, "Weight", "kg", MAYBE },
        { "ripe", FW_NUMBER, "Share", MAYBE, .range = ">= 0, <= 1" },
        { "number", FW_INTEGER, "Count", .fallback = "1" }, { "estimate", FW_NUMBER, "Any", MAYBE },
        { "lower", FW_NUMBER, "Of it", MAYBE }) }),
  .params =
    FW_PARAMS ({ "limit", FW_NUMBER, "Any", .optional = TRUE, .range = "< 100", .unit = "cm" },
               { "level", FW_NUMBER, "Any", .fallback = "0.9" }),
  .outputs = FW_PORTS ({ "table", "The input", .open = TRUE }),
  .run = run_pass,
};

static gboolean
run_count (FwTask *task, G_GNUC_UNUSED GError **error)
{
  const FwTable *a = fw_input (task, "a");
  fw_table_add (fw_output (task, "counts"), { "a", fw_table_rows (a) },
                { "b", fw_table_rows (fw_input (task, "b")) },
                { "extra", fw_table_rows (fw_input (task, "extra")) },
                { "width", fw_table_width (a) }, { "seed", (double) (fw_task_seed (task) >> 12) });
  fw_table_add (fw_output (task, "large"), { "pid", getpid () });
  return TRUE;
}

static const FwStageType count = {
  FW_STAGE ("count", "Counts the rows of its inputs"),
  .inputs = FW_PORTS ({ "a", "Any", .open = TRUE }, { "b", "Any", .open = TRUE },
                      { "extra", "Any", .open = TRUE, .optional = TRUE }),
  .outputs = FW_PORTS (
    { "counts", "One row",
      FW_COLUMNS ({ "a", FW_INTEGER, "Rows" }, { "b", FW_INTEGER, "Rows" },
                  { "extra", FW_INTEGER, "Rows" }, { "width", FW_INTEGER, "Columns of a" },
                  { "seed", FW_INTEGER, "Of the task" }) },
    { "large", "Stands for draws", FW_COLUMNS ({ "pid", FW_INTEGER, "The worker" }),
      .bulky = TRUE }),
  .run = run_count,
};

static void
add_values (FwTask *task, const char *name, const FwValue *value)
{
  if (fw_value_text (value))
    fw_table_add (fw_output (task, "values"), { "name", .text = name },
                  { "text", .text = fw_value_text (value) });
  for (gsize i = 0; i < fw_value_length (value); i++) {
    const char *key = fw_value_key (fw_value_at (value, i));
    add_values (task,
                key ? fw_sprintf (task, "%s.%s", name, key) : fw_sprintf (task, "%s.%zu", name, i),
                fw_value_at (value, i));
  }
}

static gboolean
run_echo (FwTask *task, G_GNUC_UNUSED GError **error)
{
  for (const char *const *name =
         FW_NAMES ("word", "share", "flag", "years", "words", "terms", "priors");
       *name; name++)
    add_values (task, *name, fw_param (task, *name));
  return TRUE;
}

static const FwStageType echo = {
  FW_STAGE ("echo", "Lists its parameters"),
  .params =
    FW_PARAMS ({ "word", FW_TEXT, "Any", .optional = TRUE },
               { "share", FW_NUMBER, "Any", .fallback = "0.5", .range = ">= 0, <= 1" },
               { "flag", FW_BOOLEAN, "Any", .optional = TRUE },
               { "years", FW_INTEGER, "Any", .shape = FW_RANGE, .optional = TRUE },
               { "words", FW_TEXT, "Any", .shape = FW_LIST, .optional = TRUE, .distinct = TRUE },
               { "terms", FW_RECORD, "Any", .shape = FW_MAP, .optional = TRUE,
                 .fields = FW_PARAMS ({ "at", FW_INTEGER, "Needed" },
                                      { "sd", FW_NUMBER, "Any", .fallback = "1" }) },
               { "priors", FW_PRIOR, "Any", .shape = FW_MAP, .optional = TRUE }),
  .outputs = FW_PORTS ({ "values", "One row each",
                         FW_COLUMNS ({ "name", FW_TEXT, "Path" }, { "text", FW_TEXT, "Value" }) }),
  .run = run_echo,
};

typedef enum {
  WORK,
  WARN,
  FAIL,
  MUTE,
  CRASH,
  EXIT,
  HANG,
  RUBBISH,
  PRINT,
  MISNAME,
  EDIT,
  SLOW,
  CRASH_AT_PLAN,
  BREAK,
  UNREADABLE,
  FULL,
  EXHAUST
} Behaviour;

static void
misbehave (FwTask *task, Behaviour how)
{
  static const char rubbish[] = "\xff\xfe rubbish on every descriptor \xff\xfe";
  if (how == CRASH)
    raise (SIGABRT);
  if (how == EXIT)
    _exit (0);
  if (how == HANG && !g_file_test ("released", G_FILE_TEST_EXISTS)) {
    g_file_set_contents ("hanging", fw_sprintf (task, "%d", getpid ()), -1, NULL);
    while (TRUE)
      pause ();
  }
  for (int fd = 3; how == RUBBISH && fd < 64; fd++)
    if (write (fd, rubbish, sizeof rubbish) < 0)
      continue;
  if (how == PRINT)
    puts ("chatter from a stage");
  if (how == MISNAME)
    fw_param (task, "undeclared");
  if (how == EDIT)
    g_file_set_contents (fw_value_path (fw_value_at (fw_param (task, "path"), 0)), "edited", -1,
                         NULL);
  for (int step = 1; how == SLOW && step <= 10; step++) {
    g_usleep (60000);
    fw_progress (task, step / 10.0);
  }
}

static gboolean
run_act (FwTask *task, GError **error)
{
  const Behaviour how = fw_param_choice (task, "how");
  if (how == FAIL || how == MUTE)
    return how == FAIL && fw_fail (error, "failed on request");
  if (how == BREAK)
    return fw_fail_machine (error, "broke on request");
  if (how == UNREADABLE)
    return g_dir_open ("absent", 0, error) != NULL;
  if (how == FULL)
    return fw_fail (error, "cannot save: %s", g_strerror (ENOSPC));
  if (how == EXHAUST)
    fw_new (task, char, G_MAXSIZE / 4);
  if (how == WARN)
    fw_warn (task, "warned on request");
  misbehave (task, how);
  fw_table_add (fw_output (task, "table"), { "x", 1 });
  return TRUE;
}

static void
check_act (FwTask *task)
{
  if (fw_param_choice (task, "how") == CRASH_AT_PLAN)
    raise (SIGABRT);
}

static const FwStageType act = {
  FW_STAGE ("act", "Behaves as told"),
  .any_inputs = TRUE,
  .params =
    FW_PARAMS ({ "how", FW_TEXT, "How", .fallback = "work",
                 .choices = FW_NAMES ("work", "warn", "fail", "mute", "crash", "exit", "hang",
                                      "rubbish", "print", "misname", "edit", "slow",
                                      "crash-at-plan", "break", "unreadable", "full", "exhaust") },
               { "path", FW_PATH, "A file to edit", .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "One row", FW_COLUMNS ({ "x", FW_INTEGER, "Always 1" }) }),
  .check = check_act,
  .run = run_act,
};

static gboolean
run_save (FwTask *task, G_GNUC_UNUSED GError **error)
{
  fw_output_file (task, "files", "../saved.txt", "saved", 5);
  return TRUE;
}

static const FwStageType save = {
  FW_STAGE ("save", "Publishes a file"),
  .outputs = FW_PORTS (FW_FILES ("files", "One")),
  .run = run_save,
};

static gboolean
run_grown (FwTask *task, G_GNUC_UNUSED GError **error)
{
  fw_table_add (fw_output (task, "first"), { "old", 1 }, { "fresh", 2 });
  fw_table_add (fw_output (task, "second"), { "site", 3 });
  return TRUE;
}

static const FwStageType grown = {
  FW_STAGE ("grown", "Has gained a column and an output"),
  .any_inputs = TRUE,
  .outputs = FW_PORTS (
    { "first", "One row",
      FW_COLUMNS ({ "old", FW_INTEGER, "1" }, { "fresh", FW_INTEGER, "2", .added = TRUE }) },
    { "second", "One row", FW_COLUMNS ({ "site", FW_INTEGER, "3" }), .added = TRUE }),
  .run = run_grown,
};

static gboolean
run_as_typed (FwTask *task, G_GNUC_UNUSED GError **error)
{
  FwTable *table = fw_table_copy (fw_input (task, "table"));
  FwColumn *area = fw_column_new ("area", FW_TEXT, NULL);
  fw_column_add_rows (area, fw_table_column (table, "area"), NULL, fw_table_rows (table));
  fw_column_set_numbers_as_typed (area);
  fw_table_add_column (table, area);
  fw_output_set (task, "table", table);
  return TRUE;
}

static const FwStageType as_typed = {
  FW_STAGE ("as-typed", "Makes its text column `area` one of numbers as typed"),
  .inputs = FW_PORTS ({ "table", "Any", .open = TRUE }),
  .outputs = FW_PORTS ({ "table", "The input", .open = TRUE }),
  .run = run_as_typed,
};

FW_PLUGIN ("probes", "1", &as_typed, &grown, &save, &pass, &measure, &count, &echo, &act)
