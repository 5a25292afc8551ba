/* Paints a figure where its layout says. */
#include "figure/layout.h"

enum { CROWD = 150, TANGLE = 500, THRONG = 1500, SHAPES = 5 };

#define RIBBON_OPACITY 0.22
#define BAND_OPACITY 0.1
#define BAR_SHARE 0.85
#define DODGE_SHARE 0.6

/* Neighbours in a panel's data that are drawn as one. */
typedef struct {
  cairo_t *cr;
  const Figure *figure;
  const Panel *panel;
  const Frame *frame;
  const Datum *data;
  guint n;
} Stretch;

typedef struct {
  double x, y;
} Spot;

static void
use_colour (cairo_t *cr, Colour colour, double opacity)
{
  cairo_set_source_rgba (cr, colour.red, colour.green, colour.blue, opacity);
}

static void
stroke (cairo_t *cr, const Series *series, double width, double opacity)
{
  static const double dashes[][4] = {
    { 5, 3, 5, 3 }, { 1.2, 2, 1.2, 2 }, { 7, 2, 1.2, 2 }, { 11, 3, 11, 3 }
  };
  use_colour (cr, series->colour, opacity);
  cairo_set_line_width (cr, width);
  if (series->dash)
    cairo_set_dash (cr, dashes[(series->dash - 1) % G_N_ELEMENTS (dashes)], 4, 0);
  cairo_stroke (cr);
  cairo_set_dash (cr, NULL, 0, 0);
}

static void
segment (cairo_t *cr, Spot from, Spot to)
{
  cairo_move_to (cr, from.x, from.y);
  cairo_line_to (cr, to.x, to.y);
}

/* A disc is the round cap of a stroke, which takes a tenth of an arc's bytes in SVG. The other
 * shapes are a triangle, a square, a diamond and a triangle upside down. */
static void
trace_symbol (cairo_t *cr, guint shape, Spot at, double radius)
{
  static const struct {
    int corners;
    double turn;
  } polygons[SHAPES] = { { 0 }, { 3, 0 }, { 4, 0.5 }, { 4, 0 }, { 3, 0.5 } };
  const int corners = polygons[shape % SHAPES].corners;
  if (corners == 0) {
    segment (cr, at, (Spot){ at.x + 0.02, at.y });
    return;
  }
  cairo_new_sub_path (cr);
  for (int i = 0; i < corners; i++) {
    const double angle = 2 * G_PI * (i + polygons[shape % SHAPES].turn) / corners;
    cairo_line_to (cr, at.x + 1.3 * radius * sin (angle), at.y - 1.3 * radius * cos (angle));
  }
  cairo_close_path (cr);
}

static void
paint_symbols (cairo_t *cr, const Series *series, double radius, double opacity)
{
  use_colour (cr, series->colour, opacity);
  if (series->shape % SHAPES) {
    cairo_fill (cr);
    return;
  }
  cairo_set_line_width (cr, 2 * radius);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_ROUND);
  cairo_stroke (cr);
  cairo_set_line_cap (cr, CAIRO_LINE_CAP_BUTT);
}

/* The place of `value` at a datum, moved across by a share of the room that its series has there.
 */
static Spot
spot (const Stretch *stretch, const Datum *datum, double value, double aside)
{
  const int along = stretch->figure->value_axis;
  const Series *series = datum->series;
  const double room =
    stretch->panel->step[!along] * (datum->marks & MARK_BIT (BARS) ? BAR_SHARE : DODGE_SHARE);
  const double shift =
    datum->dodged && series->label ? (series->rank + 0.5 + aside) / series->peers - 0.5 : aside;
  const double across = frame_place (stretch->frame, !along, datum->at[!along] + room * shift);
  const double place = frame_place (stretch->frame, along, value);
  return along == Y ? (Spot){ across, place } : (Spot){ place, across };
}

static double
value_of (const Stretch *stretch, guint i)
{
  return stretch->data[i].at[stretch->figure->value_axis];
}

static gboolean
has_limits (const Stretch *stretch, guint i)
{
  return i < stretch->n && !isnan (stretch->data[i].lower) && !isnan (stretch->data[i].upper);
}

