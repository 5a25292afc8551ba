#include "numbers.h"

#include <fishway/task.h>
#include <string.h>

#define YEARS ((FwRange){ 1800, 2200 })
#define LEAST_PLAIN 1e-4
#define LEAST_WITH_COMMA 1e4
#define GREATEST_PLAIN 1e12
#define MILLIONS ((FwRange){ 1e8, 1e10 })

enum { MOST_DIGITS = 15 };

static FwFormatted
with_sign (double value, const char *magnitude)
{
  FwFormatted out;
  g_snprintf (out.text, sizeof out.text, "%s%s", value < 0 ? "−" : "", magnitude);
  return out;
}

static FwFormatted
scientific (double value, int digits)
{
  static const char *const raised[] = { "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹" };
  char text[sizeof (FwFormatted)], power[8];
  g_snprintf (text, sizeof text, "%.*e", CLAMP (digits, 1, MOST_DIGITS) - 1, fabs (value));
  char *end = strchr (text, 'e');
  g_snprintf (power, sizeof power, "%d", (int) g_ascii_strtoll (end + 1, NULL, 10));
  while (strchr (text, '.') && end > text + 1 && (end[-1] == '0' || end[-1] == '.'))
    end--;
  *end = '\0';
  g_strlcat (text, "×10", sizeof text);
  for (const char *digit = power; *digit; digit++)
    g_strlcat (text, *digit == '-' ? "⁻" : raised[*digit - '0'], sizeof text);
  return with_sign (value, text);
}

FwFormatted
number_for_reading (double value, int digits)
{
  const double size = fabs (value);
  if (!isfinite (value))
    return with_sign (value, isnan (value) ? "" : "∞");
  if (size >= GREATEST_PLAIN || (size > 0 && size < LEAST_PLAIN))
    return scientific (value, digits);
  if (value == floor (value) && fw_in_range (YEARS, value))
    return fw_format (FW_INTEGER, value);
  return with_sign (value,
                    fw_format_rounded (size, size == floor (size) ? MOST_DIGITS : digits).text);
}

FwFormatted
number_for_axis (double value, double step, double largest)
{
  if (fabs (value) < step / 2)
    return with_sign (0, "0");
  const int last_place = (int) floor (log10 (step) + 1e-9);
  const int digits = (int) floor (log10 (fabs (value)) + 1e-9) - last_place + 1;
  if (largest > MILLIONS.last || largest < LEAST_PLAIN || last_place < -MOST_DIGITS)
    return scientific (value, digits);
  char text[sizeof (FwFormatted)];
  if (fw_in_range (MILLIONS, largest)) {
    g_snprintf (text, sizeof text, "%s million",
                fw_format_rounded (fabs (value) / 1e6, digits).text);
    return with_sign (value, text);
  }
  if (largest >= LEAST_WITH_COMMA)
    return with_sign (value, fw_format_rounded (fabs (value), digits).text);
  g_snprintf (text, sizeof text, "%.*f", MAX (0, -last_place), fabs (value));
  return with_sign (value, text);
}
