#include "equilibrium-points.h"

#include <fishway/stats.h>
#include <string.h>

static const double least_defined = 0.95;

static const Quantity on_curve[] = { STATE_SPR,   STATE_ABUNDANCE, STATE_BIOMASS, STATE_SPAWNERS,
                                     STATE_CATCH, STATE_YIELD,     STATE_EGGS };

static const FwField *const quantities = FW_COLUMNS (COLUMNS_OF_STATE);
enum { KEYS_OF_DRAWS = 2 };

/* A value for each draw is held as Lanes for each batch. */
typedef struct {
  FwTask *task;
  Draws draws;
  gboolean independent;
  Lanes *values[STATE_QUANTITIES]; /* at the point last reported */
  GString *doubtful;
} Sample;

static Lanes *
new_values (const Sample *sample)
{
  return lanes_new (sample->task, sizeof (Lanes), sample->draws.n_batches);
}

/* Keeps the quantities that have a place in `values`. */
static void
evaluate (const Sample *sample, gsize batch, const Lanes f, const double *escape,
          Lanes *const *values)
{
  State state;
  stocks_state (&sample->draws.batches[batch], f, escape, &state);
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    if (values[q])
      memcpy (values[q][batch], state.of[q], sizeof (Lanes));
}

/* Of the `used` draws in which the quantity exists. */
static FwEstimate
summarise (const Sample *sample, const void *quantity, gsize used)
{
  FwEstimate estimate = draws_summarise (sample->task, quantity, sample->draws.n);
  if (sample->independent && used > 0 && sample->draws.n > 1)
    estimate.ess = (double) used;
  return estimate;
}

static void
write_draws (const Sample *sample, const char *point, Quantity last)
{
  FwTable *out = fw_output (sample->task, "draws");
  FwCell row[KEYS_OF_DRAWS + STATE_QUANTITIES] = { { ".draw" }, { "point", .text = point } };
  for (gsize draw = 0; draw < sample->draws.n; draw++) {
    row[0].number = fishery_draw_number (sample->task, &sample->draws, draw);
    for (Quantity q = 0; q <= last; q++)
      row[KEYS_OF_DRAWS + q] =
        (FwCell){ quantities[q].name, sample->values[q][draw / LANES][draw % LANES] };
    fw_table_add_cells (out, row, KEYS_OF_DRAWS + last + 1);
  }
}

/* `f` is NaN in the draws that lack the point, and so then is every quantity. */
static void
report (Sample *sample, const char *point, Lanes *f, Quantity last)
{
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    evaluate (sample, b, f[b], NULL, sample->values);
  const gsize used = fw_moments ((const double *) f, sample->draws.n).n;
  const double defined = (double) used / (double) sample->draws.n;
  for (Quantity q = 0; q <= last; q++)
    fw_estimates_add (fw_output (sample->task, "estimates"), quantities[q].name,
                      summarise (sample, sample->values[q], used), { "point", .text = point },
                      FW_UNIT (quantities[q].unit), { "defined", defined });
  if (fw_output_requested (sample->task, "draws"))
    write_draws (sample, point, last);
  if (defined < least_defined)
    g_string_append_printf (sample->doubtful, "%s%s in %.3g%%", sample->doubtful->len ? ", " : "",
                            point, 100 * defined);
}

static const Quantity all = STATE_QUANTITIES - 1;

static void
report_spr (Sample *sample, Lanes *f)
{
  gsize n = 0;
  const double *targets = fw_param_numbers (sample->task, "spr", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize b = 0; b < sample->draws.n_batches; b++)
      stocks_f_at_spr (&sample->draws.batches[b], targets[i], f[b]);
    report (sample, fw_sprintf (sample->task, "spr%.10g", 100 * targets[i]), f, all);
  }
}

static void
report_bmsy (Sample *sample, Lanes *f_msy, Lanes *f_crash, Lanes *f)
{
  Quantity measure = 0;
  while (!g_str_equal (quantities[measure].name, fw_param_text (sample->task, "bmsy_of")))
    measure++;
  gsize n = 0;
  const double *fractions = fw_param_numbers (sample->task, "bmsy", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize b = 0; b < sample->draws.n_batches; b++)
      stocks_f_at_share_of_msy (&sample->draws.batches[b], measure, fractions[i], f_msy[b],
                                f_crash[b], f[b]);
    report (sample, fw_sprintf (sample->task, "bmsy%.10g", 100 * fractions[i]), f, all);
  }
}

/* The F that leaves recruits at that share of `whole`, on the rising limb of their curve. */
static void
f_at_recruits (const Stocks *stocks, double share, const Lanes whole, Lanes f)
{
  Lanes rate;
  for (int i = 0; i < LANES; i++)
    rate[i] = whole[i] > 0
                ? fw_lifetime_rate_at (stocks->curve[i], share * whole[i] / stocks->capacity[i])
                : (double) NAN;
  stocks_f_at_lifetime_rate (stocks, rate, f);
}

