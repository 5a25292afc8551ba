/* Dates and times in the usual English and French spellings. */
#include "typing/cell.h"

#include <string.h>

enum { SHORTEST_DATE = 6, LONGEST_DATE = 60 };

/* A day, month or year. A month given by name has no digits. */
typedef struct {
  int value, digits;
} Field;

static const char *const months[] = {
  "january", "february",  "march",    "april",    "may",      "june",    "july",
  "august",  "september", "october",  "november", "december", "janvier", "fevrier",
  "mars",    "avril",     "mai",      "juin",     "juillet",  "aout",    "septembre",
  "octobre", "novembre",  "decembre", NULL,
};

static const char *const weekdays[] = {
  "monday", "tuesday",  "wednesday", "thursday", "friday", "saturday", "sunday", "lundi",
  "mardi",  "mercredi", "jeudi",     "vendredi", "samedi", "dimanche", NULL,
};

/* In lower case, with plain spaces, and without the accents of février, août and à. */
static gboolean
fold (const char *text, char *out)
{
  if (strnlen (text, LONGEST_DATE + 1) > LONGEST_DATE)
    return FALSE;
  while (*text) {
    const gsize space = space_size (text);
    if (space) {
      *out++ = ' ';
      text += space;
    } else if (text[0] == '\xc3' && text[1]) {
      const char lower = (char) (text[1] | 0x20);
      *out++ = lower == '\xa9' ? 'e' : lower == '\xbb' ? 'u' : lower == '\xa0' ? 'a' : '?';
      text += 2;
    } else {
      *out++ = g_ascii_tolower (*text++);
    }
  }
  *out = '\0';
  return TRUE;
}

static gboolean
skip (const char **at, const char *word)
{
  const gsize size = strlen (word);
  if (strncmp (*at, word, size) != 0)
    return FALSE;
  *at += size;
  return TRUE;
}

/* Reads three or more letters that begin one of `names`, which are `period` in each language.
 * Returns its number from 1, or 0 if there is none or, as for "jui", more than one. */
static int
read_name (const char **at, const char *const *names, int period)
{
  gsize size = 0;
  while (g_ascii_islower ((*at)[size]))
    size++;
  int found = 0;
  for (int i = 0; size >= 3 && names[i]; i++) {
    if (strncmp (names[i], *at, size) != 0)
      continue;
    if (found && found != i % period + 1)
      return 0;
    found = i % period + 1;
  }
  *at += found ? size : 0;
  return found;
}

static Field
read_digits (const char **at, int most)
{
  Field field = { 0 };
  for (; field.digits < most && is_digit (**at); field.digits++)
    field.value = field.value * 10 + (*(*at)++ - '0');
  return field;
}

static gboolean
read_field (const char **at, Field *field)
{
  *field = read_digits (at, 4);
  if (field->digits == 0) {
    field->value = read_name (at, months, 12);
    return field->value > 0;
  }
  static const char *const ordinals[] = { "st", "nd", "rd", "th", "er" };
  for (gsize i = 0; g_ascii_islower (**at) && i < G_N_ELEMENTS (ordinals); i++)
    if (skip (at, ordinals[i]))
      break;
  return !is_digit (**at);
}

/* Three fields. Between numbers the mark is one of / - . twice; around a name anything goes. */
static gboolean
read_fields (const char **at, Field *fields, char *mark)
{
  const char *gaps[2] = { 0 };
  gsize sizes[2] = { 0 };
  for (int i = 0; i < 3; i++) {
    if (!read_field (at, &fields[i]))
      return FALSE;
    if (i < 2) {
      gaps[i] = *at;
      sizes[i] = strspn (*at, "/-., ");
      *at += sizes[i];
    }
  }
  *mark = *gaps[0];
  if (!fields[0].digits || !fields[1].digits)
    return sizes[0] <= 2 && sizes[1] <= 2;
  return sizes[0] == 1 && sizes[1] == 1 && *gaps[1] == *mark && strchr ("/-.", *mark);
}

static void
read_compact (const char **at, const char *order, gsize digits, Field *fields)
{
  for (int i = 0; i < 3; i++)
    fields[i] = read_digits (at, order[i] == 'y' ? (int) digits - 4 : 2);
}

