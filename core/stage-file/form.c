/* The keys of a stage file. They are the fields of <fishway/plugin.h>, with `default` for
 * `fallback`. Choices are in the order of their enums. */
#include "base/names.h"
#include "pipeline/params.h"
#include "stage-file/stage-file.h"

/* clang-format off */
#define WORD(name, type, help, ...) { name, type, help, .optional = TRUE, __VA_ARGS__ }
#define LIST(name, help) WORD (name, FW_TEXT, help, .shape = FW_LIST)
#define MAP(name, help, words) WORD (name, FW_RECORD, help, .shape = FW_MAP, .fields = (words))
#define HELP WORD ("help", FW_TEXT, "What it is, for `fishway describe`")
#define TYPE(...) WORD ("type", FW_TEXT, "Type of its values", .choices = FW_NAMES ( \
  "integer", "number", "text", "boolean", "date", "datetime", "any", __VA_ARGS__))
#define COLUMN_WORDS \
  TYPE ("key"), HELP, \
  WORD ("unit", FW_TEXT, "Unit, to which values are converted"), \
  WORD ("optional", FW_BOOLEAN, "The table may lack it"), \
  WORD ("role", FW_TEXT, "What kind of number it is, if its name does not say", \
        .choices = FW_NAMES ("by_name", "plain", "count", "amount", "year", "share", "spread", "limit")), \
  WORD ("spread_of", FW_TEXT, "The column whose sd or limit it is")
#define PORT_WORDS \
  HELP, LIST ("unique", "Columns in which no two rows agree"), \
  WORD ("estimates", FW_BOOLEAN, "It is a table of estimates")
#define PARAM_WORDS \
  TYPE ("prior", "path", "record"), HELP, \
  WORD ("shape", FW_TEXT, "How many values it has", .choices = FW_NAMES ("one", "list", "range", "map")), \
  WORD ("optional", FW_BOOLEAN, "It may be left out, and has no default"), \
  WORD ("default", FW_ANY, "Its value if it is left out"), \
  WORD ("range", FW_TEXT, "Comparisons with numbers or other parameters, such as \"> 0, < last\""), \
  WORD ("unit", FW_TEXT, "Unit, to which a value such as 381 mm is converted"), \
  LIST ("choices", "The only values"), LIST ("keys", "The only names in a map"), \
  WORD ("distinct", FW_BOOLEAN, "The values of a list all differ"), \
  WORD ("ascending", FW_BOOLEAN, "Each value of a list is above the one before"), \
  WORD ("indexed", FW_BOOLEAN, "It may also be given as name[index]")
/* clang-format on */

static const FwParam input_column[] = {
  COLUMN_WORDS,
  WORD ("default", FW_TEXT, "The value in every row, if the table lacks the column"),
  WORD ("missing", FW_TEXT, "What becomes of a row with no value in it",
        .choices = FW_NAMES ("fail", "skip", "keep", "fill")),
  WORD ("range", FW_TEXT, "Comparisons with numbers or other columns, such as \">= 0, <= marked\""),
  LIST ("choices", "The only values"),
  LIST ("aliases", "Other names that a table may have for it"),
  WORD ("refers_to", FW_TEXT, "The input.column in which each value must occur"),
  WORD ("spelt_as", FW_TEXT, "The input.column whose spelling its codes take"),
  WORD ("if_absent", FW_TEXT, "What the stage does without it, for a note"),
  WORD ("takes_plus", FW_BOOLEAN, "The stage knows a value such as 10+ for what it is"),
  { 0 },
};

static const FwParam output_column[] = {
  COLUMN_WORDS,
  WORD ("unit_from", FW_TEXT, "The input.column whose unit it has"),
  WORD ("verdict", FW_BOOLEAN, "It is a judgement, whose change `diff` puts first"),
  { 0 },
};

