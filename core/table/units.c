/* Units of measure: their spellings in English and French, and their sizes. */
#include "table/units.h"

#include <string.h>

/* Sizes are whole numbers where they can be, so that a ratio such as 10 or 12 is exact. The
 * spellings are in lower case without accents, and each also takes a plural s. */
static const Unit units[] = {
  { "µm", LENGTH, 1, "|um|micron|micrometre|micrometer|" },
  { "mm", LENGTH, 1e3, "|mm|millimetre|millimeter|" },
  { "cm", LENGTH, 1e4, "|cm|centimetre|centimeter|" },
  { "m", LENGTH, 1e6, "|m|metre|meter|" },
  { "km", LENGTH, 1e9, "|km|kilometre|kilometer|" },
  { "in", LENGTH, 25400, "|in|inch|inches|po|pouce|\"|" },
  { "ft", LENGTH, 304800, "|ft|foot|feet|pied|" },
  { "mi", LENGTH, 1609344000, "|mi|mile|" },
  { "mg", MASS, 1e3, "|mg|milligram|milligramme|" },
  { "g", MASS, 1e6, "|g|gm|gr|gram|gramme|" },
  { "kg", MASS, 1e9, "|kg|kilo|kilogram|kilogramme|" },
  { "t", MASS, 1e12, "|t|mt|tonne|metric ton|metric tonne|tonnes metrique|" },
  { "kt", MASS, 1e15,
    "|kt|kilotonne|000 t|1000 t|000 tonne|1000 tonne|thousand t|thousand tonne|thousands of tonne|"
    "milliers de tonne|" },
  { "oz", MASS, 28349523.125, "|oz|ounce|once|" },
  { "lb", MASS, 453592370, "|lb|pound|livre|" },
  /* Short, long or metric: it converts to nothing, so a port that wants a mass refuses it. */
  { "tons", UNSURE_MASS, 1, "|ton|" },
  { "seconds", TIME, 1, "|sec|second|seconde|" },
  { "minutes", TIME, 60, "|minute|" },
  { "hours", TIME, 3600, "|h|hr|hour|heure|" },
  { "days", TIME, 86400, "|d|j|day|jour|" },
  { "weeks", TIME, 604800, "|wk|week|semaine|" },
  { "months", TIME, 2629800, "|mo|mth|month|mois|" },
  { "years", TIME, 31557600, "|y|yr|year|an|annee|" },
  { "m²", AREA, 1, "|m2|m^2|sq m|square metre|square meter|metres carre|" },
  { "100 m²", AREA, 100, "|100 m2|100m2|100 m^2|" },
  { "ha", AREA, 1e4, "|ha|hectare|" },
  { "km²", AREA, 1e6, "|km2|km^2|sq km|square kilometre|square kilometer|" },
  { "acres", AREA, 4046.8564224, "|acre|" },
  { "per m²", DENSITY, 1e4, "|per m2|/m2|n/m2|no/m2|fish/m2|fish per m2|par m2|" },
  { "per 100 m²", DENSITY, 100,
    "|per 100 m2|per 100m2|/100 m2|/100m2|n/100 m2|n/100m2|no/100 m2|no/100m2|fish/100 "
    "m2|fish/100m2|fish per 100 m2|fish per 100m2|par 100 m2|" },
  { "per ha", DENSITY, 1, "|per ha|/ha|n/ha|no/ha|fish/ha|fish per ha|par ha|" },
  { "ones", MULTIPLE, 1, "|ones|individual|individu|fish|poisson|" },
  { "hundreds", MULTIPLE, 100, "|hundred|centaine|00s|100s|x100|x 100|" },
  { "thousands", MULTIPLE, 1e3,
    "|thousand|millier|000|1000|1,000|x1000|x 1000|x1,000|x 1,000|10^3|" },
  { "millions", MULTIPLE, 1e6, "|million|10^6|000,000|000 000|" },
  { "billions", MULTIPLE, 1e9, "|billion|milliard|10^9|" },
  { "share", SHARE, 100, "|share|proportion|fraction|" },
  { "%", SHARE, 1, "|%|pct|percent|per cent|percentage|pourcent|pour cent|pourcentage|" },
};

enum { LONGEST_SPELLING = 30 };

/* "|millimetres|" of "Millimètres", "|000s|" of "'000s". NULL if it is too long to be a unit. */
static GString *
plain_spelling (const char *text)
{
  g_autofree char *parts = g_utf8_normalize (text, -1, G_NORMALIZE_ALL);
  if (!parts || strlen (parts) > LONGEST_SPELLING || strchr (parts, '|'))
    return NULL;
  GString *plain = g_string_new ("|");
  for (const char *at = g_strstrip (parts); *at; at = g_utf8_next_char (at)) {
    const gunichar c = g_unichar_tolower (g_utf8_get_char (at));
    if (!g_unichar_ismark (c) && c != '.' && c != '\'' && c != L'’')
      g_string_append_unichar (plain, c == L'μ' ? 'u' : c == L'×' ? 'x' : c);
  }
  return g_string_append_c (plain, '|');
}

const Unit *
unit_find (const char *spelling)
{
  for (gsize i = 0; spelling && i < G_N_ELEMENTS (units); i++)
    if (g_str_equal (units[i].name, spelling))
      return &units[i];
  g_autoptr (GString) plain = spelling ? plain_spelling (spelling) : NULL;
  while (plain) {
    for (gsize i = 0; i < G_N_ELEMENTS (units); i++)
      if (strstr (units[i].spellings, plain->str))
        return &units[i];
    /* `ms` is no plural of `m`. */
    if (plain->len <= strlen ("|ms|") || !g_str_has_suffix (plain->str, "s|")
        || g_str_has_suffix (plain->str, "ss|"))
      break;
    g_string_erase (plain, (gssize) plain->len - 2, 1);
  }
  return NULL;
}

double
unit_convert (double value, const Unit *from, const Unit *to)
{
  /* Dividing by 10 rounds once, so 290 mm is exactly 29 cm; multiplying by 0.1 rounds twice. */
  const double converted =
    from->size >= to->size ? value * (from->size / to->size) : value / (to->size / from->size);
  /* 1.001 thousands must be a whole number. */
  const double whole = round (converted);
  return to->dimension == MULTIPLE && fabs (converted - whole) <= 1e-15 * fabs (whole) ? whole
                                                                                       : converted;
}

const char *
fw_unit_standard (const char *spelling)
{
  const Unit *unit = unit_find (spelling);
  return unit ? unit->name : NULL;
}

gboolean
fw_unit_known (const char *unit)
{
  return unit
         && g_strv_contains (FW_NAMES ("mm", "cm", "m", "km", "in", "g", "kg", "t", "lb"), unit);
}

gboolean
fw_unit_converts (const char *from, const char *to)
{
  if (g_strcmp0 (from, to) == 0)
    return TRUE;
  const Unit *a = unit_find (from), *b = unit_find (to);
  return a && b && a->dimension == b->dimension;
}

double
fw_unit_convert (double value, const char *from, const char *to)
{
  const Unit *a = unit_find (from), *b = unit_find (to);
  g_assert (a && b ? a->dimension == b->dimension : g_strcmp0 (from, to) == 0);
  return a && b ? unit_convert (value, a, b) : value;
}