/* Seconds east of Greenwich, from the rest of the text; or NaN. */
static double
read_zone (const char *at)
{
  skip (&at, " ");
  if (!skip (&at, "utc") && !skip (&at, "gmt"))
    skip (&at, "z");
  if (!*at)
    return 0;
  const char sign = *at++;
  const Field hours = read_digits (&at, 2);
  const gboolean colon = skip (&at, ":");
  const Field minutes = read_digits (&at, 2);
  if (!strchr ("+-", sign) || *at || !hours.digits || hours.value > 14 || minutes.value > 59
      || (minutes.digits != 2 && (colon || minutes.digits)))
    return NAN;
  return (sign == '-' ? -60 : 60) * (hours.value * 60 + minutes.value);
}

/* Seconds after midnight UTC, from what follows a date: 14:30, 2:30:15.5 PM, 14 h 30; or NaN. */
static double
read_clock (const char *at)
{
  if (!skip (&at, "t") && !skip (&at, ", ") && !skip (&at, " a ") && !skip (&at, " at ")
      && *at != ' ')
    return NAN;
  at += strspn (at, " ");
  Field hour = read_digits (&at, 2), second = { 0, 2 }, fraction = { 0 };
  if (!hour.digits || !(skip (&at, ":") || skip (&at, " h ") || skip (&at, "h")))
    return NAN;
  const Field minute = read_digits (&at, 2);
  if (skip (&at, ":")) {
    second = read_digits (&at, 2);
    if (skip (&at, ".") || skip (&at, ","))
      fraction = read_digits (&at, 9);
  }
  skip (&at, " ");
  const gboolean afternoon = skip (&at, "pm") || skip (&at, "p.m.");
  if (afternoon || skip (&at, "am") || skip (&at, "a.m.")) {
    if (hour.value < 1 || hour.value > 12)
      return NAN;
    hour.value = hour.value % 12 + (afternoon ? 12 : 0);
  }
  if (minute.digits != 2 || second.digits != 2 || hour.value > 23 || minute.value > 59
      || second.value > 59)
    return NAN;
  return (hour.value * 60 + minute.value) * 60 + second.value - read_zone (at)
         + (fraction.value ? fraction.value / pow (10, fraction.digits) : 0);
}

/* Midnight of the date that the fields are in `order`, or NaN. */
static double
in_order (const Field *fields, const char *order, const DateFormat *format, guint *traits)
{
  const Field day = fields[strchr (order, 'd') - order],
              month = fields[strchr (order, 'm') - order];
  Field year = fields[strchr (order, 'y') - order];
  if (!day.digits || day.digits > 2 || month.digits > 2 || (year.digits != 2 && year.digits != 4))
    return NAN;
  if (year.digits == 2) {
    year.value = format->first_year + (year.value + 100 - format->first_year % 100) % 100;
    *traits |= SHORT_YEAR;
  }
  return fw_date_from_ymd (year.value, month.value, day.value) * FW_SECONDS_PER_DAY;
}

/* The order that the spelling or the user fixes, or NULL. */
static const char *
known_order (const Field *fields, const DateFormat *format)
{
  if (fields[0].digits == 4)
    return "ymd";
  if (fields[0].digits == 0)
    return "mdy";
  if (fields[1].digits == 0)
    return format->order[0] == 'y' && fields[2].digits < 4 ? "ymd" : "dmy";
  return format->order[0] && !(format->order[0] == 'y' && fields[2].digits == 4) ? format->order
                                                                                 : NULL;
}

static void
interpret (const Field *fields, char mark, const DateFormat *format, Meaning *meaning)
{
  const char *order = known_order (fields, format);
  meaning->value[DAY_FIRST] = in_order (fields, order ? order : "dmy", format, &meaning->traits);
  meaning->value[MONTH_FIRST] =
    order ? meaning->value[DAY_FIRST] : in_order (fields, "mdy", format, &meaning->traits);
  if (order || fields[2].digits != 2)
    return;
  const gboolean padded = fields[0].digits == 2 && fields[1].digits == 2;
  /* 1.2.10 is a version or a section. */
  if (mark == '.' && !padded)
    meaning->value[DAY_FIRST] = meaning->value[MONTH_FIRST] = NAN;
  const gboolean may_lead =
    mark != '.' && padded && !isnan (in_order (fields, "ymd", format, &meaning->traits));
  meaning->traits |= (may_lead ? YEAR_MAY_LEAD : YEAR_CANNOT_LEAD) | (mark == '-' ? HYPHENS : 0);
}

