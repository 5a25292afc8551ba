/* A whole SELECT: its CTEs, its arms put together, and the hidden columns that it gains. */
#include "arm.h"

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
      sql_refuse_units (query, ((const Arm *) arms->pdata[k])->core,
                        sql_unlike_units (query, &column, &terms[k]));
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
  return sql_printf (query, first->values ? "column%u" : "fishway_%u", position);
}

/* What is given once the analysis is lost. */
static Relation *
no_relation (Query *query)
{
  Relation *relation = fw_new (query->task, Relation, 1);
  relation->sql = "";
  return relation;
}

static Relation *
make_relation (Query *query, const GPtrArray *arms, const Cte *cte, gsize rows)
{
  const Arm *first = arms->pdata[0];
  Relation *relation = no_relation (query);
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
                          : cte ? sql_printf (query, "fishway_%u", i + 1)
                                : hidden_name (query, first, ++width);
  }
  if (has_origin)
    relation->origin = cte ? "fishway_0" : hidden_name (query, first, ++width);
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
      position = arm_find_item (arms->pdata[k], node, TRUE, TRUE);
    keys[i].sql =
      position < 0 ? sql_write (query, node, NULL) : sql_printf (query, "%d", position + 1);
    if (position >= 0 && has_collation (node)) {
      keys[i].sql = sql_write (query, node, &keys[i]);
    } else if (position >= 0) {
      keys[i].kinds = relation->columns[position].kinds;
      keys[i].kinds *= !is_mixed (keys[i].kinds);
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
        arms_add_core (arms, scope, node, with_origins ? &rows : NULL);
      else
        arms_add_values (arms, scope, node);
    }
  }
  if (query->lost)
    return no_relation (query);

  Relation *relation = make_relation (query, arms, cte, rows);
  const char *ending = "";
  for (guint i = 0; i < select->n && !query->lost; i++) {
    const Node *node = select->children[i];
    if (node->type == NODE_CLAUSE)
      ending = sql_list (query, ending, " ",
                         is_clause (node, "limit") ? sql_expression (scope, node).sql
                         : arms->len == 1          ? arm_write_keys (arms->pdata[0], node)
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
    return cte->relation ? cte->relation : no_relation (query);
  }
  cte->started = TRUE;
  cte->relation = sql_select (cte->scope, cte->node->children[0], cte, TRUE);
  /* Its later arms also read what they give themselves. */
  if (cte->recursive)
    cte->relation = sql_select (cte->scope, cte->node->children[0], cte, TRUE);
  return cte->relation;
}
