/* Numbers, booleans and times as text and back. */
#include <fishway/text.h>
#include <string.h>

/* A decimal of up to 15 digits is the only one of its length that reads as its double, and powers
 * of ten up to 1e22 are exact: between the two, one multiplication or division converts exactly. */
enum { EXACT_DIGITS = 15, EXACT_POWER = 22 };
static const double powers_of_ten[EXACT_POWER + 1] = { 1e0,  1e1,  1e2,  1e3,  1e4,  1e5,
                                                       1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17,
                                                       1e18, 1e19, 1e20, 1e21, 1e22 };
enum { DIGITS_IN_64_BITS = 19, FIVES_IN_64_BITS = 27 };
static const double largest_integer = 9007199254740991.0;
static const guint32 julian_day_of_1970 = 719163;
static const double first_date = -719162, last_date = 2932896; /* the years 1 to 9999 */

const char *
fw_type_name (FwType type)
{
  static const char *const names[] = {
    [FW_INTEGER] = "integer", [FW_NUMBER] = "number", [FW_TEXT] = "text",
    [FW_BOOLEAN] = "boolean", [FW_DATE] = "date",     [FW_DATETIME] = "datetime",
    [FW_KEY] = "key",         [FW_ANY] = "any",       [FW_PRIOR] = "prior",
    [FW_PATH] = "path",       [FW_RECORD] = "record",
  };
  return (gsize) type < G_N_ELEMENTS (names) ? names[type] : NULL;
}

const char *
fw_type_describe (FwType type)
{
  static const char *const descriptions[] = {
    [FW_INTEGER] = "a whole number",
    [FW_NUMBER] = "a number",
    [FW_TEXT] = "text",
    [FW_BOOLEAN] = "true or false",
    [FW_DATE] = "a date such as 2021-06-25",
    [FW_DATETIME] = "a time such as 2021-06-25T14:00Z",
    [FW_PRIOR] = "a number or a prior such as \"beta(6, 4)\"",
    [FW_PATH] = "a file's path",
    [FW_RECORD] = "a map of named values",
  };
  return (gsize) type < G_N_ELEMENTS (descriptions) ? descriptions[type] : NULL;
}

double
fw_date_from_ymd (int year, int month, int day)
{
  static const int days_before[] = { 0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365 };
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1)
    return NAN;
  const int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0), past = year - 1;
  if (day > days_before[month] - days_before[month - 1] + (leap && month == 2))
    return NAN;
  const int of_year = days_before[month - 1] + (leap && month > 2) + day;
  const int julian = 365 * past + past / 4 - past / 100 + past / 400 + of_year;
  return (double) julian - julian_day_of_1970;
}

void
fw_date_to_ymd (double date, int *year, int *month, int *day)
{
  GDate calendar = { 0 };
  g_date_set_julian (&calendar, (guint32) (floor (date) + julian_day_of_1970));
  *year = g_date_get_year (&calendar);
  *month = g_date_get_month (&calendar);
  *day = g_date_get_day (&calendar);
}

/* Writes at least `width` digits, of a value below 1e19, and returns their end. */
static char *
write_digits (char *out, guint64 value, int width)
{
  int n = MAX (width, 1);
  while (n < DIGITS_IN_64_BITS && value >= (guint64) powers_of_ten[n])
    n++;
  /* In pairs, since each division waits for the one before. */
  int left = n;
  for (; left > 1; value /= 100) {
    const guint pair = value % 100;
    out[--left] = (char) ('0' + pair % 10);
    out[--left] = (char) ('0' + pair / 10);
  }
  if (left > 0)
    *out = (char) ('0' + value);
  return out + n;
}

/* Writes scaled / 10^decimals. */
static void
write_decimal (char *out, guint64 scaled, int decimals)
{
  char *end = write_digits (out, scaled, decimals + 1);
  if (decimals > 0) {
    memmove (end - decimals + 1, end - decimals, decimals);
    end[-decimals] = '.';
  }
}

/* For 1e-5 <= size < 1e15, which 15 digits do not give. With size = m 2^e, size 10^k is the 128-bit
 * integer m 5^k over a power of two, so the nearest decimal and its distance are exact. Sixteen
 * digits do if they are within half a unit of m's last place; seventeen always do. */
static void
write_long_decimal (char *out, double size, int decimals)
{
  int exponent = 0;
  const guint64 mantissa = (guint64) ldexp (frexp (size, &exponent), DBL_MANT_DIG);
  unsigned __int128 unit = 1;
  for (int i = 0; i < decimals; i++)
    unit *= 5;
  for (gboolean last = FALSE;; last = TRUE, decimals++, unit *= 5) {
    const int shift = DBL_MANT_DIG - exponent - decimals;
    const unsigned __int128 exact = mantissa * unit;
    const unsigned __int128 digits = (exact + ((unsigned __int128) 1 << (shift - 1))) >> shift;
    const unsigned __int128 back = digits << shift;
    /* The double below a power of two is half as far away. */
    const int margin =
      back < exact && mantissa == G_GUINT64_CONSTANT (1) << (DBL_MANT_DIG - 1) ? 4 : 2;
    if (last || margin * (back > exact ? back - exact : exact - back) < unit) {
      write_decimal (out, (guint64) digits, decimals);
      return;
    }
  }
}

