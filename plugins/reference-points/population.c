#include "population.h"

#include "schedule.h"

#include <fishway/random.h>
#include <fishway/rows.h>
#include <gsl/gsl_randist.h>

enum { LONGEST_LAG = 100 };
/* A deviation is a log. Beyond this it is a count in the wrong row, or was scaled with the counts.
 */
static const double widest_deviation = 20;

/* The schedule */

static gboolean
check_same_in_all_draws (const FwTable *table, const char *name, GError **error)
{
  const double *values = fw_numbers (table, name);
  for (gsize row = 1; values && row < fw_table_rows (table); row++)
    if (values[row] != values[0])
      return fw_fail_row (error, table, row, name, "must be the same in every row");
  return TRUE;
}

static const Fishery *
read_ages (FwTask *task, const FwTable *table, GError **error)
{
  const gsize ages = schedule_count_ages (table, error);
  if (ages == 0 || !check_same_in_all_draws (table, "plus_group", error)
      || !check_same_in_all_draws (table, "lag", error))
    return NULL;
  Fishery *fishery = fw_new (task, Fishery, 1);
  *fishery = (Fishery){ ages, fw_number (table, "age", 0),
                        .plus_group = fw_number (table, "plus_group", 0) > 0 };
  /* What the fishery does may differ between draws here, so it goes in each Exposure. */
  fishery->kept = fishery->killed = fw_new (task, double, ages);
  schedule_doubt_plus_group (task, fishery);
  return fishery;
}

static gboolean
read_lag (const FwTable *table, gsize *lag, GError **error)
{
  const char *source = fw_numbers (table, "lag") ? "lag" : "age";
  const double years = fw_number (table, source, 0);
  *lag = (gsize) CLAMP (years, 1, LONGEST_LAG);
  return (double) *lag == years
         || fw_fail_row (error, table, 0, source,
                         "the years from spawning to the youngest age must be 1 to %d, not %g; "
                         "give them in the column 'lag'",
                         LONGEST_LAG, years);
}

static const double *
numbers_or (const FwTable *table, const char *name, const char *otherwise)
{
  return fw_numbers (table, fw_numbers (table, name) ? name : otherwise);
}

static gboolean
read_exposure (const FwTable *table, gsize first, Population *population, gsize lane,
               GError **error)
{
  const gsize ages = population->stocks->fishery->ages;
  const double *kept = fw_numbers (table, "kept"), *killed = numbers_or (table, "killed", "kept"),
               *catch_weight = numbers_or (table, "catch_weight", "weight");
  double any_kept = 0;
  for (gsize a = 0; a < ages; a++) {
    any_kept += population->exposure[a].kept[lane] = kept[first + a];
    population->exposure[a].killed[lane] = killed[first + a];
    population->exposure[a].catch_weight[lane] = catch_weight[first + a];
  }
  if (any_kept == 0)
    return fw_fail_row (error, table, first, "kept",
                        "no fish of any age is kept, so there is no yield");
  population->sigma_recruits[lane] = fw_number (table, "sigma_recruits", first);
  population->rho[lane] = fw_number (table, "rho", first);
  return schedule_check_constant (table, "sigma_recruits", first, ages, error)
         && schedule_check_constant (table, "rho", first, ages, error);
}

/* The state */

typedef struct {
  const FwTable *table;
  const FwIndex *draws;
  const FwColumn *quantity;
  const double *years, *ages, *values;
  double year;
  gsl_rng *random;
} StartingState;

static gboolean
is_of (const StartingState *state, gsize row, const char *quantity)
{
  return g_str_equal (fw_column_text (state->quantity, row), quantity);
}

static gboolean
check_row (const StartingState *state, gsize row, const Fishery *fishery, GError **error)
{
  const FwTable *table = state->table;
  const char *quantity = fw_column_text (state->quantity, row);
  const double age = state->ages[row], oldest = fishery->first_age + (double) fishery->ages - 1;
  if (is_of (state, row, "number") != !isnan (age))
    return fw_fail_row (error, table, row, "age", "a row of '%s' %s", quantity,
                        isnan (age) ? "needs an age"
                                    : "is about the whole stock, so it has no age");
  if (age < fishery->first_age || age > oldest)
    return fw_fail_row (error, table, row, "age",
                        "age %g is not in the input 'schedule', which has %g to %g", age,
                        fishery->first_age, oldest);
  if (!is_of (state, row, "eggs") && state->years[row] != state->year)
    return fw_fail_row (
      error, table, row, "year",
      "the state starts from the numbers of one year, %.0f, and this %s is of %.0f", state->year,
      quantity, state->years[row]);
  if (is_of (state, row, "deviation"))
    return fabs (state->values[row]) <= widest_deviation
           || fw_fail_row (error, table, row, "value", "a deviation is a log, and cannot be %g",
                           state->values[row]);
  return state->values[row] >= 0
         || fw_fail_row (error, table, row, "value", "must be 0 or more, not %g",
                         state->values[row]);
}

