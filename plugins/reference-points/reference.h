/* The limit reference point (LRP) and upper stock reference (USR) of a stage, from its parameters
 * or its port `reference`, in the unit of the stock that they are compared with. */
#pragma once

#include <fishway/estimates.h>

typedef enum { LRP, USR, POINTS } PointName;
extern const char *const point_names[POINTS];

/* An estimate, and the probability that its limits span. */
typedef struct {
  FwEstimate value;
  double level;
} Summary;

typedef struct {
  Summary point[POINTS];
  const char *unit; /* the stock's; or, where that has none, the one assumed */
} Reference;

/* `unit` is that of the stock, or NULL. */
gboolean reference_read (FwTask *task, const char *unit, Reference *reference, GError **error);
void reference_check (FwTask *task);

/* The columns `estimate`, `sd`, `lower` and `upper` of a row, at the level that came with them. */
Summary summary_read (const FwTask *task, const FwTable *table, gsize row);
/* Marks the limits of the last row of `table` with that level. */
void summary_mark_level (FwTable *table, Summary summary);
const char *summary_phrase (FwTask *task, Summary summary, const char *unit);
