/* Stock-recruit curves by their slope at the origin and their capacity, and where they settle. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef enum { FW_BEVERTON_HOLT, FW_RICKER } FwRecruitment;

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
