/* The parts of the stage `catch-curve`. */
#pragma once

#include "decline.h"

typedef struct {
  double age, number, fitted;
  gboolean used;
} Age;

typedef struct {
  Age *ages; /* distinct and ascending */
  gsize n_ages;
  double plus_age;    /* the oldest age if it holds all older fish, or else NaN */
  gboolean truncated; /* older fish were removed from the table */
  gboolean scaled;    /* to the size of the sample */
  FwRange limb;       /* the ages to fit; NaN if nothing was caught */
  Decline decline;
  double n, dispersion;
} Curve;

/* Fills in the decline, n, dispersion and fitted numbers, as far as the catch allows. */
void chapman_robson (FwTask *task, Curve *curve);
