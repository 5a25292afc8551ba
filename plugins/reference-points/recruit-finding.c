/* A row of the `status` of `per-recruit`, in words. */
#include "recruit.h"

#include <fishway/phrases.h>

const char *
limits_phrase (FwTask *task, Limits limits)
{
  if (isinf (limits.max_length))
    return limits.min_length > 0 ? fw_sprintf (task, "a minimum length of %g cm", limits.min_length)
                                 : "no size limit";
  return limits.min_length > 0
           ? fw_sprintf (task, "a slot of %g to %g cm", limits.min_length, limits.max_length)
           : fw_sprintf (task, "a maximum length of %g cm", limits.max_length);
}

static const char *
phrase_rate (FwTask *task, double f)
{
  return fw_sprintf (task, "%s%s", fw_format_rounded (f, 2).text,
                     f < fw_param_number (task, "f_max") ? "" : " or more");
}

static const char *
phrase_share (FwTask *task, double share)
{
  return share < 0.01 ? "under 1%" : fw_sprintf (task, "%.0f%%", 100 * share);
}

static const char *
with_interval (FwTask *task, FwEstimate value, const char *(*phrase) (FwTask *, double) )
{
  if (!(value.lower < value.upper))
    return phrase (task, value.estimate);
  return fw_sprintf (task, "%s (%g%% interval %s to %s)", phrase (task, value.estimate),
                     100 * fw_param_number (task, "level"), phrase (task, value.lower),
                     phrase (task, value.upper));
}

static const char *
phrase_target (FwTask *task, double target, FwEstimate f)
{
  const double f_max = fw_param_number (task, "f_max");
  if (f.estimate < f_max)
    return fw_sprintf (task, "SPR falls to %g%% at an F of %s", 100 * target,
                       with_interval (task, f, phrase_rate));
  return fw_sprintf (task, "SPR %s above %g%% at every F up to %g",
                     f.lower < f_max ? "probably stays" : "stays", 100 * target, f_max);
}

void
recruit_state_finding (FwTask *task, double target, FwEstimate f_target, const Summaries *current,
                       double p_below)
{
  const Limits assessed = limits_read (task, FALSE), in_force = limits_read (task, TRUE);
  const char *limits = limits_phrase (task, assessed);
  if (isnan (f_target.estimate)) {
    fw_finding (task, "With %s, SPR cannot be worked out; see the warnings.", limits);
    return;
  }
  if (isnan (p_below)) {
    fw_finding (task, "With %s, %s.%s", limits, phrase_target (task, target, f_target),
                current ? " The current F is unknown; see the warnings." : "");
    return;
  }
  const gboolean same = limits_equal (assessed, in_force);
  const FwEstimate spr = current->of[STATE_SPR];
  fw_finding (task,
              "With %s%s, the current F of %s %s an SPR of %s%s the "
              "target of %g%%. %s.",
              limits, same && fw_param (task, "current") ? ", as now" : "",
              with_interval (task, current->of[STATE_F], phrase_rate),
              same || !fw_param (task, "current") ? "leaves" : "would leave",
              with_interval (task, spr, phrase_share),
              !isnan (spr.lower) ? fw_sprintf (task, ". The chance is %s that this is below",
                                               fw_phrase_chance (task, p_below))
              : p_below > 0      ? ", which is below"
                                 : ", which meets",
              100 * target, phrase_target (task, target, f_target));
}
