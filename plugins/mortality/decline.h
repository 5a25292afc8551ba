/* How fast numbers fall with age, as `cohort-decline` and `catch-curve` report it. */
#pragma once

#include <fishway/estimates.h>
#include <fishway/stats.h>

#define PER_YEAR "per year"

/* A line through fewer has no error. */
enum { LEAST_POINTS = 3 };

typedef struct {
  FwEstimate z, survival;
} Decline;

/* Survival is exp(-z), and so are its limits. */
Decline decline_of_z (FwEstimate z);
/* From the line ln number = c - z age. */
Decline decline_of_line (const FwLine *line, double level);
double decline_number_at (const FwLine *line, double age);

/* Adds the rows z, survival and annual_mortality, with any key cells. The two shares are held
 * within 0 and 1; z is left as it was fitted, to show numbers that may rise with age. */
void decline_report (FwTable *estimates, Decline decline, const FwCell *keys, gsize n_keys);