/* Of points that the eye could not part, one is drawn. */
static void
draw_points (const Stretch *stretch)
{
  const Series *series = stretch->data->series;
  const guint n = stretch->panel->data->len;
  const double radius = (stretch->n > THRONG  ? 1.1
                         : stretch->n > CROWD ? 1.5
                                              : 2.3)
                        * (stretch->figure->panels->len > 2 ? 0.8 : 1);
  const double grain = n > THRONG ? 1 : 4;
  g_autoptr (GHashTable) taken = g_hash_table_new (NULL, NULL);
  for (guint i = 0; i < stretch->n; i++) {
    if (isnan (value_of (stretch, i)))
      continue;
    const Spot at = spot (stretch, &stretch->data[i], value_of (stretch, i), 0);
    const guint cell = (guint) (fabs (at.x - stretch->frame->box.x) * grain) * 65521U
                       + (guint) (fabs (at.y - stretch->frame->box.y) * grain);
    if (!g_hash_table_add (taken, GUINT_TO_POINTER (cell)))
      continue;
    trace_symbol (stretch->cr, series->shape, at, radius);
    if (g_hash_table_size (taken) % CROWD == 0)
      paint_symbols (stretch->cr, series, radius, 0.6);
  }
  paint_symbols (stretch->cr, series, radius, stretch->n > CROWD ? 0.6 : 1);
}

/* Within a quarter of a point across, only a vertex that reaches further than the rest can show. */
static gboolean
adds_to_line (Box *column, Spot at)
{
  if (fabs (at.x - column->x) > 0.25 || isnan (column->x)) {
    *column = (Box){ at.x, at.y, 0, 0 };
    return TRUE;
  }
  const double top = fmin (column->y, at.y), bottom = fmax (column->y + column->height, at.y);
  const gboolean further = bottom - top > column->height + 0.1;
  if (further)
    *column = (Box){ column->x, top, 0, bottom - top };
  return further;
}

/* A ring, and a label on the side that has more room. */
static void
mark_end_of_path (const Stretch *stretch)
{
  enum { RADIUS = 5, WIDEST_LABEL = 100 };
  guint end = stretch->n;
  while (end > 0 && isnan (value_of (stretch, end - 1)))
    end--;
  if (end == 0)
    return;
  const Spot at = spot (stretch, &stretch->data[end - 1], value_of (stretch, end - 1), 0);
  const Box box = stretch->frame->box;
  cairo_new_sub_path (stretch->cr);
  cairo_arc (stretch->cr, at.x, at.y, RADIUS, 0, 2 * G_PI);
  stroke (stretch->cr, &(Series){ 0 }, 1.3, 1);
  Text label = text_new (stretch->data[end - 1].stop, LABEL_TEXT, WIDEST_LABEL, 1);
  label.box.x = at.x < box.x + box.width / 2 ? at.x + RADIUS : at.x - RADIUS - label.box.width;
  label.box.y = at.y < box.y + box.height / 2 ? at.y + RADIUS : at.y - RADIUS - label.box.height;
  text_draw (stretch->cr, &label);
  cairo_new_path (stretch->cr);
  text_clear (&label);
}

/* A missing value breaks the line, and a value with no neighbour is a dot. */
static void
draw_lines (const Stretch *stretch)
{
  cairo_t *cr = stretch->cr;
  const Series *series = stretch->data->series;
  const gboolean tangled = stretch->panel->data->len > TANGLE && series->peers > 2;
  const double width = tangled                                                ? 0.5
                       : stretch->figure->drawn > TANGLE && series->peers > 1 ? 0.9
                                                                              : 1.3;
  for (guint first = 0, end = 0; first < stretch->n; first = end + 1) {
    Box column = { NAN };
    for (end = first; end < stretch->n && !isnan (value_of (stretch, end)); end++) {
      const Spot at = spot (stretch, &stretch->data[end], value_of (stretch, end), 0);
      if (adds_to_line (&column, at) || stretch->figure->value_axis == X || stretch->data->step)
        cairo_line_to (cr, at.x, at.y);
    }
    if (end > first)
      stroke (cr, series, width, tangled ? 0.75 : 1);
    if (end == first + 1 && !(stretch->data->marks & MARK_BIT (POINTS))) {
      trace_symbol (cr, series->shape,
                    spot (stretch, &stretch->data[first], value_of (stretch, first), 0), 1.3);
      paint_symbols (cr, series, 1.3, 1);
    }
  }
}

static void
trace_interval (const Stretch *stretch, const Datum *datum)
{
  segment (stretch->cr, spot (stretch, datum, datum->lower, 0),
           spot (stretch, datum, datum->upper, 0));
}

/* Its edges have the dashes of its line, so that bands which overlap can be told apart. */
static void
draw_bands (const Stretch *stretch)
{
  const Box box = stretch->frame->box;
  for (guint i = 0; i < stretch->n; i++) {
    if (!has_limits (stretch, i))
      continue;
    const double top = frame_place (stretch->frame, Y, stretch->data[i].upper);
    const double bottom = frame_place (stretch->frame, Y, stretch->data[i].lower);
    cairo_rectangle (stretch->cr, box.x, top, box.width, bottom - top);
    use_colour (stretch->cr, stretch->data->series->colour, BAND_OPACITY);
    cairo_fill_preserve (stretch->cr);
    stroke (stretch->cr, stretch->data->series, 0.5, 0.5);
  }
}

