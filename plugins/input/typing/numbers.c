/* Numbers as offices write them: 1234.5, 1,234.5, 1 234,5, 1.234,5, 1'234.5. */
#include "typing/cell.h"

#include <string.h>

enum { EXACT_DIGITS = 15, LONGEST_NUMBER = 120 };

/* The bytes of the mark between thousands at `at`, or 0. */
static gsize
separator_size (const char *at, Convention convention)
{
  if (*at == (convention == POINT ? ',' : '.') || *at == '\'')
    return 1;
  return strncmp (at, "’", strlen ("’")) == 0 ? strlen ("’") : space_size (at);
}

/* Copies the whole part without its separators, and returns what follows it. Groups are of three
 * digits, after a first of one to three that does not start with 0. */
static const char *
copy_whole_part (const char *at, Convention convention, char **out)
{
  const char *start = at;
  while (is_digit (*at))
    *(*out)++ = *at++;
  const char *separator = at;
  const gsize size =
    at > start && at - start <= 3 && *start != '0' ? separator_size (at, convention) : 0;
  while (size > 0 && strncmp (at, separator, size) == 0 && is_digit (at[size])
         && is_digit (at[size + 1]) && is_digit (at[size + 2])) {
    memcpy (*out, at + size, 3);
    *out += 3;
    at += size + 3;
  }
  return at;
}

static double
value_by_convention (const char *digits, Convention convention)
{
  char plain[LONGEST_NUMBER + 1], *out = plain;
  const char *rest = copy_whole_part (digits, convention, &out);
  if (*rest == (convention == POINT ? '.' : ',')) {
    *out++ = '.';
    rest++;
  } else if (*rest && *rest != 'e' && *rest != 'E') {
    return NAN;
  }
  strcpy (out, rest);
  double value = 0;
  return fw_parse (FW_NUMBER, plain, &value) ? value : (double) NAN;
}

/* The usual cell, in one scan: up to 15 digits with one mark at most, or more with a point. FALSE
 * for any other. */
static gboolean
parse_simple (const char *digits, Meaning *meaning)
{
  const char *at = digits;
  guint64 mantissa = 0;
  double scale = 1;
  for (; is_digit (*at); at++)
    mantissa = mantissa * 10 + (*at - '0');
  const char mark = *at, *fraction = at + 1;
  const gboolean may_lead_thousands = at > digits && at - digits <= 3 && *digits != '0';
  if (mark == '.' || mark == ',')
    for (at++; is_digit (*at); at++) {
      mantissa = mantissa * 10 + (*at - '0');
      scale *= 10;
    }
  if (*at || at - digits == (mark != '\0'))
    return FALSE;
  if (at - digits > EXACT_DIGITS) {
    *meaning =
      (Meaning){ { NAN, NAN }, FRACTION | HAS_POINT, (int) MIN (at - fraction, MOST_PLACES + 1) };
    return mark == '.' && at - digits <= LONGEST_NUMBER
           && fw_parse (FW_NUMBER, digits, &meaning->value[POINT]);
  }

  meaning->value[POINT] = meaning->value[COMMA] = (double) mantissa;
  if (mark) {
    const Convention convention = mark == '.' ? POINT : COMMA;
    meaning->value[convention] /= scale;
    if (!may_lead_thousands || scale != 1000)
      meaning->value[!convention] = NAN;
    meaning->traits = FRACTION | (convention == POINT ? HAS_POINT : HAS_COMMA);
    meaning->places = (int) (at - fraction);
  }
  return TRUE;
}

static gboolean
parse_elaborate (const char *digits, Meaning *meaning)
{
  if (strnlen (digits, LONGEST_NUMBER + 1) > LONGEST_NUMBER)
    return FALSE;
  const double by_point = meaning->value[POINT] = value_by_convention (digits, POINT);
  meaning->value[COMMA] = value_by_convention (digits, COMMA);
  if (isnan (by_point) && isnan (meaning->value[COMMA]))
    return FALSE;

  const char *rest = digits + strspn (digits, "0123456789");
  meaning->places = 0;
  meaning->traits = (strchr (rest, '.') ? HAS_POINT : 0) | (strchr (rest, ',') ? HAS_COMMA : 0)
                    | (rest[strspn (rest, "0123456789.,eE+-")] ? HAS_SPACE : 0);
  if (strpbrk (rest, ".,eE") || by_point >= 0x1p53)
    meaning->traits |= FRACTION;
  for (const char *at = rest; *at; at++)
    meaning->places = is_digit (*at) ? meaning->places + 1 : 0;
  if (strpbrk (rest, "eE") || meaning->places > MOST_PLACES)
    meaning->places = MOST_PLACES + 1;
  if ((rest[0] == 'E' && is_digit (rest[1]))
      || (!*rest && !g_str_equal (fw_format (FW_NUMBER, by_point).text, digits)))
    meaning->traits |= CODE;
  return TRUE;
}

gboolean
parse_number (const char *text, Meaning *meaning)
{
  const gboolean typeset_minus = text[0] == '\xe2' && text[1] == '\x88' && text[2] == '\x92';
  const char *digits = text + (typeset_minus ? 3 : *text == '-' || *text == '+');
  meaning->traits = 0;
  meaning->places = 0;
  if (is_digit (*digits) || *digits == '.' || *digits == ',') {
    if (!parse_simple (digits, meaning) && !parse_elaborate (digits, meaning))
      return FALSE;
  } else if (g_str_equal (digits, "Inf")) {
    *meaning = (Meaning){ { HUGE_VAL, HUGE_VAL }, FRACTION };
  } else {
    return FALSE;
  }
  if (digits[0] == '0' && is_digit (digits[1]))
    meaning->traits |= CODE;
  if (typeset_minus || *text == '-') {
    meaning->value[POINT] *= -1;
    meaning->value[COMMA] *= -1;
  }
  return TRUE;
}
