/* Checks on series of ages or years that a declaration cannot make. */
#pragma once

#include <fishway/table.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* Fails unless the first `n` rows rise by 1 in `column`, and `n` is at least `least`. */
gboolean fw_check_consecutive (const FwTable *table, const char *column, gsize n, gsize least,
                               GError **error);

#pragma GCC visibility pop
G_END_DECLS
