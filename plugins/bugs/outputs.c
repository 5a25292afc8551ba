/* The rows of `estimates`, and the same laid out for its figures. */
#include "study.h"

#include <fishway/stats.h>

enum { FEWEST_POSITIONS_IN_A_LINE = 5 };

typedef struct {
  const Study *study;
  FwFit *fit;
  const char **nodes; /* of each row */
} Report;

/* The user's indices come first, in their order, and then positions. */
static void
add_key_columns (const Report *report)
{
  const Study *study = report->study;
  FwTable *out = fw_output (study->task, "estimates");
  gsize width = 0;
  for (guint i = 0; i < study->indices->len + MOST_SUBSCRIPTS; i++)
    for (guint row = 0; row < study->monitored->len; row++) {
      const Keys *keys = MONITORED (study, row)->keys;
      for (guint k = 0; keys && k < MOST_SUBSCRIPTS && keys->names[k]; k++) {
        const Index *index = keys->indices[k];
        const gboolean now = i < study->indices->len ? index == study->indices->pdata[i]
                                                     : !index && k == i - study->indices->len;
        if (now && !fw_table_column (out, keys->names[k]))
          fw_table_insert_column (
            out, width++,
            fw_column_new (keys->names[k], index ? index->levels->type : FW_INTEGER, NULL));
      }
    }
}

/* The subscript that a variable is drawn along: by choice an index of numbers, then positions, then
 * an index of text. It is -1 for a few positions, such as a regression's coefficients, which have
 * no order and no common scale. */
static int
choose_axis (const Monitored *row)
{
  int along = -1, best = 0;
  for (guint k = 0; k < row->variable->shape.rank; k++) {
    const Index *index = row->keys->indices[k];
    const guint32 extent = row->variable->shape.extents[k];
    const int merit = !index                           ? 2 * (extent >= FEWEST_POSITIONS_IN_A_LINE)
                      : index->levels->type == FW_TEXT ? 1
                                                       : 3 * (extent > 1);
    along = merit > best ? (int) k : along;
    best = MAX (best, merit);
  }
  return along;
}

/* The other keys tell lines apart. */
static void
add_plotted (const Report *report, guint row, const FwCell *keys, const char *unit,
             FwEstimate estimate)
{
  const Monitored *monitored = MONITORED (report->study, row);
  const int along = choose_axis (monitored);
  const FwCell at = along < 0 ? (FwCell){ .number = NAN } : keys[along];
  g_autoptr (GString) series = g_string_new (NULL),
                      panel = g_string_new (along < 0 ? report->nodes[row]
                                                      : monitored->variable->name->text);
  for (int k = 0; along >= 0 && k < (int) monitored->variable->shape.rank; k++)
    if (k != along)
      g_string_append_printf (series, "%s%s", series->len ? ", " : "",
                              keys[k].text ? keys[k].text
                                           : fw_format (FW_NUMBER, keys[k].number).text);
  if (unit)
    g_string_append_printf (panel, " (%s)", unit);
  if (along >= 0)
    g_string_append_printf (panel, " by %s",
                            monitored->keys->indices[along] ? at.name : "position");
  fw_table_add (fw_output (report->study->task, "plotted"), { "panel", .text = panel->str },
                { "at", at.text ? (double) NAN : at.number },
                { "label", NAN, .text = along < 0 ? "Estimate" : at.text },
                { "kind", .text = along < 0 ? "single"
                                  : at.text ? "labels"
                                            : "numbers" },
                { "series", NAN, .text = series->len ? series->str : NULL },
                { "estimate", estimate.estimate }, { "lower", estimate.lower },
                { "upper", estimate.upper });
}

