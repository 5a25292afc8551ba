#include "pipeline/params.h"

#include "base/names.h"
#include "pipeline/syntax.h"
#include "plugin/bounds.h"
#include "plugin/task.h"

#include <string.h>

/* "381 mm", "15in". FALSE if the text is not a number and a unit that the parameter takes. */
static gboolean
parse_with_unit (const FwParam *param, FwValue *value)
{
  char *end = NULL;
  g_ascii_strtod (value->text, &end);
  g_autofree char *digits = g_strndup (value->text, end - value->text);
  const char *unit = fw_unit_standard (end);
  const gboolean any = g_strcmp0 (param->unit, FW_ANY_UNIT) == 0;
  if (!param->unit || !unit || !(any || fw_unit_converts (unit, param->unit))
      || !fw_parse (FW_NUMBER, digits, &value->number))
    return FALSE;
  value->unit = any ? unit : NULL;
  value->number = any ? value->number : fw_unit_convert (value->number, unit, param->unit);
  return param->type != FW_INTEGER || value->number == floor (value->number);
}

/* A prior that is a bare number may have a unit. Its stage reads the text, so that is converted. */
static void
parse_fixed_prior (const FwParam *param, FwValue *value)
{
  if (fw_parse (FW_NUMBER, value->text, &value->number))
    return;
  if (!parse_with_unit (param, value)) {
    value->number = NAN;
    return;
  }
  g_free (value->text);
  value->text = g_strdup (fw_format (FW_NUMBER, value->number).text);
}

static FwValue *
bind_scalar (const FwParam *param, const char *name, const FwValue *given, GArray *problems)
{
  g_autoptr (FwValue) value = value_copy (given);
  value->plain = TRUE; /* the type is declared, so quotes say nothing */
  /* A stage file passes a number on in its own unit, which may not be this parameter's. */
  value->unit = NULL;
  if (given->unit && param->unit && fw_parse (FW_NUMBER, given->text, &value->number)) {
    g_free (value->text);
    value->text = g_strjoin (" ", given->text, given->unit, NULL);
  }

  if (param->type == FW_PRIOR)
    parse_fixed_prior (param, value);
  if (param->type <= FW_DATETIME && param->type != FW_TEXT
      && !fw_parse (param->type, value->text, &value->number) && !parse_with_unit (param, value)) {
    problem (problems, given->mark, "'%s' needs %s%s%s, not '%s'", name,
             fw_type_describe (param->type), param->unit ? " in " : "",
             param->unit ? param->unit : "", value->text);
  } else if (param->type == FW_PATH && g_regex_match_simple ("^[“‘«].*[”’»]$", given->text, 0, 0)) {
    problem (problems, given->mark, "%s would be the name of a file, quotes and all", given->text);
  } else if (param->type == FW_INTEGER && fabs (value->number) > G_MAXINT) {
    problem (problems, given->mark, "'%s' is too large at %s", name, given->text);
  } else if (param->choices && names_find (param->choices, given->text) < 0) {
    problem_unknown (problems, given->mark, name, given->text, param->choices);
  } else {
    return g_steal_pointer (&value);
  }
  return NULL;
}

static FwValue *
bind_any (const FwParam *param, const FwValue *given)
{
  FwValue *value = value_copy (given);
  value->ordered = param->ordered;
  value_sort (value);
  return value;
}

static FwValue *
bind_one (const FwParam *param, const char *name, const FwValue *given, GArray *problems)
{
  if (param->type == FW_ANY)
    return bind_any (param, given);
  const gboolean record = param->type == FW_RECORD;
  if (!expect_kind (problems, given, record ? VALUE_MAP : VALUE_SCALAR, name,
                    fw_type_describe (param->type)))
    return NULL;
  return record ? params_bind (param->fields, given, given->key_mark, problems)
                : bind_scalar (param, name, given, problems);
}

