/* Making a task's inputs what its ports declare, or saying why they are not. */
#pragma once

#include "plugin/task.h"

/* Replaces each of the task's inputs by one with the declared names, types, units and order, and
 * gives the outputs the units that they inherit. */
gboolean conform_inputs (FwTask *task, GError **error);

/* The column `field` of `table`, converted to the field's type and unit. */
FwColumn *conform_column (FwTask *task, const FwTable *table, const FwField *field, GError **error);
