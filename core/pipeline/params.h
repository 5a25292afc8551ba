/* Checking values against declared parameters. */
#pragma once

#include "pipeline/problems.h"

#include <fishway/plugin.h>

/* The declaration of `key`, which may be name[index]; or NULL. */
const FwParam *params_find (const FwParam *params, const char *key);

/* A checked copy of `given`, with its numbers read; NULL if it has a problem. */
FwValue *param_bind (const FwParam *param, const FwValue *given, GArray *problems);
/* The same, and within those limits of its range that are numbers. */
FwValue *param_bind_in_range (const FwParam *param, const FwValue *given, GArray *problems);

/* The same for a map of parameters, which may be NULL, with the defaults filled in. Those with a
 * problem are left out. An absent parameter is reported at `owner`. */
FwValue *params_bind (const FwParam *params, const FwValue *given, Mark owner, GArray *problems);
