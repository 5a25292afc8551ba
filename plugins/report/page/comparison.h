/* The same few numbers from each scenario of a stage. */
#pragma once

#include "page/scenarios.h"

#include <fishway/estimates.h>

enum { MOST_QUANTITIES = 3, MOST_MEASURES = MOST_QUANTITIES + 1, MOST_CHANCES = 4 };
enum { DIGITS = 3 };

/* A number that is compared. */
typedef struct {
  const char *name, *unit;
  const char *id; /* its keys and quantity in the table of estimates; NULL beside a verdict */
} Measure;

typedef struct {
  const Stage *stage;
  const char *label; /* its keys; "" if the stage has only this one */
  gboolean chosen;   /* the advice is about it, and about none of the others */
  FwEstimate values[MOST_MEASURES];
  const char *verdict;
  double chances[MOST_CHANCES];
} Scenario;

/* The scenarios of one group, side by side. */
typedef struct {
  const char *group;
  GArray *scenarios;
  Measure measures[MOST_MEASURES];
  guint n_measures;
  /* Where a table has a verdict: its column, the row compared (such as a year), and the columns of
   * probabilities. */
  const char *verdict, *when, *chances[MOST_CHANCES];
  guint n_chances;
  /* The stage ran on one scenario, and only the numbers that it took over are compared. */
  gboolean inputs_only;
} Comparison;

/* One scenario of one group: its rows of the stage's first table. */
typedef struct {
  const Stage *stage;
  Rows rows;
  const char *group, *label;
} Part;

static inline const char *const *
keys_of (const Stage *stage)
{
  return (const char *const *) stage->keys->pdata;
}

/* A table in which the stage's keys can be looked up. */
static inline gboolean
has_keys (const FwTable *table, const Stage *stage)
{
  gboolean all = fw_table_rows (table) > 0;
  for (const char *const *key = keys_of (stage); all && *key; key++)
    all = fw_table_column (table, *key) != NULL;
  return all;
}

static inline const Scenario *
scenario_at (const Comparison *comparison, guint i)
{
  return &g_array_index (comparison->scenarios, Scenario, i);
}

/* measures.c */
gboolean holds_estimates (const FwTable *table);
void choose_measures (FwTask *task, const Part *part, const char *findings, gboolean only_quoted,
                      Comparison *comparison);
FwEstimate find_estimate (FwTask *task, const Part *part, const Measure *measure);
const char *find_origin (FwTask *task, const Part *origin, FwEstimate value);
void choose_verdict (const Page *page, const Part *part, Comparison *comparison);
void read_verdict (const Page *page, const Part *part, const Comparison *comparison,
                   Scenario *scenario);
gboolean has_verdicts (const Page *page, const Part *part);

/* comparison.c: one for each group that has several scenarios. `more` counts groups left out. */
GPtrArray *comparisons_make (const Scenarios *scenarios, const Stage *stage, gsize *more);

/* risks.c: FALSE if no row of a risk table is in several scenarios. */
gboolean put_risk_ranges (const Scenarios *scenarios, const Stage *stage);

/* range.c and side-by-side.c */
/* " runs from 1 to 2", or " stays at 1". */
void put_span (Page *page, const char *least, const char *greatest);
void put_range (Page *page, const Comparison *comparison);
gboolean put_side_by_side (const Scenarios *scenarios, const Comparison *comparison, gboolean open,
                           GError **error);
