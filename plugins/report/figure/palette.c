/* Colours that readers with any common colour blindness can tell apart. Series also differ in the
 * shape of their points, and zones in their order, so that little is lost in grey. */
#include "figure/figure.h"

#define RGB(hex)                                                                                   \
  {                                                                                                \
    ((hex) >> 16) / 255.0, ((hex) >> 8 & 0xff) / 255.0, ((hex) &0xff) / 255.0                      \
  }

/* Okabe and Ito's, with grey for their yellow, which is faint on white. */
static const Colour distinct[] = { RGB (0x0072b2), RGB (0xd55e00), RGB (0x009e73), RGB (0xcc79a7),
                                   RGB (0xe69f00), RGB (0x56b4e9), RGB (0x000000), RGB (0x999999) };
/* These two run steadily from dark to light, and from light to dark. */
static const Colour ordered[] = { RGB (0x440154), RGB (0x3b528b), RGB (0x21918c), RGB (0x5ec962),
                                  RGB (0xd8c820) };
static const Colour fills[] = { RGB (0xf4f8fc), RGB (0x6baed6), RGB (0x08306b) };
static const Colour zones[] = { RGB (0xf0b9a0), RGB (0xfdf3c0), RGB (0xcdebe6) };
static const Colour ink = RGB (0x333333);

static Colour
along (const Colour *stops, gsize n, double shade)
{
  const double place = CLAMP (shade, 0, 1) * (n - 1);
  const gsize below = MIN ((gsize) place, n - 2);
  const Colour a = stops[below], b = stops[below + 1];
  const double t = place - below;
  return (Colour){ a.red + t * (b.red - a.red), a.green + t * (b.green - a.green),
                   a.blue + t * (b.blue - a.blue) };
}

Colour
palette_fill (double shade)
{
  return along (fills, G_N_ELEMENTS (fills), shade);
}

Colour
palette_zone (double shade)
{
  return along (zones, G_N_ELEMENTS (zones), shade);
}

static void
choose_look (Series *series)
{
  const guint n = G_N_ELEMENTS (distinct);
  if (series->kind == OF_ZONE) {
    series->colour = palette_zone (series->shade);
  } else if (series->kind == OF_REFERENCE) {
    series->colour = ink;
    series->dash = series->label ? series->rank + 1 : 0;
  } else if (!series->label) {
    series->colour = series->peers ? ink : distinct[0];
  } else if (series->ordered && series->peers > n) {
    series->colour = along (ordered, G_N_ELEMENTS (ordered), series->rank / (series->peers - 1.0));
  } else {
    series->colour = distinct[series->rank % n];
    series->shape = series->rank;
    series->dash = series->rank / n;
  }
}

void
palette_assign (GPtrArray *series)
{
  guint counts[OF_FILL + 1] = { 0 };
  for (guint i = 0; i < series->len; i++) {
    Series *one = series->pdata[i];
    one->rank = one->label ? counts[one->kind]++ : series->len + i;
  }
  for (guint i = 0; i < series->len; i++) {
    Series *one = series->pdata[i];
    one->peers = counts[one->kind];
    choose_look (one);
  }
}
