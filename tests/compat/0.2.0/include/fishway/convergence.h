/* R-hat and effective sample sizes (Vehtari et al. 2021), equal to those of the R package
 * posterior. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* Each is NaN for draws that are constant, not finite or too few. This layout is frozen. */
typedef struct {
  double rhat, ess_bulk, ess_tail;
} FwConvergence;

/* Working space for one shape of sample, and one thread. */
typedef struct FwChains FwChains;
FwChains *fw_chains_new (gsize chains, gsize draws_per_chain);
void fw_chains_free (FwChains *chains);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwChains, fw_chains_free)

/* `draws` holds one chain after another. The tail ESS is computed only if asked for. */
FwConvergence fw_chains_assess (FwChains *chains, const double *draws, gboolean with_tail);

#pragma GCC visibility pop
G_END_DECLS
