/* Exact k-means in one dimension. */
#pragma once

#include <glib.h>

/* Splits `x`, which it sorts, into the k runs with the least sum of squares about their means, and
 * puts their lengths in `sizes`. Equal values stay together. Among ties it takes the lowest first
 * cut, then the lowest second. Returns 1 - within / total sum of squares, or NaN, leaving `sizes`
 * alone, if there are fewer than k distinct values. */
double k_means (double *x, gsize n, gsize k, gsize *sizes);
