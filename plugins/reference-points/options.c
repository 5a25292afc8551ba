#include "options.h"

#include "units.h"

const char *const option_names[OPTION_KINDS] = { "f", "catch", "yield", "rule" };

/* NULL also if the stage has no such parameter. */
static const FwValue *
find_param (FwTask *task, const char *prefix, OptionKind kind)
{
  return fw_value_get (fw_params (task), fw_sprintf (task, "%s%s", prefix, option_names[kind]));
}

/* NULL for an F or a rule, and for a stock that states no unit. */
static const char *
unit_of (const Model *model, OptionKind kind)
{
  return kind == BY_CATCH || kind == BY_YIELD
           ? model->measures[model_measure (model, option_names[kind])].unit
           : NULL;
}

static gboolean
read_option (const Model *model, const char *prefix, OptionKind kind, const FwValue *given,
             Option *option, GError **error)
{
  const char *from = fw_value_unit (given), *to = unit_of (model, kind);
  /* `20 thousand` is a way to write 20,000. */
  if (from && !fw_unit_converts (from, to) && fw_unit_converts (from, "ones"))
    to = "ones";
  if (from && !fw_unit_converts (from, to))
    return fw_fail (error, "'%s%s' is in %s, and the stock %s%s; give both in units of one kind",
                    prefix, option_names[kind], from, to ? "in " : "states no unit", to ? to : "");
  *option = (Option){ kind, units_convert (fw_value_number (given), from, to) };
  return TRUE;
}

GArray *
options_read (FwTask *task, const Model *model, GError **error)
{
  GArray *options =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Option)), (GDestroyNotify) g_array_unref);
  for (OptionKind kind = 0; kind < OPTION_KINDS; kind++) {
    const FwValue *values = find_param (task, "", kind);
    const guint first = options->len;
    for (gsize i = 0; i < fw_value_length (values); i++) {
      Option option = { 0 };
      if (!read_option (model, "", kind, fw_value_at (values, i), &option, error))
        return NULL;
      /* The declaration cannot see a value that is repeated in another unit. */
      for (guint k = first; k < options->len; k++)
        if (g_array_index (options, Option, k).value == option.value) {
          fw_fail (error, "'%s' has %s twice", option_names[kind],
                   option_amount (task, model, option));
          return NULL;
        }
      g_array_append_val (options, option);
    }
  }
  if (options->len == 0)
    g_array_append_vals (options, &(Option){ BY_F, 0 }, 1);
  return options;
}

gboolean
options_read_current (FwTask *task, const Model *model, Option *current, GError **error)
{
  *current = (Option){ BY_F, NAN };
  for (OptionKind kind = 0; kind < OPTION_KINDS; kind++)
    if (find_param (task, "current_", kind))
      return read_option (model, "current_", kind, find_param (task, "current_", kind), current,
                          error);
  return TRUE;
}

void
projection_check (FwTask *task)
{
  const char *first = NULL;
  for (OptionKind kind = 0; kind < OPTION_KINDS; kind++) {
    const FwValue *given = find_param (task, "current_", kind);
    if (given && first)
      fw_reject (task, given,
                 "'current_%s' and 'current_%s' both set the fishery of the first year; give one",
                 first, option_names[kind]);
    else if (given)
      first = option_names[kind];
  }
}

const char *
option_key (FwTask *task, Option option)
{
  return fw_sprintf (task, "%s%s", option.largest ? "max_" : "", option_names[option.kind]);
}

const char *
option_amount (FwTask *task, const Model *model, Option option)
{
  const char *unit = unit_of (model, option.kind);
  return fw_sprintf (task, "%s%s%s", fw_format_rounded (option.value, option.largest ? 3 : 9).text,
                     unit ? " " : "", unit ? unit : "");
}

const char *
option_phrase (FwTask *task, const Model *model, Option option)
{
  static const char *const openings[OPTION_KINDS] = { "an F of", "a catch of", "a yield of",
                                                      "a rule with F up to" };
  return fw_sprintf (task, "%s %s", openings[option.kind], option_amount (task, model, option));
}

typedef struct {
  const Model *model;
  gsize batch, measure;
  double value;
} Quota;

static void
left_to_take (const Lanes f, gconstpointer data, Lanes left)
{
  const Quota *quota = data;
  quota->model->take (quota->model->self, quota->batch, quota->measure, f, left);
  for (int i = 0; i < LANES; i++)
    left[i] = quota->value - left[i];
}

void
option_f_to_take (const Model *model, gsize batch, Option option, double f_max, Lanes f,
                  Lanes is_short)
{
  /* The search ends with a secant step, so the catch is far closer than this, even at a tiny F. */
  static const double f_tolerance = 1e-7;
  const Quota quota = { model, batch, model_measure (model, option_names[option.kind]),
                        option.value };
  Bracket bracket = { 0 };
  for (int i = 0; i < LANES; i++) {
    bracket.upper[i] = f_max;
    bracket.at_lower[i] = option.value;
  }
  left_to_take (bracket.upper, &quota, bracket.at_upper);
  lanes_root (left_to_take, &quota, &bracket, f_tolerance, f);
  for (int i = 0; i < LANES; i++) {
    is_short[i] = bracket.at_upper[i] > 0;
    f[i] = bracket.at_upper[i] > 0 ? f_max : f[i];
  }
}

/* F = value clamp((X - L) / (U - L), 0, 1), with the medians of the points, which a manager knows.
 */
double
option_f_by_rule (const Model *model, Option option, double seen)
{
  const double lrp = model->reference.point[LRP].summary.value.estimate,
               usr = model->reference.point[USR].summary.value.estimate;
  return option.value * (usr > lrp ? CLAMP ((seen - lrp) / (usr - lrp), 0, 1) : seen >= lrp);
}
