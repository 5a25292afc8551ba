/* fishway diff */
#include "trial.h"

#include <string.h>

static const char status[] =
  "vars: {lrp: 100}\nstages:\n  fish: {use: read, with: {path: fish.csv}}\n"
  "  status: {use: stock-status, in: fish, with: {lrp: $lrp, usr: 300, recover_years: [2019, "
  "2019]}}\n";

static void
compare (Trial *trial, const char *yaml, const char *setting)
{
  trial_write (trial, "p.yaml", yaml);
  trial_fishway (trial, "run", "p.yaml", "--out", "new", "--set", setting);
  assert_done (trial);
  trial_fishway (trial, "diff", "out", "new");
}

TEST (zones_come_first_and_then_causes_and_the_largest_moves)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "fish.csv", "year,estimate\n2019,50\n2020,105\n");
  trial_run (trial, status);
  compare (trial, status, "lrp=100");
  assert_done (trial);
  g_assert_cmpstr (trial->out, ==, "Nothing changed.\n");

  trial_write (trial, "fish.csv", "year,estimate\n2019,25\n2020,105\n2021,400\n");
  compare (trial, status, "lrp=110");
  assert_failed (trial);
  g_assert_cmpstr (trial->out, ==,
                   "Status\n"
                   "  status.status: year=2020: cautious -> critical\n"
                   "  status.status: year=2021: none -> healthy\n"
                   "Input files\n  fish: fish.csv: changed\n"
                   "Parameters\n  status: lrp: 100 -> 110\n"
                   "Estimates, largest moves first\n"
                   "  status.ratios: year=2019, lrp_ratio: 0.5 -> 0.2273 (-54.5%)\n"
                   "  status.estimates: b_recover: 50 -> 25 (-50%)\n"
                   "  status.ratios: year=2019, usr_ratio: 0.1667 -> 0.08333 (-50%)\n"
                   "  status.estimates: lrp: 100 -> 110 (+10%)\n"
                   "  status.ratios: year=2020, lrp_ratio: 1.05 -> 0.9545 (-9.09%)\n"
                   "  status.estimates: lrp_first_met: 2020 -> 2021\n"
                   "  status.estimates: usr_first_met: none -> 2021\n"
                   "  status.ratios: year=2021, lrp_ratio: none -> 3.636\n"
                   "  status.ratios: year=2021, usr_ratio: none -> 1.333\n"
                   "Other tables\n  fish.table: changed\n");
  trial_fishway (trial, "diff", "out", "new", "--json");
  assert_contains (trial->out,
                   "{\"event\":\"diff\",\"changed\":true,\"changes\":[{\"kind\":\"verdict\",");
  assert_contains (
    trial->out,
    "\"subject\":\"b_recover\",\"old\":50.0,\"new\":25.0,\"relative\":-0.5,\"real\":true}");

  trial_run (trial, status, "--set", "lrp=110");
  assert_contains (
    trial->out,
    "Since the run before:\nStatus\n  status.status: year=2020: cautious -> critical\n");
}

static const char sampled[] =
  "vars: {mean: 2}\nstages:\n  fit: {use: toy, with: {model: normal-mean, priors: {x: "
  "'normal($mean, 5)'}}}\n"
  "  after: {use: sql, in: fit, with: {query: 'SELECT quantity, estimate FROM fit'}}\n";

TEST (another_seed_is_monte_carlo_error_and_another_prior_is_not)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, sampled);
  for (int seed = 2; seed < 8; seed++) {
    compare (trial, sampled, trial_printf (trial, "seed=%d", seed));
    assert_done (trial);
    assert_contains (trial->out,
                     "2 estimates moved within Monte Carlo error.\nNothing changed beyond");
  }
  /* The mean moves by a third of the prior's, and its standard error is about 0.1. */
  compare (trial, sampled, "mean=2.01");
  assert_failed (trial);
  assert_lacks (trial->out, "fit.estimates");
  compare (trial, sampled, "mean=8");
  assert_contains (trial->out, "fit: priors.x: normal(2, 5) -> normal(8, 5)\n");
  assert_contains (trial->out, "fit.estimates: x: ");
}

TEST (stages_that_come_and_go_and_folders_that_are_not_results)
{
  g_autoptr (Trial) trial = trial_with_probes ();
  trial_run (trial, "stages:\n  a: {use: act}\n");
  compare (trial, "stages:\n  b: {use: act}\n", "seed=1");
  assert_contains (trial->out, "  b: use: none -> act\n  a: use: act -> none\nOther tables\n  "
                               "b.table: new\n  a.table: gone\n");
  trial_fishway (trial, "diff", "out", ".");
  assert_refused (trial, ". is not a folder of Fishway's results");
}
