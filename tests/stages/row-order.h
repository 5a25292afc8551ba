/* The property that a stage's results do not depend on the order of its input's rows. */
#pragma once

#include "trial.h"

/* Shuffles the rows of `csv`, which ends in a newline. Each of `outputs` must stay the same, byte
 * for byte. */
#define assert_ignores_row_order(use, keys, port, csv, ...)                                        \
  compare_row_orders (use, keys, port, csv, (const char *const[]){ __VA_ARGS__, NULL })

static inline void
compare_row_orders (const char *use, const char *keys, const char *port, const char *csv,
                    const char *const *outputs)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Trial) given = trial_stage (use, keys, port, csv, NULL);
  g_auto (GStrv) lines = g_strsplit (csv, "\n", -1);
  assert_done (given);
  for (int round = 0; round < 3; round++) {
    for (int i = (int) g_strv_length (lines) - 2; i > 1; i--) {
      const int j = g_rand_int_range (random, 1, i + 1);
      char *line = lines[i];
      lines[i] = lines[j];
      lines[j] = line;
    }
    g_autofree char *text = g_strjoinv ("\n", lines);
    g_autoptr (Trial) shuffled = trial_stage (use, keys, port, text, NULL);
    assert_done (shuffled);
    for (const char *const *output = outputs; *output; output++) {
      const char *file = trial_printf (given, "out/it/%s.csv", *output);
      g_assert_nonnull (trial_read (given, file));
      g_assert_cmpstr (trial_read (shuffled, file), ==, trial_read (given, file));
    }
  }
}
