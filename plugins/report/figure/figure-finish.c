/* What can be settled only once all the rows are in: order, ranges, units and the legend. */
#include "figure/grammar.h"
#include "numbers.h"

#include <string.h>

#define NO_RANGE ((FwRange){ HUGE_VAL, -HUGE_VAL })
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

enum {
  /* Panels share an axis unless one would use less than this fraction of it. */
  LEAST_SHARE_OF_AXIS = 6,
  FILL_SWATCHES = 5,
  PANELS_DESCRIBED = 12,
};

static int
compare_data (gconstpointer first, gconstpointer second, gpointer value_axis)
{
  const Datum *a = first, *b = second;
  const int across = !GPOINTER_TO_INT (value_axis);
  if (a->layer != b->layer || a->marks & GUIDE_MARKS)
    return ORDER (a->layer, b->layer);
  if (a->series != b->series)
    return ORDER (a->series->rank, b->series->rank);
  if (a->group != b->group)
    return ORDER (a->group, b->group);
  return a->step ? ORDER (a->step, b->step) : ORDER (a->at[across], b->at[across]);
}

static int
compare_series (gconstpointer first, gconstpointer second)
{
  const Series *a = *(Series *const *) first, *b = *(Series *const *) second;
  return a->kind != b->kind ? ORDER (a->kind, b->kind) : ORDER (a->shade, b->shade);
}

static int
compare_numbers (gconstpointer a, gconstpointer b)
{
  return ORDER (*(const double *) a, *(const double *) b);
}

static void
extend (FwRange *range, double value, gboolean log)
{
  if (isfinite (value) && (!log || value > 0))
    *range = (FwRange){ fmin (range->first, value), fmax (range->last, value) };
}

static gboolean
has_width (const Datum *datum, int axis, int value_axis)
{
  return datum->marks & MARK_BIT (TILES)
         || (axis != value_axis && (datum->dodged || datum->marks & MARK_BIT (BARS)));
}

static double
least_gap (const Figure *figure, const Panel *panel, int axis)
{
  g_autoptr (GArray) places = g_array_new (FALSE, FALSE, sizeof (double));
  for (guint i = 0; i < panel->data->len; i++) {
    const Datum *datum = &g_array_index (panel->data, Datum, i);
    if (has_width (datum, axis, figure->value_axis) && !isnan (datum->at[axis]))
      g_array_append_val (places, datum->at[axis]);
  }
  g_array_sort (places, compare_numbers);
  double gap = HUGE_VAL;
  for (guint i = 1; i < places->len; i++) {
    const double step = g_array_index (places, double, i) - g_array_index (places, double, i - 1);
    gap = step > 0 ? fmin (gap, step) : gap;
  }
  return isfinite (gap) && figure->axes[axis].kind != CATEGORICAL ? gap : 1;
}

static void
measure_panel (Figure *figure, Panel *panel, int which)
{
  Axis *axis = &figure->axes[which];
  FwRange *extent = &panel->extent[which];
  *extent = NO_RANGE;
  panel->step[which] = least_gap (figure, panel, which);
  for (guint i = 0; i < panel->data->len; i++) {
    const Datum *datum = &g_array_index (panel->data, Datum, i);
    const double at = datum->at[which],
                 half = has_width (datum, which, figure->value_axis) ? panel->step[which] / 2 : 0;
    axis->fractional |= isfinite (at) && at != floor (at);
    extend (extent, at, axis->log);
    extend (extent, at - half, axis->log);
    extend (extent, at + half, axis->log);
    extend (&figure->fill, datum->marks & MARK_BIT (TILES) ? datum->fill : (double) NAN, FALSE);
    if (which != figure->value_axis)
      continue;
    extend (extent, datum->lower, axis->log);
    extend (extent, datum->upper, axis->log);
    axis->fractional |= isfinite (datum->upper) && datum->upper != floor (datum->upper);
    if (datum->marks & MARK_BIT (BARS) && axis->kind == NUMERIC)
      extend (extent, 0, axis->log);
  }
  extend (&axis->extent, extent->first, FALSE);
  extend (&axis->extent, extent->last, FALSE);
}

