/* A multinomial logit of age on length, which fills the gaps in a key. */
#pragma once

#include <glib.h>

/* `counts` and `proportions` are bins x ages, bin by bin. The bins are evenly spaced, and at least
 * one has fish. Returns FALSE if the search did not settle. */
gboolean smooth_key (const double *counts, gsize bins, gsize ages, double *proportions);

/* Turns logs of weights into shares that sum to 1, and returns the log of the weights' sum. */
double shares_from_logs (double *x, gsize n);
