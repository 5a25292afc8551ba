#include "equilibrium-points.h"

#include "searches.h"
#include "units.h"

#include <fishway/stats.h>
#include <string.h>

static const double least_defined = 0.95;

static const Quantity on_curve[] = { STATE_SPR,   STATE_ABUNDANCE, STATE_BIOMASS, STATE_SPAWNERS,
                                     STATE_CATCH, STATE_YIELD,     STATE_EGGS };
/* Those that are in proportion to the recruits. */
static const Quantity amounts[] = { STATE_RECRUITS, STATE_ABUNDANCE,       STATE_BIOMASS,
                                    STATE_SPAWNERS, STATE_SPAWNER_BIOMASS, STATE_CATCH,
                                    STATE_YIELD,    STATE_LOSSES,          STATE_EGGS };

enum { KEYS_OF_DRAWS = 2 };

/* A list of the points that exist in less than the share `least` of the draws. */
typedef struct {
  GString *list;
  double least;
} Lacking;

static gboolean
has_curve (const Sample *sample)
{
  return !sample->draws.batches->fishery->per_recruit;
}

static gboolean
is_reported (const Sample *sample, Quantity quantity, Quantity last)
{
  return quantity <= last && (quantity != STATE_LIFETIME_RATE || has_curve (sample));
}

static void
write_draws (const Sample *sample, const char *point, Quantity last)
{
  FwTable *out = fw_output (sample->task, "draws");
  FwCell row[KEYS_OF_DRAWS + STATE_QUANTITIES] = { { ".draw" }, { "point", .text = point } };
  for (gsize draw = 0; draw < sample->draws.n; draw++) {
    gsize n = KEYS_OF_DRAWS;
    row[0].number = fishery_draw_number (sample->task, &sample->draws, draw);
    for (Quantity q = 0; q < STATE_QUANTITIES; q++)
      if (is_reported (sample, q, last))
        row[n++] = (FwCell){ quantity_name (q), sample->values[q][draw / LANES][draw % LANES] };
    fw_table_add_cells (out, row, n);
  }
}

static void
report (const Sample *sample, NamedF point, Quantity last, Lacking lacking)
{
  sample_settle (sample, point.f);
  const double defined =
    (double) fw_moments ((const double *) point.f, sample->draws.n).n / (double) sample->draws.n;
  for (Quantity q = 0; q < STATE_QUANTITIES; q++)
    if (is_reported (sample, q, last))
      fw_estimates_add (fw_output (sample->task, "estimates"), quantity_name (q),
                        sample_summarise (sample, sample->values[q]),
                        { "point", .text = point.name }, FW_UNIT (sample->units[q]),
                        { "defined", defined });
  if (fw_output_requested (sample->task, "draws"))
    write_draws (sample, point.name, last);
  if (defined < lacking.least)
    g_string_append_printf (lacking.list, "%s%s in %.3g%%", lacking.list->len ? ", " : "",
                            point.name, 100 * defined);
}

static const Quantity all = STATE_QUANTITIES - 1;

static void
report_spr (const Sample *sample, Lacking lacking)
{
  gsize n = 0;
  const double *targets = fw_param_numbers (sample->task, "spr", &n);
  for (gsize i = 0; i < n; i++)
    report (sample, sample_find_spr (sample, targets[i]), all, lacking);
}

