/* Least squares on a few parameters: the search for the optimum, and what R's lm and nls report
 * there. A stage that finds its optimum in another way starts at fw_least_squares. */
#pragma once

#include <fishway/estimates.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

enum { FW_LEAST_SQUARES_MOST = 8 };

/* What the data leave undefined is NaN, and so is all that follows from it. This layout is frozen.
 */
typedef struct {
  double n; /* observations, which may be pooled into fewer rows of the Jacobian */
  gsize p;  /* free parameters, without sigma */
  double rss;
  double sigma; /* sqrt(rss / (n - p)) */
  double t; /* for fw_plain_limits and fw_log_limits: spans `level` on n - p degrees of freedom */
  /* (J'J)^-1, which times sigma^2 is the covariance of the parameters. */
  double unscaled[FW_LEAST_SQUARES_MOST][FW_LEAST_SQUARES_MOST];
} FwLeastSquares;

/* An `rss` of NaN stands for no fit, and reports missing values. */
FwLeastSquares fw_least_squares (double n, gsize p, double rss, double level);

/* Gives the fit its covariance. `jacobian` is rows x p, row by row: the derivatives of the fitted
 * response, times sqrt(count) in a row that pools observations. Returns FALSE, and leaves every sd
 * NaN, if it is not finite or does not determine every parameter, whatever their units. */
gboolean fw_least_squares_set_jacobian (FwLeastSquares *fit, const double *jacobian, gsize rows);

double fw_least_squares_sd (const FwLeastSquares *fit, gsize parameter);
double fw_least_squares_correlation (const FwLeastSquares *fit, gsize first, gsize second);

/* The delta method: the sd of a quantity with this gradient in the p parameters. */
double fw_delta_sd (const FwLeastSquares *fit, const double *gradient);
/* The same by central differences around the estimates `theta`, over a small part of each sd. */
typedef double (*FwDerived) (const double *theta, gconstpointer data);
double fw_delta_sd_of (const FwLeastSquares *fit, FwDerived quantity, const double *theta,
                       gconstpointer data);

/* Since 0.2.0. What fw_least_squares_report gives under these names, for any number p of
 * parameters. This layout is frozen. */
typedef struct {
  double log_likelihood, aic, aicc;
} FwCriteria;
FwCriteria fw_least_squares_criteria (double n, gsize p, double rss, double sum_log_y);

/* Adds the rows sigma, n, log_likelihood, aic and aicc. If the response is ln y, `sum_log_y` is its
 * sum, so that error models compare; otherwise 0. A perfect fit has no finite likelihood, and those
 * three are then missing. `sigma_unit` may be NULL. */
void fw_least_squares_report (FwTable *estimates, const FwLeastSquares *fit, double sum_log_y,
                              const char *sigma_unit);

/* Fills in fitted - observed for each row and, unless it is NULL, the rows x p `jacobian`. Where
 * the model is undefined, a residual may be NaN or infinite. */
typedef void (*FwResiduals) (const double *theta, double *residuals, double *jacobian,
                             gconstpointer data);

/* Moves `theta` down to a local minimum by Levenberg-Marquardt, and returns the sum of squares
 * there; NaN if rows < p, the start is undefined or the search does not settle. It may settle far
 * along a ridge: see that the parameters are plausible, and that the Jacobian is accepted. */
double fw_least_squares_minimise (FwResiduals residuals, gconstpointer data, gsize rows,
                                  double *theta, gsize p);

#pragma GCC visibility pop
G_END_DECLS
