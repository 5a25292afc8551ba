/* The parts of the stage `sql`.
 *
 * SQLite answers a query whatever its values mean, so the query is rewritten before it runs. Each
 * expression becomes a Term: its new text, with what is known of its values. Where unlike values
 * meet, the text gains a collation or a guard, which converts each value or stops the query. Each
 * SELECT gains hidden columns, which carry the origin of a row and the meanings that vary by cell.
 */
#pragma once

#include "syntax.h"

#include <fishway/sqlite.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC (sqlite3_stmt, sqlite3_finalize)

/* What the values of a term may be. No bit is set for NULL, or where it is not known. */
enum {
  KIND_NUMBER = 1 << 0,
  KIND_BOOLEAN = 1 << 1,
  KIND_TIME = 1 << 2,   /* ISO 8601 text */
  KIND_WORD = 1 << 3,   /* other text that is no number */
  KIND_STRAY = 1 << 4,  /* the same, in a column that is mostly numbers */
  KIND_DIGITS = 1 << 5, /* a number held as text, such as the key of a case */
  KIND_PADDED = 1 << 6, /* the same in another spelling, such as 0012 */
  KIND_TYPED = 1 << 7,  /* a number as typed */
  KIND_PART = 1 << 8,   /* one field of a time, from strftime */
  KINDS_NUMERIC = KIND_NUMBER | KIND_BOOLEAN,
  KINDS_CODE = KIND_DIGITS | KIND_PADDED,
  KINDS_NUMERAL = KINDS_CODE | KIND_TYPED | KIND_PART,
  KINDS_TEXT = KIND_WORD | KIND_STRAY | KINDS_NUMERAL,
};

/* Whether there are some kinds, and all are among `allowed`. */
static inline gboolean
only (guint kinds, guint allowed)
{
  return kinds && !(kinds & ~allowed);
}

/* Whether one number could be there both as a number and as text. */
static inline gboolean
is_mixed (guint kinds)
{
  return kinds & KINDS_NUMERIC && kinds & KINDS_NUMERAL;
}

/* Where values come from: a column of an input, or a constant in the query. */
typedef struct {
  const FwTable *table;
  const FwColumn *column;
  const char *constant;
} Supply;

/* The first two meanings: nothing is known; and a bare number, which takes the unit of others. */
enum { NO_MEANING, BARE_MEANING };

typedef struct Term Term;
struct Term {
  const Node *node;
  const char *sql;
  const char *name;     /* as a column */
  const char *constant; /* its text, if it is a number or a string in the query */
  guint kinds;
  gboolean null;     /* it is the constant NULL */
  gboolean collated; /* the query gives it a collation */
  gboolean clock;    /* it may be a time of day */
  gboolean recoded;  /* text that spelt a number has become that number */

  GHashTable *supplies; /* a set of Supply, or NULL */
  gboolean computed;    /* it may have values that none of those has */

  guint meaning;           /* what holds for all its cells, as a position in Query.meanings */
  const char *meaning_sql; /* gives that of each cell, if they differ */
  gboolean unit_of_column; /* its unit is that of a column, not only of the cells */
  guint64 units;           /* a bit for each unit that a cell may have */

  /* A row of values, or the columns of a subquery, which can be written between `open` and `close`.
   */
  Term *parts;
  guint n_parts;
  const char *open, *close;
};

/* The result of a SELECT. */
typedef struct {
  const char *sql; /* the SELECT */
  /* Here each `sql` and `meaning_sql` is the name of a column. */
  Term *columns;
  guint n;
  const char *origin; /* the name of the hidden column that gives a row's origin, or NULL */
  gsize rows;         /* of the longest input that its rows come from */
} Relation;

typedef struct {
  Supply supply;
  const char *twin; /* another column whose name differs only in case */
  Term term;        /* worked out on first use */
} InputColumn;

typedef struct {
  const char *name;
  const FwTable *table;
  gsize rows_before;    /* an origin counts the rows of all the inputs, from 1 */
  guint columns_before; /* likewise in Query.columns, from 0 */
} Input;

