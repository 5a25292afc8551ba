/* Rows that a stage sets aside, or doubts, and must name. */
#pragma once

#include <fishway/task.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef struct FwRows FwRows;

/* An empty set of the rows of `table`. The task owns it. */
FwRows *fw_rows_new (FwTask *task, const FwTable *table);
void fw_rows_add (FwRows *rows, gsize row);
gsize fw_rows_count (const FwRows *rows);
/* For a message: "1 zero", "3 zeros". */
const char *fw_rows_counted (const FwRows *rows, const char *one, const char *several);
/* The table without them. The task owns it. */
const FwTable *fw_rows_rest (const FwRows *rows);

/* The message, a colon, and where the first few are. An empty set says nothing. */
void fw_rows_note (const FwRows *rows, const char *format, ...) G_GNUC_PRINTF (2, 3);
void fw_rows_warn (const FwRows *rows, const char *format, ...) G_GNUC_PRINTF (2, 3);

#pragma GCC visibility pop
G_END_DECLS
