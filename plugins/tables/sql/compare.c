/* Where values meet: in a comparison, a key, arithmetic, or one column. */
#include "sql.h"

#include <string.h>

static void
collate (Query *query, Term *term, const char *collation)
{
  if (!term->collated)
    term->sql = sql_printf (query, "((%s) COLLATE fishway_%s)", term->sql, collation);
}

void
sql_as_number (Query *query, Term *term)
{
  if (only (term->kinds, KIND_TIME)) {
    const char *name = sql_excerpt (query, term);
    sql_refuse (query, term->node,
                "%s is a date or a time; write julianday(%s) to count days, or date(%s, '+1 day')",
                name, name, name);
  } else if (term->kinds & ~KINDS_NUMERIC) {
    sql_guard (query, term, GUARD_NUMBER, NULL);
    term->kinds = KIND_NUMBER;
  }
}

void
sql_as_condition (Query *query, Term *term)
{
  if (term->kinds & KINDS_TEXT) {
    sql_guard (query, term, GUARD_TRUTH, NULL);
    term->kinds = KIND_BOOLEAN;
  }
}

void
sql_show_plus (Query *query, Term *term)
{
  if (!only (term->kinds, KIND_NUMBER)
      || !(term->meaning_sql || sql_meaning (query, term->meaning).plus))
    return;
  term->sql = sql_printf (query, "fishway_plus(%s, %s)", term->sql, sql_meaning_text (query, term));
  term->kinds |= KIND_WORD;
}

void
sql_as_key (Query *query, Term *term, KeyUse use)
{
  const guint kinds = term->kinds;
  if (is_mixed (kinds))
    sql_guard (query, term, GUARD_KEY, NULL); /* 12 and '12' would be two keys, far apart */
  else if (use == KEY_EXTREME && kinds & KIND_STRAY)
    sql_guard (query, term, GUARD_NUMERAL, NULL);

  if (kinds & KIND_TIME)
    collate (query, term, "times");
  else if (kinds & KIND_TYPED || (use == KEY_SORT && kinds == KIND_DIGITS)
           || (use == KEY_EXTREME && (kinds & KIND_STRAY || only (kinds, KINDS_CODE))))
    collate (query, term, "numbers");
}

/* The kinds and supplies of all the terms together. */
static Term
gather (Query *query, const Term *terms, guint n)
{
  Term all = { .node = n ? terms->node : NULL, .name = n ? terms->name : NULL };
  all.supplies =
    fw_own (query->task, g_hash_table_new (NULL, NULL), (GDestroyNotify) g_hash_table_unref);
  for (guint i = 0; i < n; i++) {
    all.kinds |= terms[i].kinds;
    all.computed |= terms[i].computed;
    all.clock |= terms[i].clock;
    all.recoded |= terms[i].recoded;
    all.collated |= terms[i].collated;
    all.units |= terms[i].units;
    g_autoptr (GList) supplies =
      terms[i].supplies ? g_hash_table_get_keys (terms[i].supplies) : NULL;
    for (const GList *link = supplies; link; link = link->next, query->effort += sizeof (GList))
      g_hash_table_add (all.supplies, link->data);
  }
  return all;
}

static gboolean
matches (const char *pattern, const char *text)
{
  return text && g_regex_match_simple (pattern, text, 0, 0);
}

/* Readies one side of a comparison whose other side may be a time. */
static void
meet_time (Query *query, Test test, Term *term, const Term *other)
{
  /* A year or a month stands for its start, which is plain only where the test is from then on. */
  const gboolean period = matches ("^\\d{4}(-\\d\\d)?$", term->constant);
  if (period && test == TEST_FROM && sql_sorts_as_time (term->constant)) {
    term->sql = sql_printf (query, "'%s'", term->constant);
  } else if (only (term->kinds, KINDS_NUMERIC)
               ? only (other->kinds, KIND_TIME)
               : period && !matches ("^(0000|9999)", term->constant)) {
    sql_refuse (query, term->node,
                "%s is no date, and is compared with %s; write a date in quotes, as '2022-05-01', "
                "or use year() and month()",
                sql_excerpt (query, term), sql_excerpt (query, other));
  } else if (term->kinds & KINDS_TEXT) {
    /* Text that is only tested for being one date may be any label. */
    if (test != TEST_EQUAL || !other->constant)
      sql_guard (query, term,
                 test == TEST_EQUAL || term->kinds & KIND_TIME ? GUARD_TIME_WORDS : GUARD_TIME,
                 NULL);
  }
}

