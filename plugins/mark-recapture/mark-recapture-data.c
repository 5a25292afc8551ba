/* From the input tables to the years, catches, releases and recaptures that the model uses. */
#include "mark-recapture.h"

#include <fishway/rows.h>
#include <fishway/stats.h>

typedef struct {
  FwTask *task;
  Study *study;
  const FwTable *tags, *catches, *recaptures, *sites, *strata;
  FwRange years;
  Catch **catch_of_row; /* NULL where the row is not used */
  Release **release_of_row;
} Reader;

static Site *
site_of (const Reader *reader, const FwTable *table, const char *column, gsize row)
{
  return &reader->study->sites[fw_table_find (reader->sites,
                                              { "site", .text = fw_text (table, column, row) })];
}

static gboolean
read_strata (const Reader *reader, GError **error)
{
  Study *study = reader->study;
  const FwTable *strata = reader->strata;
  study->n_strata = fw_table_rows (strata);
  study->strata = fw_new (reader->task, Stratum, study->n_strata);
  for (gsize k = 0; k < study->n_strata; k++) {
    study->strata[k] =
      (Stratum){ fw_text (strata, "stratum", k), fw_numbers (strata, "min_returns")[k],
                 fw_numbers (strata, "max_returns")[k] };
    if (g_str_equal (study->strata[k].name, ALL_STRATA))
      return fw_fail_row (error, strata, k, "stratum",
                          "'" ALL_STRATA "' is kept for the sum over strata; give it another name");
  }
  return TRUE;
}

static gboolean
read_sites (const Reader *reader, GError **error)
{
  Study *study = reader->study;
  const FwTable *sites = reader->sites;
  study->n_sites = fw_table_rows (sites);
  study->sites = fw_new (reader->task, Site, study->n_sites);
  const char **names = fw_new (reader->task, const char *, study->n_sites + 1);
  for (gsize j = 0; j < study->n_sites; j++) {
    const char *role = fw_text (sites, "role", j);
    Site *site = &study->sites[j];
    site->name = names[j] = fw_text (sites, "site", j);
    site->stratum =
      fw_table_find (reader->strata, { "stratum", .text = fw_text (sites, "stratum", j) });
    site->role = g_str_equal (role, "recapture") ? ROLE_RECAPTURE
                 : g_str_equal (role, "count")   ? ROLE_COUNT
                                                 : ROLE_TAGGING;
    site->pooled =
      study->hierarchical && (site->role == ROLE_COUNT || fw_numbers (sites, "pooled")[j] == 1);
    site->tag_loss = fw_numbers (sites, "tag_loss")[j] == 1;
  }

  for (const char *const *name = fw_param_texts (reader->task, "exclude", NULL); *name; name++) {
    const gssize j = fw_table_find (
      sites, { "site", .text = fw_code_respell (reader->task, "exclude", *name, names) });
    if (j < 0) {
      g_autofree char *suggestion = fw_suggest (*name, names);
      return fw_fail (error, "`exclude` names '%s', which is not in the input 'sites'%s", *name,
                      suggestion);
    }
    study->sites[j].excluded = TRUE;
  }
  return TRUE;
}

/* Whether `exclude` and `years` keep a row that is about this site. */
static gboolean
is_chosen (const Reader *reader, const Site *site, const FwTable *table, gsize row)
{
  return !site->excluded && fw_in_range (reader->years, fw_numbers (table, "year")[row]);
}

static void
note_unchosen (const Reader *reader, const char *port)
{
  const FwTable *table = fw_input (reader->task, port);
  FwRows *rows = fw_rows_new (reader->task, table);
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (!is_chosen (reader, site_of (reader, table, "site", row), table, row)
        || (table == reader->recaptures && site_of (reader, table, "tag_site", row)->excluded))
      fw_rows_add (rows, row);
  fw_rows_note (rows, "`years` and `exclude` leave out %s of '%s'",
                fw_rows_counted (rows, "row", "rows"), port);
}

static gboolean
catch_is_used (const Reader *reader, gsize row)
{
  const Site *site = site_of (reader, reader->catches, "site", row);
  return is_chosen (reader, site, reader->catches, row)
         && !isnan (fw_numbers (reader->catches, "catch")[row])
         && (site->role == ROLE_RECAPTURE
             || (site->role == ROLE_COUNT && reader->study->hierarchical));
}