typedef struct {
  FwSqlite guard;
  FwTask *task;
  const char *text;
  GArray *tokens;
  GArray *inputs;     /* Input */
  GPtrArray *columns; /* InputColumn, of all the inputs */

  gboolean tracing; /* whether to add hidden columns */
  gboolean lost;    /* the analysis could not follow the query */
  gsize effort;
  const Node *zoned; /* a call that may ask for the time zone */
  GPtrArray *guards;
  GArray *meanings;
  GPtrArray *units; /* in the order of their bits */
} Query;

/* A column that a FROM clause offers. */
typedef struct Field Field;
typedef struct {
  const char *name, *origin;
  const char *row; /* in an input, what gives the number of the row */
  gsize rows;
  guint uses; /* by the result's columns */
} Source;
struct Field {
  Term term;
  Source *source;
  InputColumn *input;
  guint position;   /* of `input` in Query.columns */
  gboolean hidden;  /* by USING, from a star and from a bare name */
  const Term *join; /* what USING made of it */
};

typedef struct Scope Scope;
typedef struct {
  const Node *node;
  Scope *scope;
  gboolean started, recursive;
  Relation *relation;
} Cte;

/* The names that an expression can see. */
struct Scope {
  Query *query;
  Scope *outer;
  GPtrArray *ctes, *sources, *fields;
  GArray *aliases;    /* Term: the result's columns, once they are known */
  gboolean opaque;    /* a source's columns are not known, or not their order */
  gboolean bracketed; /* the source in hand is part of a join in brackets */
  gboolean aggregate; /* its rows stand for groups */
};

/* sandbox.c: a database of the inputs that can reach no file, clock or random number */

/* The task owns it. */
Query *sql_open (FwTask *task, GError **error);
/* Prepares SQL that may only select. */
sqlite3_stmt *sql_prepare (Query *query, const char *sql);
/* The input column that SQLite takes a result column to pass through, or NULL. */
const FwColumn *sql_declared_source (const Query *query, sqlite3_stmt *statement, int i);
/* The kind of a text. */
guint sql_kind_of (const char *text);
/* What is known of an input's column, without its `sql` and `meaning_sql`. */
Term sql_input_term (Query *query, InputColumn *input);

/* write.c: the new text. The task owns all of it. */

const char *sql_printf (Query *query, const char *format, ...) G_GNUC_PRINTF (2, 3);
const char *sql_quote (Query *query, const char *name);
/* The text of a node, with that of `terms` for its children unless that is NULL. */
const char *sql_write (Query *query, const Node *node, const Term *terms);
/* `list`, which may be NULL, with one more entry. */
const char *sql_list (Query *query, const char *list, const char *separator, const char *entry);
const char *sql_join (Query *query, const Term *terms, guint n);
/* The node as the user typed it, and the same cut short for a message. */
const char *sql_typed (Query *query, const Node *node);
const char *sql_excerpt (Query *query, const Term *term);
GPtrArray *sql_array (Query *query);
/* Refuses the query, at the line of `node`, unless it is already refused. */
void sql_refuse (Query *query, const Node *node, const char *format, ...) G_GNUC_PRINTF (3, 4);

/* select.c, arm.c, from.c, expression.c and calls.c: the analysis */

/* `cte` is the one that it defines, if any. */
Relation *sql_select (Scope *outer, const Node *select, Cte *cte, gboolean with_origins);
Relation *sql_cte (Cte *cte);
/* The names of its columns, hidden ones last. */
const char *sql_column_list (Query *query, const Relation *relation);
/* Adds the SOURCEs among a node's children to the scope, and gives their text or NULL. */
const char *sql_from (Scope *scope, const Node *node);
Term sql_field (Query *query, Field *field, const Node *node);
Term sql_column (Scope *scope, const Node *node);
/* What gives the origin of the scope's rows, or NULL. */
const char *sql_origin (const Scope *scope, gsize *rows);

Term sql_expression (Scope *scope, const Node *node);
/* The terms of a node's children. */
Term *sql_children (Scope *scope, const Node *node);
Term sql_call (Scope *scope, const Node *node);
Term sql_cast (Scope *scope, const Node *node);
/* The first of the terms that is not NULL, without its `sql`. */
Term sql_coalesce (Query *query, const Node *node, Term *terms, guint n);

/* compare.c: where values meet. Each of these may change the terms' `sql`. */

