/* Reference points on the curve of equilibrium against F: found within each draw, then summarised.
 */
#pragma once

#include "fishery.h"

/* clang-format off */
/* A column for each Quantity, in order. */
#define COLUMNS_OF_STATE \
  { "f", FW_NUMBER, "Rate of fishing", "per year" }, \
  { "spr", FW_NUMBER, "A recruit's lifetime eggs, as a share of the unfished" }, \
  { "lifetime_rate", FW_NUMBER, "Recruits per recruit at low density" }, \
  { "recruits", FW_NUMBER, "Fish of the youngest age", "fish" }, \
  { "abundance", FW_NUMBER, "Fish of all ages", "fish" }, \
  { "biomass", FW_NUMBER, "Their mass", "kg" }, \
  { "spawners", FW_NUMBER, "Fish that spawn", "fish" }, \
  { "spawner_biomass", FW_NUMBER, "Their mass", "kg" }, \
  { "catch", FW_NUMBER, "Fish kept in a year", "fish" }, \
  { "yield", FW_NUMBER, "Their mass", "kg" }, \
  { "losses", FW_NUMBER, "Fish kept, and released fish that die", "fish" }, \
  { "exploitation_rate", FW_NUMBER, "Catch over abundance" }, \
  { "eggs", FW_NUMBER, "Laid in a year", "eggs" }, \
  { "eggs_per_spawner", FW_NUMBER, "Sexes together", "eggs" }, \
  { "mean_age", FW_NUMBER, "Of spawners", "years" }, \
  { "mean_weight", FW_NUMBER, "Of spawners", "kg" }
/* clang-format on */

/* How many steps of F `curve` takes from 0. */
double curve_steps (const FwTask *task);
/* Writes `estimates`, `curve` and `draws`. The draws are `independent` if they were made here from
 * priors, and not by a Markov chain. */
void equilibrium_report (FwTask *task, const Draws *draws, gboolean independent);
