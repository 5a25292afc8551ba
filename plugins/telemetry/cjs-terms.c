/* The terms and effects of a pipeline file, and the occasions that they claim. */
#include "cjs.h"

#include <string.h>

enum { MOST_NUMBERED_OCCASIONS = 100000 };

/* Without `occasions`, only the data tell how many there are. So the terms are read at the plan,
 * where a fault is a refusal, and again in the run, where it is an error. */
typedef struct {
  Cjs *cjs;
  gboolean planning, open_ended;
  GError *error;
} Reader;

static void
fault (Reader *reader, const FwValue *value, const char *message)
{
  if (reader->planning)
    fw_reject (reader->cjs->task, value, "%s", message);
  else if (!reader->error)
    fw_fail (&reader->error, "%s", message);
}

gboolean
names_occasion (const FwValue *name)
{
  return g_ascii_strcasecmp (fw_value_text (name), "occasion") == 0;
}

static Grouping
read_grouping (Reader *reader, const FwValue *names)
{
  const char *const *taken =
    FW_NAMES ("term", "quantity", "estimate", "sd", "lower", "upper", "unit", "ess", "rhat");
  Grouping grouping = { names };
  for (gsize i = 0; i < fw_value_length (names); i++) {
    const FwValue *name = fw_value_at (names, i);
    g_autofree char *lower = g_ascii_strdown (fw_value_text (name), -1);
    grouping.by_occasion |= names_occasion (name);
    if (g_strv_contains (taken, lower))
      fault (reader, name,
             fw_sprintf (
               reader->cjs->task,
               "'%s' is a column of `estimates`, so it cannot be a key; rename it with `columns`",
               lower));
  }
  return grouping;
}

/* 0, which no term may claim, after a fault. */
static guint
find_occasion (Reader *reader, const FwValue *value)
{
  const Cjs *cjs = reader->cjs;
  const char *name = fw_code_respell (cjs->task, "at", fw_value_text (value), cjs->occasions);
  for (guint j = 1; j < cjs->n_occasions; j++)
    if (strcmp (name, cjs->occasions[j]) == 0)
      return j;

  g_autofree char *suggestion = reader->open_ended
                                  ? g_strdup ("; without `occasions` they are 1, 2, 3 and so on")
                                  : fw_suggest (name, cjs->occasions);
  fault (reader, value,
         g_strcmp0 (name, cjs->occasions[0]) == 0
           ? fw_sprintf (cjs->task,
                         "'%s' is the first occasion, which has no survival or detection", name)
           : fw_sprintf (cjs->task, "'%s' is not an occasion%s", name, suggestion));
  return 0;
}

static void
claim_occasions (Reader *reader, const Term *term, const FwValue *at)
{
  const Cjs *cjs = reader->cjs;
  const Term **owners = cjs->term_at[term->rate];
  for (gsize i = 0; i < fw_value_length (at); i++) {
    const guint j = find_occasion (reader, fw_value_at (at, i));
    if (j > 0 && owners[j])
      fault (reader, fw_value_at (at, i),
             fw_sprintf (cjs->task, "occasion '%s' is in two terms of `%s`: '%s' and '%s'",
                         cjs->occasions[j], RATE_NAMES[term->rate], owners[j]->name, term->name));
    owners[j] = term;
  }
}

static Term
read_term (Reader *reader, Rate rate, const FwValue *given)
{
  const FwValue *random = fw_value_get (given, "random");
  const Term term = { fw_value_key (given),
                      rate,
                      read_grouping (reader, fw_value_get (given, "per")),
                      read_grouping (reader, random),
                      fw_value_prior (fw_value_get (given, "prior")),
                      fw_value_prior (fw_value_get (given, "sd")),
                      fw_value_number (fw_value_get (given, "shared_sd")) == 1 };
  if (fw_value_length (random) > 0
      && g_str_equal (fw_param_text (reader->cjs->task, "method"), "ml"))
    fault (reader, random, "`random` needs `method: bayes`");
  if (fw_value_length (random) > 0 && term.prior.family == FW_PRIOR_FIXED)
    fault (reader, random,
           "a fixed probability cannot vary at `random`; give `prior` a distribution");
  return term;
}

static void
read_rate (Reader *reader, Rate rate)
{
  Cjs *cjs = reader->cjs;
  const FwValue *terms = fw_param (cjs->task, RATE_NAMES[rate]);
  const Term **owners = cjs->term_at[rate] = fw_new (cjs->task, const Term *, cjs->n_occasions + 1);
  const Term *rest = NULL;
  for (gsize i = 0; i < fw_value_length (terms); i++) {
    const FwValue *given = fw_value_at (terms, i), *at = fw_value_get (given, "at");
    Term *term = &cjs->terms[cjs->n_terms++];
    *term = read_term (reader, rate, given);
    claim_occasions (reader, term, at);
    if (!at && rest)
      fault (
        reader, given,
        fw_sprintf (cjs->task,
                    "the remaining occasions are in two terms of `%s`: give '%s' or '%s' an `at`",
                    RATE_NAMES[rate], rest->name, term->name));
    rest = at ? rest : term;
  }
  for (guint j = 1; j < cjs->n_occasions; j++) {
    owners[j] = owners[j] ? owners[j] : rest;
    if (!owners[j])
      fault (reader, terms,
             fw_sprintf (
               cjs->task,
               "occasion '%s' is in no term of `%s`; add it to an `at`, or add a term without one",
               cjs->occasions[j], RATE_NAMES[rate]));
  }
}

