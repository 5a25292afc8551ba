/* Roots and minima, on GSL, with every loop capped. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef double (*FwFunction) (double x, gpointer data);

/* A root to within `tolerance`; NaN unless f is finite and changes sign between the two ends. */
double fw_root (FwFunction f, gpointer data, double lower, double upper, double tolerance);

/* A minimum to within `tolerance`, given a point `inside` that is lower than both ends; else
 * `inside` itself. */
double fw_minimum (FwFunction f, gpointer data, double lower, double inside, double upper,
                   double tolerance);

/* A function of `x` that also fills in its gradient. It may be infinite or NaN. */
typedef double (*FwObjective) (const double *x, double *gradient, gpointer data);

/* Moves `x` down to a local minimum by BFGS, and returns the value there. That is no proof of an
 * answer: look at the gradient or the Hessian. */
double fw_minimise (FwObjective f, gpointer data, double *x, gsize n);

/* The n x n Hessian, by central differences of the gradient. */
void fw_hessian (FwObjective f, gpointer data, const double *x, gsize n, double *hessian);

#pragma GCC visibility pop
G_END_DECLS
