/* Text, measured and drawn alike for every format. */
#include "figure/layout.h"
#include "printable.h"

#define ZERO_WIDTH_SPACE "\u200b"

enum { LONGEST_TEXT = 600 };

/* Unhinted, so that a width does not depend on the resolution. It lives as long as the process. */
static PangoContext *
context (void)
{
  static PangoContext *shared;
  if (!shared) {
    shared = pango_font_map_create_context (pango_cairo_font_map_get_default ());
    cairo_font_options_t *options = cairo_font_options_create ();
    cairo_font_options_set_hint_style (options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics (options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
    pango_cairo_context_set_font_options (shared, options);
    cairo_font_options_destroy (options);
    pango_context_set_round_glyph_positions (shared, FALSE);
    pango_context_set_language (shared, pango_language_from_string ("en"));
  }
  return shared;
}

Text
text_new (const char *words, TextStyle style, double width, int most_lines)
{
  static const double sizes[] = { [TICK_TEXT] = 8, [LABEL_TEXT] = 9, [TITLE_TEXT] = 10 };
  PangoFontDescription *font =
    pango_font_description_from_string (style == TITLE_TEXT ? "DejaVu Sans Bold" : "DejaVu Sans");
  pango_font_description_set_absolute_size (font, sizes[style] * PANGO_SCALE);
  PangoLayout *lines = pango_layout_new (context ());
  pango_layout_set_font_description (lines, font);
  pango_font_description_free (font);

  /* Pango's limit on lines is for each paragraph, so only a date's two may stay apart. */
  g_autofree char *cut =
    blank_controls (g_utf8_substring (words, 0, MIN (g_utf8_strlen (words, -1), LONGEST_TEXT)));
  g_autoptr (GString) plain =
    g_string_new (most_lines > 0 ? g_strdelimit (cut, "\n\r\t", ' ') : cut);
  if (most_lines > 1) {
    /* Names such as survival[north_branch] may break at their joints. */
    g_string_replace (plain, "_", "_" ZERO_WIDTH_SPACE, 0);
    g_string_replace (plain, "[", ZERO_WIDTH_SPACE "[", 0);
  }
  pango_layout_set_text (lines, plain->str, -1);
  pango_layout_set_alignment (lines, style == TITLE_TEXT ? PANGO_ALIGN_LEFT : PANGO_ALIGN_CENTER);
  if (most_lines > 0) {
    pango_layout_set_width (lines, pango_units_from_double (fmax (width, sizes[style])));
    pango_layout_set_wrap (lines, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_height (lines, -most_lines);
    pango_layout_set_ellipsize (lines, PANGO_ELLIPSIZE_END);
  }
  PangoRectangle extent;
  pango_layout_get_extents (lines, NULL, &extent);
  return (Text){ lines,
                 { 0, 0, pango_units_to_double (extent.width),
                   *words ? pango_units_to_double (extent.height) : 0 },
                 pango_units_to_double (extent.x) };
}

void
text_turn (Text *text)
{
  text->turned = TRUE;
  text->box = (Box){ 0, 0, text->box.height, text->box.width };
}

void
text_clear (gpointer text)
{
  g_object_unref (((Text *) text)->lines);
}

void
text_draw (cairo_t *cr, const Text *text)
{
  cairo_save (cr);
  cairo_translate (cr, text->box.x, text->box.y + (text->turned ? text->box.height : 0));
  if (text->turned)
    cairo_transform (cr, &(cairo_matrix_t){ 0, -1, 1, 0, 0, 0 });
  cairo_move_to (cr, -text->indent, 0);
  pango_cairo_show_layout (cr, text->lines);
  cairo_restore (cr);
  cairo_new_path (cr);
}
