/* Where everything in a figure goes, in points from its top left. */
#pragma once

#include "figure/scale.h"

#include <pango/pangocairo.h>

typedef struct {
  double x, y, width, height;
} Box;

typedef struct {
  PangoLayout *lines;
  Box box;
  double indent;   /* of the lines within their layout */
  gboolean turned; /* it reads upwards */
} Text;

typedef struct {
  Box box;
  Scale scales[AXES];
  gboolean downwards; /* categories up the side start at the top */
  GArray *ticks[AXES];
} Frame;

typedef struct {
  const Series *series;
  Box box;
} Swatch;

typedef struct {
  double width, height;
  GArray *texts, *swatches;
  GArray *frames; /* one for each panel, or none if there is nothing to draw */
} Layout;

/* layout.c */
Layout *layout_new (const Figure *figure, Paper paper);
void layout_free (Layout *layout);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Layout, layout_free)
/* Where a value falls on the paper. */
double frame_place (const Frame *frame, int axis, double value);

/* text.c */
typedef enum { TICK_TEXT, LABEL_TEXT, TITLE_TEXT } TextStyle;
/* Plain text, never markup, wrapped to `width` and cut short after `most_lines`. */
Text text_new (const char *words, TextStyle style, double width, int most_lines);
void text_turn (Text *text);
void text_clear (gpointer text);
void text_draw (cairo_t *cr, const Text *text);

/* draw.c */
void figure_draw (cairo_t *cr, const Figure *figure, const Layout *layout);
