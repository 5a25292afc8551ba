#include "trial.h"

/* An optional port without text gets a table without rows. */
typedef struct {
  const char *fish, *losses, *shares, *targets;
} Inputs;

static Trial *
reconstruct (Inputs in)
{
  return trial_stage (
    "run-reconstruction", "", "fish", in.fish ? in.fish : "area,kind,number\nup,count,100\n",
    "losses", in.losses ? in.losses : "share\n", "shares", in.shares ? in.shares : "area,share\n",
    "targets", in.targets ? in.targets : "area,target\n", NULL);
}

TEST (rebuilds_a_run_by_area_and_origin)
{
  /* Wild returns are 1000 up, 500 mid, and 25% of 2000 down. A tenth of each is lost. */
  g_autoptr (Trial) trial = reconstruct ((Inputs){
    "area,origin,kind,number\nup,wild,count,500\nmid,wild,total,500\nup,wild,removed_before,100\n"
    "up,hatchery,count,180\ndown,wild,removed_before,30\nup,wild,count,300\nup,wild,removed_after,"
    "50\n",
    "share\n0.04\n0.06\n", "area,origin,share\ndown,wild,0.25\n",
    "area,target\nup,1000\nmid,300\ndown,200\n" });
  static const struct {
    const char *where;
    double expected;
  } values[] = {
    { "area=up;origin=wild;quantity=returns", 1000 },
    { "area=up;origin=wild;quantity=escapement", 750 },
    { "area=mid;origin=wild;quantity=losses", 50 },
    { "area=down;origin=wild;quantity=returns", 500 },
    { "area=down;origin=;quantity=removals", 80 },
    { "area=up;origin=;quantity=surplus", -70 },
    { "area=;origin=wild;quantity=returns", 2000 },
    { "area=;origin=hatchery;quantity=escapement", 180 },
    { "area=;origin=;quantity=percent_of_target", 120 },
  };
  assert_done (trial);
  for (gsize i = 0; i < G_N_ELEMENTS (values); i++)
    assert_close (trial_estimate (trial, values[i].where), values[i].expected, 1e-12);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "quantity=returns"), ==, 4 + 3 + 2 + 1);
}

TEST (needs_only_a_ledger)
{
  g_autoptr (Trial) trial = trial_stage ("run-reconstruction", "", "fish",
                                         "area,kind,number\n1,count,7\n2,total,5\n", NULL);
  assert_done (trial);
  assert_near (trial_estimate (trial, "area=;quantity=escapement"), 12, 0);
  g_assert_cmpuint (trial_count (trial, "it/estimates", "origin="), ==, 12);
  g_assert_cmpuint (trial_count (trial, "it/estimates", ""), ==, 12);
}

TEST (gives_the_river_a_target_only_if_every_area_has_one)
{
  g_autoptr (Trial) trial = reconstruct (
    (Inputs){ .shares = "area,share\na,0.3\nb,0.2\n", .targets = "area,target\na,50\n" });
  assert_done (trial, "area 'b' has no target");
  assert_close (trial_estimate (trial, "quantity=surplus"), 10, 1e-12);
}

TEST (warns_of_a_negative_escapement_but_not_of_none)
{
  g_autoptr (Trial) trial = reconstruct ((Inputs){
    "area,kind,number\nup,count,10\nup,removed_after,15\ndown,count,0\ndown,removed_before,113\n",
    "share\n0.07\n" });
  assert_done (trial, "warning", "area 'up' has a negative escapement");
  assert_lacks (trial->err, "'down' has a negative");
  assert_close (trial_estimate (trial, "area=up;quantity=escapement"), -5, 1e-12);
  assert_near (trial_estimate (trial, "area=down;quantity=escapement"), 0, 0);
}

TEST (refuses_bad_input)
{
  static const char wild[] = "area,origin,kind,number\nup,wild,count,100\n";
  static const struct {
    Inputs in;
    const char *message;
  } cases[] = {
    { { "area,kind,number\nup,cuont,1\n" }, "fish.csv:2: column 'kind': 'cuont' is not known" },
    { { "area,kind,number\nup,count,-1\n" }, "fish.csv:2: column 'number': must be" },
    { { "area,kind,number\nup,count,\n" }, "column 'number': the value is missing" },
    { { "area,kind,number\n" }, "'fish' has no rows" },
    { { "area,kind,number\nup,count,1\ndown,removed_after,1\n" },
      "fish.csv:3: area 'down' has removals, but no count, total or share" },
    { { .losses = "share\n0.7\n0.2\n0.1\n" },
      "losses.csv:4: column 'share': the losses add up to 1" },
    { { .losses = "share\n-0.1\n" }, "losses.csv:2: column 'share': must be" },
    { { .shares = "area,share\na,0.7\nb,0.2\nc,0.1\n" }, "the shares add up to 1" },
    { { .shares = "area,share\nup,0.5\n" },
      "shares.csv:2: area 'up' has both a share and a count" },
    { { .shares = "area,share\na,0.1\na,0.1\n" }, "is repeated" },
    { { wild, .shares = "area,origin,share\na,farm,0.1\n" },
      "origin 'farm' has a share, but no area has a count" },
    { { wild, .shares = "area,share\na,0.1\n" }, "'origin' in both, or in neither" },
    { { .shares = "area,origin,share\na,wild,0.1\n" }, "'origin' in both, or in neither" },
    { { .targets = "area,target\nup,1\nup,2\n" }, "is repeated" },
    { { .targets = "area,target\nup,0\n" }, "column 'target': must be above 0" },
    { { .targets = "area,target\nside,1\n" },
      "targets.csv:2: column 'area': area 'side' is in neither" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = reconstruct (cases[i].in);
    assert_failed (trial, cases[i].message);
  }
}

TEST (matches_areas_in_any_case_and_targets_in_thousands)
{
  g_autoptr (Trial) trial =
    reconstruct ((Inputs){ .shares = "area,share (%)\ndown,20\n",
                           .targets = "area,target (thousands)\nUp,0.08\nDOWN,0.01\n" });
  assert_lacks (trial->err, "warning");
  assert_close (trial_estimate (trial, "area=;quantity=surplus"), 125 - 90, 1e-12);
  g_autoptr (Trial) twins =
    reconstruct ((Inputs){ .fish = "area,kind,number\nup,count,100\nUp,count,5\n" });
  assert_done (twins, "warning", "'up' and 'Up'");
}
