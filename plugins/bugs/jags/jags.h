/* The engine `jags`: the files that the program is given. */
#pragma once

#include "study.h"

/* The vector that gathers what is monitored. The other names that are added start alike. */
#define GATHERED "fishway.out"
/* JAGS writes only six digits, so each value is monitored as the sum of two parts. The first has
 * fewer than HIGH_BITS, and so can be read back exactly. */
#define HIGH_PART "fishway.high"
#define LOW_PART "fishway.low"
enum { HIGH_BITS = 16 };

/* translate.c: appends the model, with each relation on its own line of the original, and the data.
 * `gathered` has the Monitored that vary. */
void jags_translate (const Study *study, const GPtrArray *gathered, GString *model, GString *data);
/* Appends an array as R's dump has it, unless it is all NA. `values` have the last subscript
 * fastest. */
void jags_dump (GString *text, const char *name, const Shape *shape, const double *values);

/* starts.c: appends a chain's. */
void jags_starts (const Study *study, gsize chain, GString *text);
