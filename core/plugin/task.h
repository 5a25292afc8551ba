/* The core's side of a task. */
#pragma once

#include "plugin/loader.h"
#include "plugin/message.h"

#include <fishway/plugin.h>

struct FwTask {
  const StageType *type;
  const FwStageType *declaration; /* the type's */
  const FwValue *params;
  GPtrArray *input_names;       /* borrowed */
  GPtrArray *inputs;            /* FwTable, in the same order; empty at the plan */
  GPtrArray *outputs;           /* FwTable, in the declared order */
  const char *const *requested; /* the outputs `on_request` that are wanted; NULL for all */
  GArray *messages;
  char *credit;
  gboolean read_clock, is_rerun;
  guint64 seed;
  guint threads;
  void (*on_progress) (double share, gpointer data);
  gpointer progress_data;
  gint64 progress_time;
  GMutex lock; /* for the three that threads may touch: messages, progress and `owned` */
  GArray *owned;
};

FwTask *task_new (const StageType *type, const FwValue *params);
void task_free (FwTask *task);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (FwTask, task_free)

/* The declared columns of an output, with no rows. */
FwTable *port_empty_table (const FwPort *port);