/* The decimals that give `size` 15 significant digits. */
static int
decimals_for (double size)
{
  int decimals = 0;
  while (size * powers_of_ten[decimals + 1] < 1e15)
    decimals++;
  return decimals;
}

static void
write_fraction (char *out, double size)
{
  int decimals = decimals_for (size);
  guint64 scaled = (guint64) llrint (size * powers_of_ten[decimals]);
  if ((double) scaled / powers_of_ten[decimals] != size) {
    write_long_decimal (out, size, decimals + 1);
    return;
  }
  for (; decimals >= 4 && scaled % 10000 == 0; decimals -= 4)
    scaled /= 10000;
  for (; decimals > 0 && scaled % 10 == 0; decimals--)
    scaled /= 10;
  write_decimal (out, scaled, decimals);
}

static FwFormatted
format_number (double value)
{
  FwFormatted out = { "" };
  const double size = fabs (value);
  char *digits = out.text;
  if (value < 0)
    *digits++ = '-';
  if (isinf (value)) {
    strcpy (digits, "Inf");
    return out;
  }
  if (size <= largest_integer && size == floor (size)) {
    write_decimal (digits, (guint64) size, 0);
    return out;
  }
  if (size >= 1e-5 && size < 1e15) {
    write_fraction (digits, size);
    return out;
  }
  static const char *const formats[] = { "%.15g", "%.16g", "%.17g" };
  for (gsize i = 0; i < G_N_ELEMENTS (formats); i++)
    if (g_ascii_strtod (g_ascii_formatd (out.text, sizeof out.text, formats[i], value), NULL)
        == value)
      break;
  return out;
}

static FwFormatted
format_time (double seconds, gboolean with_clock)
{
  const gint64 micros_per_day = G_GINT64_CONSTANT (86400000000);
  double date = floor (seconds / FW_SECONDS_PER_DAY);
  gint64 micros = llrint ((seconds - date * FW_SECONDS_PER_DAY) * 1e6);
  if (micros == micros_per_day) {
    date++;
    micros = 0;
  }
  if (!(date >= first_date && date <= last_date))
    return format_number (seconds);

  FwFormatted out = { "" };
  int year = 0, month = 0, day = 0;
  fw_date_to_ymd (date, &year, &month, &day);
  const gint64 second = micros / 1000000;
  const gint64 parts[] = { month, day, second / 3600, second / 60 % 60, second % 60 };
  char *end = write_digits (out.text, year, 4);
  for (gsize i = 0; i < (with_clock ? G_N_ELEMENTS (parts) : 2); i++) {
    *end++ = "--T::"[i];
    end = write_digits (end, parts[i], 2);
  }
  if (!with_clock)
    return out;

  int width = 6;
  for (micros %= 1000000; width > 0 && micros % 10 == 0; micros /= 10)
    width--;
  if (width > 0) {
    *end++ = '.';
    end = write_digits (end, micros, width);
  }
  *end = 'Z';
  return out;
}

FwFormatted
fw_format (FwType type, double value)
{
  if (isnan (value))
    return (FwFormatted){ "" };
  if (type == FW_BOOLEAN)
    return value != 0 ? (FwFormatted){ "true" } : (FwFormatted){ "false" };
  if (type == FW_DATE)
    return format_time (value * FW_SECONDS_PER_DAY, FALSE);
  return type == FW_DATETIME ? format_time (value, TRUE) : format_number (value);
}

FwFormatted
fw_format_rounded (double value, int digits)
{
  FwFormatted out = { "" };
  g_snprintf (out.text, sizeof out.text, "%.*e", CLAMP (digits, 1, EXACT_DIGITS) - 1, value);
  out = fw_format (FW_NUMBER, g_ascii_strtod (out.text, NULL));
  char *first = out.text + (value < 0);
  for (gsize whole = strspn (first, "0123456789"); whole > 3; whole -= 3) {
    char *group = first + whole - 3;
    memmove (group + 1, group, strlen (group) + 1);
    *group = ',';
  }
  return out;
}

static gboolean
is_digit (char c)
{
  return c >= '0' && c <= '9';
}

/* The double nearest to mantissa / 10^decimals. With both terms shifted to fill their bits, the
 * quotient by 5^decimals has at least 63. Its last then tells of any remainder, and the one
 * rounding, to a double, is right. */
