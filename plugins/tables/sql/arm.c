/* One SELECT on its own: its columns, and its clauses. */
#include "arm.h"

#include <string.h>

static Arm *
add_arm (GPtrArray *arms, Scope *outer, const Node *core)
{
  Query *query = outer->query;
  Arm *arm = fw_new (query->task, Arm, 1);
  *arm = (Arm){
    core,
    { query, outer, .sources = sql_array (query), .fields = sql_array (query) },
    fw_own (query->task, g_array_new (FALSE, FALSE, sizeof (Term)), (GDestroyNotify) g_array_unref),
    sql_array (query),
  };
  g_ptr_array_add (arms, arm);
  return arm;
}

/* As in SQLite, a second `year` is `year:1`. */
static void
add_item (Arm *arm, Term term, const char *name)
{
  const char *unique = name;
  for (guint i = 0, repeats = 0; i < arm->names->len; i++)
    if (g_ascii_strcasecmp (arm->names->pdata[i], unique) == 0)
      unique = fw_sprintf (arm->scope.query->task, "%s:%u", name, ++repeats);
  g_ptr_array_add (arm->names, (gpointer) unique);
  g_array_append_val (arm->items, term);
}

/* A star is spelt out, or it would take in the hidden columns. */
static void
add_star (Arm *arm, const Node *star)
{
  Query *query = arm->scope.query;
  query->lost |= arm->scope.opaque;
  for (guint i = 0; i < arm->scope.fields->len; i++) {
    Field *field = arm->scope.fields->pdata[i];
    if (star->table ? g_ascii_strcasecmp (star->table, field->source->name) != 0 : field->hidden)
      continue;
    add_item (arm, field->join ? *field->join : sql_field (query, field, star), field->term.name);
    item_at (arm, arm->items->len - 1)->name = arm->names->pdata[arm->names->len - 1];
  }
}

static const Node *
without_collation (const Node *node)
{
  while ((node->type == NODE_BRACKETS && node->n == 1)
         || (node->type == NODE_OPERATOR && sql_among (node->word, "collate")))
    node = node->children[0];
  return node;
}

static void
add_expression (Arm *arm, const Node *item)
{
  const Node *node = item->children[0], *inner = without_collation (node);
  Term term = sql_expression (&arm->scope, node);
  term.name = item->word;
  add_item (arm, term,
            item->word                   ? item->word
            : inner->type == NODE_COLUMN ? inner->word
                                         : sql_typed (arm->scope.query, node));
}

int
arm_find_item (const Arm *arm, const Node *term, gboolean by_alias, gboolean by_text)
{
  Query *query = arm->scope.query;
  const Node *node = without_collation (term);
  double position = 0;
  if (node->type == NODE_LITERAL && g_ascii_isdigit (*sql_typed (query, node))
      && !strpbrk (node->word, ".eE") && fw_parse (FW_INTEGER, node->word, &position))
    return position <= arm->items->len ? (int) position - 1 : -1;
  const gboolean bare = node->type == NODE_COLUMN && !node->table;
  for (guint i = 0; by_alias && bare && i < arm->items->len; i++)
    if (item_at (arm, i)->name && g_ascii_strcasecmp (item_at (arm, i)->name, node->word) == 0)
      return (int) i;
  const char *text = by_text ? sql_write (query, node, NULL) : NULL;
  for (guint i = 0; by_text && i < arm->items->len; i++) {
    const Node *item = without_collation (item_at (arm, i)->node);
    if (node->type == NODE_COLUMN && (bare || item->type != NODE_COLUMN || !item->table)
          ? g_ascii_strcasecmp (item->type == NODE_COLUMN ? item->word : arm->names->pdata[i],
                                node->word)
              == 0
          : g_ascii_strcasecmp (sql_write (query, item, NULL), text) == 0)
      return (int) i;
  }
  return -1;
}

const char *
arm_write_keys (Arm *arm, const Node *clause)
{
  Query *query = arm->scope.query;
  const gboolean sorting = is_clause (clause, "order");
  Term *keys = fw_new (query->task, Term, clause->n);
  for (guint i = 0; i < clause->n; i++) {
    const Node *node = clause->children[i];
    const int position = arm_find_item (arm, node, sorting, FALSE);
    keys[i] = position < 0 ? sql_expression (&arm->scope, node) : *item_at (arm, position);
    keys[i].collated |= has_collation (node);
    /* A position or an alias can take a collation, but a guard needs the expression. */
    if (position >= 0 && (has_collation (node) || !is_mixed (keys[i].kinds))) {
      keys[i].sql = sql_write (query, node, NULL);
      keys[i].kinds *= !has_collation (node);
    }
    sql_as_key (query, &keys[i], sorting ? KEY_SORT : KEY_GROUP);

    /* A key stands for all the cells of its group. */
    const int same = sorting || !keys[i].meaning_sql ? -1 : arm_find_item (arm, node, TRUE, TRUE);
    if (same >= 0 && g_strcmp0 (item_at (arm, same)->meaning_sql, keys[i].meaning_sql) == 0)
      sql_pool (query, RULE_GREATEST, item_at (arm, same), "", item_at (arm, same));
  }
  return sql_write (query, clause, keys);
}

void
arms_add_values (GPtrArray *arms, Scope *outer, const Node *core)
{
  for (guint row = 0; row < core->n; row++) {
    Arm *arm = add_arm (arms, outer, core);
    const Node *cells = core->children[row];
    for (guint i = 0; i < cells->n; i++) {
      Term term = sql_expression (&arm->scope, cells->children[i]);
      term.name = NULL;
      add_item (arm, term, fw_sprintf (outer->query->task, "column%u", i + 1));
    }
    arm->values = TRUE;
    arm->before = row ? ", (" : sql_printf (outer->query, " %s VALUES (", core->word);
    arm->after = ")";
  }
}

void
arms_add_core (GPtrArray *arms, Scope *outer, const Node *core, gsize *rows)
{
  Query *query = outer->query;
  Arm *arm = add_arm (arms, outer, core);
  Scope *scope = &arm->scope;
  const char *from = sql_from (scope, core);
  for (guint i = 0; i < scope->sources->len; i++)
    ((Source *) scope->sources->pdata[i])->uses = 0;
  for (guint i = 0; i < core->n && core->children[i]->type == NODE_ITEM; i++)
    (core->children[i]->n ? add_expression : add_star) (arm, core->children[i]);
  arm->origin = rows ? sql_origin (scope, rows) : NULL;

  scope->aliases = fw_own (query->task, g_array_copy (arm->items), (GDestroyNotify) g_array_unref);
  arm->before = sql_printf (query, " %s SELECT %s", core->word, core->distinct ? "DISTINCT " : "");
  arm->after = from ? sql_printf (query, " FROM %s", from) : "";
  for (guint i = 0; i < core->n; i++) {
    const Node *clause = core->children[i];
    scope->aggregate |= is_clause (clause, "group having");
    if (clause->type == NODE_CLAUSE)
      arm->after = sql_list (query, arm->after, " ",
                             is_clause (clause, "group") ? arm_write_keys (arm, clause)
                                                         : sql_expression (scope, clause).sql);
  }
  if (scope->aggregate)
    arm->origin = NULL;
}
