/* What a running stage can ask for and do. A task is one stage on one group and one case.
 *
 * Parameters and inputs have passed every check that the declaration makes. Asking for a name that
 * the stage did not declare is a bug in the stage, and ends its task. */
#pragma once

#include <fishway/table.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)

typedef struct FwTask FwTask;
typedef struct FwValue FwValue;

/* Parameters */

/* Inclusive. This layout is frozen. */
typedef struct {
  double first, last;
} FwRange;

#define FW_ALL_NUMBERS ((FwRange){ -HUGE_VAL, HUGE_VAL })

static inline gboolean
fw_in_range (FwRange range, double x)
{
  return x >= range.first && x <= range.last;
}

/* An optional parameter that was not given is NULL, NaN, FALSE, -1 (a choice), an empty list, or
 * the range of all numbers. */
const FwValue *fw_param (const FwTask *task, const char *name);
double fw_param_number (const FwTask *task, const char *name);
/* For an integer that is required or has a default. */
int fw_param_integer (const FwTask *task, const char *name);
gboolean fw_param_flag (const FwTask *task, const char *name);
const char *fw_param_text (const FwTask *task, const char *name);
/* The position among the declared `choices`. */
int fw_param_choice (const FwTask *task, const char *name);
FwRange fw_param_range (const FwTask *task, const char *name);
/* Lists, owned by the task. That of texts ends in NULL. `n` may be NULL. */
const double *fw_param_numbers (FwTask *task, const char *name, gsize *n);
const char *const *fw_param_texts (FwTask *task, const char *name, gsize *n);

/* Since 0.2.0. Whether the pipeline sets it, even if only to its default. */
gboolean fw_param_given (const FwTask *task, const char *name);

/* All the parameters, as one record. */
const FwValue *fw_params (const FwTask *task);

/* Lists, maps and records. Each takes NULL as an absent value. A map's entries are in byte order
 * of their keys, so that reordering a pipeline file changes no result. */
gsize fw_value_length (const FwValue *value);
const FwValue *fw_value_at (const FwValue *value, gsize position);
const FwValue *fw_value_get (const FwValue *value, const char *key);
const char *fw_value_key (const FwValue *value);
const char *fw_value_text (const FwValue *value);
double fw_value_number (const FwValue *value);
/* Since 0.2.0. Of a parameter that takes FW_ANY_UNIT: the one that was written, or NULL. */
const char *fw_value_unit (const FwValue *value);
/* In an FW_ANY parameter: whether a value was written in quotes. */
gboolean fw_value_quoted (const FwValue *value);
/* The least and greatest numbers of the declared `range`. */
FwRange fw_value_limits (const FwValue *value);
/* In `run`, the entries of an FW_PATH parameter are the files that it matched. An entry's text is
 * the name to show, and this is the path to open. In `check` it takes the parameter itself, since
 * 0.2.0: wildcards are then not expanded, and the file need not exist. */
const char *fw_value_path (const FwValue *value);
/* Since 0.2.0. For a message: "stock.yaml:14:9", the place in the pipeline file of that line and
 * column of a parameter's text, each counted from 1. The task owns it. */
const char *fw_value_where (FwTask *task, const FwValue *value, guint line, guint column);

/* In `check`: refuses the pipeline file, at the line and column of `value`, or of the stage if
 * that is NULL. Call it once for each fault. */
void fw_reject (FwTask *task, const FwValue *value, const char *format, ...) G_GNUC_PRINTF (3, 4);
/* Since 0.2.0. The same at a line and column of the value's text. */
void fw_reject_at (FwTask *task, const FwValue *value, guint line, guint column,
                   const char *message);

/* Inputs and outputs */

/* NULL if the port is optional and not connected. */
const FwTable *fw_input (const FwTask *task, const char *port);
/* The connected ports, in byte order, ending in NULL. `check` may call this. */
const char *const *fw_input_names (const FwTask *task);

/* Since 0.2.0. A text column with its codes spelt as in `codes`, where they match one of those only
 * by ignoring case and outer spaces; a note says so. It does for any column what `refers_to`,
 * `spelt_as` and `choices` do for a declared one. The task owns the result. `column` may be NULL.
 */
const FwColumn *fw_column_respell (FwTask *task, const FwColumn *column, const char *const *codes);
/* Since 0.2.0. The same for one code, given in the parameter named. It lives as long as the task.
 */
const char *fw_code_respell (FwTask *task, const char *param, const char *code,
                             const char *const *codes);
/* Since 0.2.0. For a column that rows are grouped by, with no list to respell it from: warns of
 * values that differ only in case or outer spaces. `column` may be NULL. */
void fw_column_check_spellings (FwTask *task, const FwColumn *column);
/* Since 0.2.0. The distinct texts of a column, or of NULL, ending in NULL. The task owns the list.
 */
const char *const *fw_column_texts (FwTask *task, const FwColumn *column);

/* The table to add rows to. It starts with the declared columns. */
FwTable *fw_output (FwTask *task, const char *port);
/* Since 0.2.0. Of an output that is `on_request`: whether `in` or `publish` names it. */
gboolean fw_output_requested (const FwTask *task, const char *port);
/* Takes `table` in place of that one. */
void fw_output_set (FwTask *task, const char *port, FwTable *table);

/* Adds a file to an output declared by FW_FILES. It is published with the task's keys before its
 * name. */
void fw_output_file (FwTask *task, const char *port, const char *name, gconstpointer data,
                     gsize size);

/* Messages: each reaches the terminal and the manifest, also when the task comes from the cache. */

/* What the stage found, as one sentence for a reader of the headline or the report. */
void fw_finding (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Its name in 0.1.0. */
void fw_conclude (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Something was assumed or skipped. */
void fw_note (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* The result needs a look. */
void fw_warn (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Whom the manifest credits for the files that the task read. */
void fw_credit (FwTask *task, const char *source);
/* The share of the work that is done. It may be called from any thread. */
void fw_progress (FwTask *task, double share);

/* Resources */

/* Depends on the pipeline's seed, the stage's name and the task's keys, and on nothing else. */
guint64 fw_task_seed (const FwTask *task);
/* The time, as an FW_DATETIME. A task that asks is never again taken from the cache. */
double fw_read_clock (FwTask *task);
/* How many threads the task should use. No result may depend on it. */
guint fw_task_threads (const FwTask *task);

/* Runs the stage again, with the same parameters and another seed, on a table for each of
 * fw_input_names. Returns the output named, to be freed. The rerun's messages are dropped. */
FwTable *fw_task_rerun (const FwTask *task, const FwTable *const *inputs, guint64 seed,
                        const char *output, GError **error);
/* Since 0.2.0. The same on tables of these `names`, for a stage that takes any inputs. */
FwTable *fw_task_rerun_on (const FwTask *task, const char *const *names,
                           const FwTable *const *inputs, guint64 seed, const char *output,
                           GError **error);
gboolean fw_task_is_rerun (const FwTask *task);

/* Returns `pointer`, which `destroy` frees when the task ends. */
gpointer fw_own (FwTask *task, gpointer pointer, GDestroyNotify destroy);
/* A zeroed array that lives as long as the task. It is not NULL, even when empty. */
#define fw_new(task, type, n) ((type *) fw_alloc (task, n, sizeof (type)))
gpointer fw_alloc (FwTask *task, gsize n, gsize size) __attribute__ ((returns_nonnull));
/* A string that lives as long as the task. */
const char *fw_sprintf (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);

#pragma GCC visibility pop
G_END_DECLS
