#include <fishway/recruitment.h>
#include <fishway/vector.h>
#include <gsl/gsl_sf_lambert.h>

/* R = f(R phi), with x = slope phi:
 *   Beverton-Holt  f(E) = slope E / (1 + slope E / capacity)       R = capacity (1 - 1 / x)
 *   Ricker         f(E) = slope E exp(-slope E / (e capacity))     R = e capacity ln(x) / x */
FW_VECTORISED static void
settle (const FwRecruitment *curve, const double *lifetime_rate, const double *capacity, gsize n,
        double *restrict recruits)
{
  gboolean any_ricker = FALSE;
  for (gsize i = 0; i < n; i++) {
    const double x = lifetime_rate[i], beverton_holt = capacity[i] * (1 - 1 / x);
    recruits[i] = x <= 1 ? 0 : beverton_holt;
  }
  for (gsize i = 0; i < n; i++)
    any_ricker |= curve[i] == FW_RICKER;
  for (gsize i = 0; any_ricker && i < n; i++) {
    const double x = lifetime_rate[i], ricker = G_E * capacity[i] * fw_vector_log (x) / x;
    const double other = recruits[i], settled = x <= 1 ? 0 : ricker;
    recruits[i] = curve[i] == FW_RICKER ? settled : other;
  }
}

void
fw_equilibrium_recruits_many (const FwRecruitment *curve, const double *lifetime_rate,
                              const double *capacity, gsize n, double *recruits)
{
  settle (curve, lifetime_rate, capacity, n, recruits);
}

double
fw_equilibrium_recruits (FwRecruitment curve, double lifetime_rate, double capacity)
{
  double recruits = NAN;
  settle (&curve, &lifetime_rate, &capacity, 1, &recruits);
  return recruits;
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
