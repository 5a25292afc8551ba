#include "options.h"

const char *const option_names[OPTION_KINDS] = { "f", "catch", "yield", "rule" };

/* NULL also if the stage has no such parameter. */
static const FwValue *
find_param (FwTask *task, const char *prefix, OptionKind kind)
{
  return fw_value_get (fw_params (task), fw_sprintf (task, "%s%s", prefix, option_names[kind]));
}

gsize
model_measure (const Model *model, const char *name)
{
  for (gsize m = 0; m < model->n_measures; m++)
    if (g_str_equal (model->measures[m].name, name))
      return m;
  g_error ("the model has no measure '%s'", name);
}

GArray *
options_read (FwTask *task)
{
  GArray *options =
    fw_own (task, g_array_new (FALSE, FALSE, sizeof (Option)), (GDestroyNotify) g_array_unref);
  for (OptionKind kind = 0; kind < OPTION_KINDS; kind++) {
    const FwValue *values = find_param (task, "", kind);
    for (gsize i = 0; i < fw_value_length (values); i++)
      g_array_append_vals (options, &(Option){ kind, fw_value_number (fw_value_at (values, i)) },
                           1);
  }
  if (options->len == 0)
    g_array_append_vals (options, &(Option){ BY_F, 0 }, 1);
  return options;
}

Option
options_current (FwTask *task)
{
  for (OptionKind kind = 0; kind < OPTION_KINDS; kind++)
    if (find_param (task, "current_", kind))
      return (Option){ kind, fw_value_number (find_param (task, "current_", kind)) };
  return (Option){ BY_F, NAN };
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
  const char *unit = option.kind == BY_CATCH || option.kind == BY_YIELD
                       ? model->measures[model_measure (model, option_names[option.kind])].unit
                       : NULL;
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
