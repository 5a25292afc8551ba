/* Files to one table. Nothing here knows of tasks, so a fuzzer can drive it.
 *
 * A format (formats/format.c tells which) hands cells to a sheet (sheet.c), which finds the header
 * and passes each value to its column (typing/column.c). What the columns saw settles their types
 * and conventions (settle.c). */
#pragma once

#include "typing/cell.h"

#include <fishway/table.h>

enum { MOST_CELL_BYTES = 1000000, MOST_COLUMNS = 16384 };
#define MOST_UNPACKED_BYTES G_GINT64_CONSTANT (2000000000)

/* In place of a delimiter. */
enum { RUNS_OF_SPACES = '\n' };

typedef enum { JUDGE_TOTALS, KEEP_TOTALS, SKIP_TOTALS } Totals;

/* Any pointer may be NULL. */
typedef struct {
  const char *encoding, *sheet, *query, *record;
  char delimiter;
  Convention decimal;
  DateFormat dates;
  gsize header; /* its line, or 0 to find it */
  gboolean headless;
  Totals totals;
  GTimeZone *zone;
  const char *const *missing;
  /* By column name, ending in one with no name. */
  const FwCell *rename, *types, *units, *upper, *lower;
  gboolean locate;
} Options;

/* A file, or bytes in memory if it has no path. */
typedef struct {
  const char *name, *path;
  const char *data;
  gsize size;
} Input;

typedef enum { NOTE, WARNING } Level;
typedef void (*Listener) (Level level, const char *message, gpointer data);

FwTable *read_inputs (const Input *inputs, gsize n, const Options *options, Listener listener,
                      gpointer data, GError **error);

/* America/Halifax or UTC-04:00; or NULL. */
GTimeZone *zone_named (const char *name);
