/* Whether the priors and parameters of `life-cycle` make one model. */
#include "life-cycle.h"

#include <string.h>

const char *
block_member (FwTask *task, const char *name, double label)
{
  return fw_sprintf (task, "%s[%g]", name, label);
}

const char *
block_fault (FwTask *task, const char *name, const double *labels, gsize n, const FwValue **about)
{
  const FwValue *priors = fw_param (task, "priors");
  const char **members = fw_new (task, const char *, n + 1);
  for (gsize i = 0; i < n; i++)
    members[i] = block_member (task, name, labels[i]);
  for (gsize i = 0; i < fw_value_length (priors); i++) {
    *about = fw_value_at (priors, i);
    const char *key = fw_value_key (*about);
    if (g_str_has_prefix (key, name)
        && (key[strlen (name)] == '[' ? !g_strv_contains (members, key) : n == 0))
      return fw_sprintf (
        task, "the prior '%s' names no parameter; there are %s", key,
        n ? fw_sprintf (task, "only %s",
                        (char *) fw_own (task, g_strjoinv (", ", (char **) members), g_free))
          : "no `early_ages`");
  }
  *about = priors;
  for (gsize i = 0; i < n; i++)
    if (fw_priors_get (task, members[i]).family == FW_PRIOR_NONE)
      return fw_sprintf (task, "'priors' needs '%s', or '%s' for all that are not named",
                         members[i], name);
  return NULL;
}

static void
check_block (FwTask *task, const char *name, const char *param)
{
  gsize n = 0;
  const double *labels = fw_param_numbers (task, param, &n);
  const FwValue *about = NULL;
  const char *fault = block_fault (task, name, labels, n, &about);
  if (fault)
    fw_reject (task, about, "%s", fault);
}

gboolean
life_cycle_has (const FwTask *task, const char *name)
{
  const FwPrior prior = fw_priors_get (task, name);
  return prior.family != FW_PRIOR_FIXED || prior.a != 0;
}

static void
check_variation (FwTask *task)
{
  const FwValue *priors = fw_param (task, "priors");
  if (life_cycle_has (task, "rho") && !life_cycle_has (task, "sigma_recruits"))
    fw_reject (task, fw_value_get (priors, "rho"),
               "the prior 'rho' is the correlation of recruitment deviations, and there are none "
               "without a prior for 'sigma_recruits'");
  if (life_cycle_has (task, "sigma_year") && fw_param (task, "totals_from"))
    fw_reject (task, fw_value_get (priors, "sigma_year"),
               "the prior 'sigma_year' cannot go with `totals_from`, since the counts at age "
               "already carry the error of their total; leave out `totals_from`");
  if (g_str_equal (fw_param_text (task, "start"), "estimated")
      && g_str_equal (fw_param_text (task, "initial_recruits"), "first"))
    fw_reject (task, fw_param (task, "initial_recruits"),
               "`initial_recruits: first` cannot go with `start: estimated`, which estimates the "
               "recruits of each of those years; leave it out");
}

/* What can be known before the ages are. */
void
life_cycle_check (FwTask *task)
{
  const FwValue *priors = fw_param (task, "priors");
  const gboolean power = fw_recruitment_named (fw_param_text (task, "recruitment")) == FW_POWER;
  const char *needed = power ? "beta" : "k", *unused = power ? "k" : "beta";
  if (!fw_value_get (priors, "alpha") == !fw_value_get (priors, "delta"))
    fw_reject (task, fw_value_get (priors, "delta") ? fw_value_get (priors, "delta") : priors,
               "'priors' needs one of 'alpha' and 'delta', and not both");
  if (!fw_value_get (priors, needed))
    fw_reject (task, priors, "'priors' needs '%s' for a %s curve", needed,
               fw_param_text (task, "recruitment"));
  if (fw_value_get (priors, unused))
    fw_reject (task, fw_value_get (priors, unused),
               "the prior '%s' names no parameter of a %s curve", unused,
               fw_param_text (task, "recruitment"));
  if (fw_value_get (priors, "sigma_total") && !fw_param (task, "totals_from"))
    fw_reject (task, fw_value_get (priors, "sigma_total"),
               "the prior 'sigma_total' names no parameter without `totals_from`");

  check_variation (task);
  check_block (task, "early_survival", "early_ages");
  for (const char *const *name = FW_NAMES ("survival", "spawning"); *name; name++) {
    const char *param = fw_sprintf (task, "%s_ages", *name);
    if (fw_value_length (fw_param (task, param)) > 0)
      check_block (task, *name, param);
  }
  gboolean spawning = FALSE;
  for (gsize i = 0; i < fw_value_length (priors); i++)
    spawning |= g_str_has_prefix (fw_value_key (fw_value_at (priors, i)), "spawning");
  if (!spawning && !fw_param (task, "spawning_ages"))
    fw_reject (task, priors, "'priors' needs 'spawning'");
}
