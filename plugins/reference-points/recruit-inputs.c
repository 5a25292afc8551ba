/* The estimates that `per-recruit` takes from other stages. */
#include "recruit.h"

#define PER_YEAR "per year"

/* In order of preference, with the sd of ln M about the prediction. Among the stocks of Then et al.
 * 2015 it is 0.43 to 0.50 for those from age, and 0.86 to 0.89 for those from growth. */
static const struct {
  const char *name;
  double log_sd;
} estimators[] = { { "hamel-cope", 0.45 },  { "then-age", 0.45 }, { "hoenig", 0.45 },
                   { "then-growth", 0.85 }, { "pauly", 0.85 },    { "jensen", 0.85 } };

/* Keeps the first error, so that several quantities can be read before it is looked at. */
typedef struct {
  FwTask *task;
  const char *port;
  const FwTable *table;
  const char *lacking; /* the quantities so far that have no value */
  GError **error;
} Reader;

static Reader
reader_new (FwTask *task, const char *port, GError **error)
{
  return (Reader){ task, port, fw_input (task, port), NULL, error };
}

static gboolean
is_named (const Reader *reader, const char *column, gsize row, const char *name)
{
  const char *text = fw_text (reader->table, column, row);
  return text && g_ascii_strcasecmp (text, name) == 0;
}

/* The row of a quantity, or -1. `estimator` may be NULL. */
static gssize
find (const Reader *reader, const char *quantity, const char *estimator)
{
  gssize found = -1;
  for (gsize row = 0; !*reader->error && row < fw_table_rows (reader->table); row++) {
    if (!is_named (reader, "quantity", row, quantity)
        || (estimator && !is_named (reader, "estimator", row, estimator)))
      continue;
    if (found >= 0)
      fw_fail_row (reader->error, reader->table, row, NULL,
                   "'%s' has several rows for %s; name the columns that tell them apart in `by`, "
                   "as in `by: [sex]`",
                   reader->port, quantity);
    found = (gssize) row;
  }
  return *reader->error ? -1 : found;
}

/* A cell of that row, in `unit`; which is NULL for a plain number. */
static double
cell (const Reader *reader, gssize row, const char *column, const char *unit)
{
  if (row < 0 || *reader->error)
    return NAN;
  const char *given = fw_text (reader->table, "unit", row);
  const char *quantity = fw_text (reader->table, "quantity", row);
  const double size = given && unit ? fw_unit_size (given, unit) : 1;
  if (isnan (size))
    fw_fail_row (reader->error, reader->table, row, NULL,
                 "the unit of %s is '%s', which does not convert to '%s'", quantity, given, unit);
  if (!given && unit && g_str_has_suffix (unit, "cm"))
    fw_note (reader->task, "%s of '%s' has no unit, and is taken to be in %s", quantity,
             reader->port, g_str_equal (unit, "cm") ? unit : "1/cm");
  return size * fw_number (reader->table, column, row);
}

typedef enum { ANY_SIGN, NOT_NEGATIVE, POSITIVE } Sign;

static double
estimate_at (const Reader *reader, gssize row, const char *unit, Sign sign)
{
  const double value = cell (reader, row, "estimate", unit);
  if ((sign == POSITIVE && value <= 0) || (sign == NOT_NEGATIVE && value < 0))
    fw_fail_row (reader->error, reader->table, row, "estimate", "%s must be %s, not %g",
                 fw_text (reader->table, "quantity", row),
                 sign == POSITIVE ? "above 0" : "0 or more", value);
  return value;
}

static double
need (Reader *reader, const char *quantity, const char *unit, Sign sign)
{
  const double value = estimate_at (reader, find (reader, quantity, NULL), unit, sign);
  if (isnan (value))
    reader->lacking =
      reader->lacking ? fw_sprintf (reader->task, "%s, %s", reader->lacking, quantity) : quantity;
  return value;
}

static void
warn_if_lacking (const Reader *reader, const char *consequence)
{
  if (reader->lacking && !*reader->error)
    fw_warn (reader->task, "'%s' has no estimate of %s, so %s", reader->port, reader->lacking,
             consequence);
}

static void
read_growth (Reader reader, Biology *fish)
{
  if (fw_table_rows (reader.table) > 0 && find (&reader, "k", NULL) < 0 && !*reader.error)
    fw_fail (reader.error, "'growth' has no row for k: it must be the `estimates` of a von "
                           "Bertalanffy curve, and not those of a gompertz or logistic one");
  const gssize sigma = find (&reader, "sigma", NULL);
  fish->lognormal = sigma < 0 || !fw_text (reader.table, "unit", sigma);
  fish->linf = need (&reader, "linf", "cm", POSITIVE);
  fish->k = need (&reader, "k", PER_YEAR, POSITIVE);
  fish->t0 = need (&reader, "t0", "years", ANY_SIGN);
  fish->length_sigma = need (&reader, "sigma", fish->lognormal ? NULL : "cm", NOT_NEGATIVE);
  /* No fish are so unlike, and their mean weight would be thousands of times the median. */
  if (fish->lognormal && fish->length_sigma > 1 && !*reader.error)
    fw_warn (reader.task,
             "sigma of 'growth' has no unit, so it is the sd of ln length, for which %g is very "
             "large; if it is a length, give its unit",
             fish->length_sigma);
  warn_if_lacking (&reader, "there is no yield or SPR");
}