static void
read_years (const Reader *reader)
{
  Study *study = reader->study;
  const FwIndex *by_year = fw_table_index (reader->catches, FW_NAMES ("year"));
  study->years = fw_new (reader->task, Year, fw_index_groups (by_year));
  for (gsize group = 0; group < fw_index_groups (by_year); group++) {
    gsize n = 0;
    const gsize *rows = fw_index_rows (by_year, group, &n);
    gboolean used = FALSE;
    for (gsize i = 0; i < n; i++)
      used |= catch_is_used (reader, rows[i]);
    if (!used)
      continue;
    Run *runs = fw_new (reader->task, Run, study->n_strata);
    for (gsize k = 0; k < study->n_strata; k++)
      runs[k].largest_catch = NAN;
    study->years[study->n_years++] =
      (Year){ fw_numbers (reader->catches, "year")[rows[0]], .runs = runs };
  }
}

/* NULL if the year has no catch. */
static Year *
year_of (const Study *study, const FwTable *table, gsize row)
{
  for (gsize t = 0; t < study->n_years; t++)
    if (study->years[t].year == fw_numbers (table, "year")[row])
      return &study->years[t];
  return NULL;
}

/* The rows are in order of site, so each site's catches stand together. So do its releases. */
static gboolean
read_catches (Reader *reader, GError **error)
{
  const FwTable *table = reader->catches;
  Catch *next = fw_new (reader->task, Catch, fw_table_rows (table));
  reader->catch_of_row = fw_new (reader->task, Catch *, fw_table_rows (table));
  FwRows *unused = fw_rows_new (reader->task, table);
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    Site *site = site_of (reader, table, "site", row);
    const double fish = fw_numbers (table, "catch")[row];
    if (!is_chosen (reader, site, table, row) || isnan (fish))
      continue;
    /* Fish at a `tagging` site may yet leave its stratum. */
    Year *year = year_of (reader->study, table, row);
    if (year && site->role != ROLE_TAGGING)
      year->runs[site->stratum].counted = fmax (year->runs[site->stratum].counted, fish);
    if (!catch_is_used (reader, row)) {
      fw_rows_add (unused, row);
      continue;
    }
    const Stratum *stratum = &reader->study->strata[site->stratum];
    if (fish >= stratum->max_returns)
      return fw_fail_row (error, table, row, "catch",
                          "%.0f is not below the max_returns of %s, %s; raise that bound", fish,
                          stratum->name, fw_format (FW_NUMBER, stratum->max_returns).text);

    *next = (Catch){ year, &year->runs[site->stratum], fish, row };
    next->run->largest_catch = fmax (next->run->largest_catch, fish);
    if (site->n_catches++ == 0)
      site->catches = next;
    reader->catch_of_row[row] = next++;
  }
  fw_rows_note (unused, "the model does not fit %s at a `tagging`%s site",
                fw_rows_counted (unused, "catch", "catches"),
                reader->study->hierarchical ? "" : " or `count`");
  return TRUE;
}

static void
read_releases (Reader *reader)
{
  const FwTable *table = reader->tags;
  FwRows *unused = fw_rows_new (reader->task, table);
  Release *next = fw_new (reader->task, Release, fw_table_rows (table));
  reader->release_of_row = fw_new (reader->task, Release *, fw_table_rows (table));
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    Site *site = site_of (reader, table, "site", row);
    *next = (Release){ year_of (reader->study, table, row), fw_numbers (table, "tags")[row] };
    if (!is_chosen (reader, site, table, row) || !(next->tags > 0))
      continue;
    if (!next->year) {
      fw_rows_add (unused, row);
      continue;
    }
    next->year->tagged += reader->study->tag_survival * next->tags;
    if (site->n_releases++ == 0)
      site->releases = next;
    reader->release_of_row[row] = next++;
  }
  fw_rows_note (unused, "tags of years with no catch are not used, in %s",
                fw_rows_counted (unused, "row", "rows"));
}

static const Catch *
find_catch (const Reader *reader, const Site *site, double year)
{
  const gssize row =
    fw_table_find (reader->catches, { "site", .text = site->name }, { "year", year });
  return row < 0 ? NULL : reader->catch_of_row[row];
}

static gboolean
check_recaptures (const Reader *reader, GError **error)
{
  const FwTable *table = reader->recaptures;
  FwRows *ignored = fw_rows_new (reader->task, table);
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    const Site *tag_site = site_of (reader, table, "tag_site", row);
    const Site *site = site_of (reader, table, "site", row);
    const double year = fw_numbers (table, "year")[row];
    const double fish = fw_numbers (table, "recaptures")[row];
    if (!(fish > 0) || tag_site->excluded || site->excluded || !fw_in_range (reader->years, year))
      continue;
    if (site == tag_site || site->role != ROLE_RECAPTURE) {
      fw_rows_add (ignored, row);
      continue;
    }
    const double tags =
      fw_table_lookup (reader->tags, "tags", { "site", .text = tag_site->name }, { "year", year });
    if (!(tags > 0))
      return fw_fail_row (error, table, row, "recaptures",
                          "%.0f recaptured, but no tags were placed at %s in %.0f", fish,
                          tag_site->name, year);
    if (fish > tags)
      return fw_fail_row (error, table, row, "recaptures",
                          "%.0f is more than the %.0f tags placed at %s in %.0f", fish, tags,
                          tag_site->name, year);
    if (!find_catch (reader, site, year))
      return fw_fail_row (error, table, row, "recaptures",
                          "%.0f recaptured, but %s has no catch in %.0f", fish, site->name, year);
  }
  fw_rows_note (
    ignored,
    "recaptures at the site of tagging, or at a `count` or `tagging` site, are ignored, in %s",
    fw_rows_counted (ignored, "row", "rows"));
  return TRUE;
}

