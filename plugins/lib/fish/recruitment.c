#include <fishway/recruitment.h>
#include <fishway/vector.h>
#include <gsl/gsl_sf_lambert.h>

FwRecruitment
fw_recruitment_named (const char *name)
{
  static const char *const names[] = { "beverton-holt", "ricker", "hockey-stick", "power",
                                       "proportional" };
  for (gsize i = 0; i < G_N_ELEMENTS (names); i++)
    if (g_str_equal (name, names[i]))
      return i;
  g_error ("'%s' is no recruitment curve", name);
}

/* R = f(R phi), with x = slope phi (Sissenwine & Shepherd 1987):
 *   Beverton-Holt  f(E) = slope E / (1 + slope E / capacity)       R = capacity (1 - 1 / x)
 *   Ricker         f(E) = slope E exp(-slope E / (e capacity))     R = e capacity ln(x) / x
 *   hockey stick   f(E) = min(slope E, capacity)                   R = capacity */
FW_VECTORISED static void
settle (const FwRecruitment *curve, const double *lifetime_rate, const double *capacity, gsize n,
        double *restrict recruits)
{
  gboolean any_other = FALSE;
  for (gsize i = 0; i < n; i++) {
    const double x = lifetime_rate[i], beverton_holt = capacity[i] * (1 - 1 / x);
    recruits[i] = x <= 1 ? 0 : beverton_holt;
  }
  for (gsize i = 0; i < n; i++)
    any_other |= curve[i] != FW_BEVERTON_HOLT;
  for (gsize i = 0; any_other && i < n; i++) {
    const double x = lifetime_rate[i], ricker = G_E * capacity[i] * fw_vector_log (x) / x;
    const double beverton_holt = recruits[i], flat = capacity[i];
    const double other = curve[i] == FW_RICKER ? ricker : flat, settled = x <= 1 ? 0 : other;
    const double known = curve[i] > FW_HOCKEY_STICK ? (double) NAN : settled;
    recruits[i] = curve[i] == FW_BEVERTON_HOLT ? beverton_holt : known;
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
  if (curve >= FW_HOCKEY_STICK)
    return curve == FW_HOCKEY_STICK ? 1 : (double) NAN;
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
