/* Lengths and masses. */
#include <fishway/text.h>

typedef struct {
  const char *name;
  enum { LENGTH, MASS } dimension;
  double size; /* in micrometres or micrograms, so that each is a whole number */
} Unit;

static const Unit *
find_unit (const char *name)
{
  static const Unit units[] = {
    { "mm", LENGTH, 1e3 }, { "cm", LENGTH, 1e4 },   { "m", LENGTH, 1e6 },
    { "km", LENGTH, 1e9 }, { "in", LENGTH, 25400 }, { "g", MASS, 1e6 },
    { "kg", MASS, 1e9 },   { "t", MASS, 1e12 },     { "lb", MASS, 453592370 },
  };
  for (gsize i = 0; name && i < G_N_ELEMENTS (units); i++)
    if (g_str_equal (units[i].name, name))
      return &units[i];
  return NULL;
}

gboolean
fw_unit_known (const char *unit)
{
  return find_unit (unit) != NULL;
}

gboolean
fw_unit_converts (const char *from, const char *to)
{
  const Unit *a = find_unit (from), *b = find_unit (to);
  return g_strcmp0 (from, to) == 0 || (a && b && a->dimension == b->dimension);
}

double
fw_unit_convert (double value, const char *from, const char *to)
{
  const Unit *a = find_unit (from), *b = find_unit (to);
  g_assert (fw_unit_converts (from, to));
  if (!a || !b)
    return value;
  /* Dividing by 10 rounds once, so 290 mm is exactly 29 cm; multiplying by 0.1 rounds twice. */
  return a->size >= b->size ? value * (a->size / b->size) : value / (b->size / a->size);
}
