/* From a variable's subscripts back to the user's years and rivers. */
#include "study.h"

/* The constant of an index at which a range ends, or NULL. */
static const Index *
ending_of (const Study *study, const Expr *range)
{
  const Expr *last = range->kind == EXPR_RANGE ? range->arguments[1] : NULL;
  for (guint i = 0; last && last->kind == EXPR_VARIABLE && last->n == 0 && i < study->indices->len;
       i++)
    if (g_str_equal (((const Index *) study->indices->pdata[i])->levels->constant, last->called))
      return study->indices->pdata[i];
  return NULL;
}

/* The index that the loops which define the variable agree on. */
static const Index *
index_by_loops (const Study *study, const Variable *variable, guint k)
{
  const Index *found = NULL;
  for (guint i = 0; i < variable->name->relations->len; i++) {
    const Relation *relation = variable->name->relations->pdata[i];
    const Expr *subscript = k < relation->left->n ? relation->left->arguments[k] : NULL;
    for (const Loop *loop = relation->loop; subscript && loop; loop = loop->outer)
      if (subscript == relation->left->arguments[k] && subscript->kind == EXPR_COUNTER
          && subscript->number == loop->depth)
        subscript = loop->over;
    const Index *index = subscript ? ending_of (study, subscript) : NULL;
    if (index && found && index != found)
      return NULL;
    found = index ? index : found;
  }
  return found;
}

const Keys *
keys_find (const Study *study, const Variable *variable, GError **error)
{
  FwTask *task = study->task;
  Keys *keys = fw_new (task, Keys, 1);
  const char *name = variable->name->text;
  const FwValue *given = fw_value_get (fw_param (task, "monitor"), name);
  const guint rank = variable->shape.rank;
  const gboolean told = monitor_length (given) > 0 && *monitor_name (given, 0);
  if (told && monitor_length (given) != rank) {
    fw_fail (error, "%s: %s has %u subscript%s, and `monitor` must give a key for each, or none",
             fw_value_where (task, given, 1, 1), name, rank, rank == 1 ? "" : "s");
    return NULL;
  }
  for (guint k = 0; k < rank; k++) {
    const Index *found = variable->data && variable->data->indices[k]
                           ? variable->data->indices[k]
                           : index_by_loops (study, variable, k);
    const Index *index = told ? index_named (study->indices, monitor_name (given, k)) : found;
    const gboolean runs_out =
      index && index->levels->labels && variable->shape.extents[k] > index->levels->n;
    if (runs_out && told) {
      fw_fail (error,
               "%s: subscript %u of %s runs to %u, but '%s' has only %zu levels; use `position`",
               fw_value_where (task, given, 1, 1), k + 1, name, variable->shape.extents[k],
               index->name, index->levels->n);
      return NULL;
    }
    /* Keys in the wrong order would put each estimate under another's year. */
    if (index && found && index->levels != found->levels)
      fw_note (task,
               "`monitor` labels subscript %u of %s by '%s', but in the model it runs over '%s'",
               k + 1, name, index->name, found->name);
    keys->indices[k] = index = runs_out ? NULL : index;
    guint use = 1;
    for (guint j = 0; j < k; j++)
      use += keys->indices[j] == index;
    keys->names[k] = !index    ? fw_sprintf (task, "index_%u", k + 1)
                     : use > 1 ? fw_sprintf (task, "%s_%u", index->name, use)
                               : index->name;
  }
  return keys;
}
