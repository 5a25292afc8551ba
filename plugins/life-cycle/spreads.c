/* The coordinates of the standard deviations. They change how fast the chains mix, and never the
 * posterior.
 *
 * Where the counts have several kinds of error, any one sd may be near 0. Its log then has a long
 * tail on one side and a wall on the other. So the sd is linear in its coordinate u until it is
 * small, and falls off from there about as a normal density does:
 *
 *   t  = u - thinning softplus(-u)^2
 *   sd = lower + scale (softplus(t) - softplus(t - width / scale))
 *
 * where lower and width are those of its prior. */
#include "life-cycle.h"

static const double thinning = 0.15;

/* Roughly the least sd that the counts of these years can tell from 0. */
static double
scale_of (const LifeCycle *model)
{
  return 0.25 / sqrt ((double) model->years);
}

gsize
spreads_add (FwTask *task, LifeCycle *model, FwModel *sampled, const char *name, FwPrior prior)
{
  Coordinates *coordinates = &model->coordinates;
  if (prior.family == FW_PRIOR_FIXED
      || !(model->estimated_start || life_cycle_has (task, "sigma_recruits")
           || life_cycle_has (task, "sigma_year")))
    return fw_model_add (sampled, name, prior);

  if (!coordinates->spreads)
    coordinates->spreads = fw_new (task, Spread, model->n_series + 2);
  const gsize position = fw_model_add_latent (sampled, name, prior);
  coordinates->spreads[coordinates->n_spreads++] = (Spread){ position, prior.lower, prior.upper };
  /* The median of a vague prior is far above any sd of logs. */
  const double start =
    fmin (fw_prior_quantile (&prior, 0.5) - prior.lower, 0.25) / scale_of (model);
  fw_model_set_start (sampled, position, fmax (log (expm1 (start)), -2));
  /* In a short series, the cohorts can fit the counts of an age or two exactly. */
  fw_model_hold_in_search (sampled, position);
  return position;
}

static FwVar
sd_from (FwEval *eval, FwVar u, const Spread *spread, double scale)
{
  const FwVar minus_u = fw_affine (u, -1, 0), tail = fw_softplus (minus_u);
  const FwVar t = fw_sub (u, fw_affine (fw_square (tail), thinning, 0));
  const FwVar t_by_u = fw_affine (fw_mul (tail, fw_logistic (minus_u)), 2 * thinning, 1),
              rise = fw_softplus (t);
  const FwVar excess = isinf (spread->upper)
                         ? fw_const (0)
                         : fw_softplus (fw_affine (t, 1, (spread->lower - spread->upper) / scale));
  /* Up to a constant, d sd / dt = logistic(t) logistic(width / scale - t). */
  fw_add_log_density (eval, fw_add (fw_log (t_by_u), fw_sub (fw_sub (t, rise), excess)));
  const FwVar sd = fw_affine (fw_sub (rise, excess), scale, spread->lower);
  return isinf (spread->upper) ? sd : fw_min (sd, fw_const (spread->upper));
}

void
spreads_transform (FwEval *eval, FwVar *theta, const LifeCycle *model)
{
  for (gsize i = 0; i < model->coordinates.n_spreads; i++) {
    const Spread *spread = &model->coordinates.spreads[i];
    FwVar *sd = &theta[spread->position];
    *sd = sd_from (eval, *sd, spread, scale_of (model));
    /* As rho nears 1, the counts fix the sd of a year's step, sigma_recruits sqrt(1 - rho^2), and
     * not sigma_recruits. So that is what was just made, unless it could overstep a bound. */
    if (spread->position == model->sigma_recruits && model->rho && spread->lower == 0
        && isinf (spread->upper)) {
      const FwVar log_ratio =
        fw_affine (fw_log1p (fw_affine (fw_square (theta[model->rho]), -1, 0)), -0.5, 0);
      *sd = fw_mul (*sd, fw_exp (log_ratio));
      fw_add_log_density (eval, log_ratio);
    }
  }
}
