/* What every other header needs: errors, lists of names, and the types of cells. */
#pragma once

#include <glib.h>
#include <math.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

/* A NULL-terminated list of names: FW_NAMES ("year", "age"). */
#define FW_NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })

typedef enum {
  FW_INTEGER = 1, /* whole, and exact up to 2^53 */
  FW_NUMBER,
  FW_TEXT,     /* UTF-8 */
  FW_BOOLEAN,  /* 0 or 1 */
  FW_DATE,     /* days since 1970-01-01 */
  FW_DATETIME, /* seconds since 1970-01-01T00:00Z */

  /* In declarations only. */
  FW_KEY = 32, /* a column of any type, which the stage sees as text */
  FW_ANY,      /* a column or parameter of any type, as it is */
  FW_PRIOR,    /* a parameter such as "beta(6, 4)" */
  FW_PATH,     /* a parameter that names a file or a glob; the files' contents key the cache */
  FW_RECORD,   /* a parameter with named fields */
} FwType;

/* "integer", "number", and so on. */
const char *fw_type_name (FwType type);
/* For messages: "a whole number", "true or false". */
const char *fw_type_describe (FwType type);

#define FW_ERROR (fw_error_quark ())
GQuark fw_error_quark (void);

/* The codes of FW_ERROR. `on_error: skip` leaves out only a group whose data hold no answer.
 * Since 0.2.0. */
typedef enum { FW_ERROR_DATA, FW_ERROR_MACHINE } FwErrorCode;

/* Sets `error` and returns FALSE. Say what was found and what is needed, in the user's terms:
 * the core adds the stage and the group. */
gboolean fw_fail (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* The same for a failure that is no fault of the data, such as a full disk or an absent program.
 * It always fails the run. So does an error of GLib's about a file, a process or a thread, and one
 * that quotes the system on a lack of space or memory, or a failed device. Since 0.2.0. */
gboolean fw_fail_machine (GError **error, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The end of a message about an unknown name: "; did you mean 'age'?" when one of `names` is
 * near, else the choices. Free it. */
char *fw_suggest (const char *name, const char *const *names);

/* Runs the program. Not for plugins. */
int fw_main (int argc, char **argv);

#pragma GCC visibility pop
G_END_DECLS