static void
check_order (const FwParam *param, const FwValue *list, GArray *problems)
{
  g_autoptr (GHashTable) seen = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (gsize i = 0; (param->distinct || param->ascending || param->shape == FW_RANGE)
                    && i < fw_value_length (list);
       i++) {
    const FwValue *item = fw_value_at (list, i), *before = fw_value_at (list, i - 1);
    const double rise = item->number - fw_value_number (before);
    const FwFormatted number = fw_format (FW_NUMBER, item->number);
    if (param->distinct
        && !g_hash_table_add (seen, g_strdup (*number.text ? number.text : item->text)))
      problem (problems, item->mark, "'%s' has %s twice", param->name, item->text);
    else if (before && ((param->ascending && rise <= 0) || (param->shape == FW_RANGE && rise < 0)))
      problem (problems, item->mark, "'%s' must ascend, but %s follows %s", param->name, item->text,
               before->text);
  }
}

static FwValue *
bind_list (const FwParam *param, const FwValue *given, GArray *problems)
{
  const gboolean single = param->shape == FW_LIST && given->kind == VALUE_SCALAR;
  if (!single
      && !expect_kind (problems, given, VALUE_LIST, param->name,
                       param->shape == FW_LIST ? "a list" : "two values, [first, last]"))
    return NULL;
  if (param->shape == FW_RANGE && fw_value_length (given) != 2) {
    problem (problems, given->mark, "'%s' needs two values, [first, last], not %zu", param->name,
             fw_value_length (given));
    return NULL;
  }

  const gsize n = single ? 1 : fw_value_length (given);
  g_autoptr (FwValue) list = value_new (VALUE_LIST, given->mark);
  for (gsize i = 0; i < n; i++) {
    FwValue *item =
      bind_one (param, param->name, single ? given : fw_value_at (given, i), problems);
    if (item) {
      g_clear_pointer (&item->key, g_free);
      value_append (list, item);
    }
  }
  check_order (param, list, problems);
  return fw_value_length (list) == n ? g_steal_pointer (&list) : NULL;
}

static FwValue *
bind_map (const FwParam *param, const FwValue *given, GArray *problems)
{
  if (!expect_kind (problems, given, VALUE_MAP, param->name, "a map such as {name: value}"))
    return NULL;
  g_autoptr (FwValue) map = value_new (VALUE_MAP, given->mark);
  map->ordered = param->ordered;
  for (gsize i = 0; i < fw_value_length (given); i++) {
    const FwValue *entry = fw_value_at (given, i);
    if (param->keys && names_find (param->keys, entry->key) < 0) {
      g_autofree char *what = g_strdup_printf ("name in '%s':", param->name);
      problem_unknown (problems, entry->key_mark, what, entry->key, param->keys);
      continue;
    }
    FwValue *item = bind_one (param, entry->key, entry, problems);
    if (item) {
      g_free (item->key);
      item->key = g_strdup (entry->key);
      item->key_mark = entry->key_mark;
      value_append (map, item);
    }
  }
  value_sort (map);
  return fw_value_length (map) == fw_value_length (given) ? g_steal_pointer (&map) : NULL;
}

FwValue *
param_bind (const FwParam *param, const FwValue *given, GArray *problems)
{
  if (param->shape == FW_ONE)
    return bind_one (param, param->name, given, problems);
  return param->shape == FW_MAP ? bind_map (param, given, problems)
                                : bind_list (param, given, problems);
}

/* FALSE if the value, or one of its entries, is out of range. */
static gboolean
check_range (const FwParam *param, FwValue *value, const FwValue *siblings, GArray *problems)
{
  const guint before = problems->len;
  for (gsize i = 0; param->range && i < fw_value_length (value); i++)
    check_range (param, value->items->pdata[i], siblings, problems);

  g_autoptr (GArray) bounds = bounds_parse (param->range);
  for (guint i = 0; i < bounds->len; i++) {
    const Bound *bound = &g_array_index (bounds, Bound, i);
    const FwValue *other = bound->name ? fw_value_get (siblings, bound->name) : NULL;
    /* The stage compares numbers that keep units of their own. */
    if (other && other->unit != value->unit)
      continue;
    const double limit = bound->name ? fw_value_number (other) : bound->number;
    if (!isnan (limit))
      *(bound->above ? &value->limits.first : &value->limits.last) = limit;
    if (bound_holds (bound, value->number, limit))
      continue;
    g_autofree char *needed = bound_describe (bound, param->type, limit);
    problem (problems, value->mark, "'%s' must be %s, not %s",
             value->key ? value->key : param->name, needed, value->text);
  }
  return problems->len == before;
}

