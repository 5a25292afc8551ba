/* The coordinate in which alpha is sampled. It changes how fast the chains mix, and never the
 * posterior, so a new model can start without such a file.
 *
 * Alpha and beta are tightly correlated along a curve, but the mean of ln f over the pairs is all
 * but independent of beta. So that level is sampled, and ln alpha = level - mean ln g. */
#include "stock-recruit.h"

#include <fishway/stats.h>

static void
alpha_from_level (FwEval *eval, FwVar *theta, gconstpointer data)
{
  const Stock *stock = data;
  const FwVar beta = beta_of (stock, theta);
  FwVar sum = fw_const (0);
  for (gsize i = 0; i < stock->n; i++)
    sum = fw_add (sum, log_shape (stock->form, beta, stock->spawners[i], stock->log_spawners[i]));
  const FwVar log_alpha = fw_sub (theta[0], fw_affine (sum, 1 / (double) stock->n, 0));
  theta[0] = fw_exp (log_alpha);
  fw_add_log_density (eval, log_alpha); /* the Jacobian: d alpha / d level = alpha */
}

/* A narrow or bounded prior would put the correlation back, or a wall across it. */
static gboolean
is_vague (const FwPrior *alpha)
{
  return alpha->lower == 0 && isinf (alpha->upper)
         && fw_prior_quantile (alpha, 0.75) > 2 * fw_prior_quantile (alpha, 0.25);
}

void
stock_add_alpha (FwModel *model, const Stock *stock, FwPrior prior)
{
  if (!is_vague (&prior)) {
    fw_model_add (model, "alpha", prior);
    return;
  }
  fw_model_set_start (model, fw_model_add_latent (model, "alpha", prior),
                      fw_moments (stock->log_recruits, stock->n).mean);
  fw_model_set_quick_form (model, alpha_from_level, NULL, NULL);
}
