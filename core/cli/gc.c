/* fishway gc */
#include "cli/cli.h"

#include <string.h>

/* A number and, optionally, one of `letters`, each of which stands for its factor. NULL is no
 * limit. */
static gboolean
parse_amount (const char *text, const char *letters, const double *factors, double bare,
              double *amount)
{
  *amount = HUGE_VAL;
  if (!text)
    return TRUE;
  g_autofree char *number = g_strndup (text, strspn (text, "0123456789."));
  const char *suffix = text + strlen (number);
  const char *letter = *suffix ? strchr (letters, g_ascii_tolower (*suffix)) : NULL;
  if (!fw_parse (FW_NUMBER, number, amount)
      || (*suffix && (!letter || (suffix[1] && !g_str_equal (suffix + 1, "B")))))
    return FALSE;
  *amount *= letter ? factors[letter - letters] : bare;
  return TRUE;
}

ExitStatus
command_gc (const Command *command, char **argv)
{
  g_autofree char *cache = NULL, *age_text = NULL, *size_text = NULL;
  const GOptionEntry options[] = {
    OPTION_CACHE (&cache),
    { "older-than", 0, 0, G_OPTION_ARG_STRING, &age_text,
      "Remove what has not been used for so long: 12h, 30d, 8w (30d, if no size is given)", "AGE" },
    { "max-size", 0, 0, G_OPTION_ARG_STRING, &size_text,
      "Remove the least recently used, down to this: 500M, 2G", "SIZE" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return EXIT_WRONG;
  const double day = FW_SECONDS_PER_DAY;
  double age = 0, size = 0;
  if (!parse_amount (age_text || size_text ? age_text : "30d", "hdw",
                     (const double[]){ day / 24, day, 7 * day }, day, &age))
    return complain (EXIT_WRONG, "--older-than needs an age such as 12h, 30d or 8w, not '%s'",
                     age_text);
  if (!parse_amount (size_text, "kmgt", (const double[]){ 1e3, 1e6, 1e9, 1e12 }, 1, &size))
    return complain (EXIT_WRONG, "--max-size needs a size such as 500M or 2G, not '%s'", size_text);

  Pruned pruned;
  g_autoptr (GError) error = NULL;
  if (!cache_prune (cache ? cache : DEFAULT_CACHE, age, size, &pruned, &error))
    return complain (EXIT_FAILED, "%s", error->message);
  if (pruned.not_a_cache)
    print_err ("fishway: warning: %s is not a cache of Fishway's, and is left alone\n",
               cache ? cache : DEFAULT_CACHE);
  print_out ("Removed %zu entries (%.1f MB); %.1f MB remain.%s\n", pruned.removed,
             (double) pruned.removed_bytes / 1e6, (double) pruned.kept_bytes / 1e6,
             pruned.in_use ? " A run is using the cache, so its newest entries were spared." : "");
  return EXIT_DONE;
}
