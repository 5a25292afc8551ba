/* Random numbers for the distributions of gsl_randist.h. */
#pragma once

#include <glib.h>
#include <gsl/gsl_rng.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* A generator for one thread, from fw_task_seed and a number that tells the task's streams apart.
 * It uses all 64 bits of the seed, where GSL's default uses 32 and two tasks in 10,000 may share.
 */
gsl_rng *fw_random_new (guint64 seed, guint64 stream);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (gsl_rng, gsl_rng_free)

#pragma GCC visibility pop
G_END_DECLS