/* A curve through whole ages or years is no reason for a tick at 2.5. */
static gboolean
has_only_whole_marks (const Figure *figure, int which)
{
  FwRange marked = NO_RANGE;
  for (guint p = 0; p < figure->panels->len; p++) {
    const GArray *data = ((const Panel *) figure->panels->pdata[p])->data;
    for (guint i = 0; i < data->len; i++) {
      const Datum *datum = &g_array_index (data, Datum, i);
      if (!(datum->marks & ~(MARK_BIT (LINES) | MARK_BIT (RIBBON) | GUIDE_MARKS)))
        continue;
      if (datum->at[which] > floor (datum->at[which]))
        return FALSE;
      extend (&marked, datum->at[which], FALSE);
    }
  }
  return marked.last - marked.first >= 2;
}

/* Values are judged from zero, so that a nearly constant one is not blown up to fill its panel. */
static double
span (const Figure *figure, int which, FwRange range)
{
  if (figure->axes[which].log)
    return log (range.last / range.first);
  if (which == figure->value_axis && figure->axes[which].kind == NUMERIC)
    return fmax (range.last, 0) - fmin (range.first, 0);
  return range.last - range.first;
}

static const char *
with_unit (FwTask *task, const char *title, const char *unit)
{
  const gboolean states_one =
    title
    && (g_str_has_suffix (title, ")") || (g_str_has_suffix (title, "]") && strstr (title, " [")));
  if (!unit || !*unit || g_str_equal (unit, "ones") || states_one
      || (title && g_ascii_strcasecmp (title, unit) == 0))
    return title;
  return title ? fw_sprintf (task, "%s (%s)", title, unit) : unit;
}

/* A unit goes on the axis if all panels have it, and otherwise on each panel. */
static void
settle_axis (Figure *figure, const Request *request, int which)
{
  Axis *axis = &figure->axes[which];
  Panel **panels = (Panel **) figure->panels->pdata;
  gboolean units_differ = FALSE, ranges_differ = FALSE;
  axis->extent = NO_RANGE;
  for (guint i = 0; i < figure->panels->len; i++)
    measure_panel (figure, panels[i], which);
  for (guint i = 0; i < figure->panels->len; i++) {
    const double own = span (figure, which, panels[i]->extent[which]);
    units_differ |= g_strcmp0 (panels[i]->unit[which], panels[0]->unit[which]) != 0;
    ranges_differ |= own > 0 && own * LEAST_SHARE_OF_AXIS < span (figure, which, axis->extent);
  }
  axis->fractional &= which == figure->value_axis || !has_only_whole_marks (figure, which);
  axis->free = fw_value_get (request->spec, "free")
                 ? spec_lists (request->spec, "free", axis_name (which))
                 : units_differ || ranges_differ;
  axis->free &= axis->kind != CATEGORICAL;
  if (!units_differ)
    axis->title = with_unit (request->task, axis->title, panels[0]->unit[which]);
  for (guint i = 0; units_differ && i < figure->panels->len; i++)
    panels[i]->title = with_unit (request->task, panels[i]->title, panels[i]->unit[which]);
}

static void
add_fill_legend (FwTask *task, Figure *figure)
{
  const int n = figure->fill.last > figure->fill.first ? FILL_SWATCHES : 1;
  for (int i = 0; i < n && isfinite (figure->fill.first); i++) {
    const double shade = n > 1 ? i / (n - 1.0) : 1;
    const double value = figure->fill.first + shade * (figure->fill.last - figure->fill.first);
    Series *series = fw_new (task, Series, 1);
    *series = (Series){ fw_sprintf (task, "%s", number_for_reading (value, 3).text), OF_FILL,
                        MARK_BIT (TILES), .shade = shade, .colour = palette_fill (shade) };
    g_ptr_array_add (figure->series, series);
  }
}