/* Sets the year. */
static gboolean
check_state (FwTask *task, StartingState *state, const Fishery *fishery, gsize lag, GError **error)
{
  const gssize first = fw_table_find (state->table, { "quantity", .text = "number" });
  if (first < 0)
    return fw_fail (
      error, "'state' has no row whose quantity is 'number', so there are no fish to start from");
  state->year = state->years[first];
  FwRows *unused = fw_rows_new (task, state->table);
  for (gsize row = 0; row < fw_table_rows (state->table); row++) {
    if (!check_row (state, row, fishery, error))
      return FALSE;
    const double ago = state->year - state->years[row];
    if (is_of (state, row, "eggs") && (ago < 1 || ago >= (double) lag))
      fw_rows_add (unused, row);
  }
  fw_rows_note (unused, "with a lag of %zu, the eggs of these years are not used", lag);
  return TRUE;
}

static gboolean
read_cohorts (const StartingState *state, gsize draw, Population *population, gsize lane,
              GError **error)
{
  const Fishery *fishery = population->stocks->fishery;
  Cohorts *first = &population->first;
  for (gsize a = 0; a < fishery->ages; a++)
    first->number[a][lane] = NAN;
  for (gsize ago = 1; ago < population->lag; ago++)
    first->past_eggs[ago][lane] = NAN;
  first->deviation[lane] =
    gsl_ran_gaussian_ziggurat (state->random, population->sigma_recruits[lane]);

  gsize n = 0;
  const gsize *rows =
    fw_index_rows (state->draws, MIN (draw, fw_index_groups (state->draws) - 1), &n);
  for (const gsize *row = rows; row < rows + n; row++) {
    const double ago = state->year - state->years[*row];
    if (!isnan (state->ages[*row]))
      first->number[(gsize) (state->ages[*row] - fishery->first_age)][lane] = state->values[*row];
    else if (is_of (state, *row, "deviation"))
      first->deviation[lane] = state->values[*row];
    else if (ago >= 1 && ago < (double) population->lag)
      first->past_eggs[(gsize) ago][lane] = state->values[*row];
  }

  for (gsize a = 0; a < fishery->ages; a++)
    if (isnan (first->number[a][lane]))
      return fw_fail_row (
        error, state->table, *rows, NULL,
        "the state that starts here has no number at age %g, which 'schedule' has",
        fishery->first_age + (double) a);
  for (gsize ago = 1; ago < population->lag; ago++)
    if (isnan (first->past_eggs[ago][lane]))
      return fw_fail_row (error, state->table, *rows, NULL,
                          "the state that starts here has no eggs for %.0f, which give the "
                          "recruits of %.0f at a lag of %zu",
                          state->year - (double) ago,
                          state->year + (double) (population->lag - ago), population->lag);
  return TRUE;
}

static Cohorts
new_cohorts (FwTask *task, gsize ages, gsize lag)
{
  Lanes *room = lanes_new (task, sizeof (Lanes), ages + lag);
  return (Cohorts){ room, room + ages };
}

gboolean
populations_read (FwTask *task, gsize draws, Populations *populations, GError **error)
{
  const FwTable *schedule = fw_input (task, "schedule"), *table = fw_input (task, "state");
  const Fishery *fishery = read_ages (task, schedule, error);
  g_autoptr (gsl_rng) random = fw_random_new (fw_task_seed (task), 0);
  StartingState state = { table,
                          draws_index (table),
                          fw_table_column (table, "quantity"),
                          fw_numbers (table, "year"),
                          fw_numbers (table, "age"),
                          fw_numbers (table, "value"),
                          .random = random };
  Draws stocks;
  gsize lag = 0;
  if (!fishery || !schedule_read (task, fishery, draws, &stocks, error)
      || !read_lag (schedule, &lag, error) || !check_state (task, &state, fishery, lag, error))
    return FALSE;

  *populations = (Populations){ lanes_new (task, sizeof (Population), stocks.n_batches),
                                stocks.n_batches, state.year };
  for (gsize b = 0; b < stocks.n_batches; b++) {
    Population *population = &populations->batches[b];
    *population =
      (Population){ &stocks.batches[b], lanes_new (task, sizeof (Exposure), fishery->ages), lag,
                    .first = new_cohorts (task, fishery->ages, lag),
                    .now = new_cohorts (task, fishery->ages, lag) };
    for (gsize lane = 0; lane < LANES; lane++) {
      const gsize draw = b * LANES + lane;
      if (!read_exposure (schedule, schedule_first_row (&stocks, draw), population, lane, error)
          || !read_cohorts (&state, draw, population, lane, error))
        return FALSE;
    }
  }
  return TRUE;
}
