/* Total mortality from the ages in one sample. Assumes steady recruitment and mortality. */
#include "catch-curve.yaml.h"
#include "decline.h"

typedef enum { CHAPMAN_ROBSON, REGRESSION, WEIGHTED } Method;

typedef struct {
  double age, number, fitted;
  gboolean used;
} Age;

typedef struct {
  Age *ages; /* distinct and ascending */
  gsize n_ages;
  FwRange limb; /* the ages to fit; NaN if nothing was caught */
  Decline decline;
  double n, dispersion;
} Curve;

static gboolean
check_whole_ages (const FwTable *catch, GError **error)
{
  const double *ages = fw_numbers (catch, "age");
  for (gsize row = 0; row < fw_table_rows (catch); row++)
    if (ages[row] != floor (ages[row]))
      return fw_fail_row (error, catch, row, "age",
                          "chapman-robson needs whole ages, not %g; use 'method: regression'",
                          ages[row]);
  return TRUE;
}

static void
add_rows_by_age (FwTask *task, const FwTable *catch, Curve *curve)
{
  const FwIndex *by_age = fw_table_index (catch, FW_NAMES ("age"));
  const double *ages = fw_numbers (catch, "age"), *numbers = fw_numbers (catch, "number");
  curve->n_ages = fw_index_groups (by_age);
  curve->ages = fw_new (task, Age, curve->n_ages);
  for (gsize row = 0; row < fw_table_rows (catch); row++) {
    Age *at = &curve->ages[fw_index_group_of (by_age, row)];
    *at = (Age){ ages[row], at->number + numbers[row], NAN };
  }
}

/* From the largest catch to the oldest. Chapman-Robson is the more biased by an age that is not yet
 * fully caught, so it starts one later. */
static FwRange
descending_limb (const Curve *curve, Method method)
{
  FwRange limb = { NAN, NAN };
  double largest = 0;
  for (const Age *at = curve->ages; at < curve->ages + curve->n_ages; at++) {
    if (at->number > largest) {
      largest = at->number;
      limb.first = at->age + (method == CHAPMAN_ROBSON);
    }
    if (at->number > 0)
      limb.last = at->age;
  }
  return limb;
}

/* Through the ages in use. With `weights`, each is weighted by its ln number on that line. */
static FwLine
fit_line (FwTask *task, const Curve *curve, const FwLine *weights)
{
  double *x = fw_new (task, double, curve->n_ages), *y = fw_new (task, double, curve->n_ages);
  double *w = fw_new (task, double, curve->n_ages);
  gsize n = 0;
  for (Age *at = curve->ages; at < curve->ages + curve->n_ages; at++) {
    const double weight = weights ? weights->intercept + weights->slope * at->age : 1;
    at->used = at->used && weight > 0;
    if (at->used) {
      x[n] = at->age;
      y[n] = log (at->number);
      w[n++] = weight;
    }
  }
  return fw_line_fit (x, y, w, n);
}

static void
regression (FwTask *task, Curve *curve, Method method)
{
  gsize zeros = 0;
  for (Age *at = curve->ages; at < curve->ages + curve->n_ages; at++) {
    at->used = fw_in_range (curve->limb, at->age) && at->number > 0;
    zeros += fw_in_range (curve->limb, at->age) && at->number == 0;
  }
  if (zeros > 0)
    fw_warn (task, "left out %zu %s with a catch of 0, which has no logarithm", zeros,
             zeros == 1 ? "age" : "ages");

  FwLine line = fit_line (task, curve, NULL);
  if (method == WEIGHTED && line.n >= LEAST_POINTS) {
    const FwLine first = line;
    line = fit_line (task, curve, &first);
    if (line.n < first.n)
      fw_note (task,
               "left out %zu of %zu ages, whose fitted catch of 1 or less gives them no weight",
               first.n - line.n, first.n);
  }
  curve->n = line.n;
  if (line.n < LEAST_POINTS) {
    fw_warn (task, "a regression needs %d usable ages and has %zu, so there is no z", LEAST_POINTS,
             line.n);
    return;
  }
  curve->decline = decline_of_line (&line, fw_param_number (task, "level"));
  for (Age *at = curve->ages; at < curve->ages + curve->n_ages; at++)
    at->fitted = decline_number_at (&line, at->age);
}

