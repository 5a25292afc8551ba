#include "plugin/roles.h"

#include "base/names.h"
#include "plugin/bounds.h"

const char *const count_names[] = { "number", "n", "count", "freq", "frequency", NULL };

gboolean
is_count_name (const char *name)
{
  g_autofree char *lower = g_ascii_strdown (name, -1);
  return g_strv_contains (count_names, lower);
}

gboolean
is_year_name (const char *name)
{
  g_autofree char *ascii = g_str_to_ascii (name, "C");
  return g_regex_match_simple ("(^|[^a-z])(year|yr|annee)$", ascii, G_REGEX_CASELESS, 0);
}

gboolean
field_counts_rows (const FwField *field)
{
  return field->role == FW_COUNT && is_count_name (field->name)
         && (field->fallback ? g_str_equal (field->fallback, "1") : field->if_absent != NULL);
}

static gboolean
ends_at_one (const char *range)
{
  g_autoptr (GArray) bounds = bounds_parse (range);
  for (guint i = 0; bounds && i < bounds->len; i++) {
    const Bound *bound = &g_array_index (bounds, Bound, i);
    if (!bound->above && !bound->name && bound->number == 1)
      return TRUE;
  }
  return FALSE;
}

static FwRole
role_by_name (const FwField *field)
{
  if (is_count_name (field->name) && !field->unit
      && (field->type <= FW_NUMBER || field->type == FW_ANY))
    return FW_COUNT;
  if (field->type > FW_NUMBER)
    return FW_PLAIN;
  return g_str_equal (field->name, "year")                            ? FW_YEAR
         : g_str_equal (field->name, "estimate")                      ? FW_AMOUNT
         : g_str_equal (field->name, "sd")                            ? FW_SPREAD
         : g_strv_contains (FW_NAMES ("lower", "upper"), field->name) ? FW_LIMIT
         : field->type == FW_NUMBER && ends_at_one (field->range)     ? FW_SHARE
                                                                      : FW_PLAIN;
}

/* The nearest number before it that is declared in the same unit, and is no spread itself. */
static const char *
find_mean (const FwField *first, const FwField *spread)
{
  for (const FwField *field = spread; field-- > first;)
    if (field->type == FW_NUMBER && field->role != FW_SPREAD && field->role != FW_LIMIT
        && g_strcmp0 (field->unit, spread->unit) == 0)
      return field->name;
  return NULL;
}

void
roles_complete (FwPort *port, gboolean input, const FwConventions *conventions)
{
  /* Before 0.2.0, FW_ESTIMATES could not say so. */
  port->estimates |= declared (port->columns, "estimate") && declared (port->columns, "unit")
                     && (input || g_str_equal (port->name, "estimates"));
  for (FwField *field = (FwField *) port->columns; field->name; field++) {
    const FwField *usual = input ? declared (conventions->columns, field->name) : NULL;
    if (usual && field->role == FW_BY_NAME && !field->unit && field->type <= FW_NUMBER)
      field->unit = usual->unit;
    if (field->role == FW_BY_NAME)
      field->role =
        field->spread_of && role_by_name (field) != FW_LIMIT ? FW_SPREAD : role_by_name (field);
    if (!field->spread_of && (field->role == FW_SPREAD || field->role == FW_LIMIT))
      field->spread_of = find_mean (port->columns, field);
  }
}