/* How a value is tested against another. FROM is >= or <, and UP_TO is <= or >. */
typedef enum { TEST_EQUAL, TEST_FROM, TEST_UP_TO } Test;
void sql_compare (Query *query, const Node *node, Test test, Term *subject, Term *others, guint n);
void sql_as_number (Query *query, Term *term);
void sql_as_condition (Query *query, Term *term);
/* Makes a plus group read as it was typed, 10+. */
void sql_show_plus (Query *query, Term *term);

typedef enum { KEY_GROUP, KEY_SORT, KEY_EXTREME } KeyUse;
void sql_as_key (Query *query, Term *term, KeyUse use);

/* Which different units may share a column, since something beside it tells them apart. */
typedef enum { MIX_NO_UNITS, MIX_QUANTITIES, MIX_ANY_UNITS } Mixing;
/* What is known of a value that is one of the terms. Where `meaning_sql` is not NULL, the caller
 * must write it. */
Term sql_mix (Query *query, const Node *node, Term *terms, guint n, Mixing mixing);

/* guards.c: functions that convert each value of a term, or stop the query */

typedef enum {
  GUARD_NUMBER,     /* text is read as a number */
  GUARD_TRUTH,      /* and so are true and false */
  GUARD_CAST,       /* text starts with its only number */
  GUARD_NUMERAL,    /* text is a number, and stays as it is */
  GUARD_WHOLE,      /* a number has no fraction */
  GUARD_CODE,       /* text that stands for a number of `other` becomes it, to test for equality */
  GUARD_KEY,        /* text that can only stand for one number becomes it */
  GUARD_SPELL,      /* a number becomes text */
  GUARD_TIME,       /* text has a place among times */
  GUARD_TIME_WORDS, /* or it has no digit */
  GUARD_MOMENT,     /* SQLite's date functions can read it */
  GUARD_DAY,        /* and a number is the Julian day of a date */
  GUARD_DATE,       /* it is a date or a time, and nothing else */
} GuardType;
/* `other` may be NULL. */
void sql_guard (Query *query, Term *term, GuardType type, const Term *other);
/* Stops the query where `meaning_sql` finds two units. */
void sql_guard_units (Query *query, Term *term, const char *meaning_sql);
void sql_refuse_units (Query *query, const Node *node, const char *units);
void sql_add_guards (Query *query);

/* meanings.c */

/* How a result's meaning follows from those of two values, or of many. */
typedef enum {
  RULE_EITHER,   /* it is one of them, as the least is */
  RULE_GREATEST, /* or a key that stands for them all */
  RULE_MEAN,
  RULE_SPREAD,
  RULE_SUM,
  RULE_DIFFERENCE,
  RULE_PRODUCT,
  RULE_QUOTIENT,
  RULE_FUNCTION, /* such as exp or ln */
} Rule;

FwMeaning sql_meaning (const Query *query, gint64 position);
/* Whether it has no unit of its own and takes that of others, as 5 and length / 10 do. */
gboolean sql_is_bare (const Query *query, const Term *term);
const char *sql_meaning_text (Query *query, const Term *term);
/* Gives a term the meaning of a column's cells. `meaning_sql` is "" if they differ. */
void sql_read_meanings (Query *query, const FwColumn *column, Term *term);
/* Gives `result` the meaning that follows from two terms, either of which it may be. */
void sql_merge (Query *query, Rule rule, const Term *a, const Term *b, Term *result);
/* Likewise for an aggregate of `values`, whose FILTER and OVER are `tail`. */
void sql_pool (Query *query, Rule rule, const Term *values, const char *tail, Term *result);
/* "mm and cm" if the terms are each in one unit, and those differ. Otherwise NULL. */
const char *sql_unlike_units (Query *query, const Term *a, const Term *b);
/* Refuses to compare or add terms of different units, now or cell by cell. */
void sql_check_units (Query *query, const Node *node, Term *a, const Term *b);
void sql_add_meanings (Query *query);

/* collations.c and functions.c: what a query can use */

/* Whether text that is no time still sorts rightly among times, as 2022-06 and 2022-06-31 do. */
gboolean sql_sorts_as_time (const char *text);
void sql_add_collations (sqlite3 *db);
void sql_add_functions (sqlite3 *db);

/* result.c */

/* Steps through the statement. `written` is the query as it was typed, and `relation` is NULL if
 * the analysis could not follow it. */
FwTable *sql_collect (Query *query, sqlite3_stmt *statement, sqlite3_stmt *written,
                      const Relation *relation, GError **error);
