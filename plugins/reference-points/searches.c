#include "searches.h"

#include <fishway/vector.h>

enum { YIELD_SCAN = 16 };
static const double f_tolerance = 1e-7;

typedef struct {
  const Stocks *stocks;
  Quantity quantity;
  Lanes value;
  Lanes f; /* where the scan of yield saw `value` */
} Target;

/* Eggs per recruit fall almost exponentially with F, so their log is quick to solve. */
FW_VECTORISED static void
log_excess_eggs (const Lanes f, gconstpointer data, Lanes excess)
{
  const Target *target = data;
  Lanes eggs;
  stocks_lifetime_eggs (target->stocks, f,
                        target->quantity != STATE_SPR || target->stocks->fishery->spr_plus_group,
                        eggs);
  for (int i = 0; i < LANES; i++)
    eggs[i] = fw_vector_log (CLAMP (eggs[i] / target->value[i], DBL_MIN, DBL_MAX));
  memcpy (excess, eggs, sizeof eggs);
}

static void
f_at_eggs (const Target *target, Lanes f)
{
  Bracket bracket = { 0 };
  for (int i = 0; i < LANES; i++)
    bracket.upper[i] = target->stocks->fishery->f_max;
  log_excess_eggs (bracket.lower, target, bracket.at_lower);
  log_excess_eggs (bracket.upper, target, bracket.at_upper);
  lanes_root (log_excess_eggs, target, &bracket, f_tolerance, f);
}

void
stocks_f_at_spr (const Stocks *stocks, double spr, Lanes f)
{
  Target target = { stocks, STATE_SPR };
  for (int i = 0; i < LANES; i++)
    target.value[i] = spr * stocks->unfished_spr_eggs[i];
  f_at_eggs (&target, f);
}

void
stocks_f_at_lifetime_rate (const Stocks *stocks, const Lanes rate, Lanes f)
{
  Target target = { stocks, STATE_LIFETIME_RATE };
  for (int i = 0; i < LANES; i++)
    target.value[i] = rate[i] / stocks->slope[i];
  f_at_eggs (&target, f);
}

/* Of yield, or of a measure of the stock. */
static void
excess_quantity (const Lanes f, gconstpointer data, Lanes excess)
{
  const Target *target = data;
  stocks_quantity (target->stocks, f, target->quantity, excess);
  for (int i = 0; i < LANES; i++)
    excess[i] -= target->value[i];
}

void
stocks_f_at_share_of_msy (const Stocks *stocks, Quantity quantity, double share, const Lanes f_msy,
                          const Lanes f_crash, Lanes f)
{
  Target target = { stocks, quantity };
  Bracket bracket;
  excess_quantity (f_msy, &target, bracket.at_lower);
  for (int i = 0; i < LANES; i++) {
    target.value[i] = share * bracket.at_lower[i];
    bracket.at_lower[i] -= target.value[i];
    bracket.lower[i] = f_msy[i];
    bracket.upper[i] = fmin (f_crash[i] + f_tolerance, stocks->fishery->f_max);
  }
  excess_quantity (bracket.upper, &target, bracket.at_upper);
  lanes_root (excess_quantity, &target, &bracket, f_tolerance, f);
}

/* The slope of yield, by a central difference. Wherever yield is below the scan's peak, the slope
 * is made to point to that peak, so that no lower one is found. */
static void
yield_slope (const Lanes f, gconstpointer data, Lanes slope)
{
  static const double step = 1e-5, rounding = 1e-9;
  const Target *peak = data;
  Lanes left, right, at_left, at_right;
  for (int i = 0; i < LANES; i++) {
    left[i] = f[i] * (1 - step);
    right[i] = f[i] * (1 + step);
  }
  excess_quantity (left, peak, at_left);
  excess_quantity (right, peak, at_right);
  for (int i = 0; i < LANES; i++) {
    slope[i] = (at_right[i] - at_left[i]) / (right[i] - left[i]);
    if (MAX (at_left[i], at_right[i]) < -rounding * peak->value[i])
      slope[i] = copysign (MAX (fabs (slope[i]), DBL_MIN), peak->f[i] - f[i]);
  }
}

typedef struct {
  Lanes f[YIELD_SCAN + 2], yield[YIELD_SCAN + 2];
  int looked_at[LANES];
} Scan;

/* Moves each lane on to its next peak, and brackets it with the slopes that a parabola would have
 * there. FALSE when no lane has one left. */