FwValue *
param_bind_in_range (const FwParam *param, const FwValue *given, GArray *problems)
{
  g_autoptr (FwValue) value = param_bind (param, given, problems);
  return value && check_range (param, value, NULL, problems) ? g_steal_pointer (&value) : NULL;
}

const FwParam *
params_find (const FwParam *params, const char *key)
{
  g_autofree char *name =
    g_strndup (key, g_str_has_suffix (key, "]") ? strcspn (key, "[") : strlen (key));
  const FwParam *param = declared (params, name);
  return param && (param->indexed || g_str_equal (name, key)) ? param : NULL;
}

static void
bind_into (FwValue *bound, const FwParam *param, const char *key, const FwValue *given,
           GArray *problems)
{
  FwValue *value = given ? param_bind (param, given, problems) : NULL;
  if (value) {
    value->key_mark = given->key_mark;
    value_put (bound, key, value);
  }
}

FwValue *
params_bind (const FwParam *params, const FwValue *given, Mark owner, GArray *problems)
{
  g_autoptr (GPtrArray) names = declared_names (params);
  FwValue *bound = value_new (VALUE_MAP, given ? given->mark : owner);
  for (gsize i = 0; i < fw_value_length (given); i++) {
    const FwValue *entry = fw_value_at (given, i);
    const FwParam *param = params_find (params, entry->key);
    g_autofree char *stem = g_strndup (entry->key, strcspn (entry->key, "["));
    if (param)
      bind_into (bound, param, entry->key, entry, problems);
    else
      problem_unknown (problems, entry->key_mark, "parameter",
                       declared (params, stem) ? entry->key : stem, NAMES (names));
  }

  for (const FwParam *param = params; param->name; param++) {
    if (fw_value_get (given, param->name) || (param->optional && !param->fallback))
      continue;
    g_autoptr (FwValue) fallback =
      param->fallback ? syntax_parse_at (param->fallback, owner, problems) : NULL;
    bind_into (bound, param, param->name, fallback, problems);
    FwValue *value = (FwValue *) fw_value_get (bound, param->name);
    if (value)
      value->by_default = TRUE;
    if (!param->fallback)
      problem (problems, owner, "the parameter '%s' is required: %s", param->name, param->help);
  }

  value_sort (bound);
  for (gsize i = fw_value_length (bound); i-- > 0;) {
    FwValue *value = bound->items->pdata[i];
    if (!check_range (params_find (params, value->key), value, bound, problems))
      g_ptr_array_remove_index (bound->items, i);
  }
  return bound;
}

const FwValue *
fw_parse_params (FwTask *task, const FwParam *params, const char *yaml, GError **error)
{
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (GPtrArray) memory = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (FwValue) given = syntax_parse (NULL, yaml, strlen (yaml), problems);
  const FwParam whole = {
    "the text", FW_RECORD, .shape = given && given->kind == VALUE_LIST ? FW_LIST : FW_ONE,
    .fields = declaration_import_params (task->type->plugin->description, params, memory)
  };
  FwValue *bound = given ? param_bind (&whole, given, problems) : NULL;
  fw_own (task, bound, (GDestroyNotify) value_free);
  if (problems->len == 0)
    return bound;
  const Message *first = &g_array_index (problems, Message, 0);
  fw_fail (error, "line %u: %s", first->mark.line, first->text);
  return NULL;
}
