/* fishway graph and show: the commands that read a pipeline file and run nothing. */
#include "base/names.h"
#include "cli/cli.h"
#include "results/results.h"

#include <string.h>

/* The names of stages and outputs are plain; those of keys and inputs are the user's. */
static void
print_dot_text (const char *before, const char *text)
{
  print_out ("%s", before);
  for (const char *c = text; *c; c++) {
    if (*c == '&')
      print_out ("&amp;");
    else
      print_out ("%s%c", *c == '"' || *c == '\\' ? "\\" : "", g_ascii_iscntrl (*c) ? ' ' : *c);
  }
}

static void
print_dot_stage (const Stage *stage)
{
  print_out ("  \"%s\" [label=\"%s\\n(%s)", stage->name, stage->name,
             stage->type->declaration->name);
  for (guint i = 0; i < stage->by->len; i++)
    print_dot_text (i ? ", " : "\\nby ", stage->by->pdata[i]);
  for (guint i = 0; i < stage->case_keys->len; i++)
    print_dot_text (i ? ", " : "\\ncases of ", stage->case_keys->pdata[i]);
  print_out ("\"];\n");

  for (guint i = 0; i < stage->links->len; i++) {
    const Link *link = &g_array_index (stage->links, Link, i);
    const char *output = link->source->type->declaration->outputs[link->output].name;
    if (stage->type->declaration->reviews)
      continue;
    print_out ("  \"%s\" -> \"%s\" [label=\"", link->source->name, stage->name);
    if (link->output > 0 && !g_str_equal (output, link->name))
      print_out ("%s as ", output);
    print_dot_text ("", link->name);
    print_out ("\"];\n");
  }
}

ExitStatus
command_graph (const Command *command, char **argv)
{
  g_auto (GStrv) settings = NULL;
  const GOptionEntry options[] = { OPTION_SET (&settings), { 0 } };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  g_autoptr (Plan) plan = operands ? command_plan (operands[0], settings) : NULL;
  if (!plan)
    return EXIT_WRONG;
  print_out ("digraph pipeline {\n  node [shape=box];\n");
  for (guint i = 0; i < plan->stages->len; i++)
    print_dot_stage (plan->stages->pdata[i]);
  print_out ("}\n");
  return EXIT_DONE;
}

ExitStatus
command_show (const Command *command, char **argv)
{
  g_autofree char *out = NULL;
  g_auto (GStrv) settings = NULL;
  const GOptionEntry options[] = {
    { "out", 'o', 0, G_OPTION_ARG_FILENAME, &out, "The results folder, if the run named one",
      "DIR" },
    { "with", 0, 0, G_OPTION_ARG_STRING_ARRAY, &settings, "For a data file: a parameter of `read`",
      "NAME=VALUE" },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  g_autofree char *file = operands ? find_pipeline (operands[0]) : NULL;
  if (operands && !operands[1])
    return g_regex_match_simple ("\\.ya?ml$", file, G_REGEX_RAW, 0)
             ? complain (EXIT_WRONG,
                         "usage: fishway show FILE STAGE[.OUTPUT], or fishway show DATA-FILE")
             : show_data_file (operands[0], settings);
  g_autoptr (Plan) plan = operands ? command_plan (operands[0], NULL) : NULL;
  if (!plan)
    return EXIT_WRONG;

  const char *dot = strchrnul (operands[1], '.');
  g_autofree char *name = g_strndup (operands[1], dot - operands[1]);
  const Stage *stage = plan_find (plan, name);
  if (!stage)
    return complain_unknown ("stage", name, plan_names (plan));
  const FwPort *outputs = stage->type->declaration->outputs;
  const FwPort *port = *dot ? declared (outputs, dot + 1) : outputs;
  if (!port)
    return complain_unknown ("output", dot + 1, declared_names (outputs));

  g_autoptr (GError) error = NULL;
  g_autofree char *folder = out ? g_strdup (out) : results_default_path (plan->path);
  const char *note = NULL;
  g_autoptr (FwTable) table = results_load_latest (folder, stage->name, port->name, &note, &error);
  if (!table)
    return complain (EXIT_FAILED, "%s", error->message);
  if (note)
    print_err ("note: %s\n", note);
  print_table (table, 0, fw_table_rows (table), FALSE);
  return EXIT_DONE;
}
