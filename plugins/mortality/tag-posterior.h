/* The posterior of survival phi when y tagged fish were detected and d were not, each survivor
 * being heard with the known chance p. Under a beta(a, b) prior its density is proportional to
 *
 *   phi^(a + y - 1) (1 - phi)^(b - 1) (1 - p phi)^d
 *
 * which is a beta if p = 1, and otherwise a mixture of d + 1 betas. Integrating the density gives
 * the mixture's quantiles and moments at a cost that does not grow with the counts. */
#pragma once

#include <fishway/estimates.h>

typedef struct TagPosterior TagPosterior;

/* The task owns it. */
TagPosterior *tag_posterior_new (FwTask *task, double a, double b, double y, double d, double p);

typedef struct {
  FwEstimate survival, z; /* phi and -ln phi */
} TagSummary;

/* Of the equal mixture of `n` posteriors; missing if there are none. */
TagSummary tag_posterior_summarise (TagPosterior *const *posteriors, gsize n, double level);