/* Likewise where the other side may be a number. */
static void
meet_number (Query *query, Test test, Term *term, const Term *other)
{
  if (!(term->kinds & KINDS_TEXT))
    return;
  /* A constant such as '40,5' was meant for a number, unless the other side has such text too. */
  const gboolean misspelt = term->constant && strpbrk (term->constant, G_CSET_DIGITS)
                            && term->kinds == KIND_WORD && only (other->kinds, KINDS_NUMERIC);
  const gboolean labels = term->constant && term->kinds == KIND_WORD && other->kinds & KIND_WORD;
  const gboolean truth = other->kinds == KIND_BOOLEAN ? g_strcmp0 (term->constant, "") != 0
                                                      : sql_among (term->constant, "true false")
                                                          && only (other->kinds, KINDS_NUMERIC);
  if (truth)
    sql_as_condition (query, term);
  else if ((test != TEST_EQUAL && !labels) || misspelt
           || only (term->kinds, KIND_TYPED | KIND_PART))
    sql_as_number (query, term);
  else if (term->kinds & KINDS_NUMERAL)
    sql_guard (query, term, GUARD_CODE, other);
  else if (!term->constant && only (term->kinds, KIND_WORD | KIND_STRAY)
           && only (other->kinds, KINDS_NUMERIC))
    sql_refuse (query, term->node,
                "%s is text that never equals the number %s; compare it with text in quotes",
                sql_excerpt (query, term), sql_excerpt (query, other));
}

/* Whether two texts are to be compared as the numbers that they spell. */
static gboolean
are_numerals (Test test, const Term *a, const Term *b)
{
  if (test == TEST_EQUAL)
    return a->kinds == KIND_PART && only (b->kinds, KINDS_CODE | KIND_PART);
  return (only (a->kinds, KINDS_NUMERAL) && only (b->kinds, KINDS_NUMERAL))
         || (a->kinds & KIND_STRAY && b->kinds & KINDS_TEXT && !b->constant);
}

static void
rewrite_row (Query *query, Term *row, const char *before)
{
  const char *parts = sql_join (query, row->parts, row->n_parts);
  if (!g_str_equal (parts, before))
    row->sql = sql_printf (query, "%s%s%s", row->open, parts, row->close);
}

static void
compare_rows (Query *query, const Node *node, Test test, Term *subject, Term *others, guint n)
{
  for (guint k = 0; k < n; k++) {
    Term *other = &others[k];
    if (other->n_parts != subject->n_parts)
      continue;
    const char *left = sql_join (query, subject->parts, subject->n_parts);
    const char *right = sql_join (query, other->parts, other->n_parts);
    for (guint i = 0; i < subject->n_parts; i++)
      sql_compare (query, node, test, &subject->parts[i], &other->parts[i], 1);
    rewrite_row (query, subject, left);
    rewrite_row (query, other, right);
  }
}

