/* A table from files, as they were saved. */
#include "read.yaml.h"
#include "reader.h"

#include <fishway/plugin.h>
#include <string.h>

/* In the order of FwType. */
static const char *const type_names[] = { "integer", "number",   "text", "boolean",
                                          "date",    "datetime", NULL };

static char
delimiter_named (const char *text)
{
  static const char *const names[][2] = {
    { "tab", "\t" }, { "\\t", "\t" }, { "space", " " }, { "comma", "," }, { "semicolon", ";" }
  };
  for (gsize i = 0; text && i < G_N_ELEMENTS (names); i++)
    if (g_str_equal (text, names[i][0]))
      return names[i][1][0];
  return text && strlen (text) == 1 && !strchr ("\"\r\n", *text) ? *text : '\0';
}

/* The entries of a map, each with the type that its text names, if any. */
static const FwCell *
entries (FwTask *task, const char *parameter)
{
  const FwValue *map = fw_param (task, parameter);
  FwCell *cells = fw_new (task, FwCell, fw_value_length (map) + 1);
  for (gsize i = 0; i < fw_value_length (map); i++) {
    const FwValue *entry = fw_value_at (map, i);
    cells[i] = (FwCell){ fw_value_key (entry), .text = fw_value_text (entry) };
    for (gsize j = 0; type_names[j]; j++)
      if (g_str_equal (cells[i].text, type_names[j]))
        cells[i].number = (double) (FW_INTEGER + j);
  }
  return cells;
}

static Options
fetch_options (FwTask *task)
{
  Options options = {
    .encoding = fw_param_text (task, "encoding"),
    .sheet = fw_param_text (task, "sheet"),
    .query = fw_param_text (task, "query"),
    .delimiter = delimiter_named (fw_param_text (task, "delimiter")),
    .decimal = fw_param_choice (task, "decimal"),
    .dates.first_year = fw_param_integer (task, "first_year"),
    .header = fw_param (task, "header") ? (gsize) fw_param_number (task, "header") : 0,
    .missing = fw_param (task, "missing") ? fw_param_texts (task, "missing", NULL) : NULL,
    .types = entries (task, "types"),
    .units = entries (task, "units"),
    .locate = fw_param_flag (task, "locate"),
  };
  if (fw_param (task, "date_format"))
    parse_date_format (fw_param_text (task, "date_format"), &options.dates);
  return options;
}

static void
pass_on (Level level, const char *message, gpointer task)
{
  (level == WARNING ? fw_warn : fw_note) (task, "%s", message);
}

static gboolean
run (FwTask *task, GError **error)
{
  const Options options = fetch_options (task);
  const FwValue *files = fw_param (task, "path");
  const char *text = fw_param_text (task, "text");
  const gsize n = text ? 1 : fw_value_length (files);
  Input *inputs = fw_new (task, Input, n);
  for (gsize i = 0; i < n; i++) {
    const FwValue *file = fw_value_at (files, i);
    inputs[i] = text ? (Input){ "text", .data = text, .size = strlen (text) }
                     : (Input){ fw_value_text (file), fw_value_path (file) };
  }

  FwTable *table = read_inputs (inputs, n, &options, pass_on, task, error);
  if (!table)
    return FALSE;
  fw_output_set (task, "table", table);
  fw_credit (task, fw_param_text (task, "source"));
  return TRUE;
}

static gboolean
check_delimiter (const FwValue *value, GError **error)
{
  return delimiter_named (fw_value_text (value))
         || fw_fail (error, "a delimiter is one character other than a quote, or the word tab");
}

static gboolean
check_date_format (const FwValue *value, GError **error)
{
  DateFormat format;
  return parse_date_format (fw_value_text (value), &format)
         || fw_fail (error, "'%s' is no date format such as %s", fw_value_text (value),
                     "\"%d/%m/%Y\", \"%m/%d/%Y\" or \"%Y%m%d\"");
}

static gboolean
check_encoding (const FwValue *value, GError **error)
{
  const char *name = fw_value_text (value);
  /* After a slash, iconv takes orders to drop what it cannot read. */
  g_autofree char *converted =
    *name && !strchr (name, '/') ? g_convert ("", 0, "UTF-8", name, NULL, NULL, NULL) : NULL;
  return converted
         || fw_fail (error, "'%s' is no encoding such as UTF-8, UTF-16LE, Windows-1252 or CP850",
                     name);
}

static void
check (FwTask *task)
{
  if (!fw_param (task, "path") == !fw_param (task, "text"))
    fw_reject (task, fw_param (task, "text"), "read needs either 'path' or 'text'");
  for (const char *const *name = FW_NAMES ("encoding", "sheet", "query"); *name; name++)
    if (fw_param (task, "text") && fw_param (task, *name))
      fw_reject (task, fw_param (task, *name), "'%s' is for a file, and does not go with 'text'",
                 *name);
}

const FwStageType read_stage = {
  FW_STAGE ("read", "A table from CSV, TSV, .xlsx, .xls or SQLite files"),
  .help = "The encoding, delimiter, header, decimal mark and order of dates are found from the "
          "files, and types from whole columns. What could be read in two ways is an error that "
          "names the parameter to set. A code such as 0012 stays text, as does a column with a "
          "stray cell, which the stage that needs the number reports. A header such as `length "
          "(mm)` gives its column a unit.",
  .params = FW_PARAMS (
    { "path", FW_PATH, "A file, or a glob whose files are stacked by column name",
      .optional = TRUE },
    { "text", FW_TEXT, "The table itself, as CSV, in place of a file", .optional = TRUE },
    { "sheet", FW_TEXT, "A workbook's sheet, by name or number; by default the first",
      .optional = TRUE },
    { "query", FW_TEXT, "One SELECT on an SQLite file; by default its only table",
      .optional = TRUE },
    { "types", FW_TEXT, "Types of the columns named", .shape = FW_MAP, .choices = type_names,
      .optional = TRUE },
    { "units", FW_TEXT, "Units of the columns named", .shape = FW_MAP, .optional = TRUE },
    { "missing", FW_TEXT, "Further words for a missing value, in any column", .shape = FW_LIST,
      .optional = TRUE },
    { "date_format", FW_TEXT, "The order of day, month and year, as \"%d/%m/%Y\" or DD/MM/YYYY",
      .optional = TRUE, .check = check_date_format },
    { "first_year", FW_INTEGER, "A year of two digits is the first such year from this one on",
      .fallback = "1970", .range = ">= 1000, <= 9900" },
    { "decimal", FW_TEXT, "The decimal mark", .choices = FW_NAMES (".", ","), .optional = TRUE },
    { "delimiter", FW_TEXT, "The character between cells, or tab", .optional = TRUE,
      .check = check_delimiter },
    { "header", FW_INTEGER, "The line of the header; those above it are skipped", .optional = TRUE,
      .range = ">= 1, <= 1000000" },
    { "encoding", FW_TEXT, "Of text files that have no byte-order mark", .optional = TRUE,
      .check = check_encoding },
    { "locate", FW_BOOLEAN, "Adds the columns .file and .line", .fallback = "false" },
    { "source", FW_TEXT, "Credit for the data, carried to the manifest", .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The rows of the files", .open = TRUE }),
  .yaml = read_yaml,
  .check = check,
  .run = run,
};
