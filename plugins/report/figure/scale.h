/* The range that an axis shows, and its ticks. */
#pragma once

#include "figure/figure.h"

typedef struct {
  double low, high;
  gboolean log;
  gboolean years; /* its labels have no comma */
} Scale;

typedef struct {
  double at;
  const char *category;
  FwFormatted number; /* where there is no category; a date may take two lines */
} Tick;

/* `extent` with a margin. That of values starts at zero when zero is near. */
Scale scale_around (const Axis *axis, FwRange extent, gboolean of_values);
/* From 0 at `low` to 1 at `high`. */
double scale_share (Scale scale, double value);
/* Round values, about `wanted` of them at most. Free the array. */
GArray *scale_ticks (const Axis *axis, Scale scale, int wanted);