static void
read_weight (Reader reader, Biology *fish)
{
  fish->log_a = need (&reader, "log_a", NULL, ANY_SIGN);
  fish->b = need (&reader, "b", NULL, POSITIVE);
  fish->weight_sigma = need (&reader, "sigma", NULL, NOT_NEGATIVE);
  warn_if_lacking (&reader, "there is no yield or SPR");
}

static void
read_maturity (Reader reader, Biology *fish)
{
  const gboolean by_age = find (&reader, "a50", NULL) >= 0;
  if (by_age && find (&reader, "l50", NULL) >= 0)
    fw_fail (reader.error, "'maturity' has both l50 and a50; name the column that tells the two "
                           "fits apart in `by`");
  fish->matures_by_age = by_age;
  fish->x50 = need (&reader, by_age ? "a50" : "l50", by_age ? "years" : "cm", ANY_SIGN);
  fish->slope =
    estimate_at (&reader, find (&reader, "slope", NULL), by_age ? PER_YEAR : "per cm", POSITIVE);
  if (isnan (fish->slope) && !isnan (fish->x50))
    fw_note (reader.task, "'maturity' has no slope, so all fish are taken to mature at %g %s",
             fish->x50, by_age ? "years" : "cm");
  warn_if_lacking (&reader, "there is no SPR");
}

static FwPrior
read_m (Reader reader)
{
  gboolean any = fw_table_rows (reader.table) == 0;
  for (gsize i = 0; i < G_N_ELEMENTS (estimators); i++) {
    const gssize row = find (&reader, "m", estimators[i].name);
    const double m = estimate_at (&reader, row, PER_YEAR, POSITIVE);
    any |= row >= 0;
    if (!(m > 0))
      continue;
    fw_note (reader.task,
             "M is that of %s, %s per year, with an sd of %g in its log; the parameter `m` sets "
             "another",
             estimators[i].name, fw_format_rounded (m, 3).text, estimators[i].log_sd);
    return fw_prior_new (FW_PRIOR_LOGNORMAL, log (m), estimators[i].log_sd);
  }
  if (!any && !*reader.error)
    fw_fail (reader.error, "'m' has no M for all ages: give `natural-mortality` a `max_age` or a "
                           "growth curve, or set the parameter `m`");
  reader.lacking = "m";
  warn_if_lacking (&reader, "there is no yield or SPR");
  return (FwPrior){ FW_PRIOR_NONE };
}

static void
read_z (Reader reader, Recruit *recruit)
{
  const double z = recruit->z_estimate = need (&reader, "z", PER_YEAR, ANY_SIGN);
  const double sd = cell (&reader, find (&reader, "z", NULL), "sd", PER_YEAR);
  recruit->catch_ages.first = need (&reader, "first_age", "years", NOT_NEGATIVE);
  recruit->catch_ages.last = need (&reader, "last_age", "years", NOT_NEGATIVE);
  warn_if_lacking (&reader, "the current F is unknown");
  if (isnan (z) || *reader.error)
    return;
  if (isnan (sd))
    fw_warn (reader.task,
             "z has no sd and is taken as exact, so the current limits are too narrow");
  recruit->z = fw_prior_new (sd > 0 ? FW_PRIOR_NORMAL : FW_PRIOR_FIXED, z, sd);
  if (sd > 0 ? !fw_prior_truncate (&recruit->z, 0, HUGE_VAL, NULL) : z <= 0) {
    fw_warn (reader.task, "z is %g, which is no mortality, so the current F is unknown", z);
    recruit->z.family = FW_PRIOR_NONE;
  }
}

gboolean
recruit_read (FwTask *task, Recruit *recruit, GError **error)
{
  GError *fault = NULL;
  *recruit = (Recruit){ .m = fw_value_prior (fw_param (task, "m")),
                        .z = fw_value_prior (fw_param (task, "z")),
                        .has_current = fw_param (task, "z") || fw_input (task, "z") };
  read_growth (reader_new (task, "growth", &fault), &recruit->biology);
  read_weight (reader_new (task, "weight", &fault), &recruit->biology);
  read_maturity (reader_new (task, "maturity", &fault), &recruit->biology);
  if (!fw_param (task, "m"))
    recruit->m = read_m (reader_new (task, "m", &fault));
  if (!fw_param (task, "z") && fw_input (task, "z"))
    read_z (reader_new (task, "z", &fault), recruit);
  if (fault)
    g_propagate_error (error, fault);
  return !fault;
}

static double
read_limit (const FwTask *task, gboolean current, const char *name, double none)
{
  const FwValue *value = current || !fw_param (task, name)
                           ? fw_value_get (fw_param (task, "current"), name)
                           : fw_param (task, name);
  return value ? fw_value_number (value) : none;
}

Limits
limits_read (const FwTask *task, gboolean current)
{
  return (Limits){ read_limit (task, current, "min_length", 0),
                   read_limit (task, current, "max_length", HUGE_VAL) };
}
