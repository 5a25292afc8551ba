/* Ports that hold draws, and how those of two ports are paired. */
#pragma once

#include <fishway/estimates.h>

/* clang-format off */
#define DRAW_COLUMN { ".draw", FW_INTEGER, "Posterior draw", .optional = TRUE }
/* clang-format on */

/* A group for each `.draw`, ascending; or one for a table without that column. */
const FwIndex *draws_index (const FwTable *table);
/* 0 for NULL. */
gsize draws_count (const FwTable *table);
/* Fails if both ports hold several draws, and not the same ones. A single draw stands for all. */
gboolean draws_check_paired (const FwTask *task, const char *port, const char *other,
                             GError **error);
/* The median and limits of those that are not NaN. One draw has no limits. */
FwEstimate draws_summarise (const FwTask *task, const double *values, gsize n);
/* The column of a port of draws that the parameter `quantity` names, and its unit or NULL. Its
 * values may be missing, but not negative. */
const double *draws_of_quantity (FwTask *task, const char *port, const char **unit, GError **error);
