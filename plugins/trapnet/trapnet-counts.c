/* The tables of counts, zeros included. Each sums the output `records`, whose row i is fish i. */
#include "trapnet.h"

/* Zeros are rows too, so one mistyped year in `operations` could ask for any number of them. */
static const double most_days = 2e6, most_rows = 2e7;

typedef struct {
  double handled, catch, tags, removed, scarred, recaptures, from_elsewhere;
} Tally;

typedef struct {
  const char *species, *size;
} Kind;

typedef struct {
  Sheets *sheets;
  const FwTable *records;
  FwTable *days; /* a row or more for each day that a facility fished */
  gsize n_kinds;
  Kind *kinds;
} Counter;

/* Over the fish that have these keys in `index`. */
#define tally(counter, index, ...) tally_cells (counter, index, FW_CELLS (__VA_ARGS__))

static Tally
tally_cells (const Counter *counter, const FwIndex *index, const FwCell *keys, gsize n_keys)
{
  const gssize group = fw_index_find (index, keys, n_keys);
  gsize n = 0;
  const gsize *rows = group < 0 ? NULL : fw_index_rows (index, group, &n);
  Tally sum = { 0 };
  for (gsize i = 0; i < n; i++) {
    const Fish *fish = &counter->sheets->fish[rows[i]];
    sum.handled += fish->freq;
    sum.catch += fish->freq * (fish->class == CLASS_FIRST);
    sum.tags += fish->placed;
    sum.removed += fish->freq * fish->status->removed;
    sum.scarred += fish->freq * (fish->class == CLASS_SCARRED);
    if (fish->class == CLASS_RECAPTURE) {
      sum.recaptures++;
      sum.from_elsewhere += fish->tagging->facility->site != fish->facility->site;
    }
  }
  return sum;
}

static FwTable *
days_new (void)
{
  FwTable *days = fw_table_new ();
  fw_table_add_column (days, fw_column_new ("year", FW_INTEGER, NULL));
  fw_table_add_column (days, fw_column_new ("facility", FW_TEXT, NULL));
  fw_table_add_column (days, fw_column_new ("site", FW_TEXT, NULL));
  fw_table_add_column (days, fw_column_new ("date", FW_DATE, NULL));
  return days;
}

static void
add_day (FwTable *days, const Facility *facility, double date)
{
  fw_table_add (days, { "year", year_of (date) }, { "facility", .text = facility->name },
                { "site", .text = facility->site }, { "date", date });
}

static gboolean
add_days_of_operations (const Counter *counter, GError **error)
{
  const FwTable *operations = counter->sheets->operations;
  for (gsize row = 0; row < fw_table_rows (operations); row++) {
    const Facility *facility =
      find_facility (counter->sheets, fw_text (operations, "facility", row));
    const double start = fw_numbers (operations, "start")[row],
                 end = fw_numbers (operations, "end")[row];
    if ((double) fw_table_rows (counter->days) + end - start > most_days)
      return fw_fail_row (
        error, operations, row, NULL,
        "with %s to %s, the periods come to more than %.0f days; check their years",
        fw_format (FW_DATE, start).text, fw_format (FW_DATE, end).text, most_days);
    for (int day = 0; facility && day <= end - start; day++)
      add_day (counter->days, facility, start + day);
  }
  return TRUE;
}

/* A date with a record counts as fished, whatever `operations` says. */
static void
add_days_of_records (const Counter *counter)
{
  Sheets *sheets = counter->sheets;
  const FwIndex *visits = fw_table_index (counter->records, FW_NAMES ("facility", "date"));
  g_autoptr (GPtrArray) unlisted = g_ptr_array_new ();
  for (gsize group = 0; group < fw_index_groups (visits); group++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (visits, group, &n);
    Fish *fish = &sheets->fish[rows[0]];
    const Facility *facility = fish->facility;
    if (fw_table_find (counter->days, { "facility", .text = facility->name },
                       { "date", fish->date })
        >= 0)
      continue;
    g_ptr_array_add (unlisted, fish);
    for (gsize i = 0; facility->has_operations && i < n; i++)
      add_problem (sheets, sheets->fish[rows[i]].row, NOT_OPERATING,
                   "'operations' has no period for facility '%s' on %s", facility->name,
                   fw_format (FW_DATE, fish->date).text);
  }
  /* Only now, since a table that grows loses its index. */
  for (guint i = 0; i < unlisted->len; i++) {
    const Fish *fish = unlisted->pdata[i];
    add_day (counter->days, fish->facility, fish->date);
  }
}

/* The target's sizes, then whatever else was seen. */
static void
list_kinds (Counter *counter)
{
  const Sheets *sheets = counter->sheets;
  const FwIndex *seen = fw_table_index (counter->records, FW_NAMES ("species", "size"));
  counter->kinds = fw_new (sheets->task, Kind, sheets->n_sizes + fw_index_groups (seen));
  for (gsize i = 0; i < sheets->n_sizes; i++)
    counter->kinds[counter->n_kinds++] = (Kind){ sheets->target, sheets->sizes[i] };
  for (gsize group = 0; group < fw_index_groups (seen); group++) {
    const Fish *fish = &sheets->fish[fw_index_first (seen, group)];
    if (!fish->size)
      counter->kinds[counter->n_kinds++] = (Kind){ fish->species };
  }
}