static void
draw_ribbon (const Stretch *stretch)
{
  if (stretch->data->marks == BAND_MARKS) {
    draw_bands (stretch);
    return;
  }
  for (guint first = 0, end = 0; first < stretch->n; first = end + 1) {
    for (end = first; has_limits (stretch, end);)
      end++;
    if (end == first + 1) {
      trace_interval (stretch, &stretch->data[first]);
      stroke (stretch->cr, stretch->data->series, 4, RIBBON_OPACITY);
      continue;
    }
    for (guint i = first; i < 2 * end - first; i++) {
      const Datum *datum = &stretch->data[i < end ? i : 2 * end - 1 - i];
      const Spot at = spot (stretch, datum, i < end ? datum->upper : datum->lower, 0);
      cairo_line_to (stretch->cr, at.x, at.y);
    }
    use_colour (stretch->cr, stretch->data->series->colour, RIBBON_OPACITY);
    cairo_fill (stretch->cr);
  }
}

static void
draw_intervals (const Stretch *stretch)
{
  for (guint i = 0; i < stretch->n; i++)
    if (has_limits (stretch, i))
      trace_interval (stretch, &stretch->data[i]);
  const Series plain = { .colour = stretch->data->marks & MARK_BIT (BARS)
                                     ? (Colour){ 0 }
                                     : stretch->data->series->colour };
  stroke (stretch->cr, &plain, 1, stretch->n > CROWD ? 0.5 : 0.85);
}

static void
trace_box (cairo_t *cr, Spot a, Spot b)
{
  cairo_rectangle (cr, fmin (a.x, b.x), fmin (a.y, b.y), fmax (fabs (b.x - a.x), 0.3),
                   fabs (b.y - a.y));
}

static void
draw_bars (const Stretch *stretch)
{
  for (guint i = 0; i < stretch->n; i++)
    if (!isnan (value_of (stretch, i)) && value_of (stretch, i) != 0)
      trace_box (stretch->cr, spot (stretch, &stretch->data[i], 0, -0.5),
                 spot (stretch, &stretch->data[i], value_of (stretch, i), 0.5));
  use_colour (stretch->cr, stretch->data->series->colour, 0.85);
  cairo_fill (stretch->cr);
}

static Spot
corner (const Frame *frame, double x, double y)
{
  return (Spot){ frame_place (frame, X, x), frame_place (frame, Y, y) };
}

static void
draw_tiles (const Stretch *stretch)
{
  const FwRange fill = stretch->figure->fill;
  const double dx = stretch->panel->step[X] / 2, dy = stretch->panel->step[Y] / 2;
  for (const Datum *datum = stretch->data; datum < stretch->data + stretch->n; datum++) {
    if (isnan (datum->fill) || isnan (datum->at[X]) || isnan (datum->at[Y]))
      continue;
    trace_box (stretch->cr, corner (stretch->frame, datum->at[X] - dx, datum->at[Y] - dy),
               corner (stretch->frame, datum->at[X] + dx, datum->at[Y] + dy));
    use_colour (stretch->cr,
                palette_fill (fill.last > fill.first
                                ? (datum->fill - fill.first) / (fill.last - fill.first)
                                : 1),
                1);
    cairo_fill (stretch->cr);
  }
}

/* Where nothing is negative, the margin below zero belongs to no zone. */
static void
draw_zones (const Stretch *stretch)
{
  const double least = stretch->panel->extent[Y].first >= 0 ? 0 : -HUGE_VAL;
  for (const Datum *datum = stretch->data; datum < stretch->data + stretch->n; datum++) {
    trace_box (stretch->cr, corner (stretch->frame, -HUGE_VAL, fmax (datum->at[Y], least)),
               corner (stretch->frame, HUGE_VAL, datum->upper));
    use_colour (stretch->cr,
                datum->series->label ? datum->series->colour : palette_zone (datum->fill), 1);
    cairo_fill (stretch->cr);
  }
}

static void
trace_rule (cairo_t *cr, const Frame *frame, int axis, double value, double overhang)
{
  const Box box = frame->box;
  const double at = frame_place (frame, axis, value);
  if (axis == X)
    segment (cr, (Spot){ at, overhang > 0 ? box.y + box.height + overhang : box.y },
             (Spot){ at, box.y + box.height });
  else
    segment (cr, (Spot){ box.x, at },
             (Spot){ overhang > 0 ? box.x - overhang : box.x + box.width, at });
}

