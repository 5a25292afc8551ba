/* What is wrong with a pipeline file, gathered so that all of it is reported at once. */
#pragma once

#include "plugin/message.h"

/* `problems` is an array of Message. */
void problem (GArray *problems, Mark mark, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* "unknown <what> '<name>'", with the nearest of `names`. */
void problem_unknown (GArray *problems, Mark mark, const char *what, const char *name,
                      const char *const *names);
/* Whether `value` is of that kind; if not, a problem says that `what` needs `example`. */
gboolean expect_kind (GArray *problems, const FwValue *value, ValueKind kind, const char *what,
                      const char *example);
/* Adds the cause to each problem whose line of the file was pasted from a word processor. */
void problems_explain_pasting (GArray *problems, const char *file, const char *text, gsize size);
/* As file:line:column: message, in order and without repeats. `file` is for a mark with none. */
void problems_print (GArray *problems, const char *file);
