/* The limit reference point (LRP) and upper stock reference (USR) of a stage, from its parameters
 * or its port `reference`, in the unit of the stock that they are compared with. */
#pragma once

#include "zones.h"

/* clang-format off */
#define PARAMS_OF_POINTS \
  { "lrp", FW_NUMBER, "Limit reference point, in place of that of `reference`", .optional = TRUE, \
    .range = ">= 0", .unit = FW_ANY_UNIT }, \
  { "usr", FW_NUMBER, "Upper stock reference, likewise", .optional = TRUE, \
    .range = ">= 0, >= lrp", .unit = FW_ANY_UNIT }, \
  { "lrp_point", FW_TEXT, "The point of `reference` that is the LRP", .fallback = "half_k" }, \
  { "usr_point", FW_TEXT, "The point of `reference` that is the USR", .fallback = "bmsy80" }

/* A port of draws needs only the column that `quantity` names, which may be another. The usual
 * ones are declared, so that they are matched and can be renamed as any column is. */
#define COLUMN_OF_DRAWS(name) \
  { name, FW_ANY, "Draws, if `quantity` names it", .optional = TRUE, .missing = FW_KEEP }
#define COLUMNS_OF_DRAWS \
  COLUMN_OF_DRAWS ("spawners"), COLUMN_OF_DRAWS ("abundance"), COLUMN_OF_DRAWS ("recruits"), \
  COLUMN_OF_DRAWS ("biomass"), COLUMN_OF_DRAWS ("spawner_biomass"), COLUMN_OF_DRAWS ("eggs")
/* clang-format on */

extern const char *const point_names[POINTS];

typedef struct {
  const char *unit;        /* of the stock, or NULL */
  gboolean as_draws;       /* the port has a column for each quantity, and not a row */
  gboolean taken_as_exact; /* at their medians */
} ReferenceRequest;

gboolean reference_read (FwTask *task, ReferenceRequest request, Reference *reference,
                         GError **error);
void reference_check (FwTask *task);
/* Adds the rows `lrp` and `usr` to a table of estimates. `objectives` are their names, or NULL. */
void reference_write (const Reference *reference, const char *const *objectives, FwTable *out);
/* "The limit reference point is ..., and the upper stock reference ...." */
const char *reference_phrase (FwTask *task, const Reference *reference);

/* The columns `estimate`, `sd`, `lower` and `upper` of a row, at the level that came with them. */
Summary summary_read (const FwTask *task, const FwTable *table, gsize row);
/* Marks the limits of the last row of `table` with that level. */
void summary_mark_level (FwTable *table, Summary summary);
const char *summary_phrase (FwTask *task, Summary summary, const char *unit);
