/* How far the scenarios differ, in words. */
#include "numbers.h"
#include "page/comparison.h"

#include <fishway/phrases.h>

/* A range this wide is also given as a ratio. */
static const double least_fold = 1.5;
/* Chances that lie this far apart would lead to different advice. */
static const double least_gap_of_chances = 0.25;

static gboolean
is_outside (double value, FwEstimate interval)
{
  return value < interval.lower || value > interval.upper;
}

static FwRange
range_of (const Comparison *comparison, guint measure, gsize *missing)
{
  FwRange range = { NAN, NAN };
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const double value = scenario_at (comparison, i)->values[measure].estimate;
    range = (FwRange){ fmin (range.first, value), fmax (range.last, value) };
    *missing += isnan (value) != 0;
  }
  return range;
}

/* The scenarios that lie outside the chosen one's interval. Where none is chosen, those whose
 * interval leaves out another. */
static guint
count_at_odds (const Comparison *comparison, guint measure)
{
  gsize missing = 0;
  const FwRange range = range_of (comparison, measure, &missing);
  const Scenario *first = scenario_at (comparison, 0);
  guint n = 0;
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const FwEstimate value = scenario_at (comparison, i)->values[measure];
    n += first->chosen ? is_outside (value.estimate, first->values[measure])
                       : is_outside (range.first, value) || is_outside (range.last, value);
  }
  return n;
}

static void
put_name (Page *page, const Measure *measure)
{
  put (page, measure->id ? "<code>%s</code>" : "the %s", measure->name);
}

void
put_span (Page *page, const char *least, const char *greatest)
{
  if (g_str_equal (least, greatest))
    put (page, " stays at %s", least);
  else
    put (page, " runs from %s to %s", least, greatest);
}

static void
put_measure_range (Page *page, const Comparison *comparison, guint k)
{
  const Measure *measure = &comparison->measures[k];
  gsize missing = 0;
  const FwRange range = range_of (comparison, k, &missing);
  const gboolean years = is_year_unit (measure->unit);
  const FwFormatted least = number_for_column (range.first, DIGITS, 0, years),
                    greatest = number_for_column (range.last, DIGITS, 0, years);
  put_name (page, measure);
  put_span (page, least.text, greatest.text);
  if (!years)
    put (page, "%s%s", *measure->unit && *measure->unit != '%' ? " " : "", measure->unit);
  if (range.first > 0 && range.last >= least_fold * range.first)
    put (page, " (%s-fold)", number_for_reading (range.last / range.first, 2).text);
  if (missing > 0)
    put (page, " (%zu %s none)", missing, missing == 1 ? "gives" : "give");
}

static FwRange
range_of_chance (const Comparison *comparison, guint k)
{
  FwRange range = { NAN, NAN };
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const double chance = scenario_at (comparison, i)->chances[k];
    range = (FwRange){ fmin (range.first, chance), fmax (range.last, chance) };
  }
  return range;
}

static guint
count_verdict (const Comparison *comparison, const char *verdict)
{
  guint n = 0;
  for (guint i = 0; i < comparison->scenarios->len; i++)
    n += g_strcmp0 (scenario_at (comparison, i)->verdict, verdict) == 0;
  return n;
}

static GPtrArray *
list_verdicts (FwTask *task, const Comparison *comparison)
{
  GPtrArray *verdicts = task_list (task);
  for (guint i = 0; i < comparison->scenarios->len; i++) {
    const char *verdict = scenario_at (comparison, i)->verdict;
    if (verdict && !g_ptr_array_find_with_equal_func (verdicts, verdict, g_str_equal, NULL))
      g_ptr_array_add (verdicts, (gpointer) verdict);
  }
  return verdicts;
}

/* Where there are chances they are given in place of the verdict, which may turn on a hair. */
static gboolean
verdicts_differ (FwTask *task, const Comparison *comparison)
{
  for (guint k = 0; k < comparison->n_chances; k++) {
    const FwRange range = range_of_chance (comparison, k);
    if (range.last - range.first >= least_gap_of_chances)
      return TRUE;
  }
  return comparison->n_chances == 0 && list_verdicts (task, comparison)->len > 1;
}

static void
put_verdicts (Page *page, const Comparison *comparison)
{
  put (page, " For %s, ", comparison->when);
  if (comparison->n_chances > 0) {
    const FwRange range = range_of_chance (comparison, 0);
    const char *least = fw_phrase_chance (page->task, range.first),
               *greatest = fw_phrase_chance (page->task, range.last);
    put (page, "<code>%s</code>", comparison->chances[0]);
    put_span (page, least, greatest);
  } else {
    const GPtrArray *verdicts = list_verdicts (page->task, comparison);
    put (page, "the <code>%s</code> is ", comparison->verdict);
    for (guint i = 0; i < verdicts->len; i++)
      put (page, "%s%s in %u", list_separator (i, verdicts->len), (const char *) verdicts->pdata[i],
           count_verdict (comparison, verdicts->pdata[i]));
  }
  put (page, ".");
}

static void
put_odds (Page *page, const Comparison *comparison, guint measure, guint at_odds)
{
  const guint others = comparison->scenarios->len - 1;
  if (!scenario_at (comparison, 0)->chosen) {
    put (page, " The intervals do not cover these differences.");
    return;
  }
  if (others == 1)
    put (page, " The other puts ");
  else if (at_odds == others)
    put (page, " Each of the others puts ");
  else
    put (page, " Of the others, %u %s ", at_odds, at_odds == 1 ? "puts" : "put");
  put_name (page, &comparison->measures[measure]);
  put (page, " outside this scenario's interval.");
}

void
put_range (Page *page, const Comparison *comparison)
{
  const guint n = comparison->scenarios->len;
  guint at_odds = 0, worst = 0;
  for (guint k = 0; k < comparison->n_measures; k++)
    if (count_at_odds (comparison, k) > at_odds) {
      at_odds = count_at_odds (comparison, k);
      worst = k;
    }
  const gboolean disagree = at_odds > 0 || verdicts_differ (page->task, comparison);

  put (page, "<p class=\"range\"><b>%s%s", comparison->group, *comparison->group ? ": " : "");
  put (page, disagree ? "The %u scenarios disagree.</b>" : "There are %u scenarios.</b>", n);
  for (guint k = 0; k < comparison->n_measures; k++) {
    put (page, "%s", k == 0 ? " Over them, " : list_separator (k, comparison->n_measures));
    put_measure_range (page, comparison, k);
  }
  put (page, "%s", comparison->n_measures ? "." : "");
  if (comparison->verdict)
    put_verdicts (page, comparison);
  if (at_odds > 0)
    put_odds (page, comparison, worst, at_odds);
  if (disagree)
    put (page, " This report does not judge which scenario is best.");
  put (page, "</p>\n");
}
