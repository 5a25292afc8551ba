/* Priors as text: a number, or family(a, ...) followed by any of "> x" and "< x". */
#include "bayes/prior.h"

#include <string.h>

/* Reads `sign`, with any spaces around it. */
static gboolean
read_sign (const char **at, char sign)
{
  const char *next = *at + strspn (*at, " \t\n");
  if (*next != sign)
    return FALSE;
  *at = sign ? next + 1 + strspn (next + 1, " \t\n") : next;
  return TRUE;
}

static gboolean
read_number (const char **at, double *value)
{
  g_autofree char *word = g_strndup (*at, strspn (*at, "0123456789+-.eE"));
  *at += strlen (word);
  return fw_parse (FW_NUMBER, word, value);
}

static gboolean
read_arguments (const char **at, const Family *family, double *arguments)
{
  for (int i = 0; i < family->n_arguments; i++)
    if (!read_sign (at, i == 0 ? '(' : ',') || !read_number (at, &arguments[i]))
      return FALSE;
  return read_sign (at, ')') && family->valid (arguments);
}

/* By the name that `text` starts with, or FW_PRIOR_NONE. */
static FwFamily
find_family (const char *text, GError **error)
{
  g_autofree char *written = g_strstrip (g_ascii_strdown (text, (gssize) strcspn (text, "(")));
  g_autofree char *name = g_strdelimit (g_strdup (written), "- ", '_');
  const char *usual[FAMILY_END] = { NULL };
  for (int family = FW_PRIOR_NORMAL; family < FAMILY_END; family++) {
    if (g_strv_contains (families[family].names, name))
      return family;
    usual[family - FW_PRIOR_NORMAL] = families[family].names[0];
  }
  g_autofree char *suggestion = fw_suggest (written, usual);
  fw_fail (error, "'%s' is neither a number nor a known distribution%s", written, suggestion);
  return FW_PRIOR_NONE;
}

static gboolean
read_bounds (const char *at, FwPrior *prior, GError **error)
{
  double lower = -HUGE_VAL, upper = HUGE_VAL;
  while (!read_sign (&at, '\0')) {
    const char *rest = at;
    double *bound = read_sign (&at, '>') ? &lower : read_sign (&at, '<') ? &upper : NULL;
    read_sign (&at, '=');
    if (!bound || isfinite (*bound) || !read_number (&at, bound))
      return fw_fail (
        error,
        "only a lower and an upper bound, as in '> 0 < 5', may follow the distribution, not '%s'",
        rest + strspn (rest, " "));
  }
  return fw_prior_truncate (prior, lower, upper, error);
}

gboolean
fw_prior_parse (const char *text, FwPrior *prior, GError **error)
{
  double arg[MOST_ARGUMENTS] = { 0 };
  if (fw_parse (FW_NUMBER, text, arg)) {
    *prior = fw_prior_new (FW_PRIOR_FIXED, arg[0], 0);
    return TRUE;
  }
  const FwFamily family = find_family (text, error);
  if (family == FW_PRIOR_NONE)
    return FALSE;
  const char *at = text + strcspn (text, "(");
  if (!read_arguments (&at, &families[family], arg))
    return fw_fail (error, "'%s' should be %s", text, families[family].form);
  *prior = family == FW_PRIOR_STUDENT ? fw_prior_student (arg[0], arg[1], arg[2])
                                      : fw_prior_new (family, arg[0], arg[1]);
  return read_bounds (at, prior, error);
}

static gboolean
read_value (const FwValue *value, FwPrior *prior, GError **error)
{
  const FwRange support = fw_value_limits (value);
  return fw_prior_parse (fw_value_text (value), prior, error)
         && fw_prior_truncate (prior, support.first, support.last, error);
}

gboolean
fw_prior_check (const FwValue *value, GError **error)
{
  FwPrior prior = { FW_PRIOR_NONE };
  return read_value (value, &prior, error);
}

FwPrior
fw_value_prior (const FwValue *value)
{
  FwPrior prior = fw_prior_new (FW_PRIOR_NONE, 0, 0);
  g_autoptr (GError) error = NULL;
  if (value && !read_value (value, &prior, &error))
    g_error ("a prior that was not declared by FW_PARAM_PRIOR: %s", error->message);
  return prior;
}

FwPrior
fw_priors_get (const FwTask *task, const char *name)
{
  const FwValue *priors = fw_param (task, "priors");
  g_autofree char *stem = g_strndup (name, strcspn (name, "["));
  const FwValue *own = fw_value_get (priors, name);
  return fw_value_prior (own ? own : fw_value_get (priors, stem));
}
