/* For a stage that runs another program. Since 0.2.0. */
#pragma once

#include <fishway/task.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* A new folder, which is removed when the task ends, however it ends. */
const char *fw_scratch_new (FwTask *task, GError **error);
/* Whether the folder can still take a file. A program may not say that the disk was full. */
gboolean fw_scratch_has_room (const char *folder, GError **error);
/* A GSpawnChildSetupFunc. The program ends with the task, and prints to the file at this path. */
void fw_scratch_set_up_child (gpointer printed);

#pragma GCC visibility pop
G_END_DECLS