void
sql_compare (Query *query, const Node *node, Test test, Term *subject, Term *others, guint n)
{
  if (subject->n_parts > 1) {
    compare_rows (query, node, test, subject, others, n);
    return;
  }
  for (guint i = 0; i < n; i++) {
    if (test == TEST_EQUAL && others[i].constant && g_str_has_suffix (others[i].constant, "+"))
      sql_show_plus (query, subject);
    sql_check_units (query, node, subject, &others[i]);
  }
  const Term left = *subject;
  Term right = gather (query, others, n);
  right.constant = n > 0 ? others->constant : NULL;
  if (!left.kinds || !right.kinds)
    return;

  const gboolean numerals =
    are_numerals (test, &left, &right) || are_numerals (test, &right, &left);
  for (guint i = 0; i <= n; i++) {
    Term *term = i < n ? &others[i] : subject;
    const Term *other = i < n ? &left : &right;
    /* One value of a list may be text where another is a number, so both sides are read alike. */
    const Term *numbers = other->kinds & KINDS_NUMERIC ? other : &right;
    if (other->kinds & KIND_TIME && !only (term->kinds, KIND_TIME))
      meet_time (query, test, term, other);
    else if (numerals)
      sql_as_number (query, term);
    else if (numbers->kinds & KINDS_NUMERIC)
      meet_number (query, test, term, numbers);
  }
  if (((left.kinds | right.kinds) & KIND_TIME || left.clock || right.clock) && !right.collated)
    collate (query, subject, "times");
}

/* Bare numbers take the unit and level that the other terms share. */
static void
adopt_meaning (Query *query, Term *terms, guint n, Mixing mixing)
{
  Term shared = { .meaning = BARE_MEANING };
  gboolean varies = FALSE;
  for (guint i = 0; i < n; i++) {
    Term common = terms[i];
    varies |= g_steal_pointer (&common.meaning_sql) != NULL;
    if (!sql_is_bare (query, &terms[i]))
      sql_merge (query, RULE_MEAN, &shared, &common, &shared);
  }
  /* Beside cells that differ they stay bare, so that a sum of 0 and tonnes is in tonnes. */
  if (varies && shared.meaning == NO_MEANING)
    return;
  if (mixing == MIX_ANY_UNITS && !shared.unit_of_column)
    shared = (Term){ .meaning = NO_MEANING };
  for (guint i = 0; i < n; i++)
    if (sql_is_bare (query, &terms[i]))
      sql_merge (query, RULE_SUM, &terms[i], &shared, &terms[i]);
}

static void
check_mixed_units (Query *query, const Node *node, const Term *terms, guint n, Mixing mixing)
{
  g_autoptr (GPtrArray) stated = g_ptr_array_new ();
  for (guint i = 0; i < n && mixing != MIX_ANY_UNITS; i++) {
    const char *unit = sql_meaning (query, terms[i].meaning).unit;
    for (guint k = 0; unit && k < stated->len; k++) {
      const Term *other = stated->pdata[k];
      const char *units = sql_unlike_units (query, other, &terms[i]);
      if (units
          && (mixing == MIX_NO_UNITS
              || fw_unit_converts (unit, sql_meaning (query, other->meaning).unit)))
        sql_refuse_units (query, node, units);
    }
    if (unit)
      g_ptr_array_add (stated, (gpointer) &terms[i]);
  }
}

Term
sql_mix (Query *query, const Node *node, Term *terms, guint n, Mixing mixing)
{
  Term all = gather (query, terms, n);
  /* Numbers that join numbers as typed are spelt, so that all sort together and 27.10 stays. */
  if (all.kinds & KIND_TYPED && all.kinds & KIND_NUMBER) {
    for (guint i = 0; i < n; i++)
      if (terms[i].kinds & KIND_NUMBER)
        sql_guard (query, &terms[i], GUARD_SPELL, NULL);
    all.kinds &= ~KINDS_NUMERIC;
  }
  check_mixed_units (query, node, terms, n, mixing);
  adopt_meaning (query, terms, n, mixing);

  const Term *first = NULL;
  gboolean varies = FALSE;
  for (guint i = 0; i < n; i++) {
    if (terms[i].null)
      continue;
    first = first ? first : &terms[i];
    varies |= terms[i].meaning_sql || terms[i].meaning != first->meaning;
    Term common = terms[i];
    common.meaning_sql = NULL;
    sql_merge (query, RULE_EITHER, first == &terms[i] ? &common : &all, &common, &all);
  }
  all.null = !first;
  all.meaning = first ? all.meaning : BARE_MEANING;
  all.meaning_sql = varies ? "" : NULL;
  all.constant = n == 1 ? terms->constant : NULL;
  all.collated = n == 1 && terms->collated;
  return all;
}
