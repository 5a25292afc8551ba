/* The options of `fishway run`. */
#pragma once

#include "cli/cli.h"

typedef struct {
  char *out, *cache, *until;
  GStrv settings, forced;
  int jobs, keep;
  gboolean no_cache, dry_run, strict, quiet, json, in_process;
  char *executor, *partition, *time, *memory;
  double local_seconds, batch_seconds, silence_seconds;
  gboolean on_slurm;
} Flags;

/* Fills in the defaults too. Returns the operands; or NULL, after a message. */
GStrv flags_parse (const Command *command, char **argv, Flags *flags);
void flags_clear (Flags *flags);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Flags, flags_clear)
