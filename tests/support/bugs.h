/* Running the stage `bugs`, as `it`, on a model that is saved as m.bug. */
#pragma once

#include "trial.h"

/* The relations start on line 2. */
#define MODEL(relations) "model {\n" relations "\n}\n"

/* `with` is further parameters in flow style. Each of `inputs`, which may be NULL, is the name of
 * an input and then its CSV text. */
static inline void
run_model (Trial *trial, const char *model, const char *with, const char *const *inputs)
{
  g_autoptr (GString) reads = g_string_new (NULL), ports = g_string_new (NULL);
  for (; inputs && *inputs; inputs += 2) {
    trial_write (trial, trial_printf (trial, "%s.csv", *inputs), inputs[1]);
    g_string_append_printf (reads, "  %s: {use: read, with: {path: %s.csv}}\n", *inputs, *inputs);
    g_string_append_printf (ports, "%s: %s, ", *inputs, *inputs);
  }
  trial_write (trial, "m.bug", model);
  trial_run (trial, trial_printf (trial,
                                  "stages:\n%s  it: {use: bugs, in: {%s}, publish: [estimates, "
                                  "draws, predictive], with: {path: m.bug, %s}}\n",
                                  reads->str, ports->str, with));
}

static inline Trial *
trial_with_inputs (const char *model, const char *with, const char *const *inputs)
{
  Trial *trial = trial_new ();
  run_model (trial, model, with, inputs);
  return trial;
}

/* trial_model (MODEL ("..."), "indices: {year: Y}", "counts", "year,n\n2001,4\n") */
#define trial_model(model, with, ...)                                                              \
  trial_with_inputs (model, with, (const char *const[]){ __VA_ARGS__ __VA_OPT__ (, ) NULL })

static inline double
node_number (Trial *trial, const char *node, const char *column)
{
  return trial_number (trial, "it/estimates", trial_printf (trial, "node=%s", node), column);
}

/* The estimates, in their order. NAN stands for one that is missing. */
#define assert_estimates(trial, ...)                                                               \
  assert_each_estimate (trial, (const double[]){ __VA_ARGS__ },                                    \
                        G_N_ELEMENTS (((const double[]){ __VA_ARGS__ })), G_STRLOC)

static inline void
assert_each_estimate (Trial *trial, const double *expected, gsize n, const char *location)
{
  gsize rows = 0;
  trial_assert (trial, 0, (const char *const[]){ NULL }, location);
  const double *got = trial_numbers (trial, "it/estimates", "", "estimate", &rows);
  assert_within ((double) rows, (double) n, 0, 0, "the number of rows", location);
  for (gsize i = 0; i < n; i++)
    if (!isnan (got[i]) || !isnan (expected[i]))
      assert_within (got[i], expected[i], 1e-12, 0, trial_printf (trial, "row %zu", i + 1),
                     location);
}

typedef struct {
  const char *model, *with;
  int status;
  const char *message;
} ModelFault;

#define assert_model_faults(faults)                                                                \
  for (gsize row = 0; row < G_N_ELEMENTS (faults); row++) {                                        \
    g_autoptr (Trial) faulty = trial_model ((faults)[row].model, (faults)[row].with);              \
    assert_exit (faulty, (faults)[row].status, (faults)[row].message);                             \
  }