/* Puts the limb in use, with a catch of 0 at each of its whole ages that has no row. */
static void
fill_limb (FwTask *task, Curve *curve)
{
  const FwRange limb = curve->limb;
  const gsize span = limb.first <= limb.last ? (gsize) (limb.last - limb.first) + 1 : 0;
  const Age *given = curve->ages, *end = given + curve->n_ages;
  Age *filled = fw_new (task, Age, curve->n_ages + span);
  gsize n = 0;
  while (given < end && given->age < limb.first)
    filled[n++] = *given++;
  for (gsize x = 0; x < span; x++) {
    const double age = limb.first + (double) x;
    filled[n++] = (Age){ age, given < end && given->age == age ? given++->number : 0, NAN, TRUE };
  }
  while (given < end)
    filled[n++] = *given++;

  if (n > curve->n_ages)
    fw_note (task, "no row has %zu of the ages %g to %g; each counts as a catch of 0",
             n - curve->n_ages, limb.first, limb.last);
  curve->ages = filled;
  curve->n_ages = n;
}

/* Pearson's chi-squared per degree of freedom, but at least 1. */
static double
dispersion (const Curve *curve)
{
  double chi_squared = 0;
  for (const Age *at = curve->ages; at < curve->ages + curve->n_ages; at++)
    if (at->used && at->number != at->fitted)
      chi_squared += (at->number - at->fitted) * (at->number - at->fitted) / at->fitted;
  return fmax (1, chi_squared / (curve->limb.last - curve->limb.first));
}

/* Ages are geometric from the first on. The second term of z corrects its bias. */
static void
chapman_robson (FwTask *task, Curve *curve)
{
  double n = 0, t = 0; /* the fish, and the sum of their years past the first age */
  gboolean counts = TRUE;
  fill_limb (task, curve);
  for (const Age *at = curve->ages; at < curve->ages + curve->n_ages; at++)
    if (at->used) {
      n += at->number;
      t += (at->age - curve->limb.first) * at->number;
      counts &= at->number == floor (at->number);
    }
  curve->n = n;
  if (!counts)
    fw_warn (task, "some numbers are not whole; chapman-robson needs counts of fish, not catch "
                   "rates or raised numbers");
  if (t == 0 || n <= 2) {
    fw_warn (task, "chapman-robson needs more than 2 fish at the ages used, some older than the "
                   "first, so there is no z");
    return;
  }

  const double s = t / (n + t - 1);
  const double z = -log (s) - (n - 1) * (n - 2) / (n * (t + 1) * (n + t - 1));
  for (Age *at = curve->ages; at < curve->ages + curve->n_ages; at++)
    at->fitted = n * (1 - s) * pow (s, at->age - curve->limb.first);
  const double c = fw_param_flag (task, "overdispersion") ? dispersion (curve) : 1;
  /* c S (S - (T - 1) / (n + T - 2)), in a form that does not cancel in a large sample. */
  const double s_variance = c * s * (n - 1) / ((n + t - 1) * (n + t - 2));
  const double z_variance = c * expm1 (-z) * expm1 (-z) / (n * exp (-z));

  const double span = fw_normal_span (fw_param_number (task, "level"));
  FwEstimate survival = fw_plain_limits (s, sqrt (s_variance), span);
  survival.lower = fmax (survival.lower, 0);
  survival.upper = fmin (survival.upper, 1);
  curve->decline = (Decline){ fw_plain_limits (z, sqrt (z_variance), span), survival };
  curve->dispersion = c;
}

static void
report (FwTask *task, const Curve *curve, Method method)
{
  FwTable *out = fw_output (task, "estimates");
  decline_report (out, curve->decline, NULL, 0);
  fw_estimates_add (out, "first_age", fw_point (curve->limb.first), FW_UNIT ("years"));
  fw_estimates_add (out, "last_age", fw_point (curve->limb.last), FW_UNIT ("years"));
  fw_estimates_add (out, "n", fw_point (curve->n));
  if (method == CHAPMAN_ROBSON)
    fw_estimates_add (out, "dispersion", fw_point (curve->dispersion));
  for (const Age *at = curve->ages; at < curve->ages + curve->n_ages; at++)
    fw_table_add (fw_output (task, "fitted"), { "age", at->age }, { "number", at->number },
                  { "fitted", at->fitted }, { "used", at->used });
}