static void
draw_references (const Stretch *stretch)
{
  for (guint i = 0; i < stretch->n; i++)
    for (int axis = X; axis < AXES; axis++)
      if (!isnan (stretch->data[i].at[axis]))
        trace_rule (stretch->cr, stretch->frame, axis, stretch->data[i].at[axis], 0);
  stroke (stretch->cr, stretch->data->series, stretch->data->series->label ? 0.9 : 0.6, 1);
}

/* Draws those of the `marks` that each stretch of the panel has. */
static void
draw_marks (Stretch stretch, guint marks)
{
  static void (*const painters[MARKS]) (const Stretch *) = {
    [ZONES] = draw_zones,         [TILES] = draw_tiles,      [RIBBON] = draw_ribbon,
    [BARS] = draw_bars,           [HLINE] = draw_references, [VLINE] = draw_references,
    [INTERVALS] = draw_intervals, [LINES] = draw_lines,      [POINTS] = draw_points,
  };
  const GArray *data = stretch.panel->data;
  for (guint first = 0; first < data->len; first += stretch.n) {
    const Datum *datum = stretch.data = &g_array_index (data, Datum, first);
    for (stretch.n = 1; first + stretch.n < data->len && datum[stretch.n].layer == datum->layer
                        && datum[stretch.n].series == datum->series
                        && datum[stretch.n].group == datum->group;)
      stretch.n++;
    for (int mark = 0; mark < MARKS; mark++)
      if (datum->marks & marks & MARK_BIT (mark))
        painters[mark](&stretch);
    if (datum->step && datum->marks & marks & MARK_BIT (LINES))
      mark_end_of_path (&stretch);
  }
}

static void
trace_ticks (cairo_t *cr, const Frame *frame, double overhang)
{
  for (int axis = X; axis < AXES; axis++)
    for (guint i = 0; i < frame->ticks[axis]->len; i++)
      trace_rule (cr, frame, axis, g_array_index (frame->ticks[axis], Tick, i).at, overhang);
}

static void
draw_panel (cairo_t *cr, const Figure *figure, const Panel *panel, const Frame *frame)
{
  const Stretch whole = { cr, figure, panel, frame };
  const Series black = { 0 };
  const Box box = frame->box;
  cairo_save (cr);
  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  cairo_clip (cr);
  draw_marks (whole, MARK_BIT (ZONES));
  trace_ticks (cr, frame, 0);
  stroke (cr, &black, 0.5, 0.09);
  draw_marks (whole, ~MARK_BIT (ZONES));
  cairo_restore (cr);
  trace_ticks (cr, frame, 3);
  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  stroke (cr, &black, 0.6, 0.6);
}

static void
draw_swatch (cairo_t *cr, const Swatch *swatch)
{
  const Series *series = swatch->series;
  const Box box = swatch->box;
  const Spot centre = { box.x + box.width / 2, box.y + box.height / 2 };
  const guint solid = MARK_BIT (ZONES) | MARK_BIT (TILES) | MARK_BIT (BARS);
  if (series->marks & (solid | MARK_BIT (RIBBON))) {
    cairo_rectangle (cr, box.x, box.y, box.width, box.height);
    use_colour (cr, series->colour,
                series->marks & solid         ? 1
                : series->marks == BAND_MARKS ? BAND_OPACITY
                                              : RIBBON_OPACITY);
    cairo_fill (cr);
  }
  if (series->marks & (MARK_BIT (LINES) | MARK_BIT (HLINE) | MARK_BIT (VLINE)))
    segment (cr, (Spot){ box.x, centre.y }, (Spot){ box.x + box.width, centre.y });
  if (series->marks & MARK_BIT (INTERVALS))
    segment (cr, (Spot){ centre.x, box.y - 1 }, (Spot){ centre.x, box.y + box.height + 1 });
  stroke (cr, series, series->kind == OF_DATA ? 1.3 : 0.9, 1);
  if (series->marks & MARK_BIT (POINTS)) {
    trace_symbol (cr, series->shape, centre, 2.3);
    paint_symbols (cr, series, 2.3, 1);
  }
}

void
figure_draw (cairo_t *cr, const Figure *figure, const Layout *layout)
{
  cairo_set_source_rgb (cr, 1, 1, 1);
  cairo_paint (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  for (guint i = 0; i < layout->frames->len; i++)
    draw_panel (cr, figure, figure->panels->pdata[i], &g_array_index (layout->frames, Frame, i));
  for (guint i = 0; i < layout->swatches->len; i++)
    draw_swatch (cr, &g_array_index (layout->swatches, Swatch, i));
  cairo_set_source_rgb (cr, 0.1, 0.1, 0.1);
  for (guint i = 0; i < layout->texts->len; i++)
    text_draw (cr, &g_array_index (layout->texts, Text, i));
}
