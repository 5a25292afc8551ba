/* Values as text and back, the same in every locale, and units of measure. */
#pragma once

#include <fishway/base.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

#define FW_SECONDS_PER_DAY 86400.0

/* Returned by value, so that fw_format (FW_DATE, day).text can stand in an argument list. */
typedef struct {
  char text[40];
} FwFormatted;

/* A value as the results spell it: the shortest number that reads back exactly, true or false,
 * ISO 8601, or nothing for NaN. */
FwFormatted fw_format (FwType type, double value);

/* A number for a sentence: rounded to `digits` significant digits, with commas between thousands.
 */
FwFormatted fw_format_rounded (double value, int digits);

/* Reads the whole of `text` as a value of `type`, which is not FW_TEXT. Numbers are decimal and
 * finite. Times are YYYY-MM-DD[( |T)HH:MM[:SS[.fff]]][Z|±HH[:MM]], in UTC without an offset. */
gboolean fw_parse (FwType type, const char *text, double *value);

/* Adds a key to the label of a task: "model=4, strategy=open". */
void fw_label_add (GString *label, const char *key, const char *value);

/* Whether a spreadsheet would run the text, were it not for any apostrophes in front. Such a cell
 * is published with one more, which readers take off. */
gboolean fw_is_formula (const char *text);

/* Days since 1970-01-01, or NaN if the calendar has no such day. */
double fw_date_from_ymd (int year, int month, int day);
void fw_date_to_ymd (double date, int *year, int *month, int *day);

/* Whether `unit` is one of the nine symbols that `read` takes off a header: mm, cm, m, km, in, g,
 * kg, t and lb. */
gboolean fw_unit_known (const char *unit);
/* Since 0.2.0. The usual name of any unit that Fishway converts, such as "in" of "inches" and
 * "years" of "ans". Otherwise NULL. docs/meaning.md lists them. */
const char *fw_unit_standard (const char *spelling);
/* These two take any spelling. */
gboolean fw_unit_converts (const char *from, const char *to);
/* The units must convert. */
double fw_unit_convert (double value, const char *from, const char *to);

#pragma GCC visibility pop
G_END_DECLS