static FwCell
key_of (const Counter *counter, const FwIndex *days, gsize group, const char *name)
{
  return fw_column_cell (fw_table_column (counter->days, name), fw_index_first (days, group));
}

/* How many groups from `first` on share its year, and its `key` unless that is NULL. */
static gsize
run_length (const Counter *counter, const FwIndex *days, gsize first, const char *key)
{
  gsize next = first + 1;
  while (
    next < fw_index_groups (days)
    && key_of (counter, days, next, "year").number == key_of (counter, days, first, "year").number
    && (!key || key_of (counter, days, next, key).text == key_of (counter, days, first, key).text))
    next++;
  return next - first;
}

/* The `n` groups of `days` from `first` on are one facility's days in one year. */
static void
count_facility (const Counter *counter, const FwIndex *days, gsize first, gsize n)
{
  FwTask *task = counter->sheets->task;
  const FwIndex *index =
    fw_table_index (counter->records, FW_NAMES ("facility", "date", "species", "size"));
  const FwCell year = key_of (counter, days, first, "year"),
               facility = key_of (counter, days, first, "facility");
  g_autofree Tally *sums = g_new0 (Tally, counter->n_kinds);

  for (gsize day = first; day < first + n; day++)
    for (gsize k = 0; k < counter->n_kinds; k++) {
      const FwCell date = key_of (counter, days, day, "date");
      const FwCell species = { "species", .text = counter->kinds[k].species };
      const FwCell size = { "size", .text = counter->kinds[k].size };
      const Tally today = tally (counter, index, facility, date, species, size);
      fw_table_add (fw_output (task, "daily"), year, facility, date, species, size,
                    { "handled", today.handled }, { "catch", today.catch }, { "tags", today.tags },
                    { "removed", today.removed });
      sums[k].handled += today.handled;
      sums[k].catch += today.catch;
      sums[k].tags += today.tags;
      sums[k].removed += today.removed;
    }

  /* Days with no fish leave no record, so effort is known only from `operations`. */
  const double effort =
    find_facility (counter->sheets, facility.text)->has_operations ? (double) n : (double) NAN;
  for (gsize k = 0; k < counter->n_kinds; k++)
    fw_table_add (
      fw_output (task, "annual"), year, facility, { "species", .text = counter->kinds[k].species },
      { "size", .text = counter->kinds[k].size }, { "handled", sums[k].handled },
      { "catch", sums[k].catch }, { "tags", sums[k].tags }, { "removed", sums[k].removed },
      { "days", effort }, { "cpue", sums[k].catch / effort });
}

/* The `n` groups of `sites` from `first` on are the sites that fished in one year. */
static void
count_sites (const Counter *counter, const FwIndex *sites, gsize first, gsize n, FwCell size)
{
  FwTask *task = counter->sheets->task;
  const FwIndex *by_site = fw_table_index (counter->records, FW_NAMES ("year", "size", "site"));
  const FwIndex *by_pair =
    fw_table_index (counter->records, FW_NAMES ("year", "size", "tag_site", "site"));
  const FwCell year = key_of (counter, sites, first, "year");

  for (gsize i = first; i < first + n; i++) {
    const FwCell site = key_of (counter, sites, i, "site"),
                 tag_site = { "tag_site", .text = site.text };
    const Tally here = tally (counter, by_site, year, size, site);
    fw_table_add (fw_output (task, "catches"), year, size, site, { "catch", here.catch },
                  { "scarred", here.scarred }, { "recaptured", here.from_elsewhere });
    if (here.tags == 0)
      continue;
    fw_table_add (fw_output (task, "tags"), year, size, site, { "tags", here.tags });
    for (gsize j = first; j < first + n; j++) {
      const FwCell other = key_of (counter, sites, j, "site");
      fw_table_add (
        fw_output (task, "recaptures"), year, size, tag_site, other,
        { "recaptures", tally (counter, by_pair, year, size, tag_site, other).recaptures });
    }
  }
}

gboolean
sheets_count (Sheets *sheets, GError **error)
{
  g_autoptr (FwTable) fished = days_new ();
  Counter counter = { sheets, fw_output (sheets->task, "records"), fished };
  if (!add_days_of_operations (&counter, error))
    return FALSE;
  add_days_of_records (&counter);
  list_kinds (&counter);

  const FwIndex *days = fw_table_index (fished, FW_NAMES ("year", "facility", "date"));
  if ((double) fw_index_groups (days) * (double) counter.n_kinds > most_rows)
    return fw_fail (
      error,
      "%zu days of fishing x %zu species and sizes are more than %.0f rows of `daily`; check the "
      "species column and the years in 'operations', or split the work with `by`",
      fw_index_groups (days), counter.n_kinds, most_rows);
  for (gsize first = 0, n = 0; first < fw_index_groups (days); first += n) {
    n = run_length (&counter, days, first, "facility");
    count_facility (&counter, days, first, n);
  }

  const FwIndex *sites = fw_table_index (fished, FW_NAMES ("year", "site"));
  for (gsize first = 0, n = 0; first < fw_index_groups (sites); first += n) {
    n = run_length (&counter, sites, first, NULL);
    for (gsize i = 0; i < sheets->n_sizes; i++)
      count_sites (&counter, sites, first, n, (FwCell){ "size", .text = sheets->sizes[i] });
  }
  return TRUE;
}
