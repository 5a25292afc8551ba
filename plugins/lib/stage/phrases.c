#include <fishway/phrases.h>

enum { DIGITS = 3 };

const char *
fw_phrase_estimate (FwTask *task, FwEstimate estimate, const char *unit)
{
  return fw_phrase_estimate_at (task, estimate, unit, 0);
}

const char *
fw_phrase_estimate_at (FwTask *task, FwEstimate estimate, const char *unit, double level)
{
  if (isnan (estimate.estimate))
    return "an unknown value";
  const char *value =
    fw_sprintf (task, "%s%s%s", fw_format_rounded (estimate.estimate, DIGITS).text,
                unit && *unit != '%' ? " " : "", unit ? unit : "");
  if (!isfinite (estimate.lower) || !isfinite (estimate.upper))
    return value;
  return fw_sprintf (task, "%s (%g%% interval %s to %s)", value,
                     100 * (level > 0 ? level : fw_param_number (task, "level")),
                     fw_format_rounded (estimate.lower, DIGITS).text,
                     fw_format_rounded (estimate.upper, DIGITS).text);
}

const char *
fw_phrase_chance (FwTask *task, double probability)
{
  if (probability < 0.01)
    return "under 1%";
  return probability > 0.99 ? "over 99%" : fw_sprintf (task, "%.0f%%", 100 * probability);
}
