/* The engine `jags`: the files that the program is given. */
#pragma once

#include "study.h"

/* The vector that gathers what is monitored. The other names that are added start alike. */
#define GATHERED "fishway.out"
/* Starts the name of a dinterval that censors a variable. A number follows, a dot, and that name.
 */
#define LIMITS "fishway.in"

/* translate.c: appends the model, with each relation on its own line of the original, and the data.
 * `gathered` has the Monitored that vary. */
void jags_translate (const Study *study, const GPtrArray *gathered, GString *model, GString *data);
/* Appends an array as R's dump has it, unless it is all NA. `values` have the last subscript
 * fastest. */
void jags_dump (GString *text, const char *name, const Shape *shape, const double *values);

/* starts.c: appends a chain's. */
void jags_starts (const Study *study, gsize chain, GString *text);