static gboolean
run (FwTask *task, GError **error)
{
  const FwTable *catch = fw_input (task, "catch");
  const Method method = fw_param_choice (task, "method");
  if (method == CHAPMAN_ROBSON && !check_whole_ages (catch, error))
    return FALSE;

  Curve curve = { .decline = { fw_point (NAN), fw_point (NAN) }, .dispersion = NAN };
  add_rows_by_age (task, catch, &curve);
  curve.limb =
    fw_param (task, "ages") ? fw_param_range (task, "ages") : descending_limb (&curve, method);
  if (method == CHAPMAN_ROBSON && curve.n_ages > 0 && curve.limb.first < curve.ages[0].age)
    fw_warn (task, "'ages' starts at %g but the catch at %g; the empty ages between make z too low",
             curve.limb.first, curve.ages[0].age);

  if (method == CHAPMAN_ROBSON)
    chapman_robson (task, &curve);
  else
    regression (task, &curve, method);
  if (curve.decline.z.estimate < 0)
    fw_warn (task, "z is negative, so the catch rises with age; does the gear catch all of 'ages' "
                   "equally well?");
  report (task, &curve, method);
  return TRUE;
}

static void
check (FwTask *task)
{
  const FwRange ages = fw_param_range (task, "ages");
  if (fw_param_choice (task, "method") == CHAPMAN_ROBSON
      && (ages.first != floor (ages.first) || ages.last != floor (ages.last)))
    fw_reject (task, fw_param (task, "ages"), "chapman-robson needs whole 'ages'");
}

const FwStageType catch_curve_stage = {
  FW_STAGE ("catch-curve", "Total mortality from the ages in one sample"),
  .help = "Recruitment and mortality are taken to be steady. Choose `ages` that the gear catches "
          "equally well, and leave out a plus group, a last age that also holds all older fish.\n"
          "`chapman-robson` needs counts of fish at whole ages, and takes an age with no row as a "
          "catch of 0. `regression` fits a line to the logs of the positive catches; `weighted` "
          "fits it again, weighted by the first line's logs.",
  .inputs = FW_PORTS (
    { "catch", "Catch at age, or a list of aged fish; rows of one age are added",
      FW_COLUMNS ({ "age", FW_NUMBER, "Age, years", .missing = FW_SKIP, .range = ">= 0, <= 1000" },
                  { "number", FW_NUMBER, "Fish of that age", .fallback = "1", .missing = FW_SKIP,
                    .range = ">= 0" }),
      .sorted_by = FW_NAMES ("age", "number") }),
  .params =
    FW_PARAMS ({ "method", FW_TEXT, "The estimator", .fallback = "chapman-robson",
                 .choices = FW_NAMES ("chapman-robson", "regression", "weighted") },
               { "ages", FW_NUMBER,
                 "Ages used; by default from that of the largest catch (one more for "
                 "chapman-robson) to the oldest caught",
                 .shape = FW_RANGE, .optional = TRUE, .range = ">= 0, <= 1000" },
               { "overdispersion", FW_BOOLEAN,
                 "For chapman-robson: widen the errors when the fit is poor", .fallback = "true" },
               FW_PARAM_LEVEL),
  .outputs = FW_PORTS (
    FW_ESTIMATES ("z, total mortality; survival; annual_mortality; first_age; last_age; n, the "
                  "ages in a regression or the fish in chapman-robson; and for that, dispersion"),
    { "fitted", "Every age, used or not",
      FW_COLUMNS ({ "age", FW_NUMBER, "Age, years" }, { "number", FW_NUMBER, "Fish of that age" },
                  { "fitted", FW_NUMBER, "On the fitted curve" },
                  { "used", FW_BOOLEAN, "Whether the age is in the fit" }) }),
  .yaml = catch_curve_yaml,
  .check = check,
  .run = run,
};
