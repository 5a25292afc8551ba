/* Priors as text: a number, or family(a, b) followed by any of "> x" and "< x". */
#include <fishway/prior.h>
#include <string.h>

static const char *const family_names[] = {
  "normal", "lognormal", "beta", "gamma", "uniform", NULL
};
static const char *const family_forms[] = {
  [FW_PRIOR_NORMAL] = "normal(mean, sd), with sd above 0",
  [FW_PRIOR_LOGNORMAL] = "lognormal(mean of the log, sd of the log), with sd above 0",
  [FW_PRIOR_BETA] = "beta(a, b), with both above 0 (from 1e-6 to 1e9)",
  [FW_PRIOR_GAMMA] = "gamma(shape, rate), with both above 0",
  [FW_PRIOR_UNIFORM] = "uniform(lower, upper), with lower below upper",
};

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
arguments_valid (FwFamily family, double a, double b)
{
  /* Beyond these, a double cannot tell the quantiles apart. */
  if (family == FW_PRIOR_BETA)
    return fmin (a, b) >= 1e-6 && fmax (a, b) <= 1e9;
  if (family == FW_PRIOR_UNIFORM)
    return a < b && isfinite (b - a);
  return b > 0 && (a > 0 || family == FW_PRIOR_NORMAL || family == FW_PRIOR_LOGNORMAL);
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
  double a = 0, b = 0;
  if (fw_parse (FW_NUMBER, text, &a)) {
    *prior = fw_prior_new (FW_PRIOR_FIXED, a, 0);
    return TRUE;
  }

  const char *at = text + strcspn (text, "(");
  g_autofree char *name = g_ascii_strdown (text, at - text);
  g_strstrip (name);
  gsize known = 0;
  while (family_names[known] && !g_str_equal (family_names[known], name))
    known++;
  if (!family_names[known]) {
    g_autofree char *suggestion = fw_suggest (name, family_names);
    return fw_fail (error, "'%s' is neither a number nor a known distribution%s", name, suggestion);
  }

  const FwFamily family = FW_PRIOR_NORMAL + known;
  if (!read_sign (&at, '(') || !read_number (&at, &a) || !read_sign (&at, ',')
      || !read_number (&at, &b) || !read_sign (&at, ')') || !arguments_valid (family, a, b))
    return fw_fail (error, "'%s' should be %s", text, family_forms[family]);
  *prior = fw_prior_new (family, a, b);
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
