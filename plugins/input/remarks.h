/* Notes and warnings. One that many rows or files share is said once, with a count. */
#pragma once

#include "reader.h"

typedef struct Remarks Remarks;

Remarks *remarks_new (void);
void remarks_free (Remarks *remarks);
/* `line` may be 0. */
void remarks_add (Remarks *remarks, Level level, const char *file, gsize line, gsize times,
                  const char *format, ...) G_GNUC_PRINTF (6, 7);
void remarks_tell (const Remarks *remarks, Listener listener, gpointer data);

/* A cell to quote in a message, cut to a readable length. */
typedef struct {
  gsize line; /* 0 until there is one */
  char text[48];
} Example;

Example example_new (gsize line, const char *text);

static inline void
example_keep_first (Example *example, gsize line, const char *text)
{
  if (!example->line)
    *example = example_new (line, text);
}
