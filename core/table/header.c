/* The unit in a column's name: `Length [mm]`, `weight (in grams)`, `TL_mm`, `length..mm.`. */
#include "table/units.h"

#include <string.h>

enum { LONGEST_SUFFIX = 16 };

/* LENGTH (M) is a length in capitals, but the M of `sex (M)` is no metre. */
static gboolean
is_lone_capital (const char *text, const char *name)
{
  return g_ascii_isupper (text[0]) && !text[1] && strpbrk (name, G_CSET_a_2_z);
}

/* "FL, mm" and "thousands of fish" each name one unit among other words. A rate, or a number such
 * as the width of a bin, is no unit of the column. */
static const Unit *
unit_among_words (const char *text)
{
  g_auto (GStrv) words = g_strsplit_set (text, " ,;", -1);
  const Unit *found = NULL;
  for (char **word = words; *word; word++) {
    const Unit *unit = strlen (*word) > 1 || **word == 'g' ? unit_find (*word) : NULL;
    if (strpbrk (*word, "/") || g_strv_contains (FW_NAMES ("per", "par"), *word)
        || (!unit && strpbrk (*word, G_CSET_DIGITS)))
      return NULL;
    if (!unit || g_ascii_strcasecmp (*word, "in") == 0 || unit->dimension == TIME
        || g_str_equal (unit->name, "ones"))
      continue;
    if (found)
      return NULL;
    found = unit;
  }
  return found;
}

static const Unit *
unit_in_brackets (const char *name, const char *bracket)
{
  g_autofree char *inside = g_strstrip (g_strndup (bracket + 1, strlen (bracket) - 2));
  const gboolean preposition = g_str_has_prefix (inside, "in ") || g_str_has_prefix (inside, "en ");
  const char *text = inside + (preposition ? strlen ("in ") : 0);
  /* SQL names a column max(year), or sum(t). */
  g_autofree char *before = g_ascii_strdown (name, bracket - name);
  if (is_lone_capital (text, name)
      || g_strv_contains (
        FW_NAMES ("min", "max", "sum", "avg", "median", "abs", "round", "ln", "exp", "sqrt"),
        before))
    return NULL;
  return unit_find (text) ? unit_find (text) : unit_among_words (text);
}

/* A word starts after a separator, or where the case changes, as in lengthMm and TLmm. */
static gboolean
starts_word (const char *name, gsize at)
{
  const char before = name[at - 1], here = name[at];
  return strchr ("_. -", before) || (g_ascii_islower (before) && g_ascii_isupper (here))
         || (at > 1 && g_ascii_isupper (name[at - 2]) && g_ascii_isupper (before)
             && g_ascii_islower (here));
}

static const Unit *
unit_as_suffix (const char *name, gsize *stem)
{
  const gsize length = strlen (name);
  for (gsize at = length > LONGEST_SUFFIX ? length - LONGEST_SUFFIX : 1; at < length; at++) {
    /* A bare number, as in catch_1000, is a label. */
    const Unit *unit = starts_word (name, at) && name[at + strspn (name + at, G_CSET_DIGITS)]
                         ? unit_find (name + at)
                         : NULL;
    if (!unit || g_str_equal (unit->name, "ones") || g_str_equal (unit->name, "share"))
      continue;
    const gboolean preposition =
      at > 4 && starts_word (name, at - 3) && !g_ascii_isalnum (name[at - 1])
      && (g_str_has_prefix (name + at - 3, "in") || g_str_has_prefix (name + at - 3, "en"));
    *stem = preposition ? at - 3 : at;
    return unit;
  }
  return NULL;
}

FwMeaning
header_meaning (const char *name, gsize *stem)
{
  const char *bracket = g_str_has_suffix (name, ")")   ? strrchr (name, '(')
                        : g_str_has_suffix (name, "]") ? strrchr (name, '[')
                                                       : NULL;
  gsize kept = bracket ? (gsize) (bracket - name) : 0;
  const Unit *unit = !bracket ? unit_as_suffix (name, &kept)
                     : kept   ? unit_in_brackets (name, bracket)
                              : NULL;
  if (stem)
    *stem = unit ? kept : strlen (name);
  return !unit     ? (FwMeaning){ 0 }
         : bracket ? (FwMeaning){ .unit = unit->name }
                   : (FwMeaning){ .suffix = unit->name };
}
