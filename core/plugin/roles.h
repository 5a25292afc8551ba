/* What a declared column is for, where its declaration leaves that to its name. */
#pragma once

#include <fishway/plugin.h>

/* These are one name. */
extern const char *const count_names[];
gboolean is_count_name (const char *name);
gboolean is_year_name (const char *name);

/* Fills in the roles of a port that is being imported, and what each spread is of. */
void roles_complete (FwPort *port, gboolean input, const FwConventions *conventions);
/* Whether it is a count without which each row is one. */
gboolean field_counts_rows (const FwField *field);
