/* A SELECT: its columns, the parts of a compound one, and the hidden columns that it gains. */
#include "sql.h"

#include <string.h>

/* One SELECT of a compound one, or one row of VALUES. */
typedef struct {
  const Node *core;
  Scope scope;
  GArray *items;    /* Term; one that has no `name` needs no alias */
  GPtrArray *names; /* of the items, as a query around this one knows them */
  const char *before, *after, *origin;
  gboolean values;
} Arm;

static Term *
item_at (const Arm *arm, guint i)
{
  return &g_array_index (arm->items, Term, i);
}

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

/* The position of the result's column that a term of ORDER BY or GROUP BY stands for, or -1. */
static int
find_item (const Arm *arm, const Node *term, gboolean by_alias, gboolean by_text)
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
          ? g_ascii_strcasecmp (item->type == NODE_COLUMN ? item->word : arm->names->pdata[i], node->word) == 0
          : g_ascii_strcasecmp (sql_write (query, item, NULL), text) == 0)
      return (int) i;
  }
  return -1;
}

static gboolean
has_collation (const Node *node)
{
  return node->type == NODE_OPERATOR && sql_among (node->word, "collate");
}

static const char *
write_keys (Arm *arm, const Node *clause)
{
  Query *query = arm->scope.query;
  const gboolean sorting = is_clause (clause, "order");
  Term *keys = fw_new (query->task, Term, clause->n);
  for (guint i = 0; i < clause->n; i++) {
    const Node *node = clause->children[i];
    const int position = find_item (arm, node, sorting, FALSE);
    keys[i] = position < 0 ? sql_expression (&arm->scope, node) : *item_at (arm, position);
    const char *before = keys[i].sql, *meanings = keys[i].meaning_sql;
    keys[i].collated |= has_collation (node);
    sql_as_key (query, &keys[i], sorting ? KEY_SORT : KEY_GROUP);
    if (position >= 0 && (keys[i].sql == before || has_collation (node)))
      keys[i].sql = sql_write (query, node, NULL);
    /* A key stands for all the cells of its group. */
    for (guint k = 0; !sorting && meanings && k < arm->items->len; k++)
      if (g_strcmp0 (item_at (arm, k)->meaning_sql, meanings) == 0 && position == (int) k)
        sql_pool (query, RULE_GREATEST, item_at (arm, k), "", item_at (arm, k));
    const int same = sorting || position >= 0 ? -1 : find_item (arm, node, TRUE, TRUE);
    if (meanings && same >= 0 && g_strcmp0 (item_at (arm, same)->meaning_sql, meanings) == 0)
      sql_pool (query, RULE_GREATEST, item_at (arm, same), "", item_at (arm, same));
  }
  return sql_write (query, clause, keys);
}

static void
add_values (GPtrArray *arms, Scope *outer, const Node *core)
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

static void
add_core (GPtrArray *arms, Scope *outer, const Node *core, gsize *rows)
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

  scope->aliases =
    fw_own (query->task, g_array_copy (arm->items), (GDestroyNotify) g_array_unref);
  arm->before = sql_printf (query, " %s SELECT %s", core->word, core->distinct ? "DISTINCT " : "");
  arm->after = from ? sql_printf (query, " FROM %s", from) : "";
  for (guint i = 0; i < core->n; i++) {
    const Node *clause = core->children[i];
    scope->aggregate |= is_clause (clause, "group having");
    if (clause->type == NODE_CLAUSE)
      arm->after = sql_list (query, arm->after, " ",
                             is_clause (clause, "group") ? write_keys (arm, clause)
                                                         : sql_expression (scope, clause).sql);
  }
  if (scope->aggregate)
    arm->origin = NULL;
}

/* A long table may hold lengths above weights, if a constant names each, and any units at all if a
 * column names those. */
static Mixing
mixing_of (const Arm *arm)
{
  Mixing mixing = MIX_NO_UNITS;
  for (guint i = 0; i < arm->items->len; i++) {
    if (sql_among (arm->names->pdata[i], "unit units"))
      return MIX_ANY_UNITS;
    if (item_at (arm, i)->constant && item_at (arm, i)->kinds & KIND_WORD)
      mixing = MIX_QUANTITIES;
  }
  return mixing;
}

/* Whether rows are compared with each other, to drop those that repeat or to match them. */
static gboolean
compares_rows (const GPtrArray *arms)
{
  for (guint k = 0; k < arms->len; k++) {
    const Node *core = ((const Arm *) arms->pdata[k])->core;
    if (core->distinct || sql_among (core->word, "union intersect except"))
      return TRUE;
  }
  return FALSE;
}