static gboolean
parse_spelt (const char *text, const DateFormat *format, Meaning *meaning)
{
  char folded[LONGEST_DATE + 1] = "", mark = '\0';
  if (!fold (text, folded))
    return FALSE;
  const char *at = folded;
  Field fields[3] = { 0 };
  DateFormat spelling = *format;
  const char *compact_order = format->order[0] ? format->order : "ymd";

  if (format->compact && strspn (at, "0123456789") == format->compact) {
    read_compact (&at, compact_order, format->compact, fields);
    strcpy (spelling.order, compact_order);
  } else if (!read_fields (&at, fields, &mark)) {
    at = folded;
    if (!read_name (&at, weekdays, 7))
      return FALSE;
    at += strspn (at, "., ");
    if (!read_fields (&at, fields, &mark))
      return FALSE;
  }
  meaning->traits = NOT_ISO | (*at ? CLOCK : 0);
  interpret (fields, mark, &spelling, meaning);
  const double clock = *at ? read_clock (at) : 0;
  meaning->value[DAY_FIRST] += clock;
  meaning->value[MONTH_FIRST] += clock;
  return !isnan (meaning->value[DAY_FIRST]) || !isnan (meaning->value[MONTH_FIRST]);
}

gboolean
parse_date (const char *text, const DateFormat *format, Meaning *meaning)
{
  const gsize size = strnlen (text, LONGEST_DATE);
  double seconds = 0;
  if (size < SHORTEST_DATE)
    return FALSE;
  if (!fw_parse (FW_DATETIME, text, &seconds))
    return parse_spelt (text, format, meaning);
  *meaning = (Meaning){ { seconds, seconds }, size > strlen ("2021-06-25") ? CLOCK : 0 };
  return TRUE;
}

/* Only those of five digits, from 1927 to 2173, so that a bare year is no day of 1905. */
gboolean
parse_serial_date (const char *text, gboolean from_1904, Meaning *meaning)
{
  if (strspn (text, G_CSET_DIGITS) != 5 || *text == '0' || strpbrk (text, "eE")
      || !parse_number (text, meaning))
    return FALSE;
  const double days = meaning->value[isnan (meaning->value[POINT]) ? COMMA : POINT];
  const double time =
    round ((days - (from_1904 ? EPOCH_FROM_1904 : EPOCH_FROM_1900)) * FW_SECONDS_PER_DAY);
  *meaning = (Meaning){ { time, time }, SERIAL | (days == floor (days) ? 0 : CLOCK) };
  return TRUE;
}

gboolean
parse_date_format (const char *pattern, DateFormat *format)
{
  static const char *const patterns[][2] = {
    { "dmy", "^(%-?[de]|d+)[-/., ]*(%-?[mbh]|m+)[-/., ]*(%y|y+)([ t].*)?$" },
    { "mdy", "^(%-?[mbh]|m+)[-/., ]*(%-?[de]|d+)[-/., ]*(%y|y+)([ t].*)?$" },
    { "ymd", "^((%y|y+)[-/., ]*(%-?[mbh]|m+)[-/., ]*(%-?[de]|d+)|%f)([ t].*)?$" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (patterns); i++) {
    if (!g_regex_match_simple (patterns[i][1], pattern, G_REGEX_CASELESS, 0))
      continue;
    strcpy (format->order, patterns[i][0]);
    if (g_regex_match_simple ("^((%[dmy]){3}|[dmy]{6,8})([ t]|$)", pattern, G_REGEX_CASELESS, 0))
      format->compact = g_regex_match_simple ("%Y|[yY]{4}", pattern, 0, 0) ? 8 : 6;
    return TRUE;
  }
  return FALSE;
}