static gboolean
next_peak (Scan *scan, Target *peak, Bracket *bracket)
{
  gboolean any = FALSE;
  for (int i = 0; i < LANES; i++) {
    int k = scan->looked_at[i] + 1;
    while (
      k <= YIELD_SCAN
      && !(scan->yield[k][i] > scan->yield[k - 1][i] && scan->yield[k][i] >= scan->yield[k + 1][i]))
      k++;
    scan->looked_at[i] = k;
    bracket->at_lower[i] = bracket->at_upper[i] = NAN;
    if (k > YIELD_SCAN)
      continue;
    any = TRUE;
    const double f = peak->f[i] = scan->f[k][i], yield = peak->value[i] = scan->yield[k][i];
    const double lower = bracket->lower[i] = scan->f[k - 1][i];
    const double upper = bracket->upper[i] = scan->f[k + 1][i];
    const double rise = (yield - scan->yield[k - 1][i]) / (f - lower);
    const double fall = (yield - scan->yield[k + 1][i]) / (upper - f);
    const double curvature = (rise + fall) / (upper - lower);
    bracket->at_lower[i] = rise + curvature * (f - lower);
    bracket->at_upper[i] = -fall - curvature * (upper - f);
  }
  return any;
}

/* Under a slot limit, yield can peak and then rise again, so each peak of a scan is refined. The
 * scan is denser at low F, and has a point just short of its end to find a peak there. */
void
stocks_f_msy (const Stocks *stocks, const Lanes f_crash, Lanes f_msy)
{
  const Target yield = { stocks, STATE_YIELD };
  Scan scan = { 0 };
  for (int i = 0; i < LANES; i++) {
    const double end = scan.f[YIELD_SCAN + 1][i] = fmin (f_crash[i], stocks->fishery->f_max);
    for (int k = 1; k <= YIELD_SCAN; k++)
      scan.f[k][i] = (1 - 1e-6) * end * k * k / (YIELD_SCAN * YIELD_SCAN);
    f_msy[i] = NAN;
  }
  for (int k = 1; k <= YIELD_SCAN + 1; k++)
    excess_quantity (scan.f[k], &yield, scan.yield[k]);

  Target peak = yield;
  Bracket bracket = { 0 };
  Lanes greatest, f, at_peak;
  memcpy (greatest, scan.yield[YIELD_SCAN + 1], sizeof greatest);
  while (next_peak (&scan, &peak, &bracket)) {
    lanes_root (yield_slope, &peak, &bracket, f_tolerance, f);
    excess_quantity (f, &yield, at_peak);
    for (int i = 0; i < LANES; i++)
      if (at_peak[i] > greatest[i]) {
        greatest[i] = at_peak[i];
        f_msy[i] = f[i];
      }
  }
}

static void
excess_slope (const Lanes f, gconstpointer data, Lanes excess)
{
  const Target *target = data;
  stocks_slope_of_yield_per_recruit (target->stocks, f, NULL, excess);
  for (int i = 0; i < LANES; i++)
    excess[i] -= target->value[i];
}

/* Gives the step to each lane that has no bracket yet, if the slope falls to its target there.
 * Returns whether any lane is still without one. */
static gboolean
bracket_first_fall (const Bracket *step, const Target *target, Bracket *bracket)
{
  gboolean open = FALSE;
  for (int i = 0; i < LANES; i++) {
    if (!isnan (bracket->at_upper[i]) || !(step->at_lower[i] > target->value[i]))
      continue;
    if (step->at_upper[i] > target->value[i]) {
      open = TRUE;
      continue;
    }
    bracket->lower[i] = step->lower[i];
    bracket->upper[i] = step->upper[i];
    bracket->at_lower[i] = step->at_lower[i] - target->value[i];
    bracket->at_upper[i] = step->at_upper[i] - target->value[i];
  }
  return open;
}

/* Under a slot limit the slope can fall and rise again, so a scan looks for its first fall. */
void
stocks_f_on_yield_per_recruit (const Stocks *stocks, Lanes f_01, Lanes f_peak)
{
  static const double first_step = 0.05, growth_of_step = 1.25;
  Target tenth = { stocks }, level = { stocks };
  Bracket step = { 0 }, of_tenth = { 0 }, of_level = { 0 };
  g_autofree double *escape = g_new (double, stocks->fishery->ages);
  stocks_slope_of_yield_per_recruit (stocks, step.upper, NULL, step.at_upper);
  for (int i = 0; i < LANES; i++) {
    tenth.value[i] = step.at_upper[i] / 10;
    of_tenth.at_lower[i] = of_tenth.at_upper[i] = of_level.at_lower[i] = of_level.at_upper[i] = NAN;
  }
  for (gboolean open = TRUE; open && step.upper[0] < stocks->fishery->f_max;) {
    const double f =
      fmin (fmax (step.upper[0] * growth_of_step, first_step), stocks->fishery->f_max);
    for (int i = 0; i < LANES; i++) {
      step.lower[i] = step.upper[i];
      step.at_lower[i] = step.at_upper[i];
      step.upper[i] = f;
    }
    fishery_escape (stocks->fishery, f, escape);
    stocks_slope_of_yield_per_recruit (stocks, step.upper, escape, step.at_upper);
    bracket_first_fall (&step, &tenth, &of_tenth);
    open = bracket_first_fall (&step, &level, &of_level);
  }
  lanes_root (excess_slope, &tenth, &of_tenth, f_tolerance, f_01);
  lanes_root (excess_slope, &level, &of_level, f_tolerance, f_peak);
}
