/* Local times to UTC. */
#include "typing/column.h"

#include <string.h>

enum { DAY = 86400, MOST_HOURS = 14 };

/* -04:00, -0400, -4 or -3.5, with east positive as people mean it; or NULL. */
static GTimeZone *
zone_at_offset (const char *text)
{
  g_autoptr (GRegex) regex =
    g_regex_new ("^ ?([-+]|−|–) ?(\\d\\d?)(?:[:h]?([0-5]\\d)|([.,]5))?(?![.,:]?\\d)", 0, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  if (!g_regex_match (regex, text, 0, &match))
    return NULL;
  g_auto (GStrv) found = g_match_info_fetch_all (match);
  const gint64 hours = g_ascii_strtoll (found[2], NULL, 10);
  const gint64 minutes = !found[3] ? 0 : found[4] ? 30 : g_ascii_strtoll (found[3], NULL, 10);
  return hours > MOST_HOURS ? NULL
                            : g_time_zone_new_offset (
                              (gint32) ((*found[1] == '+' ? 60 : -60) * (60 * hours + minutes)));
}

GTimeZone *
zone_in_header (const char *header)
{
  const char *word = strcasestr (header, "utc");
  word = word ? word : strcasestr (header, "gmt");
  if (!word || g_ascii_islower (word[3])
      || (word > header && g_ascii_islower (word[-1]) && g_ascii_islower (*word)))
    return NULL;
  GTimeZone *zone = zone_at_offset (word + 3);
  /* R makes UTC.04.00 of UTC-04:00, whose sign is then unknown. */
  return zone || strpbrk (word, "123456789") ? zone : g_time_zone_new_utc ();
}

GTimeZone *
zone_named (const char *name)
{
  /* GLib would take UTC-4 as POSIX does, for four hours east; and it would open any path. */
  if (g_regex_match_simple ("^(UTC|GMT)? ?([-+][\\d:.]+)?$", name, G_REGEX_CASELESS, 0))
    return g_ascii_isalpha (*name) ? zone_in_header (name) : zone_at_offset (name);
  return g_regex_match_simple ("^[A-Za-z]+(/[\\w+-]+)+$", name, 0, 0)
           ? g_time_zone_new_identifier (name)
           : NULL;
}

gboolean
part_choose_zone (Part *part, Heading heading, GTimeZone *given)
{
  GTimeZone *below = heading.unit ? zone_in_header (heading.unit) : NULL;
  GTimeZone *own = below ? below : zone_in_header (heading.text);
  part->clock = (Clock){ own     ? own
                         : given ? g_time_zone_ref (given)
                                 : NULL,
                         own != NULL, .day = NAN };
  /* Times in UTC need no work. */
  if (own && g_time_zone_get_offset (own, 0) == 0)
    g_clear_pointer (&part->clock.zone, g_time_zone_unref);
  return below != NULL;
}

/* Whether an offset, or Z, follows the time of day. */
static gboolean
states_zone (const char *text)
{
  for (const char *at = text + 1; *at; at++)
    if (*at == ':' || (g_ascii_tolower (*at) == 'h' && (is_digit (at[-1]) || at[-1] == ' ')))
      return strpbrk (at, "+-zZuUgG") != NULL;
  return FALSE;
}

static double
offset_at (GTimeZone *zone, double utc)
{
  return g_time_zone_get_offset (
    zone, g_time_zone_find_interval (zone, G_TIME_TYPE_UNIVERSAL, (gint64) floor (utc)));
}

double
part_to_utc (Part *part, double local, const char *text, Form form, gsize line)
{
  Clock *clock = &part->clock;
  /* A workbook has no zones: the Z of its times is ours. */
  if (isnan (local) || (form != EXACT && states_zone (text)))
    return local;
  part->seen.local_times = TRUE;
  const double day = floor (local / DAY);
  if (day != clock->day) {
    clock->day = day;
    clock->before = offset_at (clock->zone, (day - 1) * DAY);
    clock->after = offset_at (clock->zone, (day + 2) * DAY);
  }
  if (clock->before == clock->after)
    return local - clock->before;

  const gboolean early = offset_at (clock->zone, local - clock->before) == clock->before;
  const gboolean late = offset_at (clock->zone, local - clock->after) == clock->after;
  part->seen.repeated_times += early && late;
  if (early == late)
    example_keep_first (early ? &part->seen.first_repeated_time : &part->seen.first_skipped_time,
                        line, text);
  return local - (late && !early ? clock->after : clock->before);
}

gboolean
check_local_times (const Reader *reader, const Part *part, GError **error)
{
  const char *file = part->file->input->name, *name = part->column->name;
  const Example *skipped = &part->seen.first_skipped_time,
                *repeated = &part->seen.first_repeated_time;
  if (!part->clock.zone && !part->clock.in_header && part->seen.tallies[DATES].traits & CLOCK
      && g_regex_match_simple (
        "(?<![A-Za-z])([AECMNP][SD]T|H[AN][ACEPRT]|CES?T|[Ll]ocale?)(?![A-Za-z])", part->spelt, 0,
        0))
    remarks_add (
      reader->remarks, NOTE, file, 0, 1,
      "column '%s' is read as UTC, though its name says otherwise; `timezone` gives its zone",
      name);
  if (!part->seen.local_times)
    return TRUE;
  const char *zone = g_time_zone_get_identifier (part->clock.zone);
  if (skipped->line)
    return fw_fail (error,
                    "%s:%zu: column '%s': clocks in %s skipped '%s'; if this one kept standard "
                    "time all year, give `timezone` an offset such as UTC-04:00",
                    file, skipped->line, name, zone, skipped->text);
  remarks_add (reader->remarks, WARNING, file, repeated->line, part->seen.repeated_times,
               "column '%s': clocks in %s showed '%s' twice, and the first is taken; an offset "
               "after the time settles it",
               name, zone, repeated->text);
  if (part->clock.in_header)
    remarks_add (reader->remarks, NOTE, file, 0, 1, "column '%s' is converted from %s to UTC", name,
                 zone);
  return TRUE;
}
