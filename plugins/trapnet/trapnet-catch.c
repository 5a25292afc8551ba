/* When the first-time catch came, and what its fish were like. */
#include "trapnet.h"

enum { MOST_DAYS_IN_A_YEAR = 366 };

int
parse_month_day (const char *text)
{
  g_autofree char *in_leap_year = g_strconcat ("2000-", text, NULL);
  double date = NAN;
  return fw_parse (FW_DATE, in_leap_year, &date) ? month_day_of (date) : -1;
}

/* `rows` are the fish of one year, size and site. */
static void
write_timing (const Sheets *sheets, const gsize *rows, gsize n, int early_until)
{
  const Fish *any = &sheets->fish[rows[0]];
  const double new_year = fw_date_from_ymd (any->year, 1, 1);
  double by_day[MOST_DAYS_IN_A_YEAR] = { 0 };
  for (gsize i = 0; i < n; i++) {
    const Fish *fish = &sheets->fish[rows[i]];
    if (fish->class == CLASS_FIRST)
      by_day[(int) (fish->date - new_year)] += fish->freq;
  }

  double all = 0, early = 0;
  for (int day = 0; day < MOST_DAYS_IN_A_YEAR; day++) {
    all += by_day[day];
    if (by_day[day] > 0 && month_day_of (new_year + day) <= early_until)
      early += by_day[day];
  }
  if (all == 0)
    return;
  int median = 0;
  double so_far = by_day[0];
  while (so_far < all / 2)
    so_far += by_day[++median];
  fw_table_add (fw_output (sheets->task, "timing"), { "year", any->year },
                { "size", .text = any->size }, { "site", .text = any->facility->site },
                { "early", early }, { "late", all - early }, { "share_early", early / all },
                { "median_date", new_year + median });
}

/* The fish whose sex, or origin, is known, and those of them with the first of its two codes. */
typedef struct {
  const FwColumn *column;
  const char *first_code;
  double known, first;
} Trait;

static Trait
trait_new (FwTask *task, const char *column, const char *codes)
{
  return (Trait){ fw_table_column (fw_output (task, "records"), column),
                  fw_value_text (fw_value_at (fw_param (task, codes), 0)) };
}

static void
trait_add (Trait *trait, gsize row, double freq)
{
  const char *code = fw_column_text (trait->column, row);
  trait->known += code ? freq : 0;
  trait->first += g_strcmp0 (code, trait->first_code) == 0 ? freq : 0;
}

/* `rows` are the fish of one year and size. */
static void
write_biology (const Sheets *sheets, const gsize *rows, gsize n)
{
  Trait sex = trait_new (sheets->task, "sex", "sex_codes");
  Trait origin = trait_new (sheets->task, "origin", "origin_codes");
  double all = 0, measured = 0, mean = 0, squares = 0;
  for (gsize i = 0; i < n; i++) {
    const Fish *fish = &sheets->fish[rows[i]];
    if (fish->class != CLASS_FIRST)
      continue;
    all += fish->freq;
    trait_add (&sex, rows[i], fish->freq);
    trait_add (&origin, rows[i], fish->freq);
    if (isnan (fish->length))
      continue;
    /* Welford's running moments, for `freq` fish of one length. */
    const double step = fish->length - mean;
    measured += fish->freq;
    mean += step * (fish->freq / measured);
    squares += fish->freq * step * (fish->length - mean);
  }
  const Fish *any = &sheets->fish[rows[0]];
  if (all > 0)
    fw_table_add (fw_output (sheets->task, "biology"), { "year", any->year },
                  { "size", .text = any->size }, { "measured", measured },
                  { "mean_length", measured > 0 ? mean : (double) NAN },
                  { "sd_length", measured > 1 ? sqrt (squares / (measured - 1)) : (double) NAN },
                  { "sexed", sex.known }, { "share_female", sex.first / sex.known },
                  { "share_wild", origin.first / origin.known });
}

void
sheets_describe_catch (const Sheets *sheets)
{
  const FwTable *records = fw_output (sheets->task, "records");
  const int early_until = parse_month_day (fw_param_text (sheets->task, "early_until"));
  const FwIndex *by_site = fw_table_index (records, FW_NAMES ("year", "size", "site"));
  const FwIndex *by_size = fw_table_index (records, FW_NAMES ("year", "size"));
  gsize n = 0;
  for (gsize group = 0; group < fw_index_groups (by_site); group++) {
    const gsize *rows = fw_index_rows (by_site, group, &n);
    if (sheets->fish[rows[0]].size)
      write_timing (sheets, rows, n, early_until);
  }
  for (gsize group = 0; group < fw_index_groups (by_size); group++) {
    const gsize *rows = fw_index_rows (by_size, group, &n);
    if (sheets->fish[rows[0]].size)
      write_biology (sheets, rows, n);
  }
}
