/* Errors, and the nearest valid name to put in them. */
#include <fishway/base.h>
#include <string.h>

enum { MOST_CHOICES_LISTED = 24, LONGEST_NAME_COMPARED = 64 };

GQuark
fw_error_quark (void)
{
  return g_quark_from_static_string ("fishway-error");
}

gboolean
fw_fail (GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (FW_ERROR, FW_ERROR_DATA, format, arguments));
  va_end (arguments);
  return FALSE;
}

gboolean
fw_fail_machine (GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_propagate_error (error, g_error_new_valist (FW_ERROR, FW_ERROR_MACHINE, format, arguments));
  va_end (arguments);
  return FALSE;
}

/* Insertions, deletions, replacements and swaps of neighbours, ignoring ASCII case. */
static gsize
edit_distance (const char *a, const char *b)
{
  const gsize n = MIN (strlen (a), LONGEST_NAME_COMPARED);
  const gsize m = MIN (strlen (b), LONGEST_NAME_COMPARED);
  guint8 cost[LONGEST_NAME_COMPARED + 1][LONGEST_NAME_COMPARED + 1] = { { 0 } };

  for (gsize i = 0; i <= n; i++)
    for (gsize j = 0; j <= m; j++) {
      int least = (int) (i + j);
      if (i > 0 && j > 0) {
        const int replaced = g_ascii_tolower (a[i - 1]) != g_ascii_tolower (b[j - 1]);
        least = MIN (MIN (cost[i - 1][j], cost[i][j - 1]) + 1, cost[i - 1][j - 1] + replaced);
      }
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        least = MIN (least, cost[i - 2][j - 2] + 1);
      cost[i][j] = (guint8) least;
    }
  return cost[n][m];
}

char *
fw_suggest (const char *name, const char *const *names)
{
  const char *nearest = NULL;
  gsize least = MAX (strlen (name), 3) / 3 + 1;
  gsize n = 0;

  for (; names && names[n]; n++) {
    const gsize distance = edit_distance (name, names[n]);
    if (distance < least && distance < strlen (name)) {
      least = distance;
      nearest = names[n];
    }
  }
  if (nearest)
    return g_strdup_printf ("; did you mean '%s'?", nearest);

  GString *choices = g_string_new (NULL);
  for (gsize i = 0; i < MIN (n, MOST_CHOICES_LISTED); i++)
    g_string_append_printf (choices, "%s%s", i ? ", " : "; choose from: ", names[i]);
  if (n > MOST_CHOICES_LISTED)
    g_string_append_printf (choices, " and %zu more", n - MOST_CHOICES_LISTED);
  return g_string_free (choices, FALSE);
}
