/* Following each tag through its season, and giving every fish its class. */
#include "trapnet.h"

/* What is known of one tag number in one year. */
typedef struct {
  const Fish *tagging, *removal;
  GSList *sites; /* where it has been read again */
} History;

typedef struct {
  Sheets *sheets;
  const FwColumn *tags;
  History *histories; /* by the tag's code */
} Season;

static const char *
tag_of (const Season *season, const Fish *fish)
{
  return fw_column_level (season->tags, fish->tag);
}

/* `event` is what happened to the tag in the `other` row. */
static void
add_clash (const Season *season, const Fish *fish, ProblemKind kind, const char *event,
           const Fish *other)
{
  g_autofree char *where = where_row (season->sheets, other->row);
  add_problem (season->sheets, fish->row, kind, "tag '%s' %s on %s, at %s", tag_of (season, fish),
               event, fw_format (FW_DATE, other->date).text, where);
}

static void
place_tag (const Season *season, Fish *fish)
{
  if (!fish->target || !(fish->status->tagged || fish->status->mark == MARK_TAG))
    return;
  if (!fish->tag) {
    add_problem (season->sheets, fish->row, MISSING_TAG, "status '%s' needs a tag number",
                 fish->status->name);
    return;
  }
  if (!fish->status->tagged)
    return;
  History *history = &season->histories[fish->tag];
  fish->placed = !history->tagging;
  if (fish->placed)
    history->tagging = fish;
  else
    add_clash (season, fish, DUPLICATE_TAG, "was already placed", history->tagging);
}

static Class
read_tag (const Season *season, Fish *fish)
{
  History *history = &season->histories[fish->tag];
  if (!history->tagging)
    add_problem (season->sheets, fish->row, UNKNOWN_TAG, "tag '%s' was not placed in %d",
                 tag_of (season, fish), fish->year);
  else if (fish->date < history->tagging->date)
    add_clash (season, fish, RECAPTURE_BEFORE_TAGGING, "was only placed later,", history->tagging);
  else if (history->removal)
    add_clash (season, fish, RECAPTURE_AFTER_REMOVAL, "was on a fish removed", history->removal);
  else
    fish->tagging = history->tagging;
  if (!fish->tagging)
    return CLASS_UNREAD;

  fish->size = fish->tagging->size;
  if (fish->status->removed)
    history->removal = fish;
  if (g_slist_find (history->sites, fish->facility->site))
    return CLASS_REPEAT;
  history->sites = g_slist_prepend (history->sites, (gpointer) fish->facility->site);
  return CLASS_RECAPTURE;
}

static Class
class_of (const Season *season, Fish *fish)
{
  switch (fish->status->mark) {
  case MARK_NONE:
  case MARK_OLD_TAG:
    return CLASS_FIRST;
  case MARK_PUNCH:
    return g_strcmp0 (fish->status->punch, fish->facility->punch) == 0 ? CLASS_PUNCHED
                                                                       : CLASS_FIRST;
  case MARK_SCAR:
    return CLASS_SCARRED;
  case MARK_TAG:
    return fish->target && fish->tag ? read_tag (season, fish) : CLASS_UNREAD;
  default:
    return CLASS_UNREAD;
  }
}

static void
check_size (Sheets *sheets, const Fish *fish)
{
  if (!fish->target || fish->size)
    return;
  const char *code = fw_text (sheets->records, "size", fish->row);
  g_autofree char *tagged_at = fish->tagging ? where_row (sheets, fish->tagging->row) : NULL;
  if (tagged_at)
    add_problem (sheets, fish->row, NO_SIZE, "the fish had no size when tagged, at %s", tagged_at);
  else if (code)
    add_problem (sheets, fish->row, NO_SIZE, "no length, and size code '%s' is not in `size_codes`",
                 code);
  else
    add_problem (sheets, fish->row, NO_SIZE, "no length and no size code");
}

/* `rows` are the fish of one year, in order of date. */
static void
classify_season (const Season *season, const gsize *rows, gsize n)
{
  Fish *fish = season->sheets->fish;
  /* On one date, a recapture may stand above the row that placed its tag. */
  for (gsize i = 0; i < n; i++)
    place_tag (season, &fish[rows[i]]);
  for (gsize i = 0; i < n; i++) {
    fish[rows[i]].class = class_of (season, &fish[rows[i]]);
    check_size (season->sheets, &fish[rows[i]]);
  }
  for (gsize i = 0; i < n; i++) {
    History *history = &season->histories[fish[rows[i]].tag];
    g_slist_free (history->sites);
    *history = (History){ 0 };
  }
}

void
sheets_classify (Sheets *sheets)
{
  const FwColumn *tags = fw_table_column (sheets->records, "tag");
  g_autofree History *histories = g_new0 (History, tags ? fw_column_levels (tags) : 1);
  const Season season = { sheets, tags, histories };
  if (sheets->n_fish == 0)
    return;

  g_autoptr (FwTable) dates = fw_table_new ();
  fw_table_add_column (dates, fw_column_new ("date", FW_DATE, NULL));
  for (gsize i = 0; i < sheets->n_fish; i++)
    fw_table_add (dates, { "date", sheets->fish[i].date });
  gsize n = 0;
  const gsize *order = fw_index_rows (fw_table_index (dates, FW_NAMES ("date")), 0, &n);

  for (gsize first = 0; first < sheets->n_fish; first += n) {
    const int year = sheets->fish[order[first]].year;
    n = 1;
    while (first + n < sheets->n_fish && sheets->fish[order[first + n]].year == year)
      n++;
    classify_season (&season, order + first, n);
  }
}
