/* How the stage talks to fishway.R and fishway.py, which run the user's script.
 *
 * The stage writes the file `request`, and the runner (fishway.R or fishway.py) appends to `reply`
 * as the script runs. Both are binary, because R does not read every decimal number back exactly.
 *
 *   numbers  a count, then that many values, all as this machine's doubles; NaN is missing
 *   texts    numbers (count, bytes), then that many strings in UTF-8, each ending in NUL
 *   table    numbers (rows), texts (names), texts (types), texts (units), then the numbers of each
 *            column; those of a text column count from 1 into the texts that follow them
 *   value    texts (type, text), then numbers (value); or for a list or map, texts (keys) and
 * values
 *
 *   request  texts (file, frames), numbers (seed), value (params), texts (input names), tables
 *   reply    records, each texts (kind, text, line): first `start`; then a note, warning, finding,
 *            error or `machine` (an error that is no fault of the data); or an output, whose text
 *            is its name and whose table follows
 *
 * In a reply, a type or unit of "" was not stated, and a unit of "-" is none. A runner that cannot
 * write its reply exits with EXIT_NO_REPLY. */
#pragma once

#include <fishway/plugin.h>

enum { EXIT_NO_REPLY = 74 };

/* `file` is the script's name in its working folder. */
GString *request_new (FwTask *task, const char *file);

/* A column's own type, except that numbers as typed are numbers. */
FwType type_in_script (const FwColumn *column);

/* Passes on the messages and tables of a reply, and fails with the script's error if it has one.
 * `label` names the script in messages. */
gboolean reply_deliver (FwTask *task, const char *path, const char *label, guint *tables,
                        GError **error);

/* Takes `column`, and gives it the unit and type that an input has under its name; and, if its
 * values are that input's, their spelling and meaning. `typed` says whether its own type is known.
 */
FwColumn *output_inherit (FwTask *task, FwColumn *column, gboolean typed);
gboolean output_set (FwTask *task, const char *name, const FwTable *table, GError **error);