static void
report_bmsy (const Sample *sample, Lanes *f_msy, Lanes *f_crash, Lacking lacking)
{
  Lanes *f = sample_new_values (sample);
  Quantity measure = 0;
  while (!g_str_equal (quantity_name (measure), fw_param_text (sample->task, "bmsy_of")))
    measure++;
  gsize n = 0;
  const double *fractions = fw_param_numbers (sample->task, "bmsy", &n);
  for (gsize i = 0; i < n; i++) {
    for (gsize b = 0; b < sample->draws.n_batches; b++)
      stocks_f_at_share_of_msy (&sample->draws.batches[b], measure, fractions[i], f_msy[b],
                                f_crash[b], f[b]);
    report (sample, (NamedF){ fw_sprintf (sample->task, "bmsy%.10g", 100 * fractions[i]), f }, all,
            lacking);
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

/* After `unfished`, whose state is still in the sample. */
static void
report_with_curve (const Sample *sample, Lacking lacking)
{
  const Stocks *batches = sample->draws.batches;
  const gsize n = sample->draws.n_batches;
  Lanes *f = sample_new_values (sample), *unfished = sample_new_values (sample);
  Lanes *f_msy = sample_new_values (sample), *f_crash = sample_new_values (sample);

  memcpy (unfished, sample->values[STATE_RECRUITS], n * sizeof (Lanes));
  for (gsize b = 0; b < n; b++) {
    f_at_recruits (&batches[b], 0, unfished[b], f_crash[b]);
    stocks_f_msy (&batches[b], f_crash[b], f_msy[b]);
  }
  warn_of_collapse (sample, (const double *) unfished);
  report (sample, (NamedF){ "msy", f_msy }, all, lacking);
  report (sample, (NamedF){ "crash", f_crash }, STATE_SPR, lacking);
  report_spr (sample, lacking);
  report_bmsy (sample, f_msy, f_crash, lacking);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, batches[b].capacity, f[b]);
  report (sample, (NamedF){ "half_k", f }, all, lacking);
  for (gsize b = 0; b < n; b++)
    f_at_recruits (&batches[b], 0.5, unfished[b], f[b]);
  report (sample, (NamedF){ "half_unfished", f }, all, lacking);
}

/* Yield per recruit often rises at every F, so it is no fault to lack these. */
static void
report_yield_points (const Sample *sample)
{
  g_autoptr (GString) lacking = g_string_new (NULL);
  NamedF points[YIELD_POINTS];
  sample_find_yield_points (sample, points);
  for (int i = 0; i < YIELD_POINTS; i++)
    report (sample, points[i], all, (Lacking){ lacking, 1 });
  if (lacking->len > 0)
    fw_note (sample->task,
             "yield per recruit is still rising at an F of %s, so some points exist only in a "
             "share of the draws: %s",
             fw_param_text (sample->task, "f_max"), lacking->str);
}

/* So that no later stage takes the amounts for those of a whole stock. */
static void
mark_per_recruit (Sample *sample)
{
  FwTable *draws = fw_output (sample->task, "draws");
  for (const Quantity *q = amounts; q < amounts + G_N_ELEMENTS (amounts); q++) {
    sample->units[*q] = fw_sprintf (sample->task, "%s" PER_RECRUIT, sample->units[*q]);
    fw_table_add_column (draws, fw_column_new (quantity_name (*q), FW_NUMBER, sample->units[*q]));
  }
  fw_note (sample->task, "there is neither `slope` nor `capacity`, so all amounts are for one "
                         "recruit, and the points that need a recruitment curve are left out");
}

void
equilibrium_report (FwTask *task, const Draws *draws, gboolean independent)
{
  g_autoptr (GString) doubtful = g_string_new (NULL);
  const Lacking lacking = { doubtful, least_defined };
  Sample sample = sample_new (task, draws, independent);
  if (!has_curve (&sample))
    mark_per_recruit (&sample);

  report (&sample, (NamedF){ "unfished", sample_new_values (&sample) }, all, lacking);
  if (has_curve (&sample))
    report_with_curve (&sample, lacking);
  else
    report_spr (&sample, lacking);
  report_yield_points (&sample);
  fw_progress (task, 0.5);
  sample_write_curve (&sample, on_curve, G_N_ELEMENTS (on_curve));
  if (doubtful->len > 0)
    fw_warn (task, "some points exist only in a share of the draws, with F up to %s: %s",
             fw_param_text (task, "f_max"), doubtful->str);
}