static Term
mix_column (Query *query, const GPtrArray *arms, guint i)
{
  g_autofree Term *terms = g_new (Term, arms->len);
  guint giving = 0; /* the arms after INTERSECT and EXCEPT give no values */
  for (guint k = 0; k < arms->len; k++) {
    const Arm *arm = arms->pdata[k];
    terms[k] = *item_at (arm, i);
    giving = sql_among (arm->core->word, "intersect except") ? giving : k + 1;
  }
  const Arm *last = arms->pdata[arms->len - 1];
  Term column = sql_mix (query, last->core, terms, giving, mixing_of (arms->pdata[0]));
  guint kinds = column.kinds;
  for (guint k = giving; k < arms->len; k++) {
    kinds |= terms[k].kinds;
    if (sql_unlike_units (query, &column, &terms[k]))
      sql_refuse_units (query, terms[k].node, sql_unlike_units (query, &column, &terms[k]));
  }
  const gboolean compared = compares_rows (arms);
  column.recoded |= compared && kinds & KINDS_NUMERIC && column.kinds & KINDS_NUMERAL;
  for (guint k = 0; k < arms->len; k++) {
    const guint own = terms[k].kinds;
    terms[k].kinds = kinds;
    if (compared)
      sql_as_key (query, &terms[k], KEY_GROUP);
    terms[k].kinds = own;
    *item_at (arms->pdata[k], i) = terms[k];
  }
  if (column.recoded)
    column.kinds |= KIND_NUMBER;
  return column;
}

/* The first arm names the columns, and VALUES names them by position. */
static const char *
hidden_name (Query *query, const Arm *first, guint position)
{
  return sql_printf (query, first->values ? "column%u" : "\".%u\"", position);
}

static Relation *
make_relation (Query *query, const GPtrArray *arms, const Cte *cte, gsize rows)
{
  const Arm *first = arms->pdata[0];
  Relation *relation = fw_new (query->task, Relation, 1);
  const GPtrArray *names = cte && cte->node->names ? cte->node->names : first->names;
  gboolean has_origin = FALSE;
  for (guint k = 0; k < arms->len; k++) {
    has_origin |= ((const Arm *) arms->pdata[k])->origin != NULL;
    query->lost |= ((const Arm *) arms->pdata[k])->items->len != names->len;
  }
  if (query->lost)
    return relation;

  *relation = (Relation){ NULL, fw_new (query->task, Term, names->len), names->len, .rows = rows };
  guint width = names->len;
  for (guint i = 0; i < names->len; i++) {
    Term *column = &relation->columns[i];
    *column = mix_column (query, arms, i);
    column->name = names->pdata[i];
    column->sql = sql_quote (query, column->name);
    column->meaning_sql = !column->meaning_sql || !query->tracing ? NULL
                          : cte ? sql_printf (query, "\".%u\"", i + 1)
                                : hidden_name (query, first, ++width);
  }
  if (has_origin)
    relation->origin = cte ? "\".0\"" : hidden_name (query, first, ++width);
  return relation;
}

static void
write_hidden (GString *text, const Arm *arm, const char *value, const char *name, gboolean compared)
{
  /* Under this collation all text is alike, so it cannot tell two rows apart. */
  g_string_append_printf (text, ", %s%s%s", compared ? "(coalesce(" : "", value ? value : "NULL",
                          compared ? ", 0) || '') COLLATE fishway_alike" : "");
  if (!arm->values)
    g_string_append_printf (text, " AS %s", name);
}

static void
write_arm (GString *text, const Arm *arm, const Relation *relation, gboolean compared)
{
  Query *query = arm->scope.query;
  g_string_append (text, arm->before);
  for (guint i = 0; i < relation->n; i++) {
    const Term *item = item_at (arm, i);
    g_string_append_printf (text, "%s%s", i ? ", " : "", item->sql);
    const gboolean as_typed = item->node->type == NODE_COLUMN && !item->name
                              && g_str_equal (item->sql, sql_write (query, item->node, NULL));
    if (!arm->values && !as_typed)
      g_string_append_printf (text, " AS %s",
                              sql_quote (query, item->name ? item->name : arm->names->pdata[i]));
  }
  for (guint i = 0; i < relation->n; i++)
    if (relation->columns[i].meaning_sql)
      write_hidden (text, arm, sql_meaning_text (query, item_at (arm, i)),
                    relation->columns[i].meaning_sql, compared);
  if (relation->origin)
    write_hidden (text, arm, arm->origin, relation->origin, compared);
  g_string_append (text, arm->after);
}