static const FwParam input[] = {
  PORT_WORDS,
  MAP ("columns", "Its columns", input_column),
  WORD ("optional", FW_BOOLEAN, "It need not be connected"),
  WORD ("open", FW_BOOLEAN, "The stages also see the columns that are not declared"),
  LIST ("sorted_by", "Columns by which its rows are put in order"),
  WORD ("uncertainty", FW_TEXT, "What becomes of its uncertainty, for the report to say",
        .choices = FW_NAMES ("unstated", "exact", "carried", "passed_on")),
  { 0 },
};

static const FwParam output[] = {
  PORT_WORDS,
  WORD ("from", FW_TEXT, "The stage or stage.output that gives it"),
  MAP ("columns", "Its columns, in place of those that its source declares", output_column),
  WORD ("bulky", FW_BOOLEAN, "It is published only on request"),
  WORD ("headline_rows", FW_INTEGER, "How many of its last rows a run prints", .range = ">= 0"),
  { 0 },
};

static const FwParam param[] = {
  PARAM_WORDS,
  MAP ("fields", "The fields of a record", FW_PARAMS (PARAM_WORDS)),
  WORD ("from", FW_TEXT, "The stage.parameter whose declaration it takes, and to which it goes"),
  { 0 },
};

static const FwParam form[] = {
  WORD ("fishway", FW_INTEGER, "Version of the format", .range = ">= 1, <= 1"),
  { "stage", FW_TEXT, "Name of the type, as in the name of the file" },
  { "summary", FW_TEXT, "What it does, in one line" },
  WORD ("help", FW_TEXT, "What it assumes, and anything else that a user must know"),
  WORD ("version", FW_TEXT, "Its own version, for the manifest"),
  MAP ("inputs", "The tables that it takes", input),
  MAP ("params", "Its parameters", param),
  { "stages", FW_ANY, "A pipeline, which sees each input by its name and each parameter as $name" },
  { "outputs", FW_RECORD, "The tables that it gives", .shape = FW_MAP, .fields = output },
  LIST ("errors", "Stages whose every row is an error"),
  LIST ("warnings", "Stages whose every row is a warning"),
  LIST ("notes", "Stages whose every row is a note"),
  LIST ("finding", "The stage whose one cell is the sentence for the headline"),
  WORD ("figures", FW_ANY, "Its figures in the report, each as the parameters of `plot`",
        .shape = FW_LIST),
  WORD ("example", FW_PATH, "A pipeline file that runs as it stands"),
  { 0 },
};

const FwParam *
stage_file_form (void)
{
  return form;
}

int
form_choice (const FwValue *node, const char *key)
{
  const FwParam *const parts[] = { input_column, input, param };
  const FwParam *word = NULL;
  for (gsize i = 0; !word && i < G_N_ELEMENTS (parts); i++)
    word = declared (parts[i], key);
  const char *text = fw_value_text (fw_value_get (node, key));
  return word && text ? names_find (word->choices, text) : 0;
}

void
form_check (const FwParam *words, const FwValue *node, GArray *problems)
{
  if (!expect_kind (problems, node, VALUE_MAP, node->key ? node->key : "the file",
                    "a map such as {key: value}"))
    return;
  g_autoptr (GPtrArray) names = declared_names (words);
  for (gsize i = 0; i < fw_value_length (node); i++) {
    const FwValue *entry = fw_value_at (node, i);
    const FwParam *word = declared (words, entry->key);
    if (!word)
      problem_unknown (problems, entry->key_mark, "key", entry->key, NAMES (names));
    else if (!word->fields)
      value_free (param_bind_in_range (word, entry, problems));
    else if (expect_kind (problems, entry, VALUE_MAP, entry->key, "a map such as {name: {...}}"))
      for (gsize k = 0; k < fw_value_length (entry); k++)
        form_check (word->fields, fw_value_at (entry, k), problems);
  }
  for (const FwParam *word = words; word->name; word++)
    if (!word->optional && !fw_value_get (node, word->name))
      problem (problems, node->mark, "the key '%s' is required: %s", word->name, word->help);
}
