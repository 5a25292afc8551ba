/* The tables of a projection: each option's trajectory and risks. */
#include "draws.h"
#include "projection-finding.h"
#include "reference.h"

#include <fishway/stats.h>
#include <string.h>

/* A stock counts as above its limit when the chance of being below is no more than this. */
static const double risk_when_above = 0.25;
/* So that an F typed as Fmsy is not above it by rounding. */
static const double least_overfishing = 1 + 1e-12;

/* One option, while it is run. */
typedef struct {
  Fate fate;
  const char *key, *label;
  gboolean is_first;
  double *first_stock, *ever_short; /* for each draw */
  double first_year_above, median, p_decline, p_overfishing;
} Record;

/* `n_measures` if there is none. */
static gsize
find_measure (const Model *model, const char *name)
{
  gsize m = 0;
  while (m < model->n_measures && !g_str_equal (model->measures[m].name, name))
    m++;
  return m;
}

gsize
model_measure (const Model *model, const char *name)
{
  const gsize m = find_measure (model, name);
  g_assert (m < model->n_measures);
  return m;
}

static gboolean
has_measure (const Model *model, const char *name)
{
  return find_measure (model, name) < model->n_measures;
}

void
model_set_draws (FwTask *task, Model *model, gsize given, gboolean noisy)
{
  model->independent = given == 1 && (noisy || fw_param_number (task, "assessment_sd") > 0);
  model->draws = model->independent ? (gsize) fw_param_integer (task, "draws") : given;
}

/* NaN if the model has no Fmsy. */
static double
share_overfishing (const Forward *forward)
{
  const Model *model = forward->model;
  if (!has_measure (model, "f_fmsy"))
    return NAN;
  const double *ratio = forward->values[model_measure (model, "f_fmsy")];
  gsize above = 0;
  for (gsize i = 0; i < model->draws; i++)
    above += ratio[i] > least_overfishing;
  return (double) above / (double) model->draws;
}

/* Adds a row to `risk` or `options`. Its last cell is `p_overfishing`, which a model may lack. */
static void
add_risks (const Forward *forward, const char *output, const FwCell *cells, gsize n)
{
  fw_table_add_cells (fw_output (forward->task, output), cells,
                      has_measure (forward->model, "f_fmsy") ? n : n - 1);
}

static FwEstimate
summarise (const Forward *forward, gsize measure)
{
  const Model *model = forward->model;
  FwEstimate estimate = draws_summarise (forward->task, forward->values[measure], model->draws);
  if (model->independent)
    estimate.ess = (double) model->draws;
  return estimate;
}

static void
write_trajectory (const Forward *forward, double year, Record *record)
{
  const Model *model = forward->model;
  for (gsize m = 0; m < model->n_measures; m++) {
    const Measure *measure = &model->measures[m];
    const FwEstimate estimate = summarise (forward, m);
    fw_estimates_add (fw_output (forward->task, "trajectory"), measure->name, estimate,
                      { "option", .text = record->key }, { "value", record->fate.option.value },
                      { "year", year }, FW_UNIT (measure->unit));
    if (m != model->stock)
      continue;
    const FwEstimate middle =
      model->draws > 1 ? fw_summarise (forward->values[m], model->draws, 0.5) : estimate;
    record->median = estimate.estimate;
    fw_estimates_add (fw_output (forward->task, "fan"), measure->name, estimate,
                      { "option", .text = record->label }, { "year", year },
                      FW_UNIT (measure->unit), { "q25", middle.lower }, { "q75", middle.upper },
                      { "p_critical", record->fate.at_end.of[CRITICAL] });
  }
}

static void
record_year (const Forward *forward, int step, gpointer data)
{
  Record *record = data;
  const Model *model = forward->model;
  const double year = model->first_year + step, *stock = forward->values[model->stock];
  const gboolean current = forward_is_current (forward, step);
  const Chances chances = record->fate.at_end = forward_chances (forward);
  const double p_short = fw_moments (forward->is_short, model->draws).mean;

  if (step == 0)
    memcpy (record->first_stock, stock, model->draws * sizeof *stock);
  gsize declined = 0;
  for (gsize i = 0; i < model->draws; i++) {
    declined += stock[i] < record->first_stock[i];
    record->ever_short[i] = !current && (forward->is_short[i] > 0 || record->ever_short[i] > 0);
  }
  record->p_decline = (double) declined / (double) model->draws;
  record->p_overfishing = share_overfishing (forward);
  record->first_year_above =
    chances.of[CRITICAL] <= risk_when_above ? fmin (record->first_year_above, year) : (double) NAN;
  if (current && record->is_first)
    projection_doubt_current (forward, year, p_short);
  if (!current && p_short > 0)
    record->fate.first_short_year = fmin (record->fate.first_short_year, year);

  write_trajectory (forward, year, record);
  add_risks (forward, "risk",
             FW_CELLS ({ "option", .text = record->key }, { "value", record->fate.option.value },
                       { "year", year }, { "p_critical", chances.of[CRITICAL] },
                       { "p_cautious", chances.of[CAUTIOUS] }, { "p_healthy", chances.of[HEALTHY] },
                       { "p_decline", record->p_decline }, { "p_short", p_short },
                       { "p_overfishing", record->p_overfishing }));
}

