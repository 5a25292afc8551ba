/* Priors as statisticians write them: beta(6, 4), normal(1, 31.6) > 0, or a number to fix a value.
 */
#pragma once

#include <fishway/distribution.h>
#include <fishway/plugin.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef enum {
  FW_PRIOR_NONE,
  FW_PRIOR_FIXED,     /* at a */
  FW_PRIOR_NORMAL,    /* mean, sd */
  FW_PRIOR_LOGNORMAL, /* mean and sd of the log */
  FW_PRIOR_BETA,
  FW_PRIOR_GAMMA, /* shape, rate */
  FW_PRIOR_UNIFORM,
  /* Since 0.2.0. */
  FW_PRIOR_EXPONENTIAL,   /* rate */
  FW_PRIOR_INVERSE_GAMMA, /* shape, scale */
  FW_PRIOR_CAUCHY,        /* location, scale */
  FW_PRIOR_STUDENT,       /* location, scale; see fw_prior_student */
} FwFamily;

/* A distribution, truncated to lower < x < upper. This layout is frozen, so a Student's
 * degrees of freedom are in the upper bits of `family`, and go wherever it is copied. Compare
 * `family` with any other FwFamily directly, but with that one through fw_prior_family. */
typedef struct {
  FwFamily family;
  double a, b;
  double lower, upper;
} FwPrior;

/* clang-format off */
/* A parameter that is a prior. Its `range` is the support, to which the prior is truncated:
 * FW_PARAM_PRIOR ("survival", "Annual survival", .range = "> 0, <= 1", .fallback = "beta(6, 4)") */
#define FW_PARAM_PRIOR(name, help, ...) { name, FW_PRIOR, help, .check = fw_prior_check, __VA_ARGS__ }
/* The parameter `priors`, with an FW_PARAM_PRIOR for each of a model's parameters. */
#define FW_PARAM_PRIORS(...) \
  { "priors", FW_RECORD, "A prior, or a number to fix it, for each parameter", .fallback = "{}", \
    .fields = FW_PARAMS (__VA_ARGS__) }
/* clang-format on */
gboolean fw_prior_check (const FwValue *value, GError **error);

/* The prior that a parameter declared by FW_PARAM_PRIOR holds; FW_PRIOR_NONE if it is absent. */
FwPrior fw_value_prior (const FwValue *value);
/* The entry of `priors` with that name. For survival[5] it is that of survival, failing its own. */
FwPrior fw_priors_get (const FwTask *task, const char *name);

/* `b` is ignored by FW_PRIOR_FIXED and FW_PRIOR_EXPONENTIAL. */
FwPrior fw_prior_new (FwFamily family, double a, double b);
/* Since 0.2.0. `df` is from 0.1 to 8000, and is kept to three decimals. */
FwPrior fw_prior_student (double df, double location, double scale);
FwFamily fw_prior_family (const FwPrior *prior);
gboolean fw_prior_parse (const char *text, FwPrior *prior, GError **error);
/* Fails if nothing is left. */
gboolean fw_prior_truncate (FwPrior *prior, double lower, double upper, GError **error);

/* Up to a constant, with its derivative; for x within the bounds. */
double fw_prior_log_density (const FwPrior *prior, double x, double *derivative);
/* Of a prior that is not fixed. */
double fw_prior_cdf (const FwPrior *prior, double x);
double fw_prior_quantile (const FwPrior *prior, double p);
double fw_prior_draw (const FwPrior *prior, gsl_rng *random);
/* Since 0.2.0. The same before it is truncated. `arguments` is room for those of the result. */
FwLaw fw_prior_law (const FwPrior *prior, FwVar arguments[3]);

#pragma GCC visibility pop
G_END_DECLS