static Effect
read_effect (Reader *reader, const FwValue *given)
{
  const Cjs *cjs = reader->cjs;
  const FwValue *at = fw_value_get (given, "at"), *compare = fw_value_get (given, "compare");
  Effect effect = { fw_value_key (given),
                    given,
                    g_str_equal (fw_value_text (fw_value_get (given, "rate")), "survival")
                      ? SURVIVAL
                      : DETECTION,
                    fw_new (cjs->task, gboolean, cjs->n_occasions + 1),
                    read_grouping (reader, fw_value_get (given, "per")),
                    fw_value_prior (fw_value_get (given, "sd")) };
  for (guint j = 1; !at && j < cjs->n_occasions; j++)
    effect.at[j] = TRUE;
  for (gsize i = 0; i < fw_value_length (at); i++)
    effect.at[find_occasion (reader, fw_value_at (at, i))] = TRUE;

  if (fw_value_length (fw_value_get (given, "x")) == 0)
    fault (reader, fw_value_get (given, "x"), "`x` needs at least one column");
  if (compare && fw_value_length (compare) != 2)
    fault (reader, compare, "`compare` needs two values, [a, b]");
  return effect;
}

static void
read_all (Reader *reader)
{
  Cjs *cjs = reader->cjs;
  FwTask *task = cjs->task;
  cjs->occasions = fw_param_texts (task, "occasions", NULL);
  if (!fw_param (task, "occasions")) {
    const char **numbers = fw_new (task, const char *, cjs->n_occasions + 1);
    for (guint j = 0; j < cjs->n_occasions; j++)
      numbers[j] = fw_sprintf (task, "%u", j + 1);
    cjs->occasions = numbers;
  }
  cjs->terms = fw_new (task, Term,
                       fw_value_length (fw_param (task, "survival"))
                         + fw_value_length (fw_param (task, "detection")));
  read_rate (reader, SURVIVAL);
  read_rate (reader, DETECTION);

  const FwValue *effects = fw_param (task, "effects");
  cjs->n_effects = fw_value_length (effects);
  cjs->effects = fw_new (task, Effect, cjs->n_effects);
  for (gsize i = 0; i < cjs->n_effects; i++)
    cjs->effects[i] = read_effect (reader, fw_value_at (effects, i));
}

gboolean
cjs_read_terms (Cjs *cjs, GError **error)
{
  Reader reader = { cjs };
  read_all (&reader);
  if (reader.error)
    g_propagate_error (error, reader.error);
  return reader.error == NULL;
}

/* There are at least as many numbered occasions as any `at` implies. */
static guint
fewest_occasions (const FwTask *task)
{
  guint64 fewest = 2, number = 0;
  for (const char *const *name = FW_NAMES ("survival", "detection", "effects"); *name; name++)
    for (gsize i = 0; i < fw_value_length (fw_param (task, *name)); i++) {
      const FwValue *at = fw_value_get (fw_value_at (fw_param (task, *name), i), "at");
      for (gsize k = 0; k < fw_value_length (at); k++)
        if (g_ascii_string_to_unsigned (fw_value_text (fw_value_at (at, k)), 10, 1,
                                        MOST_NUMBERED_OCCASIONS, &number, NULL))
          fewest = MAX (fewest, number);
    }
  return fewest;
}

void
cjs_check (FwTask *task)
{
  const FwValue *occasions = fw_param (task, "occasions");
  Cjs cjs = { task,
              .n_occasions = occasions ? fw_value_length (occasions) : fewest_occasions (task) };
  if (cjs.n_occasions < 2)
    fw_reject (task, occasions, "`occasions` needs two names or more");
  else
    read_all (&(Reader){ &cjs, .planning = TRUE, .open_ended = !occasions });
}

gboolean
cjs_check_level_prior (const FwValue *value, GError **error)
{
  if (!fw_prior_check (value, error))
    return FALSE;
  const FwPrior prior = fw_value_prior (value);
  if (is_of_logit (&prior)
      || ((prior.family == FW_PRIOR_BETA || prior.family == FW_PRIOR_UNIFORM
           || prior.family == FW_PRIOR_FIXED)
          && prior.lower >= 0 && prior.upper <= 1))
    return TRUE;
  return fw_fail (error,
                  "'%s' must be a normal, student or cauchy, for the logit, or a beta, uniform or "
                  "number within [0, 1]",
                  fw_value_text (value));
}
