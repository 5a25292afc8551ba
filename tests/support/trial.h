/* Runs the real program in a scratch folder, as a user would, and reads what it wrote. */
#pragma once

#include <glib.h>
#include <math.h>

typedef struct {
  char *folder; /* the program's working directory; results go to out/ in it */
  GStrv environment;
  int status;
  char *out, *err;
  GHashTable *tables;
  GPtrArray *memory;
} Trial;

Trial *trial_new (void);
void trial_free (Trial *trial);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Trial, trial_free)

/* Strings that the trial owns. Names are relative to its folder. */
const char *trial_printf (Trial *trial, const char *format, ...) G_GNUC_PRINTF (2, 3);
const char *trial_path (Trial *trial, const char *name);
/* A file's contents, or NULL if there is no such file. */
const char *trial_read (Trial *trial, const char *name);
void trial_write (Trial *trial, const char *name, const char *text);
void trial_write_bytes (Trial *trial, const char *name, gconstpointer data, gsize size);
/* A path in the source tree, and one in the build tree. */
const char *trial_source (Trial *trial, const char *name);
const char *trial_built (Trial *trial, const char *name);

/* Makes the plugins of tests/plugins available to the trial's runs. */
Trial *trial_with_probes (void);

/* Runs any program. A report from a sanitizer fails the test. */
void trial_spawn (Trial *trial, const char *const *argv);
/* trial_fishway (trial, "describe", "read") */
#define trial_fishway(trial, ...)                                                                  \
  trial_spawn (trial, (const char *const[]){ trial_built (trial, "fishway"), __VA_ARGS__, NULL })
/* A shell script, in which $0 is the program. */
void trial_shell (Trial *trial, const char *script);
/* Saves `yaml` as p.yaml and runs it, with any further flags. */
#define trial_run(trial, yaml, ...)                                                                \
  (trial_write (trial, "p.yaml", yaml),                                                            \
   trial_fishway (trial, "run", "p.yaml", "--out", "out" __VA_OPT__ (, ) __VA_ARGS__))

/* Runs one stage, called `it`, on CSV text for each port, which is saved as <port>.csv. `keys` are
 * further keys of the stage in flow style, or "":
 * trial_stage ("selectivity", "with: {cv: 0.1}", "lengths", "age,length\n3,38\n", NULL). */
Trial *trial_stage (const char *use, const char *keys, ...) G_GNUC_NULL_TERMINATED;
/* The types of stage that `fishway stages` lists. Free them. */
GStrv trial_stage_types (Trial *trial);
/* Runs pipelines/<name>.yaml. */
Trial *trial_pipeline (const char *name);

/* Reading results. `table` is "stage/output", and `where` is "key=value;key=", or "" for all rows.
 */

gsize trial_count (Trial *trial, const char *table, const char *where);
/* Exactly one row must match. A missing cell is "" or NaN. */
const char *trial_text (Trial *trial, const char *table, const char *where, const char *column);
double trial_number (Trial *trial, const char *table, const char *where, const char *column);
/* The column in every row that matches. */
const double *trial_numbers (Trial *trial, const char *table, const char *where, const char *column,
                             gsize *n);
/* Short for the `estimate` in it/estimates. */
double trial_estimate (Trial *trial, const char *where);

/* Assertions. Each text must occur on standard error. */

#define assert_exit(trial, status, ...)                                                            \
  trial_assert (trial, status, (const char *const[]){ __VA_ARGS__ __VA_OPT__ (, ) NULL }, G_STRLOC)
#define assert_done(trial, ...) assert_exit (trial, 0, __VA_ARGS__)
/* Bad data. */
#define assert_failed(trial, ...) assert_exit (trial, 1, __VA_ARGS__)
/* A wrong pipeline or command. */
#define assert_refused(trial, ...) assert_exit (trial, 2, __VA_ARGS__)
void trial_assert (const Trial *trial, int status, const char *const *texts, const char *location);

#define assert_contains(text, part) assert_part (text, part, TRUE, G_STRLOC)
#define assert_lacks(text, part) assert_part (text, part, FALSE, G_STRLOC)
void assert_part (const char *text, const char *part, gboolean present, const char *location);

/* There is a warning, and each has this text. */
void assert_warns_only_of (const Trial *trial, const char *text);

/* Within an absolute tolerance, and within a relative one. */
#define assert_near(got, expected, tolerance)                                                      \
  assert_within (got, expected, tolerance, 0, #got, G_STRLOC)
#define assert_close(got, expected, tolerance)                                                     \
  assert_within (got, expected, 0, tolerance, #got, G_STRLOC)
void assert_within (double got, double expected, double absolute, double relative, const char *what,
                    const char *location);

/* A row of a table of faulty inputs for trial_stage. */
typedef struct {
  const char *keys, *input;
  int status;
  const char *message;
} Fault;

/* Runs the stage on each, with `input` at the port named. */
#define assert_faults(use, port, faults)                                                           \
  assert_each_fault (use, port, faults, G_N_ELEMENTS (faults), G_STRLOC)
void assert_each_fault (const char *use, const char *port, const Fault *faults, gsize n,
                        const char *location);

/* Every value of tests/expected/<name>.csv holds in the results. */
void assert_expected (Trial *trial, const char *name);
/* In the stage's diagnostics, every gradient matches finite differences, and no R-hat is above
 * `greatest_rhat`. */
void assert_sampled_well (Trial *trial, const char *stage, double greatest_rhat);

/* Registers the function `name` as the test /<file>/<name>; support/main.c runs them all. */
#define TEST(name)                                                                                 \
  static void name (void);                                                                         \
  __attribute__ ((constructor)) static void register_##name (void)                                 \
  {                                                                                                \
    test_register (__FILE__, __LINE__, #name, name);                                               \
  }                                                                                                \
  static void name (void)
void test_register (const char *file, int line, const char *name, void (*function) (void));
