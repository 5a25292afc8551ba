/* Where a table meets a port: making an input what its port declares, or saying why it is not.
 * docs/meaning.md has the rules. Names are settled once for a stage, on the whole table; types,
 * units and values in each task. */
#pragma once

#include "pipeline/plan.h"
#include "plugin/task.h"

/* match.c: gives the port's names to the columns that are spelt another way. */
gboolean match_columns (FwTable *table, const Stage *stage, const FwPort *port, GArray *messages,
                        GError **error);
/* Whether it has that name, but for case, punctuation and a unit that the field could have. */
gboolean column_is_spelt_like (const FwColumn *column, const FwPort *port, const FwField *field,
                               const char *name);
/* Whether `by`, `columns` or a parameter names the column, so that it has a use already. */
gboolean stage_uses_column (const Stage *stage, const FwColumn *column);

/* doubts.c: columns that may not be what the port takes them for. */
gboolean doubt_columns (const FwTable *table, const Stage *stage, const FwPort *port,
                        GArray *messages, GError **error);
/* The same for the values of one key of `by`, from all the inputs. */
void doubt_key (const FwColumn *values, GArray *messages);
/* Whether nearly every value is `step` above the one before; or, if that is 0, all ascend. */
gboolean column_is_serial (const FwColumn *column, double step);

/* convert.c: the column `field` of `table`, in the field's type and unit. */
FwColumn *convert_column (FwTask *task, const FwTable *table, const FwPort *port,
                          const FwField *field, GError **error);

/* input-units.c: `column`, which is that of `field` as numbers, in the field's unit. */
FwColumn *convert_unit (FwTask *task, const FwTable *table, const FwPort *port,
                        const FwField *field, const FwColumn *column, GError **error);
/* The column `unit` for a port that takes estimates, from all that states one. */
FwColumn *convert_unit_column (const FwTable *table, const FwPort *port);
/* Whether a name's suffix, such as the g of weight_g, is the kind of unit that the field wants. */
gboolean field_wants_suffix (const FwPort *port, const FwField *field, const char *suffix);

/* conform.c: replaces each of the task's inputs by one with the declared names, types, units and
 * order, and gives the outputs the units that they inherit. */
gboolean conform_inputs (FwTask *task, GError **error);

/* stamp.c: after the stage has run, gives the cells of its outputs their units and levels. */
void stamp_outputs (FwTask *task);
