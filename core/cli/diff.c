/* fishway diff, and the few lines of the same with which a run ends. */
#include "cli/cli.h"

static char *
readable (const Change *change, const char *text)
{
  enum { LONGEST = 70 };
  double value = 0;
  if (!text)
    return g_strdup ("none");
  if (change->kind == CHANGE_ESTIMATE && fw_parse (FW_NUMBER, text, &value)
      && value != floor (value)) {
    /* Enough digits to show the move. */
    const double digits = fmax (4, 2 - floor (log10 (fabs (change->size))));
    return g_strdup (fw_format_rounded (value, (int) fmin (digits, 15)).text);
  }
  g_autofree char *start = g_utf8_substring (text, 0, MIN (LONGEST, g_utf8_strlen (text, -1)));
  return g_strconcat (g_strdelimit (start, "\n\r\t\033", ' '),
                      g_utf8_strlen (text, -1) > LONGEST ? "..." : "", NULL);
}

static void
print_change (const Change *change)
{
  const gboolean subject = change->subject && *change->subject;
  print_out ("  %s%s%s: ", change->place ? change->place : "", change->place && subject ? ": " : "",
             subject ? change->subject : "");
  g_autofree char *before = readable (change, change->before),
                  *after = readable (change, change->after);
  if (change->kind == CHANGE_INPUT || change->kind == CHANGE_TABLE)
    print_out ("%s", !change->before ? "new" : !change->after ? "gone" : "changed");
  else if (change->kind == CHANGE_SETUP && !change->before)
    print_out ("%s", after);
  else
    print_out ("%s -> %s", before, after);
  if (isfinite (change->size))
    print_out (" (%+.3g%%)", 100 * change->size);
  print_out ("%s\n",
             change->real || change->kind == CHANGE_SETUP ? "" : " (within Monte Carlo error)");
}

void
print_changes (const GPtrArray *changes, guint most_of_a_kind)
{
  static const char *const headings[CHANGE_KINDS] = {
    "Status",       "Input files", "Parameters", "Estimates, largest moves first",
    "Other tables", "Set-up",
  };
  guint by_chance = 0;
  for (ChangeKind kind = 0; kind < CHANGE_KINDS; kind++) {
    guint count = 0;
    for (guint i = 0; i < changes->len; i++) {
      const Change *change = changes->pdata[i];
      const gboolean shown = change->real || kind == CHANGE_VERDICT || kind == CHANGE_SETUP;
      by_chance += change->kind == kind && kind == CHANGE_ESTIMATE && !shown;
      if (change->kind != kind || !shown)
        continue;
      if (count++ == 0)
        print_out ("%s\n", headings[kind]);
      if (count <= most_of_a_kind)
        print_change (change);
    }
    if (count > most_of_a_kind)
      print_out ("  and %u more\n", count - most_of_a_kind);
  }
  if (by_chance > 0)
    print_out ("%u %s moved within Monte Carlo error.\n", by_chance,
               by_chance == 1 ? "estimate" : "estimates");
  if (!changes_are_real (changes))
    print_out (changes->len > 0 ? "Nothing changed beyond Monte Carlo error.\n"
                                : "Nothing changed.\n");
}

static void
put_value (JsonBuilder *json, const char *name, const Change *change, const char *text)
{
  double value = 0;
  if (change->kind == CHANGE_ESTIMATE && text && fw_parse (FW_NUMBER, text, &value))
    json_put_number (json, name, value);
  else
    json_put_text (json, name, text);
}

void
put_changes (JsonBuilder *json, const GPtrArray *changes)
{
  json_put_flag (json, "changed", changes_are_real (changes));
  json_open_array (json, "changes");
  for (guint i = 0; i < changes->len; i++) {
    const Change *change = changes->pdata[i];
    if (!change->real && change->kind != CHANGE_VERDICT && change->kind != CHANGE_SETUP)
      continue;
    json_builder_begin_object (json);
    json_put_text (json, "kind", change_kind_name (change->kind));
    json_put_text (json, "place", change->place);
    json_put_text (json, "subject", change->subject);
    put_value (json, "old", change, change->before);
    put_value (json, "new", change, change->after);
    json_put_number (json, "relative", change->size);
    json_put_flag (json, "real", change->real);
    json_builder_end_object (json);
  }
  json_builder_end_array (json);
}

ExitStatus
command_diff (const Command *command, char **argv)
{
  enum { MOST_SHOWN = 20 };
  gboolean as_json = FALSE, all = FALSE;
  const GOptionEntry options[] = {
    { "all", 0, 0, G_OPTION_ARG_NONE, &all,
      "List every real change, and not only the first of each kind" },
    { "json", 0, 0, G_OPTION_ARG_NONE, &as_json, "Print them as one JSON object" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return EXIT_WRONG;
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) changes = diff_results (operands[0], operands[1], &error);
  if (!changes)
    return complain (EXIT_WRONG, "%s", error->message);

  if (as_json) {
    JsonBuilder *event = event_start ("diff");
    put_changes (event, changes);
    event_print (event);
  } else {
    print_changes (changes, all ? G_MAXUINT : MOST_SHOWN);
  }
  return changes_are_real (changes) ? EXIT_FAILED : EXIT_DONE;
}
