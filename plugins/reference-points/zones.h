/* The chance that an uncertain stock is below an uncertain reference point. Plain numbers only. */
#pragma once

#include <fishway/estimates.h>

/* An estimate, and the probability that its limits span. */
typedef struct {
  FwEstimate value;
  double level;
} Summary;

/* The sd of the log on each side of the median. */
typedef struct {
  double below, above;
} Spread;

Spread summary_spread (Summary summary);

typedef enum { LRP, USR, POINTS } PointName;

typedef struct {
  Summary summary;
  enum { EXACTLY, BY_LIMITS, BY_DRAWS } known;
  /* Its draws, with NaN in those that are left out; or else its quantiles, ascending. */
  double *values;
} Point;

typedef struct {
  Point point[POINTS];
  gsize n; /* values of each point, which go in pairs */
  const char *unit;
} Reference;

static inline gboolean
reference_is_exact (const Reference *reference)
{
  return reference->point[LRP].known == EXACTLY && reference->point[USR].known == EXACTLY;
}

/* The stock in one year. Its draws, if it has them, are paired with those of the points, and a
 * single one stands for all. Otherwise it is lognormal on each side of its median. */
typedef struct {
  Summary summary;
  const double *draws;
  gsize n;
} Stock;

typedef enum { CRITICAL, CAUTIOUS, HEALTHY, ZONES } Zone;
extern const char *const zone_names[ZONES];

/* NaN where the stock has neither draws nor usable limits. */
typedef struct {
  double of[ZONES];
} Chances;

/* By the medians of the points. */
Zone zones_place (double stock, const Reference *reference);
Chances zones_chances (const Stock *stock, const Reference *reference);
/* The stock over a point, with limits that span `level`. */
FwEstimate zones_ratio (const Stock *stock, const Reference *reference, PointName which,
                        double level);
