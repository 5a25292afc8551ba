/* A figure as the bytes of a file, the same in every run. */
#include "figure/layout.h"
#include "printable.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <string.h>

#define MOST_PIXELS 5e7
#define LONGEST_SIDE 32000.0

static cairo_status_t
collect (void *bytes, const unsigned char *data, unsigned int size)
{
  g_string_append_len (bytes, (const char *) data, size);
  return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *
open_surface (const Layout *layout, Format format, double dpi, GString *bytes)
{
  if (format == SVG)
    return cairo_svg_surface_create_for_stream (collect, bytes, layout->width, layout->height);
  if (format == PDF) {
    cairo_surface_t *surface =
      cairo_pdf_surface_create_for_stream (collect, bytes, layout->width, layout->height);
    cairo_pdf_surface_set_metadata (surface, CAIRO_PDF_METADATA_CREATE_DATE, "");
    return surface;
  }
  const double greatest =
    fmin (sqrt (MOST_PIXELS / (layout->width * layout->height)), LONGEST_SIDE / layout->height);
  const double zoom = fmin (dpi / 72, greatest);
  cairo_surface_t *surface = cairo_image_surface_create (
    CAIRO_FORMAT_RGB24, (int) round (layout->width * zoom), (int) round (layout->height * zoom));
  cairo_surface_set_device_scale (surface, zoom, zoom);
  return surface;
}

/* Gives it a title, drops the count of the process's surfaces from its id, and halves its size by
 * keeping two of cairo's six decimals. */
static GString *
tidy_svg (const char *svg, const char *description)
{
  const char *at = strchr (strstr (svg, "<svg"), '>') + 1;
  g_autofree char *title = g_markup_printf_escaped ("\n<title>%s</title>", description);
  GString *tidy =
    g_string_append (g_string_new_len (svg, at - svg), blank_escaped_controls (title));
  while (*at) {
    const gsize decimals = *at == '.' ? strspn (at + 1, "0123456789") : 0;
    if (*at == '"' && g_str_has_prefix (at, "\"surface")) {
      g_string_append (tidy, "\"figure");
      at = strchr (at + 1, '"');
    } else if (decimals > 2) {
      g_string_append_len (tidy, at, 3);
      at += decimals + 1;
    } else {
      g_string_append_c (tidy, *at++);
    }
  }
  return tidy;
}

static void
check_glyphs (FwTask *task, const Layout *layout)
{
  for (guint i = 0; i < layout->texts->len; i++) {
    PangoLayout *lines = g_array_index (layout->texts, Text, i).lines;
    if (pango_layout_get_unknown_glyphs_count (lines) > 0) {
      fw_warn (task,
               "no installed font has all the characters of '%s', so a figure shows boxes for them",
               pango_layout_get_text (lines));
      return;
    }
  }
}

GBytes *
figure_render (FwTask *task, Figure *figure, Format format, Paper paper, GError **error)
{
  g_autoptr (Layout) layout = layout_new (figure, paper);
  g_autoptr (GString) bytes = g_string_new (NULL);
  if (!figure->rendered)
    check_glyphs (task, layout);
  figure->rendered = TRUE;

  cairo_surface_t *surface = open_surface (layout, format, paper.dpi, bytes);
  cairo_t *cr = cairo_create (surface);
  figure_draw (cr, figure, layout);
  cairo_status_t status = cairo_status (cr);
  cairo_destroy (cr);
  if (format == PNG && !status)
    status = cairo_surface_write_to_png_stream (surface, collect, bytes);
  cairo_surface_finish (surface);
  status = status ? status : cairo_surface_status (surface);
  cairo_surface_destroy (surface);
  if (status) {
    fw_fail (error, "cannot draw the figure: %s", cairo_status_to_string (status));
    return NULL;
  }
  return g_string_free_to_bytes (format == SVG
                                   ? tidy_svg (bytes->str, figure_describe (task, figure))
                                   : g_steal_pointer (&bytes));
}
