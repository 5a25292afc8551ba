/* Why a task failed, and whose fault that is. */
#pragma once

#include "plugin/message.h"

typedef struct {
  GArray *messages;
  gboolean of_data; /* and not the machine's; only then may the task be skipped */
} Failure;

/* A failure of the machine's. */
Failure *failure_new (const char *text);
/* Of a stage that gave these messages, and then `error`, which may be NULL. */
Failure *failure_of_stage (GArray *messages, const GError *error);
void failure_free (Failure *failure);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Failure, failure_free)

#define FAILURE_VARIANT "(" MESSAGES_VARIANT "b)"
GVariant *failure_to_variant (const Failure *failure);
Failure *failure_from_variant (GVariant *variant);
