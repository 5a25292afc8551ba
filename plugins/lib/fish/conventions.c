/* What columns about fish usually are. The core applies this at the ports of every stage. */
#include <fishway/estimates.h>
#include <string.h>

static const double longest_median_cm = 300;
/* Weight over length cubed, in kg per cm³ (Fulton's K of 1), and how far from it a fish can be. */
static const double usual_condition = 1e-5, widest_factor = 10;

/* The port's column of that name, if it is numbers in a unit of that kind. */
static const FwColumn *
measure (const FwPort *port, const FwTable *table, const char *name, const char *unit)
{
  for (const FwField *field = port->columns; field->name; field++)
    if (g_str_equal (field->name, name) && fw_numbers (table, name)
        && fw_unit_converts (fw_unit (table, name), unit))
      return fw_table_column (table, name);
  return NULL;
}

static double
median (const double *values, gsize n)
{
  return fw_summarise (values, n, 0.5).estimate;
}

/* The median weight of the fish, over what is usual for their length. */
static double
condition (const FwColumn *length, const char *length_unit, const FwColumn *weight,
           const char *weight_unit)
{
  const gsize n = fw_column_rows (length);
  const double to_cm = fw_unit_convert (1, length_unit, "cm"),
               to_kg = fw_unit_convert (1, weight_unit, "kg");
  g_autofree double *factors = g_new (double, n + 1);
  for (gsize row = 0; row < n; row++) {
    const double kg = fw_column_numbers (weight)[row] * to_kg,
                 cm = fw_column_numbers (length)[row] * to_cm;
    factors[row] = kg > 0 && cm > 0 ? kg / (usual_condition * cm * cm * cm) : (double) NAN;
  }
  return median (factors, n);
}

static void
check_assumed_units (FwTask *task, const FwPort *port, const FwTable *table)
{
  const FwColumn *length = measure (port, table, "length", "cm"),
                 *weight = measure (port, table, "weight", "kg");
  const gsize n = fw_table_rows (table);
  if (!length || !(fw_column_unit_assumed (length) || (weight && fw_column_unit_assumed (weight))))
    return;
  const double *lengths = fw_column_numbers (length);
  const double to_cm = fw_unit_convert (1, fw_column_unit (length), "cm");
  const double middle = median (lengths, n);
  if (fw_column_unit_assumed (length) && middle * to_cm > longest_median_cm) {
    fw_warn (
      task,
      "the lengths of '%s' state no unit, and in %s their median is %s, which is too long for "
      "most fish; give their unit in the header, or in `units` of `read`",
      port->name, fw_column_unit (length), fw_format_rounded (middle, 3).text);
    return;
  }
  if (!weight)
    return;
  const double factor =
    condition (length, fw_column_unit (length), weight, fw_column_unit (weight));
  if (factor >= widest_factor || factor <= 1 / widest_factor)
    fw_warn (
      task,
      "with lengths in %s and weights in %s, the fish of '%s' weigh %s times what is usual for "
      "their length; give both units in the headers, or in `units` of `read`",
      fw_column_unit (length), fw_column_unit (weight), port->name,
      fw_format_rounded (factor, 2).text);
}

static const char *
stated_or (const FwColumn *column, const char *otherwise)
{
  const char *stated = fw_column_stated_unit (column);
  return fw_unit_converts (stated, otherwise) ? stated : otherwise;
}

/* The pair that gives the most usual condition. That cannot tell mm and g from cm and kg, so the
 * size of the lengths does. */
static const char *
guess_unit (const FwTable *table, const char *name)
{
  enum { LENGTH, WEIGHT };
  static const double usual_longest_cm = 100;
  const int asked = g_str_equal (name, "weight") ? WEIGHT : LENGTH;
  if (!fw_numbers (table, "length") || !fw_numbers (table, name)
      || (asked == LENGTH && !g_str_equal (name, "length")))
    return NULL;
  const FwColumn *length = fw_table_column (table, "length"),
                 *weight = fw_numbers (table, "weight") ? fw_table_column (table, "weight") : NULL;
  const gboolean large =
    median (fw_column_numbers (length), fw_table_rows (table)) > usual_longest_cm;
  const gboolean inches = g_strcmp0 (fw_unit_standard (stated_or (length, "cm")), "in") == 0;
  const char *const pairs[][2] = { { large ? "mm" : "cm", inches  ? "lb"
                                                          : large ? "g"
                                                                  : "kg" },
                                   { large ? "cm" : "mm", large ? "kg" : "g" },
                                   { "cm", "g" },
                                   { "mm", "kg" },
                                   { "in", "lb" } };
  gsize best = 0;
  double least = HUGE_VAL;
  for (gsize i = 0; weight && i < G_N_ELEMENTS (pairs); i++) {
    const double distance = fabs (log (condition (length, stated_or (length, pairs[i][LENGTH]),
                                                  weight, stated_or (weight, pairs[i][WEIGHT]))));
    /* Shapes differ, so a later pair must be better by a factor of e. */
    if (distance < least - 1) {
      least = distance;
      best = i;
    }
  }
  return pairs[best][asked];
}

static const FwConventions conventions = {
  .individual = "fish",
  .columns = FW_COLUMNS (
    { "age", .unit = "years",
      .hints = FW_NAMES ("final age", "fish age", "otolith age", "oto age", "scale age", "âge") },
    { "length",
      .hints = FW_NAMES ("total length", "TL", "fork length", "FL", "standard length", "SL", "len",
                         "lgth", "lngth", "L", "size", "longueur", "LT", "LF") },
    { "weight", .hints = FW_NAMES ("total weight", "round weight", "body weight", "wt", "wgt",
                                   "wght", "W", "TW", "mass", "poids") },
    { "sex", .hints = FW_NAMES ("sexe", "gender", "sex code") },
    { "mature", .hints = FW_NAMES ("maturity", "mat", "maturity stage", "mat stage",
                                   "maturity code", "maturité", "gonad stage", "stage") }),
  .measures =
    FW_NAMES ("length", "len", "tl", "fl", "sl", "longueur", "taille", "size", "weight", "wt",
              "wgt", "mass", "poids", "biomass", "girth", "width", "height", "radius", "depth",
              "temp", "temperature", "salinity", "effort", "lat", "lon", "latitude", "longitude",
              "age", "cohort", "sex", "sexe", "maturity", "mature", "mat", "stage", "gonad", "eggs",
              "fecundity", "tag", "pit", "otolith", "scale", "reader", "specimen", "species",
              "sample", "station", "site", "area", "zone", "stratum", "lake", "river", "haul",
              "tow", "set", "net", "mesh", "gear", "trap", "trip", "cruise", "vessel", "pass"),
  .check = check_assumed_units,
  .guess_unit = guess_unit,
};

const FwConventions *
fw_conventions (void)
{
  return &conventions;
}
