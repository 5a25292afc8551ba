/* FROM clauses, and the columns that names refer to. */
#include "sql.h"

#include <string.h>

static gboolean
same_name (const char *a, const char *b)
{
  return a && b && g_ascii_strcasecmp (a, b) == 0;
}

static Field *
add_field (Scope *scope, Source *source, Term term)
{
  Query *query = scope->query;
  Field *field = fw_new (query->task, Field, 1);
  const char *table = sql_quote (query, source->name);
  term.sql = sql_printf (query, "%s.%s", table, sql_quote (query, term.name));
  if (term.meaning_sql)
    term.meaning_sql = sql_printf (query, "%s.%s", table, term.meaning_sql);
  *field = (Field){ term, source };
  g_ptr_array_add (scope->fields, field);
  return field;
}

static void
add_relation (Scope *scope, Source *source, const Relation *relation)
{
  Query *query = scope->query;
  for (guint i = 0; i < relation->n; i++)
    add_field (scope, source, relation->columns[i]);
  source->rows = relation->rows;
  if (relation->origin)
    source->origin = sql_printf (query, "%s.%s", sql_quote (query, source->name), relation->origin);
}

static const char *
add_input (Scope *scope, Source *source, const Input *input)
{
  Query *query = scope->query;
  for (guint i = 0; i < fw_table_width (input->table); i++) {
    InputColumn *column = query->columns->pdata[input->columns_before + i];
    Field *field =
      add_field (scope, source, (Term){ .name = fw_column_name (column->supply.column) });
    field->input = column;
    field->position = input->columns_before + i;
  }
  source->rows = fw_table_rows (input->table);
  const char *table = sql_printf (query, "main.%s", sql_quote (query, input->name));
  if (!query->tracing || fw_table_column (input->table, "_rowid_"))
    return table;
  source->row = sql_printf (query, "%s.%s", sql_quote (query, source->name),
                            scope->bracketed ? "fishway_0" : "_rowid_");
  source->origin = sql_printf (query, "(%s + %zu)", source->row, input->rows_before);
  /* Only true columns can be seen from outside the brackets. */
  return scope->bracketed ? sql_printf (query, "(SELECT *, _rowid_ AS fishway_0 FROM %s)", table)
                          : table;
}

static const char *
add_table (Scope *scope, Source *source, const Node *node)
{
  const char *name = node->table;
  for (const Scope *around = scope; around && !node->of_main; around = around->outer)
    for (guint i = 0; around->ctes && i < around->ctes->len; i++) {
      Cte *cte = around->ctes->pdata[i];
      if (same_name (cte->node->word, name)) {
        add_relation (scope, source, sql_cte (cte));
        return sql_quote (scope->query, name);
      }
    }
  const GArray *inputs = scope->query->inputs;
  for (guint i = 0; i < inputs->len; i++)
    if (same_name (g_array_index (inputs, Input, i).name, name))
      return add_input (scope, source, &g_array_index (inputs, Input, i));
  scope->opaque = TRUE;
  return sql_quote (scope->query, name);
}

Term
sql_field (Query *query, Field *field, const Node *node)
{
  Term term = field->term;
  field->source->uses++;
  if (field->input) {
    term = sql_input_term (query, field->input);
    term.sql = field->term.sql;
    term.name = field->term.name;
    term.meaning_sql =
      term.meaning_sql && field->source->row
        ? sql_printf (query, "fishway_cell(%u, %s)", field->position, field->source->row)
        : NULL;
    if (field->input->twin)
      sql_refuse (query, node,
                  "SQL cannot tell the columns '%s' and '%s' apart; rename one in `columns`",
                  term.name, field->input->twin);
  }
  term.node = node;
  return term;
}

static Field *
find_field (const Scope *scope, guint first, guint end, const char *table, const char *name)
{
  for (guint i = first; i < end; i++) {
    Field *field = scope->fields->pdata[i];
    if (same_name (field->term.name, name)
        && (table ? same_name (field->source->name, table) : !field->hidden))
      return field;
  }
  return NULL;
}

static gboolean
has_word (const char *join, const char *word)
{
  g_autofree char *lower = g_ascii_strdown (join, -1);
  return strstr (lower, word) != NULL;
}

/* USING and NATURAL are written as ON, so that their columns are compared as any others are. The
 * left side's fields start at `left`, and the right side's at `right`. */
static const char *
join_by_names (Scope *scope, const Node *node, guint left, guint right)
{
  Query *query = scope->query;
  const guint end = scope->fields->len;
  const char *condition = NULL;
  query->lost |= scope->opaque;
  for (guint i = 0; i < (node->names ? node->names->len : end - right); i++) {
    const char *name =
      node->names ? node->names->pdata[i] : ((Field *) scope->fields->pdata[right + i])->term.name;
    Field *a = find_field (scope, left, right, NULL, name);
    Field *b = find_field (scope, right, end, NULL, name);
    if (!a || !b)
      continue;
    Term sides[] = { a->join ? *a->join : sql_field (query, a, node),
                     b->join ? *b->join : sql_field (query, b, node) };
    sides[0].node = node;
    Term x = sides[0], y = sides[1], *joined = fw_new (query->task, Term, 1);
    sql_compare (query, node, TEST_EQUAL, &x, &y, 1);
    condition = sql_list (query, condition, " AND ", sql_printf (query, "%s = %s", x.sql, y.sql));

    const gboolean keeps_right = has_word (node->join, "right");
    *joined = sides[keeps_right];
    if (has_word (node->join, "full") || (keeps_right && has_word (node->join, "left"))) {
      *joined = sql_coalesce (query, node, sides, 2);
      joined->sql = sql_printf (query, "coalesce(%s)", sql_join (query, sides, 2));
    }
    joined->name = a->term.name;
    a->join = joined;
    b->hidden = TRUE;
  }
  return condition ? sql_printf (query, " ON %s", condition) : "";
}

