/* The ports `state` and `schedule` of `project`, as a population for each draw. */
#pragma once

#include "age-dynamics.h"

typedef struct {
  Population *batches; /* lanes past the last draw repeat it */
  gsize n_batches;
  double year; /* of the state */
} Populations;

/* Each port holds `draws` draws, or one. The task owns the batches. */
gboolean populations_read (FwTask *task, gsize draws, Populations *populations, GError **error);
