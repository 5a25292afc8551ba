#include "units.h"

#include <string.h>

/* "ones" for a word that names what is counted. */
static const char *
plain (const char *unit)
{
  for (const char *const *word = FW_NAMES ("eggs", "spawners", "recruits", "number", "numbers");
       unit && *word; word++)
    if (g_ascii_strcasecmp (unit, *word) == 0)
      return "ones";
  return fw_unit_standard (unit) ? fw_unit_standard (unit) : unit;
}

static gboolean
is_ones (const char *unit)
{
  return g_strcmp0 (plain (unit), "ones") == 0;
}

static gboolean
is_eggs (const char *unit)
{
  return g_ascii_strcasecmp (unit, "eggs") == 0;
}

/* Whether it is surely something other than a number of individuals. */
static gboolean
is_no_count (const char *unit)
{
  return fw_unit_standard (unit) ? !fw_unit_converts (unit, "ones")
                                 : strstr (unit, " per ") || strchr (unit, '/');
}

const char *
units_of_column (FwTask *task, const FwColumn *column)
{
  const char *unit = fw_column_stated_unit (column), *suffix = fw_column_meaning (column, 0).suffix;
  if (unit || !(fw_unit_converts (suffix, "kg") || fw_unit_converts (suffix, "ones")))
    return g_strcmp0 (unit, "ones") == 0 ? "fish" : unit;
  fw_note (task, "column '%s' is taken to be in %s, from the end of its header",
           fw_column_name (column), suffix);
  return suffix;
}

const char *
units_assume (FwTask *task, const char *of_reference, const char *of_parameter)
{
  /* `lrp: 20 thousand` is a way to write 20,000, and says nothing of the stock's table. */
  if (!of_reference && fw_unit_converts (of_parameter, "ones"))
    return is_eggs (fw_param_text (task, "quantity")) ? "eggs" : "fish";
  const char *unit = of_reference ? of_reference : of_parameter;
  if (unit && !is_ones (unit))
    fw_note (task, "the abundance has no unit, and is taken to be in %s, like the reference points",
             unit);
  return unit;
}

gboolean
units_check (FwTask *task, const char *what, const char *from, const char *to, GError **error)
{
  if (!from && to && !is_ones (to))
    fw_note (task, "%s has no unit, and is taken to be in %s, as the stock is", what, to);
  from = g_strcmp0 (from, "ones") == 0 ? "fish" : from;
  if (!from || !to || g_ascii_strcasecmp (from, to) == 0)
    return TRUE;
  const gboolean eggs_and_fish = is_ones (from) && is_ones (to) && is_eggs (from) != is_eggs (to);
  if (fw_unit_converts (plain (from), plain (to)) && !eggs_and_fish)
    return TRUE;
  if (eggs_and_fish || is_no_count (from) || is_no_count (to))
    return fw_fail (error,
                    "%s is in %s, and the abundance in %s; set `quantity` to what the abundance "
                    "measures, or give both in one unit",
                    what, from, to);
  fw_warn (task, "%s is in %s, and the abundance in %s; they are taken to be the same unit", what,
           from, to);
  return TRUE;
}

double
units_convert (double value, const char *from, const char *to)
{
  return from && to && fw_unit_converts (plain (from), plain (to))
           ? fw_unit_convert (value, plain (from), plain (to))
           : value;
}
