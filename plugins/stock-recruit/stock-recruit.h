/* What the parts of the stage `stock-recruit` share. Every curve is f(S) = alpha g(S, beta), and
 * ln R ~ normal(ln f(S), sigma). */
#pragma once

#include <fishway/model.h>
#include <fishway/recruitment.h>

typedef struct {
  FwRecruitment form;
  double log_alpha, beta, sigma;
} Curve;

/* The pairs, all positive and in order of year, and what the pipeline asks of them. */
typedef struct {
  gsize n;
  const FwTable *series;
  gsize *rows;   /* of the recruits */
  double *years; /* NULL if the series has none */
  double *spawners, *recruits, *log_spawners, *log_recruits;
  double fewest_spawners, most_spawners;
  gboolean enough; /* for a fit */
  const char *spawner_unit, *recruit_unit;
  FwRecruitment form;
  double spawners_per_recruit; /* NaN without reference points */
  gboolean bias_correct;
} Stock;

/* `theta` is alpha, beta if the curve has one, and sigma. */
static inline gsize
sigma_position (const Stock *stock)
{
  return stock->form == FW_PROPORTIONAL ? 1 : 2;
}

static inline FwVar
beta_of (const Stock *stock, const FwVar *theta)
{
  return stock->form == FW_PROPORTIONAL ? fw_const (0) : theta[1];
}

/* stock-recruit-model.c */

/* ln g(S, beta) */
FwVar log_shape (FwRecruitment form, FwVar beta, double spawners, double log_spawners);
void stock_model (FwEval *eval, const FwVar *theta, gconstpointer stock);

/* stock-recruit-coordinates.c */

void stock_add_alpha (FwModel *model, const Stock *stock, FwPrior prior);

/* stock-recruit-curves.c */

/* f(S); NaN where that is infinite. */
double curve_recruits (Curve curve, double spawners);

/* The reference points are S_EQ and those after it. */
typedef enum { ALPHA, BETA, R_MAX, S_HALF, S_MAX, S_EQ, S_MSY, U_MSY, MSY, N_QUANTITIES } Quantity;

gboolean quantity_applies (const Stock *stock, Quantity quantity);
const char *quantity_name (Quantity quantity);
const char *quantity_unit (const Stock *stock, Quantity quantity);
double quantity_value (const Stock *stock, Quantity quantity, Curve curve);

/* stock-recruit-simulator.c */

void stock_simulate (FwSimulation *simulation, const double *theta, gsl_rng *random,
                     gconstpointer stock);

/* stock-recruit.c */

/* Fills the outputs `fitted` and `curve` from a method's estimate of f(S). */
typedef FwEstimate (*Predict) (gconstpointer fit, double spawners);
void stock_write_curve (FwTask *task, const Stock *stock, Predict predict, gconstpointer fit);

/* The two methods. Each fills every output, with missing values unless there is `enough`. */

void stock_fit_ml (FwTask *task, const Stock *stock);
gboolean stock_fit_bayes (FwTask *task, const Stock *stock, GError **error);
void stock_check_priors (FwTask *task);