static const char *
add_source (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  const guint n = node->n - (node->n > 0 && is_clause (node->children[node->n - 1], "on"));
  if (n > 0 && node->children[0]->type == NODE_SOURCE) {
    /* SQLite renames and reorders the columns of a join in brackets, unless that comes first. */
    for (guint i = 0; i < n; i++)
      scope->opaque |= *node->join && (node->children[i]->names || node->children[i]->natural);
    query->lost |= node->word != NULL;
    const gboolean within = scope->bracketed;
    scope->bracketed |= *node->join != '\0';
    const char *joined = sql_from (scope, node);
    scope->bracketed = within;
    return sql_printf (query, "(%s)", joined);
  }

  Source *source = fw_new (query->task, Source, 1);
  source->name = node->word    ? node->word
                 : node->table ? node->table
                               : fw_sprintf (query->task, "fishway_%u", node->first);
  const char *text = NULL;
  if (!node->table) {
    const Relation *relation = sql_select (scope->outer, node->children[0], NULL, TRUE);
    add_relation (scope, source, relation);
    text = sql_printf (query, "(%s)", relation->sql);
  } else {
    query->lost |= n > 0; /* a function that gives a table */
    text = add_table (scope, source, node);
  }
  g_ptr_array_add (scope->sources, source);
  return sql_printf (query, "%s AS %s", text, sql_quote (query, source->name));
}

const char *
sql_from (Scope *scope, const Node *node)
{
  Query *query = scope->query;
  const char **texts = fw_new (query->task, const char *, node->n), *text = NULL;
  const guint left = scope->fields->len;
  for (guint i = 0; i < node->n; i++) {
    const Node *source = node->children[i];
    const guint right = scope->fields->len;
    if (source->type != NODE_SOURCE)
      continue;
    texts[i] = sql_list (query, source->join, " ", add_source (scope, source));
    if (source->names || source->natural)
      texts[i] = sql_list (query, texts[i], "", join_by_names (scope, source, left, right));
  }
  /* An ON can name a source that comes after it. */
  for (guint i = 0; i < node->n; i++) {
    const Node *source = node->children[i];
    if (!texts[i])
      continue;
    text = sql_list (query, text, " ", texts[i]);
    if (source->n > 0 && is_clause (source->children[source->n - 1], "on"))
      text =
        sql_list (query, text, " ", sql_expression (scope, source->children[source->n - 1]).sql);
  }
  return text;
}

static gboolean
find_name (const Scope *scope, const Node *node, Term *term)
{
  Field *field =
    scope->fields ? find_field (scope, 0, scope->fields->len, node->table, node->word) : NULL;
  const char *typed = term->sql;
  if (field && field->join && !node->table) {
    *term = *field->join;
    return TRUE;
  }
  gboolean found = field != NULL;
  if (field)
    *term = sql_field (scope->query, field, node);
  for (guint i = 0; !found && !node->table && scope->aliases && i < scope->aliases->len; i++)
    if ((found = same_name (g_array_index (scope->aliases, Term, i).name, node->word)))
      *term = g_array_index (scope->aliases, Term, i);
  term->sql = typed;
  return found;
}

Term
sql_column (Scope *scope, const Node *node)
{
  Term term = { node, sql_write (scope->query, node, NULL), node->word, .computed = TRUE };
  for (const Scope *around = scope; around; around = around->outer) {
    if (find_name (around, node, &term)) {
      /* A source in between could hide the one whose hidden column this needs. */
      term.meaning_sql = around == scope ? term.meaning_sql : NULL;
      term.node = node;
      return term;
    }
    if (around->opaque)
      break;
  }
  if (!node->table && sql_among (node->word, "true false")) {
    term.kinds = KIND_BOOLEAN;
    term.meaning = BARE_MEANING;
  }
  return term;
}

/* A joined row has one origin: that of the longest table which gives it a column, since the others
 * are looked up. Where an outer join found no such row, it is that of the next. */
static int
compare_sources (gconstpointer first, gconstpointer second)
{
  const Source *a = *(Source *const *) first, *b = *(Source *const *) second;
  if (!a->uses != !b->uses || a->rows == b->rows)
    return (int) b->uses - (int) a->uses;
  return a->rows < b->rows ? 1 : -1;
}

const char *
sql_origin (const Scope *scope, gsize *rows)
{
  const char *list = NULL;
  g_ptr_array_sort (scope->sources, compare_sources);
  for (guint i = 0; i < scope->sources->len; i++) {
    const Source *source = scope->sources->pdata[i];
    if (source->origin) {
      *rows = list ? *rows : MAX (*rows, source->rows);
      list = sql_list (scope->query, list, ", ", source->origin);
    }
  }
  return list ? sql_printf (scope->query, "coalesce(%s, NULL)", list) : NULL;
}
