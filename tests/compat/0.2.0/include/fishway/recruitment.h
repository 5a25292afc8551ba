/* Stock-recruit curves by their slope at the origin and their capacity, and where they settle. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* The last three are since 0.2.0. The last two have no capacity, so what needs one is NaN. */
typedef enum {
  FW_BEVERTON_HOLT,
  FW_RICKER,
  FW_HOCKEY_STICK,
  FW_POWER,
  FW_PROPORTIONAL
} FwRecruitment;

/* The curve that a pipeline calls "beverton-holt", "ricker", "hockey-stick", "power" or
 * "proportional", which `name` must be one of. Since 0.2.0. */
FwRecruitment fw_recruitment_named (const char *name);

/* The recruits at which a population settles, given its recruits per recruit at low density. */
double fw_equilibrium_recruits (FwRecruitment curve, double lifetime_rate, double capacity);
/* The same for each of `n` populations. */
void fw_equilibrium_recruits_many (const FwRecruitment *curve, const double *lifetime_rate,
                                   const double *capacity, gsize n, double *recruits);
/* The inverse: the lifetime rate at which it settles at `share` of capacity, on a Ricker curve's
 * rising limb. */
double fw_lifetime_rate_at (FwRecruitment curve, double share);
/* The fewest eggs that give half of capacity, in units of capacity / slope. */
double fw_half_capacity_eggs (FwRecruitment curve);

/* The share of recruits alive at the start of each of `ages` ages. A plus group also holds all
 * the fish that are older. */
void fw_survivorship (const double *survival, gsize ages, gboolean plus_group, double *alive);

#pragma GCC visibility pop
G_END_DECLS
