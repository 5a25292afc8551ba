/* The coordinates of the starting numbers and the recruitment deviations. They change how fast the
 * chains mix, and never the posterior.
 *
 * Where the counts fix a cohort, its own size is the coordinate that samples well; where the curve
 * does, it is the deviation over its sd. So each cohort's log size x comes from a free coordinate
 * z, centred and scaled by both. Cohorts are built oldest first, and each tells the next a little
 * more about the error u(y) of the years in which it was counted, whose mean and variance are m(y),
 * v(y):
 *
 *   m(y) = 0,  v(y) = sigma_year^2                                            at the outset
 *   gap = ln count - (ln spawners - x) - m(y),  w = 1 / (sigma^2 + v(y))      for each count
 *   mean, 1 / q = the mean and variance of x, given the earlier years; q = 0 for a starting number
 *   P = sum w + q,  x = (sum w gap + q mean) / P + z / sqrt(P)
 *   m(y) += v(y) w (gap - x),  v(y) *= 1 - v(y) w                             for each count again
 *
 * As rho nears 1, a deviation is held by the later cohorts far more than by its own. So a look
 * ahead, from the last year back, first sums up what those say of it, and that joins its counts as
 * one more.
 *
 * Here x is the log of the recruits that a cohort had, or would have had. cohorts.c builds them,
 * and cohorts-reverse.c has the derivatives, since the tape would cost several times as much. */
#pragma once

#include "life-cycle.h"

/* Counts as sum w and sum w gap, or the derivatives by those. */
typedef struct {
  double w, sum;
} Evidence;

/* What the derivatives need of each count, of each cohort, and of each year of the look ahead. */
typedef struct {
  double gap, w, v;
} Weighed;

typedef struct {
  double mean, q;
  double w, variance, sd; /* sum w, 1 / P and its root */
  double shift, excess;   /* x - mean, at z = 0 and at z */
  double expected, base;  /* recruits on the curve, and x at a deviation of 0 */
} Built;

typedef struct {
  double expected, base; /* as above, from the eggs seen */
  double w;              /* of its own counts */
  Evidence all;          /* of its deviation: those, and the later cohorts' */
  double kept;           /* the share of that which a year's step leaves */
} Foreseen;

/* The numbers that pass from one cohort to another, or the derivatives by them. */
typedef struct {
  Path path;                               /* only its rates, and its eggs */
  double *log_alive, *log_spawners, *eggs; /* at each age, of one recruit */
  double *recruits;                        /* of each cohort: exp(x) */
  double *oldest; /* in each year: the recruits that the oldest age stands for */
  double *m, *v;
  double *first_w; /* w at the outset, for each sigma's position in theta */
  Evidence *ahead; /* of each year's deviation, from the later cohorts */
} Numbers;

typedef struct {
  const LifeCycle *model;
  double *theta;     /* with each z in place */
  double sigma, rho; /* of the deviations */
  Numbers at, by;
  gsize numbers_size; /* in bytes, from `path.survival` */
  Weighed *counts;
  Built *cohorts;
  Foreseen *years;
  FwVar *results; /* the cohorts' parameters, and last their log density with its Jacobian */
} Cohorts;

static inline gsize
starting_cohorts (const LifeCycle *model)
{
  return model->lag + model->ages - 1;
}

static inline gsize
first_age_of (const LifeCycle *model, gsize cohort)
{
  return cohort < model->ages ? model->ages - 1 - cohort : 0;
}

/* An FwReverse, from `results` to theta. */
void cohorts_reverse (const double *by_results, double *by_theta, gpointer cohorts);
