#include "figure/scale.h"

#include "numbers.h"

#define MARGIN 0.04
/* A range narrower than this share of its values is rounding error. */
#define NARROWEST 1e-11
#define SMALLEST 1e-290
#define DAYS_PER_MONTH 30.44
#define MINUTE (1.0 / 1440)

enum { MOST_TICKS = 400 };

Scale
scale_around (const Axis *axis, FwRange extent, gboolean of_values)
{
  if (axis->kind == CATEGORICAL)
    return (Scale){ -0.5, MAX (axis->categories->len, 1) - 0.5 };
  if (extent.first > extent.last)
    extent = axis->log ? (FwRange){ 1, 10 } : (FwRange){ 0, 1 };
  double low = extent.first, high = extent.last;
  const gboolean single = high - low <= fmax (NARROWEST * fabs (high), SMALLEST);
  if (axis->log) {
    const double margin = single ? 2 : exp (MARGIN * (log (high) - log (low)));
    return (Scale){ fmax (low / margin, SMALLEST),
                    CLAMP (high * margin, 10 * SMALLEST, G_MAXDOUBLE / 100), TRUE };
  }
  if (single) {
    const gboolean counted =
      axis->kind == TEMPORAL || fabs (high) < SMALLEST || (!axis->fractional && fabs (high) < 1e4);
    const double half = counted ? 1 : fabs (high) / 10;
    low -= of_values && low == 0 ? 0 : half;
    high += half;
  }
  if (of_values && axis->kind == NUMERIC && low > 0 && low < high / 3)
    low = 0;
  return (Scale){ low - MARGIN * (high - low), high + MARGIN * (high - low) };
}

double
scale_share (Scale scale, double value)
{
  if (!scale.log)
    return (value - scale.low) / (scale.high - scale.low);
  return value <= 0 ? -HUGE_VAL
                    : (log (value) - log (scale.low)) / (log (scale.high) - log (scale.low));
}

/* The least of 1, 2 or 5 times a power of ten that is at least `least`. */
static double
round_step (double least)
{
  const double power = pow (10, floor (log10 (least))), leading = least / power;
  return power * (leading <= 1 ? 1 : leading <= 2 ? 2 : leading <= 5 ? 5 : 10);
}

static void
add_tick (GArray *ticks, Scale scale, double at, FwFormatted label)
{
  const Tick tick = { at, NULL, label };
  if (at >= scale.low && at <= scale.high)
    g_array_append_val (ticks, tick);
}

static void
linear_ticks (GArray *ticks, Scale scale, int wanted, gboolean whole)
{
  const double step = round_step (fmax ((scale.high - scale.low) / wanted, whole ? 1 : 0));
  const double first = ceil (scale.low / step), last = floor (scale.high / step);
  const double largest = fmax (fabs (first), fabs (last)) * step;
  for (int i = 0; i <= last - first && i < MOST_TICKS; i++) {
    const double at = (first + i) * step;
    add_tick (ticks, scale, at,
              scale.years ? number_for_year (at, step) : number_for_axis (at, step, largest));
  }
}

static void
log_ticks (GArray *ticks, Scale scale, int wanted)
{
  const double decades = log10 (scale.high) - log10 (scale.low);
  if (decades < 1) {
    linear_ticks (ticks, scale, wanted, FALSE);
    return;
  }
  static const double leading[][3] = { { 1 }, { 1, 3 }, { 1, 2, 5 } };
  const int per_decade = CLAMP ((int) (wanted / decades), 1, 3),
            stride = (int) ceil (decades / wanted);
  /* All as powers of ten if any is very large or small, and otherwise all in full. */
  const double style = scale.low < 1e-6 || scale.high >= 1e8 ? HUGE_VAL : 1;
  for (int power = (int) floor (log10 (scale.low) / stride) * stride; power <= log10 (scale.high);
       power += stride)
    for (int k = 0; k < per_decade; k++) {
      const double decade = pow (10, power), at = leading[per_decade - 1][k] * decade;
      if (at >= scale.low)
        add_tick (ticks, scale, at, number_for_axis (at, decade, style));
    }
}