/* Pairs a release with each catch in which its tags were looked for. */
static void
pair_release (const Reader *reader, const Site *tag_site, const Release *release, GArray *pairs)
{
  const Study *study = reader->study;
  const double year = release->year->year;
  for (const Site *site = study->sites; site < study->sites + study->n_sites; site++) {
    const Catch *catch = find_catch (reader, site, year);
    if (!catch || site == tag_site || site->role != ROLE_RECAPTURE)
      continue;
    const gssize row =
      fw_table_find (reader->recaptures, { "year", year }, { "tag_site", .text = tag_site->name },
                     { "site", .text = site->name });
    const double fish = row < 0 ? 0 : fw_numbers (reader->recaptures, "recaptures")[row];
    if (isnan (fish))
      continue;
    const Recapture pair = { tag_site, site, release, catch, fish, row };
    g_array_append_val (pairs, pair);
  }
}

static gboolean
read_recaptures (const Reader *reader, GError **error)
{
  Study *study = reader->study;
  GArray *pairs = fw_own (reader->task, g_array_new (FALSE, FALSE, sizeof (Recapture)),
                          (GDestroyNotify) g_array_unref);
  const FwIndex *in_order = fw_table_index (reader->tags, FW_NAMES ("year", "site"));
  for (gsize group = 0; group < fw_index_groups (in_order); group++) {
    const gsize row = fw_index_first (in_order, group);
    if (reader->release_of_row[row])
      pair_release (reader, site_of (reader, reader->tags, "site", row),
                    reader->release_of_row[row], pairs);
  }
  study->recaptures = (gpointer) pairs->data;
  study->n_recaptures = pairs->len;
  for (gsize i = 0; i < study->n_recaptures; i++)
    if (study->recaptures[i].fish > 0)
      return TRUE;
  return fw_fail (error, "there is no usable recapture: in the years used, a tag must be seen at a "
                         "`recapture` site other than the one that placed it");
}

static void
read_retention (const Reader *reader)
{
  const Study *study = reader->study;
  const FwTable *retention = fw_input (reader->task, "retention");
  const Year *last = NULL;
  g_autoptr (GString) unknown = g_string_new (NULL);
  for (gsize i = 0; i < study->n_recaptures; i++) {
    Year *year = study->recaptures[i].catch->year;
    if (!study->recaptures[i].site->tag_loss || year == last)
      continue;
    last = year;
    const double lost = fw_table_lookup (retention, "lost", { "year", year->year });
    if (lost > 0) {
      year->lost = lost;
      year->retained = fw_table_lookup (retention, "retained", { "year", year->year });
    } else {
      g_string_append_printf (unknown, "%s%.0f", unknown->len ? ", " : "", year->year);
    }
  }
  if (unknown->len > 0)
    fw_warn (reader->task,
             "a `tag_loss` site operated in %s, for which `retention` has no row or no lost tag; "
             "every tag is taken to have stayed on",
             unknown->str);
}

gboolean
study_read (FwTask *task, Study *study, GError **error)
{
  Reader reader = {
    .task = task,
    .study = study,
    .tags = fw_input (task, "tags"),
    .catches = fw_input (task, "catches"),
    .recaptures = fw_input (task, "recaptures"),
    .sites = fw_input (task, "sites"),
    .strata = fw_input (task, "strata"),
    .years = fw_param_range (task, "years"),
  };
  study->catch_table = reader.catches;
  study->recapture_table = reader.recaptures;
  study->hierarchical = g_str_equal (fw_param_text (task, "model"), "hierarchical");
  study->tag_survival = fw_param_number (task, "tag_survival");
  if (!read_strata (&reader, error) || !read_sites (&reader, error))
    return FALSE;
  for (const char *const *port = FW_NAMES ("tags", "catches", "recaptures"); *port; port++)
    note_unchosen (&reader, *port);
  read_years (&reader);
  if (!read_catches (&reader, error) || !check_recaptures (&reader, error))
    return FALSE;
  read_releases (&reader);
  if (!read_recaptures (&reader, error))
    return FALSE;
  read_retention (&reader);
  return TRUE;
}
