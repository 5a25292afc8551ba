/* The rows of `estimates`, each as a function of theta, for either method to summarise. */
#include "cjs.h"

#include <fishway/stats.h>

/* The keys of a row: `columns` of the histories, then the occasion and term where not NULL. */
static Quantity
keyed (const Cjs *cjs, const char *const *columns, gsize row, const char *occasion,
       const char *term)
{
  FwCell *keys = fw_new (cjs->task, FwCell, g_strv_length ((char **) columns) + 2);
  gsize n = 0;
  for (; columns[n]; n++)
    keys[n] = fw_column_cell (fw_table_column (cjs->table, columns[n]), row);
  if (occasion)
    keys[n++] = (FwCell){ "occasion", .text = occasion };
  if (term)
    keys[n++] = (FwCell){ "term", .text = term };
  return (Quantity){ .before = NONE, .keys = keys, .n_keys = n };
}

/* Returns its position. */
static gssize
add (const Cjs *cjs, Quantity quantity, const char *name, Formula formula, gsize of,
     double constant)
{
  quantity.name = name;
  quantity.formula = formula;
  quantity.of = of;
  quantity.constant = constant;
  return g_array_append_val (cjs->quantities, quantity)->len - 1;
}

static void
list_cells (const Cjs *cjs, const double *days)
{
  const Cell *cells = ITEMS (cjs->cells, Cell);
  gssize so_far = NONE;
  for (guint c = 0; c < cjs->cells->len; c++) {
    const Cell *cell = &cells[c];
    const guint j = cell->place.occasion;
    Quantity row = keyed (cjs, cjs->groups, cell->place.row, cjs->occasions[j], NULL);
    add (cjs, row, "survival", OF_BASE, cell->base[SURVIVAL], 0);

    const gboolean unbroken =
      so_far != NONE && cell[-1].place.row == cell->place.row && cell[-1].place.occasion == j - 1;
    row.before = unbroken ? so_far : NONE;
    so_far = unbroken || j == 1
               ? add (cjs, row, "cumulative_survival", CUMULATIVE, cell->base[SURVIVAL], 0)
               : NONE;
    if (!isnan (days[c]))
      add (cjs, row, "daily_survival", DAILY, cell->base[SURVIVAL], days[c]);

    if (cell->base[DETECTION] != UNSEEN) {
      add (cjs, row, "detection", OF_BASE, cell->base[DETECTION], 0);
      add (cjs, row, "observed_detections", OBSERVED, c, cell->observed);
      add (cjs, row, "predicted_detections", PREDICTED, c, cell->detectable);
    }
  }
}

/* `per` may be NULL. */
static Quantity
keyed_by_term (const Cjs *cjs, const char *term, const Grouping *per, Place place)
{
  const char *columns[MOST_KEYS + 1] = { NULL };
  for (gsize i = 0, n = 0; per && i < fw_value_length (per->names); i++) {
    const FwValue *name = fw_value_at (per->names, i);
    const char *column = names_occasion (name)
                           ? NULL
                           : fw_column_name (fw_table_column (cjs->table, fw_value_text (name)));
    if (column && !g_strv_contains (columns, column))
      columns[n++] = column;
  }
  return keyed (cjs, columns, place.row,
                per && per->by_occasion ? cjs->occasions[place.occasion] : NULL, term);
}

static void
list_coefficient (const Cjs *cjs, gsize k)
{
  const Coefficient *coefficient = &ITEMS (cjs->coefficients, Coefficient)[k];
  const Term *term = coefficient->term;
  const Effect *effect = coefficient->effect;
  const Place place = coefficient->place;
  if (coefficient->role == LEVEL && fw_value_length (term->random.names) > 0) {
    add (cjs, keyed_by_term (cjs, term->name, &term->per, place),
         term->rate == SURVIVAL ? "mean_survival" : "mean_detection", OF_LEVEL, k, 0);
  } else if (coefficient->role == SIGMA) {
    add (cjs, keyed_by_term (cjs, term->name, term->shared_sd ? NULL : &term->per, place),
         term->rate == SURVIVAL ? "sd_survival" : "sd_detection", COEFFICIENT, k, 0);
  } else if (coefficient->role == SLOPE) {
    const Quantity row = keyed_by_term (cjs, effect->name, &effect->per, place);
    add (cjs, row, "slope", COEFFICIENT, k, 0);
    add (cjs, row, "odds_ratio", ODDS_RATIO, k, effect->contrast);
  } else if (coefficient->role == SLOPE_SD) {
    add (cjs, keyed_by_term (cjs, effect->name, NULL, place), "sd_slope", COEFFICIENT, k, 0);
  }
}

gboolean
cjs_list_quantities (Cjs *cjs, GError **error)
{
  for (gsize i = 0; cjs->keys[i]; i++) {
    const FwColumn *key = fw_table_column (cjs->table, cjs->keys[i]);
    fw_table_insert_column (
      fw_output (cjs->task, "estimates"), i,
      fw_column_new (cjs->keys[i], fw_column_type (key), fw_column_unit (key)));
  }
  double *days = fw_new (cjs->task, double, cjs->cells->len);
  if (!cjs_find_days (cjs, days, error))
    return FALSE;

  cjs->quantities = cjs_array_new (cjs, sizeof (Quantity));
  list_cells (cjs, days);
  const Coefficient *coefficients = ITEMS (cjs->coefficients, Coefficient);
  for (gsize i = 0; i < cjs->n_terms + cjs->n_effects; i++)
    for (guint k = 0; k < cjs->coefficients->len; k++)
      if (i < cjs->n_terms ? coefficients[k].term == &cjs->terms[i]
                           : coefficients[k].effect == &cjs->effects[i - cjs->n_terms])
        list_coefficient (cjs, k);
  return TRUE;
}

/* A fixed probability is given back as it was written, without the rounding of its logit. */
static double
base_probability (const Cjs *cjs, const double *theta, guint32 base)
{
  const FwPrior *prior =
    &ITEMS (cjs->coefficients, Coefficient)[ITEMS (cjs->bases, Base)[base].level].prior;
  return prior->family == FW_PRIOR_FIXED ? prior->a
                                         : fw_inverse_logit (cjs_base_logit (cjs, theta, base));
}

void
cjs_derive (const Cjs *cjs, const double *theta, double *work, double *values)
{
  g_autofree double *expected = g_new (double, cjs->cells->len);
  cjs_evaluate (cjs, theta, work);
  cjs_predict (cjs, work, expected);
  for (guint i = 0; i < cjs->quantities->len; i++) {
    const Quantity *q = &ITEMS (cjs->quantities, Quantity)[i];
    switch (q->formula) {
    case OF_BASE:
      values[i] = base_probability (cjs, theta, q->of);
      break;
    case CUMULATIVE:
      values[i] =
        base_probability (cjs, theta, q->of) * (q->before == NONE ? 1 : values[q->before]);
      break;
    case DAILY:
      values[i] = pow (base_probability (cjs, theta, q->of), 1 / q->constant);
      break;
    case OBSERVED:
      values[i] = q->constant;
      break;
    case PREDICTED:
      values[i] = expected[q->of];
      break;
    case OF_LEVEL:
      values[i] = fw_inverse_logit (theta[q->of]);
      break;
    case COEFFICIENT:
      values[i] = theta[q->of];
      break;
    case ODDS_RATIO:
      values[i] = exp (theta[q->of] * q->constant);
      break;
    }
  }
}
