/* Choosing the command, and reading its flags. */
#include "base/memory.h"
#include "base/names.h"
#include "cli/cli.h"

#include <locale.h>
#include <stdio.h>
#include <string.h>

static const Command commands[] = {
  { "run", "FILE", "Run a pipeline and publish its results", command_run },
  { "check", "FILE", "Check a pipeline and its data files, without running it", command_check },
  { "stages", "[FILE]", "List the types of stage", command_stages },
  { "describe", "STAGE [FILE]", "Show a stage's inputs, parameters, outputs and example",
    command_describe },
  { "show", "FILE [STAGE[.OUTPUT]]",
    "Print a table of the last run, or what is read from a data file", command_show },
  { "graph", "FILE", "Print a pipeline as Graphviz DOT", command_graph },
  { "diff", "OLD NEW", "Say what changed between two results folders", command_diff },
  { "new", "pipeline|stage|plugin NAME", "Make the folder NAME, with a working start in it",
    command_new },
  { "schema", "[FILE]", "Print the JSON Schema of pipeline files, for editors", command_schema },
  { "gc", "", "Prune the cache", command_gc },
  { "work", "PARCEL BATCH", NULL, command_work }, /* what a cluster's node runs; not for people */
  { 0 },
};

static void
print_usage (void (*print) (const char *, ...) G_GNUC_PRINTF (1, 2))
{
  print ("Fishway runs fish stock assessments written as pipeline files.\n\n"
         "Usage: fishway COMMAND [OPTION...]\n\n");
  for (const Command *command = commands; command->summary; command++) {
    g_autofree char *call = g_strjoin (" ", command->name, command->operands, NULL);
    print ("  %-32s%s\n", call, command->summary);
  }
  print ("  %-32s%s\n\n", "--version", "Print the version");
  print ("In place of FILE you can name a bundled pipeline, as in `fishway run striped-bass`.\n"
         "To adapt one, copy it with `fishway new pipeline NAME --from PIPELINE`. They are:\n\n");
  g_autoptr (GPtrArray) names = bundled_pipelines ();
  for (guint i = 0; i < names->len; i++) {
    g_autofree char *title = bundled_pipeline_title (names->pdata[i]);
    print ("    %-30s%s\n", (const char *) names->pdata[i], title);
  }
  print ("\n`fishway COMMAND --help` lists a command's options.\n"
         "Exit status: 0 done, 1 a stage failed, 2 the command or the pipeline file is wrong,\n"
         "3 another run holds the results.\n");
}

/* Where the value starts in a word such as -j2 or -qj2. That is the word's end for -j or --jobs,
 * and NULL for any other. */
static const char *
find_value (const char *word, const GOptionEntry *options)
{
  for (const char *at = word + 1; *word == '-' && *at; at++)
    for (const GOptionEntry *option = options; option && option->long_name; option++) {
      if (option->arg == G_OPTION_ARG_NONE)
        continue;
      if (word[1] == '-' ? g_str_equal (word + 2, option->long_name) : *at == option->short_name)
        return word[1] == '-' ? word + strlen (word) : at + 1;
    }
  return NULL;
}

/* GLib reads -j2 as -j and -2, and takes the next word for the value. */
static GStrv
detach_values (char **argv, const GOptionEntry *options)
{
  g_autoptr (GStrvBuilder) words = g_strv_builder_new ();
  gboolean is_value = FALSE, ended = FALSE;
  for (; *argv; argv++) {
    ended |= !is_value && g_str_equal (*argv, "--");
    const char *value = is_value || ended ? NULL : find_value (*argv, options);
    g_autofree char *flag = g_strndup (*argv, value ? (gsize) (value - *argv) : strlen (*argv));
    g_strv_builder_add_many (words, flag, value && *value ? value : NULL, NULL);
    is_value = value && !*value;
  }
  return g_strv_builder_end (words);
}

GStrv
command_parse (const Command *command, char **argv, const GOptionEntry *options)
{
  g_autofree char *name = g_strconcat ("fishway ", command->name, NULL);
  g_set_prgname (name);
  g_autoptr (GOptionContext) context = g_option_context_new (command->operands);
  g_option_context_set_summary (context, command->summary);
  g_auto (GStrv) operands = NULL;
  const GOptionEntry rest[] = {
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands },
    { 0 },
  };
  g_option_context_add_main_entries (context, rest, NULL);
  if (options)
    g_option_context_add_main_entries (context, options, NULL);

  g_auto (GStrv) arguments = detach_values (argv, options);
  g_auto (GStrv) wanted = g_strsplit (command->operands, " ", -1);
  g_autoptr (GError) error = NULL;
  if (!g_option_context_parse_strv (context, &arguments, &error))
    complain (EXIT_WRONG, "%s; see `%s --help`", error->message, name);
  else if (names_count ((const char *const *) operands) != g_strv_length (wanted)
           && !(strchr (command->operands, '[')
                && names_count ((const char *const *) operands) + 1 == g_strv_length (wanted)))
    complain (EXIT_WRONG, "usage: %s %s", name, command->operands);
  else
    return operands ? g_steal_pointer (&operands) : g_new0 (char *, 1);
  return NULL;
}

Plan *
command_plan (const char *word, GStrv settings)
{
  g_autoptr (GArray) problems = messages_new ();
  Plan *plan = load_pipeline (word, settings, problems);
  problems_print (problems, word);
  return plan;
}

static ExitStatus
dispatch (const char *word, char **argv)
{
  if (names_find (FW_NAMES ("--help", "-h", "help"), word) >= 0) {
    print_usage (print_out);
    return EXIT_DONE;
  }
  if (g_str_equal (word, "--version")) {
    print_out ("fishway %s\n", FISHWAY_VERSION);
    return EXIT_DONE;
  }
  const Command *command = struct_named (commands, sizeof *commands, word);
  return command ? command->run (command, argv)
                 : complain_unknown ("command", word, declared_names (commands));
}

int
fw_main (int argc, char **argv)
{
  /* Only the character set, so that no number, date or order depends on the user's locale. */
  (void) setlocale (LC_CTYPE, "C.UTF-8");
  memory_watch ();
  if (argc < 2) {
    print_usage (print_err);
    return EXIT_WRONG;
  }
  const ExitStatus status = dispatch (argv[1], argv + 1);
  if (fflush (stdout) != 0 || ferror (stdout))
    return complain (MAX (status, EXIT_FAILED), "cannot write to standard output");
  return status;
}