/* Such a stock lacks most points, and no `f_max` would find them. */
static void
warn_of_collapse (const Sample *sample, const double *unfished_recruits)
{
  gsize collapsed = 0;
  for (gsize draw = 0; draw < sample->draws.n; draw++)
    collapsed += unfished_recruits[draw] == 0;
  const double share = (double) collapsed / (double) sample->draws.n;
  if (1 - share < least_defined)
    fw_warn (sample->task,
             "the stock cannot replace itself even without fishing in %.3g%% of the draws: its "
             "lifetime_rate is 1 or less",
             100 * share);
}

static void
report_points (Sample *sample)
{
  const Stocks *batches = sample->draws.batches;
  const gsize n = sample->draws.n_batches;
  Lanes *f = new_values (sample), *f_msy = new_values (sample), *f_crash = new_values (sample);
  Lanes *unfished = new_values (sample);

  report (sample, "unfished", f, all);
  memcpy (unfished, sample->values[STATE_RECRUITS], n * sizeof (Lanes));
  for (gsize b = 0; b < n; b++) {
    f_at_recruits (&batches[b], 0, unfished[b], f_crash[b]);
    stocks_f_msy (&batches[b], f_crash[b], f_msy[b]);
  }
  warn_of_collapse (sample, (const double *) unfished);
  report (sample, "msy", f_msy, all);
  report (sample, "crash", f_crash, STATE_SPR);
  report_spr (sample, f);
  report_bmsy (sample, f_msy, f_crash, f);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, batches[b].capacity, f[b]);
  report (sample, "half_k", f, all);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, unfished[b], f[b]);
  report (sample, "half_unfished", f, all);
}

double
curve_steps (const FwTask *task)
{
  return floor (fw_param_number (task, "curve_max") / fw_param_number (task, "curve_step") + 1e-9);
}

/* One F of the curve, which all draws share. */
typedef struct {
  Lanes f;
  double *escape;
  Lanes *values[STATE_QUANTITIES];
} Step;

static void
report_steps (const Sample *sample, Step *steps, int first, int n)
{
  const Fishery *fishery = sample->draws.batches->fishery;
  for (int k = 0; k < n; k++) {
    /* 0.3, not 0.30000000000000004 */
    const double f =
      round ((first + k) * fw_param_number (sample->task, "curve_step") * 1e12) / 1e12;
    for (int i = 0; i < LANES; i++)
      steps[k].f[i] = f;
    for (gsize a = 0; a < fishery->ages; a++)
      steps[k].escape[a] = exp (-f * fishery->killed[a]);
  }
  for (gsize b = 0; b < sample->draws.n_batches; b++)
    for (int k = 0; k < n; k++)
      evaluate (sample, b, steps[k].f, steps[k].escape, steps[k].values);
  for (int k = 0; k < n; k++)
    for (const Quantity *q = on_curve; q < on_curve + G_N_ELEMENTS (on_curve); q++)
      fw_estimates_add (fw_output (sample->task, "curve"), quantities[*q].name,
                        summarise (sample, steps[k].values[*q], sample->draws.n),
                        { "f", steps[k].f[0] }, FW_UNIT (quantities[*q].unit));
}

/* Fetching a draw from memory takes longer than a step does, so several are taken at once. */
static void
report_curve (const Sample *sample)
{
  enum { AT_ONCE = 6 };
  const int n = (int) curve_steps (sample->task) + 1;
  Step steps[AT_ONCE] = { 0 };
  for (int k = 0; k < MIN (n, AT_ONCE); k++) {
    steps[k].escape = fw_new (sample->task, double, sample->draws.batches->fishery->ages);
    for (const Quantity *q = on_curve; q < on_curve + G_N_ELEMENTS (on_curve); q++)
      steps[k].values[*q] = k == 0 ? sample->values[*q] : new_values (sample);
  }
  for (int first = 0; first < n; first += AT_ONCE)
    report_steps (sample, steps, first, MIN (AT_ONCE, n - first));
}

void
equilibrium_report (FwTask *task, const Draws *draws, gboolean independent)
{
  g_autoptr (GString) doubtful = g_string_new (NULL);
  Sample sample = { task, *draws, independent, .doubtful = doubtful };
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    sample.values[q] = new_values (&sample);

  report_points (&sample);
  fw_progress (task, 0.5);
  report_curve (&sample);
  if (doubtful->len > 0)
    fw_warn (task, "some points exist only in a share of the draws, with F up to %s: %s",
             fw_param_text (task, "f_max"), doubtful->str);
}
