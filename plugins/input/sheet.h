/* A file's cells as text, before any type is chosen. */
#pragma once

#include <fishway/plugin.h>

/* A table of text columns named by the header, with the origin of each row. `name` is for messages.
 */
FwTable *sheet_from_delimited (FwTask *task, const char *name, const char *text, gsize size,
                               GError **error);

/* One of its columns as `type`, or as the type that all its cells have if that is 0. */
FwColumn *sheet_convert (FwTask *task, const FwTable *sheet, const FwColumn *cells, FwType type,
                         GError **error);
