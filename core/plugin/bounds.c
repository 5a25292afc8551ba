#include "plugin/bounds.h"

static void
bound_clear (gpointer bound)
{
  g_free (((Bound *) bound)->name);
}

GArray *
bounds_parse (const char *range)
{
  g_autoptr (GArray) bounds = g_array_new (FALSE, FALSE, sizeof (Bound));
  g_array_set_clear_func (bounds, bound_clear);
  g_auto (GStrv) terms = g_strsplit (range ? range : "", ",", -1);

  for (gsize i = 0; terms[i]; i++) {
    char *term = g_strstrip (terms[i]);
    if (*term != '<' && *term != '>')
      return NULL;
    Bound bound = { .above = *term == '>', .or_equal = term[1] == '=' };
    const char *limit = g_strchug (term + 1 + bound.or_equal);
    if (g_ascii_isalpha (*limit))
      bound.name = g_strdup (limit);
    else if (!fw_parse (FW_NUMBER, limit, &bound.number))
      return NULL;
    g_array_append_val (bounds, bound);
  }
  return g_steal_pointer (&bounds);
}

gboolean
bound_holds (const Bound *bound, double value, double limit)
{
  if (value == limit)
    return bound->or_equal;
  return !(bound->above ? value < limit : value > limit);
}

char *
bound_describe (const Bound *bound, FwType type, double limit)
{
  static const char *const words[2][2] = { { "below", "at most" }, { "above", "at least" } };
  const char *word = words[bound->above][bound->or_equal];
  if (bound->name)
    return g_strdup_printf ("%s %s (%s)", word, bound->name, fw_format (type, limit).text);
  return g_strdup_printf ("%s %s", word, fw_format (type, limit).text);
}
