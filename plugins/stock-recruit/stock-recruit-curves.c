/* What follows from a curve's parameters. */
#include "stock-recruit.h"

#include <gsl/gsl_sf_lambert.h>

double
curve_recruits (Curve curve, double spawners)
{
  const FwVar shape = log_shape (curve.form, fw_const (curve.beta), spawners, log (spawners));
  const double recruits = exp (curve.log_alpha + shape.value);
  return isinf (recruits) ? (double) NAN : recruits;
}

gboolean
quantity_applies (const Stock *stock, Quantity quantity)
{
  if (stock->form == FW_PROPORTIONAL)
    return quantity == ALPHA;
  if (quantity >= S_EQ)
    return !isnan (stock->spawners_per_recruit);
  if (stock->form == FW_POWER)
    return quantity <= BETA;
  return quantity != S_MAX || stock->form != FW_BEVERTON_HOLT;
}

const char *
quantity_name (Quantity quantity)
{
  return FW_NAMES ("alpha", "beta", "r_max", "s_half", "s_max", "s_eq", "s_msy", "u_msy",
                   "msy")[quantity];
}

const char *
quantity_unit (const Stock *stock, Quantity quantity)
{
  if (quantity <= BETA || quantity == U_MSY)
    return NULL;
  return quantity == R_MAX ? stock->recruit_unit : stock->spawner_unit;
}

/* The lasting catch, phi f(S) - S, is 0 at s_eq and greatest at s_msy, where the share `escaping`
 * of the adults is left to spawn. */
typedef struct {
  double s_eq, s_msy, escaping;
} Harvest;

/* `a` is the spawners that one spawner leaves at low density (Hilborn & Walters 1992, chapter 7;
 * for Ricker's curve, Scheuerell 2016). */
static Harvest
harvest (FwRecruitment form, double a, double beta)
{
  if (form == FW_POWER)
    return beta > 0 && beta < 1
             ? (Harvest){ pow (a, 1 / (1 - beta)), pow (a * beta, 1 / (1 - beta)), beta }
             : (Harvest){ NAN, NAN, NAN };
  if (a <= 1)
    return (Harvest){ 0, 0, 1 };
  if (form == FW_BEVERTON_HOLT)
    return (Harvest){ (a - 1) / beta, (sqrt (a) - 1) / beta, 1 / sqrt (a) };
  if (form == FW_HOCKEY_STICK)
    return (Harvest){ a / beta, 1 / beta, 1 / a };
  const double w = gsl_sf_lambert_W0 (G_E / a);
  return (Harvest){ log (a) / beta, (1 - w) / beta, w };
}

static double
reference_point (const Stock *stock, Quantity quantity, Curve curve)
{
  const double log_mean_to_median = stock->bias_correct ? curve.sigma * curve.sigma / 2 : 0;
  const Harvest best =
    harvest (curve.form, stock->spawners_per_recruit * exp (curve.log_alpha + log_mean_to_median),
             curve.beta);
  switch (quantity) {
  case S_EQ:
    return best.s_eq;
  case S_MSY:
    return best.s_msy;
  case U_MSY:
    return 1 - best.escaping;
  default:
    return best.s_msy * (1 - best.escaping) / best.escaping;
  }
}

double
quantity_value (const Stock *stock, Quantity quantity, Curve curve)
{
  const double capacity_per_alpha = 1 / (curve.form == FW_RICKER ? G_E * curve.beta : curve.beta);
  switch (quantity) {
  case ALPHA:
    return exp (curve.log_alpha);
  case BETA:
    return curve.beta;
  case R_MAX:
    return exp (curve.log_alpha) * capacity_per_alpha;
  case S_HALF:
    return capacity_per_alpha * fw_half_capacity_eggs (curve.form);
  case S_MAX:
    return 1 / curve.beta;
  default:
    return reference_point (stock, quantity, curve);
  }
}