/* A compound SELECT sorts only by its columns, whose text may have changed: use their positions. */
static const char *
write_compound_order (Query *query, const GPtrArray *arms, const Relation *relation,
                      const Node *clause)
{
  Term *keys = fw_new (query->task, Term, clause->n);
  for (guint i = 0; i < clause->n; i++) {
    const Node *node = clause->children[i];
    int position = -1;
    for (guint k = 0; position < 0 && k < arms->len; k++)
      position = find_item (arms->pdata[k], node, TRUE, TRUE);
    keys[i].sql = position < 0 ? sql_write (query, node, NULL) : sql_printf (query, "%d", position + 1);
    if (position >= 0 && has_collation (node)) {
      keys[i].sql = sql_write (query, node, &keys[i]);
    } else if (position >= 0) {
      keys[i].kinds = relation->columns[position].kinds;
      keys[i].kinds *= !(keys[i].kinds & KINDS_NUMERIC);
      sql_as_key (query, &keys[i], KEY_SORT);
    }
  }
  return sql_write (query, clause, keys);
}

const char *
sql_column_list (Query *query, const Relation *relation)
{
  const char *list = sql_join (query, relation->columns, relation->n);
  for (guint i = 0; i < relation->n; i++)
    if (relation->columns[i].meaning_sql)
      list = sql_list (query, list, ", ", relation->columns[i].meaning_sql);
  return relation->origin ? sql_list (query, list, ", ", relation->origin) : list;
}

/* One that nothing uses stays as it was typed. */
static void
write_ctes (GString *text, const Scope *scope)
{
  Query *query = scope->query;
  for (guint i = 0; i < scope->ctes->len && !query->lost; i++) {
    const Cte *cte = scope->ctes->pdata[i];
    g_string_append (text, i ? ", " : "WITH RECURSIVE ");
    if (cte->relation)
      g_string_append_printf (text, "%s(%s) AS %s (%s)", sql_quote (query, cte->node->word),
                              sql_column_list (query, cte->relation), cte->node->hint,
                              cte->relation->sql);
    else
      g_string_append (text, sql_write (query, cte->node, NULL));
  }
}

Relation *
sql_select (Scope *outer, const Node *select, Cte *cte, gboolean with_origins)
{
  Query *query = outer->query;
  Scope *scope = fw_new (query->task, Scope, 1);
  *scope = (Scope){ query, outer, sql_array (query) };
  GPtrArray *arms = sql_array (query);
  gsize rows = 0;
  for (guint i = 0; i < select->n && !query->lost; i++) {
    const Node *node = select->children[i];
    if (node->type == NODE_CTE) {
      Cte *defined = fw_new (query->task, Cte, 1);
      *defined = (Cte){ node, scope };
      g_ptr_array_add (scope->ctes, defined);
    } else if (node->type == NODE_CORE) {
      /* Should this arm be recursive, it reads what the arms before it give. */
      if (cte && arms->len > 0 && !cte->relation)
        cte->relation = make_relation (query, arms, cte, rows);
      if (node->children[0]->type == NODE_ITEM)
        add_core (arms, scope, node, with_origins ? &rows : NULL);
      else
        add_values (arms, scope, node);
    }
  }
  if (query->lost) {
    static const Relation nothing = { "" };
    return memcpy (fw_new (query->task, Relation, 1), &nothing, sizeof nothing);
  }

  Relation *relation = make_relation (query, arms, cte, rows);
  const char *ending = "";
  for (guint i = 0; i < select->n && !query->lost; i++) {
    const Node *node = select->children[i];
    if (node->type == NODE_CLAUSE)
      ending = sql_list (query, ending, " ",
                         is_clause (node, "limit") ? sql_expression (scope, node).sql
                         : arms->len == 1          ? write_keys (arms->pdata[0], node)
                                          : write_compound_order (query, arms, relation, node));
  }
  g_autoptr (GString) text = g_string_new (NULL);
  write_ctes (text, scope);
  const gboolean compared = compares_rows (arms);
  for (guint k = 0; k < arms->len && !query->lost; k++)
    write_arm (text, arms->pdata[k], relation, compared);
  relation->sql = sql_list (query, text->str, "", ending);
  return relation;
}

Relation *
sql_cte (Cte *cte)
{
  Query *query = cte->scope->query;
  if (cte->started) {
    cte->recursive = TRUE;
    query->lost |= !cte->relation;
    return cte->relation ? cte->relation : fw_new (query->task, Relation, 1);
  }
  cte->started = TRUE;
  cte->relation = sql_select (cte->scope, cte->node->children[0], cte, TRUE);
  /* Its later arms also read what they give themselves. */
  if (cte->recursive)
    cte->relation = sql_select (cte->scope, cte->node->children[0], cte, TRUE);
  return cte->relation;
}
