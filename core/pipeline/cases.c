/* A stage's parameters for each of its cases, and the stage's own checks on them. */
#include "base/names.h"
#include "base/process.h"
#include "pipeline/params.h"
#include "pipeline/plan.h"
#include "plugin/task.h"
#include "stage-file/stage-file.h"

char *
case_label (const Stage *stage, const Case *one)
{
  GString *label = g_string_new (NULL);
  for (guint i = 0; i < one->labels->len; i++)
    fw_label_add (label, stage->case_keys->pdata[i], one->labels->pdata[i]);
  return g_string_free (label, FALSE);
}

/* A case's value replaces the one before it whole, except that `priors` merge by name. */
static void
overlay (FwValue *params, const FwValue *changes)
{
  for (gsize i = 0; i < fw_value_length (changes); i++) {
    const FwValue *change = fw_value_at (changes, i);
    FwValue *before = (FwValue *) fw_value_get (params, change->key);
    if (g_str_equal (change->key, "priors") && before && before->kind == VALUE_MAP
        && change->kind == VALUE_MAP) {
      for (gsize k = 0; k < fw_value_length (change); k++)
        value_put (before, fw_value_at (change, k)->key, value_copy (fw_value_at (change, k)));
    } else {
      value_put (params, change->key, value_copy (change));
    }
  }
}

static gboolean
is_parameter_map (const FwValue *value, GArray *problems)
{
  return value_is_blank (value)
         || expect_kind (problems, value, VALUE_MAP, value->key, "a map of parameters");
}

/* How many combinations `cases` has; 0 if it is malformed. */
static gsize
count_cases (const FwValue *cases, GArray *problems)
{
  const guint before = problems->len;
  double count = 1;
  if (cases && !expect_kind (problems, cases, VALUE_MAP, "cases", "a map {key: {name: {...}}}"))
    return 0;
  for (gsize i = 0; i < fw_value_length (cases); i++) {
    const FwValue *key = fw_value_at (cases, i);
    if (!expect_kind (problems, key, VALUE_MAP, key->key, "a map of named cases"))
      return 0;
    if (fw_value_length (key) == 0)
      problem (problems, key->key_mark, "'%s' has no cases", key->key);
    for (gsize k = 0; k < fw_value_length (key); k++)
      is_parameter_map (fw_value_at (key, k), problems);
    count *= (double) fw_value_length (key);
  }
  if (cases && count > MOST_CASES)
    problem (problems, cases->key_mark, "these keys give %.0f cases; the most is %d", count,
             MOST_CASES);
  return problems->len == before ? (gsize) count : 0;
}

/* The last key varies fastest. */
static Case
make_case (const Stage *stage, gsize number, gsize count, GArray *problems)
{
  const FwValue *cases = fw_value_get (stage->node, "cases");
  const FwValue *with = fw_value_get (stage->node, "with");
  const FwStageType *declaration = stage->type->declaration;
  Mark owner = stage->node->key_mark;
  Case one = { names_new () };

  g_autoptr (FwValue) given = value_new (VALUE_MAP, owner);
  overlay (given, with);
  for (gsize i = 0; i < fw_value_length (cases); i++) {
    const FwValue *key = fw_value_at (cases, i);
    const gsize choices = MAX (fw_value_length (key), 1);
    count = MAX (count / choices, 1);
    const FwValue *chosen = fw_value_at (key, number / count % choices);
    names_add (one.labels, chosen->key);
    overlay (given, chosen);
  }
  one.params = params_bind (declaration->params, given, owner, problems);
  if (stage->type->plugin->file)
    stage_file_place_defaults (stage->type->plugin->file, declaration->params, one.params);
  return one;
}

static void check_values (const FwParam *params, const FwValue *given, FwTask *task);

static void
check_value (const FwParam *param, const FwValue *value, FwTask *task)
{
  g_autoptr (GError) error = NULL;
  if (param->type == FW_PATH && !value->path)
    ((FwValue *) value)->path = value_resolve_path (value, value->text);
  if (param->type == FW_RECORD)
    check_values (param->fields, value, task);
  else if (param->check && !param->check (value, &error))
    fw_reject (task, value, "'%s': %s", value->key ? value->key : param->name,
               error ? error->message : "not valid");
}

static void
check_values (const FwParam *params, const FwValue *given, FwTask *task)
{
  for (gsize k = 0; k < fw_value_length (given); k++) {
    const FwValue *value = fw_value_at (given, k);
    const FwParam *param = params_find (params, value->key);
    if (param->shape == FW_ONE)
      check_value (param, value, task);
    for (gsize i = 0; param->shape != FW_ONE && i < fw_value_length (value); i++)
      check_value (param, fw_value_at (value, i), task);
  }
}

void
stage_check_cases (const Stage *stage, gboolean sound, GArray *problems)
{
  const FwStageType *declaration = stage->type->declaration;
  for (guint i = 0; i < stage->cases->len; i++) {
    g_autoptr (FwTask) task = task_new (stage->type, g_array_index (stage->cases, Case, i).params);
    for (guint k = 0; k < stage->links->len; k++)
      names_add (task->input_names, g_array_index (stage->links, Link, k).name);
    check_values (declaration->params, task->params, task);
    if (declaration->check && sound && task->messages->len == 0)
      declaration->check (task);
    for (guint k = 0; k < task->messages->len; k++) {
      const Message *message = &g_array_index (task->messages, Message, k);
      if (message->level == LEVEL_ERROR)
        problem (problems, message->mark.line ? message->mark : stage->node->key_mark, "%s",
                 message->text);
    }
  }
}

typedef struct {
  const Stage *stage;
  gboolean sound;
} Checks;

static GVariant *
run_checks (gconstpointer data)
{
  const Checks *checks = data;
  g_autoptr (GArray) found = messages_new ();
  stage_check_cases (checks->stage, checks->sound, found);
  return messages_to_variant (found);
}

static gboolean
has_checks (const FwParam *params)
{
  for (const FwParam *param = params; param->name; param++)
    if (param->check || has_checks (param->fields))
      return TRUE;
  return FALSE;
}

void
stage_read_cases (Stage *stage, GArray *problems)
{
  const FwStageType *declaration = stage->type->declaration;
  const FwValue *cases = fw_value_get (stage->node, "cases");
  const FwValue *with = fw_value_get (stage->node, "with");
  const gsize count = count_cases (cases, problems);
  if ((with && !is_parameter_map (with, problems)) || count == 0)
    return;
  for (gsize i = 0; i < fw_value_length (cases); i++)
    names_add (stage->case_keys, fw_value_at (cases, i)->key);

  const guint before = problems->len;
  for (gsize number = 0; number < count; number++) {
    const Case one = make_case (stage, number, count, problems);
    g_array_append_val (stage->cases, one);
  }
  if (stage->inside || (!declaration->check && !has_checks (declaration->params)))
    return;

  /* These are the plugin's code, so they run in a child. */
  const Checks checks = { stage, problems->len == before && !value_unresolved (stage->node) };
  g_autoptr (GError) error = NULL;
  g_autoptr (GVariant) found = process_call (run_checks, &checks, MESSAGES_VARIANT, &error);
  if (found)
    messages_add_variant (problems, found);
  else
    problem (problems, stage->node->key_mark, "while checking '%s', the plugin %s %s", stage->name,
             stage->type->plugin->path, error->message);
}
