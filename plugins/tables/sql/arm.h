/* What select.c and arm.c share. */
#pragma once

#include "sql.h"

/* One SELECT of a compound one, or one row of VALUES. */
typedef struct {
  const Node *core;
  Scope scope;
  GArray *items;    /* Term; one that has no `name` needs no alias */
  GPtrArray *names; /* of the items, as a query around this one knows them */
  const char *before, *after, *origin;
  gboolean values;
} Arm;

static inline Term *
item_at (const Arm *arm, guint i)
{
  return &g_array_index (arm->items, Term, i);
}

static inline gboolean
has_collation (const Node *node)
{
  return node->type == NODE_OPERATOR && sql_among (node->word, "collate");
}

/* `rows` is NULL if no origins are wanted, and is otherwise raised to those of the arm's source. */
void arms_add_core (GPtrArray *arms, Scope *outer, const Node *core, gsize *rows);
void arms_add_values (GPtrArray *arms, Scope *outer, const Node *core);
/* The position of the result's column that a term of ORDER BY or GROUP BY stands for, or -1. */
int arm_find_item (const Arm *arm, const Node *term, gboolean by_alias, gboolean by_text);
/* The text of an ORDER BY or GROUP BY. */
const char *arm_write_keys (Arm *arm, const Node *clause);