static void
add_row (const Report *report, guint row)
{
  FwTask *task = report->study->task;
  const Monitored *monitored = MONITORED (report->study, row);
  const Variable *variable = monitored->variable;
  const char *quantity = variable ? variable->name->text : "deviance";
  const guint rank = variable ? variable->shape.rank : 0;
  guint32 at[MOST_SUBSCRIPTS];
  FwCell cells[MOST_SUBSCRIPTS + 3];
  if (variable)
    shape_subscripts (&variable->shape, monitored->element, at);
  for (guint k = 0; k < rank; k++) {
    const Index *index = monitored->keys->indices[k];
    cells[k] = index ? level_label (index->levels, at[k] - 1) : (FwCell){ .number = at[k] };
    cells[k].name = monitored->keys->names[k];
  }
  const gboolean fixed = variable && !monitored->value.term;
  const double value = *monitored->draws;
  const char *unit = fw_value_text (fw_value_get (fw_param (task, "units"), quantity));
  cells[rank] = (FwCell) FW_UNIT (unit);
  cells[rank + 1] = (FwCell){ "node", .text = report->nodes[row] };
  cells[rank + 2] =
    (FwCell){ "mean", fixed ? value : fw_moments (monitored->draws, report->study->size).mean };
  FwTable *out = fw_output (task, "estimates");
  if (fixed)
    fw_estimates_add_cells (out, quantity, fw_limits (value, 0 * value, value, value), cells,
                            rank + 3);
  else
    fw_fit_report_cells (report->fit, quantity, monitored->draws, cells, rank + 3);
  const gsize last = fw_table_rows (out) - 1;
  if (variable)
    add_plotted (report, row, cells, unit,
                 fw_limits (fw_number (out, "estimate", last), NAN, fw_number (out, "lower", last),
                            fw_number (out, "upper", last)));
}

/* Gives a constant its draws, and makes missing what is not finite. Returns how many were not. */
static gsize
complete_draws (const Study *study, Monitored *row)
{
  const gboolean missing = is_missing (study->graph, row->value);
  double *draws = row->draws ? (double *) row->draws : fw_new (study->task, double, study->size);
  gsize lost = 0;
  for (gsize draw = 0; draw < study->size; draw++) {
    const double value = row->draws ? draws[draw] : missing ? (double) NAN : row->value.value;
    lost += !isfinite (value) && !missing;
    draws[draw] = isfinite (value) ? value : (double) NAN;
  }
  /* Such as a variable's correlation with itself, whose rounding errors need no diagnosis. */
  const FwMoments spread = fw_moments (draws, study->size);
  const gboolean constant =
    lost == 0 && spread.greatest - spread.least < 1e-14 * fabs (spread.mean);
  for (gsize draw = 1; constant && draw < study->size; draw++)
    draws[draw] = *draws;
  row->draws = draws;
  return lost;
}

gboolean
study_report (Study *study, FwFit *fit, GError **error)
{
  FwTask *task = study->task;
  const guint n = study->monitored->len;
  const Report report = { study, fit, fw_new (task, const char *, n) };
  g_autoptr (GPtrArray) spoilt = g_ptr_array_new ();
  gsize most_lost = 0;
  for (guint i = 0; i < n; i++) {
    Monitored *row = MONITORED (study, i);
    report.nodes[i] = row->variable
                        ? fw_own (task, element_name (row->variable, row->element), g_free)
                        : "deviance";
    row->draws = row->variable ? row->draws : fw_fit_deviance (fit);
    const gsize lost = row->variable ? complete_draws (study, row) : 0;
    if (lost > 0)
      g_ptr_array_add (spoilt, (gpointer) report.nodes[i]);
    most_lost = MAX (most_lost, lost);
    fw_fit_list (fit, report.nodes[i], row->draws);
  }
  if (spoilt->len > 0)
    fw_warn (task,
             "these are not finite in up to %zu of %zu draws, which are left missing, so their "
             "estimates rest on the other draws alone: %s",
             most_lost, study->size, names_listed (task, spoilt));
  if (n == 0)
    fw_fit_list (fit, "deviance", fw_fit_deviance (fit));
  if (!fw_fit_publish (fit, error))
    return FALSE;
  add_key_columns (&report);
  for (guint i = 0; i < n; i++)
    add_row (&report, i);
  return TRUE;
}
