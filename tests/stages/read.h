/* For the test programs of `read`. */
#pragma once

#include "trial.h"

#include <string.h>

static inline const char *
read_pipeline (Trial *trial, const char *path, const char *with)
{
  return trial_printf (trial, "fishway: 1\nstages:\n  it: {use: read, with: {path: '%s', %s}}\n",
                       path, with ? with : "");
}

static inline void
run_read (Trial *trial, const char *path, const char *with)
{
  trial_run (trial, read_pipeline (trial, path, with), "--no-cache");
}

/* Reads the bytes as the file `f`. */
static inline Trial *
read_bytes (gconstpointer data, gsize size, const char *with)
{
  Trial *trial = trial_new ();
  trial_write_bytes (trial, "f", data, size);
  run_read (trial, "f", with);
  return trial;
}

static inline void
assert_table (Trial *trial, const char *csv)
{
  assert_done (trial);
  g_assert_cmpstr (trial_read (trial, "out/it/table.csv"), ==, csv);
}

/* The types of the published columns, with any unit: "text number:mm". */
static inline const char *
column_types (Trial *trial)
{
  g_autoptr (GRegex) field = g_regex_new ("\"(type|unit)\" *: *\"(\\w+)\"", 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  const char *types = "";
  for (g_regex_match (field, strstr (trial_read (trial, "out/datapackage.json"), "\"fields\""), 0,
                      &match);
       g_match_info_matches (match); g_match_info_next (match, NULL)) {
    g_auto (GStrv) found = g_match_info_fetch_all (match);
    types = trial_printf (trial, "%s%s%s", types,
                          *found[1] == 'u' ? ":"
                          : *types         ? " "
                                           : "",
                          g_str_equal (found[2], "string") ? "text" : found[2]);
  }
  return types;
}

typedef struct {
  const char *file, *with;
  const char *table; /* as published, or NULL for an error */
  const char *says;  /* or NULL for no note and no warning */
} Case;

#define check_cases(...) check_each ((const Case[]){ __VA_ARGS__, { 0 } })

static inline void
check_each (const Case *cases)
{
  for (const Case *it = cases; it->file; it++) {
    g_autoptr (Trial) trial = read_bytes (it->file, strlen (it->file), it->with);
    if (it->table)
      assert_table (trial, it->table);
    assert_exit (trial, it->table ? 0 : 1, it->says);
    if (!it->says)
      assert_lacks (trial->err, "note:");
    if (!it->says || !strstr (it->says, "warning"))
      assert_lacks (trial->err, "warning:");
  }
}

#define WARNS(text) "warning: stage 'it': " text

static inline Trial *
read_two (const char *first, const char *second, const char *with)
{
  Trial *trial = trial_new ();
  trial_write (trial, "1.csv", first);
  trial_write (trial, "2.csv", second);
  run_read (trial, "*.csv", with);
  return trial;
}
