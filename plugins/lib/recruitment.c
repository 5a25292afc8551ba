#include <fishway/recruitment.h>
#include <gsl/gsl_sf_lambert.h>
#include <math.h>

/* R = f(R phi), with x = slope phi:
 *   Beverton-Holt  f(E) = slope E / (1 + slope E / capacity)       R = capacity (1 - 1 / x)
 *   Ricker         f(E) = slope E exp(-slope E / (e capacity))     R = e capacity ln(x) / x */
double
fw_equilibrium_recruits (FwRecruitment curve, double lifetime_rate, double capacity)
{
  if (lifetime_rate <= 1)
    return 0;
  if (curve == FW_RICKER)
    return G_E * capacity * log (lifetime_rate) / lifetime_rate;
  return capacity * (1 - 1 / lifetime_rate);
}

double
fw_lifetime_rate_at (FwRecruitment curve, double share)
{
  return curve == FW_RICKER ? exp (-gsl_sf_lambert_W0 (-share / G_E)) : 1 / (1 - share);
}

double
fw_half_capacity_eggs (FwRecruitment curve)
{
  /* R = share capacity and E = R phi = share x capacity / slope. */
  return fw_lifetime_rate_at (curve, 0.5) / 2;
}

void
fw_survivorship (const double *survival, gsize ages, gboolean plus_group, double *alive)
{
  alive[0] = 1;
  for (gsize age = 1; age < ages; age++)
    alive[age] = alive[age - 1] * survival[age - 1];
  if (plus_group)
    alive[ages - 1] /= 1 - survival[ages - 1];
}