static double
divide_long (guint64 mantissa, int decimals)
{
  guint64 fives = 1;
  for (int i = 0; i < decimals; i++)
    fives *= 5;
  const int up = __builtin_clzll (mantissa), down = __builtin_clzll (fives);
  const unsigned __int128 dividend = (unsigned __int128) (mantissa << up) << 63;
  const guint64 divisor = fives << down, quotient = (guint64) (dividend / divisor);
  const guint64 inexact = (unsigned __int128) quotient * divisor != dividend;
  return ldexp ((double) (quotient | inexact), down - up - 63 - decimals);
}

static gboolean
parse_number (const char *text, double *value)
{
  const char *at = text + (*text == '-' || *text == '+');
  guint64 mantissa = 0;
  gsize digits = 0, decimals = 0;

  for (; is_digit (*at); at++, digits++)
    mantissa = mantissa * 10 + (*at - '0');
  if (*at == '.')
    for (at++; is_digit (*at); at++, digits++, decimals++)
      mantissa = mantissa * 10 + (*at - '0');
  if (digits == 0)
    return FALSE;
  if (*at == '\0' && digits <= EXACT_DIGITS) {
    const double size = (double) mantissa / powers_of_ten[decimals];
    *value = *text == '-' ? -size : size;
    return TRUE;
  }
  const char *first = text + (*text == '-' || *text == '+');
  for (; *first == '0' || *first == '.'; first++)
    digits -= *first == '0';
  if (*at == '\0' && digits > 0 && digits <= DIGITS_IN_64_BITS && decimals <= FIVES_IN_64_BITS) {
    *value = copysign (divide_long (mantissa, (int) decimals), *text == '-' ? -1 : 1);
    return TRUE;
  }
  if (*at != '\0' && *at != 'e' && *at != 'E')
    return FALSE;
  char *end = NULL;
  *value = g_ascii_strtod (text, &end);
  return *end == '\0' && isfinite (*value);
}

/* Reads `before`, unless that is NUL, and then exactly `width` digits. */
static gboolean
read_part (const char **at, char before, int width, int *value)
{
  const char *next = *at;
  if (before && *next++ != before)
    return FALSE;
  int sum = 0;
  for (int i = 0; i < width; i++, next++) {
    if (!is_digit (*next))
      return FALSE;
    sum = sum * 10 + (*next - '0');
  }
  *value = sum;
  *at = next;
  return TRUE;
}

/* Seconds after midnight UTC, from what follows a date; NaN if that is no time. */
static double
parse_clock (const char *at)
{
  int hour = 0, minute = 0, second = 0, zone_hour = 0, zone_minute = 0;
  double fraction = 0, scale = 1;

  if (read_part (&at, *at == ' ' ? ' ' : 'T', 2, &hour)) {
    if (!read_part (&at, ':', 2, &minute))
      return NAN;
    if (read_part (&at, ':', 2, &second) && at[0] == '.' && is_digit (at[1]))
      for (at++; is_digit (*at) && scale < 1e12; at++) {
        fraction = fraction * 10 + (*at - '0');
        scale *= 10;
      }
  }
  const char sign = *at == '-' ? '-' : '+';
  if (*at == 'Z')
    at++;
  else if (read_part (&at, sign, 2, &zone_hour))
    read_part (&at, *at == ':' ? ':' : '\0', 2, &zone_minute);
  if (*at != '\0' || hour > 23 || minute > 59 || second > 59 || zone_hour > 14 || zone_minute > 59)
    return NAN;
  const int offset = (sign == '-' ? -60 : 60) * (zone_hour * 60 + zone_minute);
  return (hour * 60 + minute) * 60 + second - offset + fraction / scale;
}

static double
parse_time (const char *at, gboolean with_clock)
{
  int year = 0, month = 0, day = 0;
  if (!read_part (&at, '\0', 4, &year) || !read_part (&at, '-', 2, &month)
      || !read_part (&at, '-', 2, &day))
    return NAN;
  const double date = fw_date_from_ymd (year, month, day);
  if (with_clock)
    return date * FW_SECONDS_PER_DAY + parse_clock (at);
  return *at == '\0' ? date : (double) NAN;
}

gboolean
fw_parse (FwType type, const char *text, double *value)
{
  switch (type) {
  case FW_NUMBER:
    return parse_number (text, value);
  case FW_INTEGER:
    return parse_number (text, value) && *value == floor (*value)
           && fabs (*value) <= largest_integer;
  case FW_BOOLEAN:
    *value = g_ascii_strcasecmp (text, "true") == 0;
    return *value != 0 || g_ascii_strcasecmp (text, "false") == 0;
  case FW_DATE:
  case FW_DATETIME:
    *value = parse_time (text, type == FW_DATETIME);
    return !isnan (*value);
  default:
    return FALSE;
  }
}

gboolean
fw_is_formula (const char *text)
{
  const char *start = text + strspn (text, "'");
  double number = 0;
  return *start && strchr ("=+-@\t\r", *start) && text[1] && !fw_parse (FW_NUMBER, text, &number);
}

void
fw_label_add (GString *label, const char *key, const char *value)
{
  g_string_append_printf (label, "%s%s=%s", label->len ? ", " : "", key, value);
}