/* Rows of one line or bar at one position mean that a key was forgotten. */
static gboolean
has_repeats (const Figure *figure, const Panel *panel)
{
  for (guint i = 1; i < panel->data->len; i++) {
    const Datum *datum = &g_array_index (panel->data, Datum, i);
    if (datum->marks & (MARK_BIT (LINES) | MARK_BIT (BARS) | MARK_BIT (RIBBON))
        && compare_data (datum - 1, datum, GINT_TO_POINTER (figure->value_axis)) == 0)
      return TRUE;
  }
  return FALSE;
}

void
figure_finish (Figure *figure, const Request *request)
{
  for (guint i = figure->series->len; i-- > 0;)
    if (!((Series *) figure->series->pdata[i])->marks)
      ((Series *) figure->series->pdata[i])->label = NULL;
  g_ptr_array_sort (figure->series, compare_series);
  palette_assign (figure->series);

  gboolean repeats = FALSE;
  for (guint i = 0; i < figure->panels->len; i++) {
    Panel *panel = figure->panels->pdata[i];
    g_array_sort_with_data (panel->data, compare_data, GINT_TO_POINTER (figure->value_axis));
    repeats |= has_repeats (figure, panel);
  }
  if (repeats && !request->stage)
    g_ptr_array_add (figure->notes,
                     (gpointer) "several rows share a place on one line or bar; part them with "
                                "`where`, `colour`, `group` or `panels`");

  figure->fill = NO_RANGE;
  settle_axis (figure, request, X);
  settle_axis (figure, request, Y);
  add_fill_legend (request->task, figure);
}

static void
describe_axis (GString *text, const Axis *axis)
{
  g_string_append (text, axis->title && *axis->title ? axis->title : "values");
  if (axis->kind == CATEGORICAL)
    g_string_append_printf (text, ", in %u categories", axis->categories->len);
  else if (axis->kind == TEMPORAL && isfinite (axis->extent.first))
    g_string_append_printf (text, ", from %s to %s",
                            fw_format (FW_DATE, round (axis->extent.first)).text,
                            fw_format (FW_DATE, floor (axis->extent.last)).text);
  else if (axis->years && isfinite (axis->extent.first))
    g_string_append_printf (text, ", from %.0f to %.0f", ceil (axis->extent.first),
                            floor (axis->extent.last));
  else if (isfinite (axis->extent.first))
    g_string_append_printf (
      text, ", from %s to %s%s", number_for_reading (axis->extent.first, 3).text,
      number_for_reading (axis->extent.last, 3).text, axis->log ? " on a log scale" : "");
}

const char *
figure_describe (FwTask *task, const Figure *figure)
{
  GString *text = g_string_new (NULL);
  if (figure->title)
    g_string_printf (text, "%s. ", figure->title);
  if (figure->drawn == 0)
    return fw_own (task, g_string_free (g_string_append (text, "There is nothing to draw."), FALSE),
                   g_free);
  g_string_append (text, "Chart of ");
  describe_axis (text, &figure->axes[Y]);
  g_string_append (text, ", against ");
  describe_axis (text, &figure->axes[X]);
  for (guint i = 0, shown = 0; i < figure->series->len && shown < PANELS_DESCRIBED; i++) {
    const Series *series = figure->series->pdata[i];
    if (series->label && series->kind != OF_FILL)
      g_string_append_printf (text, "%s%s", shown++ ? "; " : ". It shows: ", series->label);
  }
  const GArray *data = ((const Panel *) figure->panels->pdata[0])->data;
  for (guint i = data->len; figure->panels->len == 1 && i-- > 0;)
    if (g_array_index (data, Datum, i).stop) {
      g_string_append_printf (text, ". Its path ends at %s", g_array_index (data, Datum, i).stop);
      break;
    }
  if (figure->panels->len > 1)
    g_string_append_printf (text, ". It has %u panels", figure->panels->len);
  return fw_own (task, g_string_free (g_string_append_c (text, '.'), FALSE), g_free);
}
