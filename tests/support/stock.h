/* A simulated stock, its samples and its true reference points, for
 * pipelines/lengths-to-advice.yaml. data/simulated-stock/README.md describes it. It uses none of
 * Fishway's code. */
#pragma once

#include <glib.h>

enum { FIRST_YEAR = 2001, YEARS = 25, YOUNGEST = 2, AGES = 60 };

typedef struct {
  double linf, k, t0, length_sigma;
  double log_a, b, weight_sigma;
  double survival, youngest_spawning, eggs_per_kg;
  double slope, capacity, first_recruits;
  double total_sigma, min_length;
} Truth;

extern const Truth truth;

typedef struct {
  guint seed;
  double sigma_recruits;
  gboolean median_curve; /* the curve is the median of recruits, and not their mean */
} World;

typedef struct {
  double spawners[YEARS][AGES], total[YEARS];
  char *fish_csv, *totals_csv;
} Stock;

Stock *stock_simulate (World world);
void stock_free (Stock *stock);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Stock, stock_free)

/* The stock on its curve, settled under a constant rate of fishing. */
typedef struct {
  double f, spawners, biomass, yield;
} Settled;

typedef struct {
  Settled unfished, msy, bmsy40, bmsy80;
} Points;

Points stock_true_points (void);