/* Figures order their panels by this text, so it starts with the option's position. */
static const char *
label_option (const Forward *forward, Option option, guint position, guint n)
{
  FwTask *task = forward->task;
  const char *phrase = option_phrase (task, forward->model, option);
  return fw_sprintf (task, "%*u. %s%s", (int) log10 (n) + 1, position + 1,
                     option.largest ? "max " : "", strchr (phrase, ' ') + 1);
}

static Fate
run_option (Forward *forward, const GArray *options, guint position)
{
  FwTask *task = forward->task;
  const Model *model = forward->model;
  const Option option = g_array_index (options, Option, position);
  g_autofree double *first_stock = g_new0 (double, model->draws),
                    *ever_short = g_new0 (double, model->draws);
  Record record = { { option, .first_short_year = NAN },
                    option_key (task, option),
                    label_option (forward, option, position, options->len),
                    position == 0,
                    first_stock,
                    ever_short,
                    NAN };
  forward_run (forward, option, record_year, &record);
  record.fate.p_ever_short = fw_moments (ever_short, model->draws).mean;
  projection_note_shortfall (forward, &record.fate);

  const Chances chances = record.fate.at_end;
  add_risks (forward, "options",
             FW_CELLS ({ "option", .text = record.key }, { "value", option.value },
                       { "year", model->first_year + forward->years }, { "stock", record.median },
                       { "p_critical", chances.of[CRITICAL] },
                       { "p_cautious", chances.of[CAUTIOUS] }, { "p_healthy", chances.of[HEALTHY] },
                       { "p_decline", record.p_decline },
                       { "p_ever_short", record.fate.p_ever_short },
                       { "p_overfishing", record.p_overfishing }));
  if (!option.largest)
    fw_estimates_add (fw_output (task, "estimates"), "first_year_above",
                      fw_point (record.first_year_above), { "option", .text = record.key },
                      { "value", option.value }, FW_UNIT ("year"));
  return record.fate;
}

/* For each of catch and yield that the stage has. Those found join the options. */
static gsize
find_largest (Forward *forward, GArray *options, Largest *largest)
{
  FwTask *task = forward->task;
  const Model *model = forward->model;
  gsize n = 0;
  for (OptionKind kind = BY_CATCH; fw_param (task, "max_risk") && kind <= BY_YIELD; kind++) {
    if (!has_measure (model, option_names[kind]))
      continue;
    const Largest found = largest[n++] =
      forward_find_largest (forward, kind, fw_param_number (task, "max_risk"));
    fw_estimates_add (fw_output (task, "estimates"), option_key (task, found.option),
                      fw_point (found.option.value),
                      FW_UNIT (model->measures[model_measure (model, option_names[kind])].unit));
    if (found.outcome == FOUND)
      g_array_append_val (options, found.option);
  }
  return n;
}

gboolean
projection_run (FwTask *task, const Model *model, GError **error)
{
  Option current;
  GArray *options = options_read (task, model, error);
  if (!options || !options_read_current (task, model, &current, error))
    return FALSE;
  Forward *forward = forward_new (task, model, current);
  const guint listed = options->len;
  Largest largest[OPTION_KINDS];
  const gsize searched = find_largest (forward, options, largest);

  fw_table_add_column (fw_output (task, "options"),
                       fw_column_new ("stock", FW_NUMBER, model->measures[model->stock].unit));
  Fate *fates = fw_new (task, Fate, options->len);
  for (guint i = 0; i < options->len; i++) {
    fates[i] = run_option (forward, options, i);
    fw_progress (task, (i + 1.0) / options->len);
  }
  reference_write (&model->reference, NULL, fw_output (task, "points"));
  if (searched > 0)
    projection_state_largest (forward, largest, searched);
  projection_state_risks (forward, fates, listed);
  return TRUE;
}