/* The larger part of a date goes on a second line, at the first tick and where it changes. */
static void
add_date_tick (GArray *ticks, Scale scale, double at, double step, FwFormatted *above)
{
  static const char *const months[] = { "Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                        "Jul", "Aug", "Sep", "Oct", "Nov", "Dec" };
  if (!(at >= scale.low && at <= scale.high))
    return;
  const double date = floor (at + MINUTE / 2);
  const int minutes = (int) round ((at - date) / MINUTE);
  int year = 0, month = 0, day = 0;
  fw_date_to_ymd (date, &year, &month, &day);
  FwFormatted label, larger;
  g_snprintf (larger.text, sizeof larger.text, "\n%d", year);
  if (step < 1) {
    g_snprintf (label.text, sizeof label.text, "%02d:%02d", minutes / 60, minutes % 60);
    g_snprintf (larger.text, sizeof larger.text, "\n%d %s %d", day, months[month - 1], year);
  } else if (step < DAYS_PER_MONTH) {
    g_snprintf (label.text, sizeof label.text, "%d %s", day, months[month - 1]);
  } else if (step < 12 * DAYS_PER_MONTH) {
    g_strlcpy (label.text, months[month - 1], sizeof label.text);
  } else {
    g_snprintf (label.text, sizeof label.text, "%d", year);
    *above = larger;
  }
  if (!g_str_equal (larger.text, above->text))
    g_strlcat (label.text, larger.text, sizeof label.text);
  *above = larger;
  add_tick (ticks, scale, at, label);
}

static void
date_ticks (GArray *ticks, Scale scale, int wanted, gboolean whole)
{
  static const double steps[] = { MINUTE, 5 * MINUTE, 15 * MINUTE, 30 * MINUTE, 1 / 24.0, 0.125,
                                  0.25,   0.5,        1,           2,           7 };
  scale.low = fmax (scale.low, fw_date_from_ymd (1, 1, 1));
  scale.high = fmin (scale.high, fw_date_from_ymd (9999, 12, 31));
  const double least = fmax ((scale.high - scale.low) / wanted, whole ? 1 : 0);
  FwFormatted above = { "" };
  for (gsize k = 0; k < G_N_ELEMENTS (steps); k++) {
    if (steps[k] < least)
      continue;
    for (int i = 0; i <= wanted; i++)
      add_date_tick (ticks, scale, (ceil (scale.low / steps[k]) + i) * steps[k], steps[k], &above);
    return;
  }
  const double span = least / DAYS_PER_MONTH;
  const gboolean halves = span <= 0.5;
  const int months = span <= 3   ? (int) ceil (span)
                     : span <= 6 ? 6
                                 : 12 * (int) round_step (fmax (span / 12, 1));
  int year = 0, month = 0, day = 0;
  fw_date_to_ymd (floor (scale.low), &year, &month, &day);
  for (int i = 0; i <= wanted + 1; i++) {
    const int count = ((12 * year + month - 1) / months + i) * months;
    for (day = 1; count >= 12 && count / 12 <= 9999 && day <= (halves ? 15 : 1); day += 14)
      add_date_tick (ticks, scale, fw_date_from_ymd (count / 12, count % 12 + 1, day),
                     (halves ? 0.5 : months) * DAYS_PER_MONTH, &above);
  }
}

GArray *
scale_ticks (const Axis *axis, Scale scale, int wanted)
{
  GArray *ticks = g_array_new (FALSE, FALSE, sizeof (Tick));
  wanted = CLAMP (wanted, 1, MOST_TICKS);
  if (axis->kind == CATEGORICAL) {
    for (guint i = 0; i < axis->categories->len;
         i += (axis->categories->len + wanted - 1) / wanted) {
      const Tick tick = { i, axis->categories->pdata[i] };
      g_array_append_val (ticks, tick);
    }
  } else if (axis->kind == TEMPORAL) {
    date_ticks (ticks, scale, wanted, !axis->fractional);
  } else if (scale.log) {
    log_ticks (ticks, scale, wanted);
  } else {
    linear_ticks (ticks, scale, wanted, !axis->fractional);
  }
  return ticks;
}
