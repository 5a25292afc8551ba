/* Variables: $name or ${name} in any value, and $$ for a dollar. A value that is one variable and
 * nothing else may be a list or a map. A variable may use those above it. In a query, one
 * that stands inside quotes is text. */
#include "base/names.h"
#include "pipeline/query.h"
#include "pipeline/syntax.h"

#include <string.h>

typedef struct {
  FwValue *known;
  gsize nodes;
  GArray *problems;
  gboolean passing; /* see vars_pass */
} Scope;

/* The name after the dollar at `at`, with `end` moved past it; NULL if there is none. */
static char *
read_name (const char *at, const char **end)
{
  const gboolean braced = at[1] == '{';
  const char *start = at + 1 + braced;
  const gsize length =
    braced ? strcspn (start, "}") : strspn (start, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
  if (length == 0 || (braced ? start[length] != '}' : g_ascii_isdigit (*start)))
    return NULL;
  *end = start + length + braced;
  return g_strndup (start, length);
}

static const FwValue *
look_up (Scope *scope, const char *name, Mark mark)
{
  if (scope->nodes > MOST_NODES)
    return NULL;
  const FwValue *value = fw_value_get (scope->known, name);
  if (!value) {
    g_autoptr (GPtrArray) names = value_names (scope->known);
    g_autofree char *suggestion = fw_suggest (name, NAMES (names));
    problem (scope->problems, mark, "unknown variable '%s'%s", name,
             *suggestion ? suggestion : "; define it in `vars`, or write $$ for a dollar");
    return NULL;
  }
  scope->nodes += value_count_nodes (value);
  if (scope->nodes <= MOST_NODES)
    return value;
  problem (scope->problems, mark, "the variables expand to over %d values", MOST_NODES);
  return NULL;
}

static void
become (FwValue *value, const FwValue *source)
{
  g_autoptr (FwValue) copy = value_copy (source);
  value_place (copy, value->mark);
  value->kind = copy->kind;
  g_clear_pointer (&value->text, g_free);
  value->plain = FALSE;
  value->items = g_steal_pointer (&copy->items);
}

static void
pass_whole (FwValue *value, const FwValue *source)
{
  g_autoptr (FwValue) copy = value_copy (source);
  const FwValue old = *value;
  *value = *copy;
  *copy = old;
  copy->key = value->key;
  value->key = old.key;
  value->key_mark = old.key_mark;
}

/* Any scalar may turn out to be part of a query, so each is also expanded as that. */
static void
expand_as_sql (const Scope *scope, FwValue *value)
{
  GString *sql = g_string_new (NULL);
  QueryPlace place = { 0 };
  for (const char *at = value->sql ? value->sql : value->text; *at;) {
    g_autofree char *name = *at == '$' ? read_name (at, &at) : NULL;
    const FwValue *found = name ? fw_value_get (scope->known, name) : NULL;
    if (found && found->text)
      query_append (sql, &place, found->text, found->sql ? found->sql : found->text);
    if (!name) {
      g_string_append_c (sql, *at);
      at += g_str_has_prefix (at, "$$") ? 2 : 1;
    }
  }
  g_free (value->sql);
  value->sql = g_string_free (sql, FALSE);
}

static void
expand_scalar (Scope *scope, FwValue *value)
{
  g_autoptr (GString) expanded = g_string_new (NULL);
  for (const char *at = value->text; *at;) {
    const char *start = at;
    g_autofree char *name = *at == '$' ? read_name (start, &at) : NULL;
    if (!name) {
      g_string_append_c (expanded, *at);
      at += g_str_has_prefix (at, "$$") ? 2 : 1;
      continue;
    }
    const FwValue *found = look_up (scope, name, value->mark);
    const gboolean whole = start == value->text && *at == '\0';
    if (!found || (scope->passing && found->unresolved)) {
      value->unresolved = TRUE;
    } else if (whole && scope->passing) {
      pass_whole (value, found);
      return;
    } else if (found->kind == VALUE_SCALAR) {
      g_string_append (expanded, found->text);
    } else if (whole) {
      become (value, found);
      return;
    } else {
      problem (scope->problems, value->mark, "$%s is a list or a map, and cannot be part of a text",
               name);
      value->unresolved = TRUE;
    }
  }
  if (!value->unresolved)
    expand_as_sql (scope, value);
  g_free (value->text);
  value->text = g_strdup (expanded->str);
  value->plain &= !value->unresolved;
}

static void
expand (Scope *scope, FwValue *value, int depth)
{
  if (value->kind == VALUE_SCALAR && strchr (value->text, '$')) {
    expand_scalar (scope, value);
    if (depth + value_depth (value) > DEEPEST_NESTING) {
      problem (scope->problems, value->mark, "lists and maps are nested over %d deep",
               DEEPEST_NESTING);
      g_ptr_array_set_size (value->items, 0);
    }
  } else {
    for (gsize i = 0; i < fw_value_length (value); i++)
      expand (scope, value->items->pdata[i], depth + 1);
    for (gsize i = fw_value_length (value); i-- > 0;)
      if (fw_value_at (value, i)->absent)
        g_ptr_array_remove_index (value->items, i);
  }
  if (value->text && value->sql && !value->unresolved && query_is_sql (value->key, value->sql)) {
    g_free (value->text);
    value->text = g_steal_pointer (&value->sql);
  }
}

static void
apply_setting (FwValue *root, FwValue *vars, const char *setting, GArray *problems)
{
  g_auto (GStrv) parts = g_strsplit (setting, "=", 2);
  if (!parts[0] || !parts[1] || !g_utf8_validate (setting, -1, NULL)) {
    problem (problems, (Mark){ 0 }, "--set needs name=value, not '%s'", setting);
    return;
  }
  const FwValue *old = fw_value_get (vars, parts[0]);
  if (!old && !g_str_equal (parts[0], "seed")) {
    g_autoptr (GPtrArray) names = value_names (vars);
    names_add (names, "seed");
    problem_unknown (problems, vars ? vars->key_mark : root->mark, "variable in --set", parts[0],
                     NAMES (names));
    return;
  }
  FwValue *value = syntax_parse_at (parts[1], old ? old->mark : root->mark, problems);
  if (value)
    value_put (old ? vars : root, parts[0], value);
}

void
vars_expand (FwValue *root, const char *const *settings, GArray *problems)
{
  FwValue *vars = (FwValue *) fw_value_get (root, "vars");
  if (vars && !expect_kind (problems, vars, VALUE_MAP, "vars", "a map such as {oldest: 12}"))
    vars = NULL;
  for (gsize i = 0; settings && settings[i]; i++)
    apply_setting (root, vars, settings[i], problems);

  g_autoptr (FwValue) known = value_new (VALUE_MAP, root->mark);
  Scope scope = { known, 0, problems };
  for (gsize i = 0; vars && i < fw_value_length (vars); i++) {
    expand (&scope, vars->items->pdata[i], 2);
    value_append (known, value_copy (fw_value_at (vars, i)));
  }
  for (gsize i = 0; i < fw_value_length (root); i++)
    if (!g_str_equal (fw_value_at (root, i)->key, "vars"))
      expand (&scope, root->items->pdata[i], 1);
}

void
vars_pass (FwValue *root, FwValue *known, GArray *problems)
{
  expand (&(Scope){ known, 0, problems, TRUE }, root, 0);
}
