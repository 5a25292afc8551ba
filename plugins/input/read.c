/* A table from files, as they were saved. */
#include "read.yaml.h"
#include "reader.h"

#include <fishway/plugin.h>
#include <string.h>

enum { LAST_HEADER_LINE = 1000000 };

/* In the order of FwType. */
static const char *const type_names[] = { "integer", "number",   "text", "boolean",
                                          "date",    "datetime", NULL };

static char
delimiter_named (const char *text)
{
  static const char *const names[][2] = {
    { "tab", "\t" },  { "\\t", "\t" },      { "space", " " },
    { "comma", "," }, { "semicolon", ";" }, { "spaces", "\n" /* RUNS_OF_SPACES */ }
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

/* The items of a list, as entries with no text. */
static const FwCell *
items (FwTask *task, const char *parameter)
{
  const FwValue *list = fw_param (task, parameter);
  FwCell *cells = fw_new (task, FwCell, fw_value_length (list) + 1);
  for (gsize i = 0; i < fw_value_length (list); i++)
    cells[i].name = fw_value_text (fw_value_at (list, i));
  return cells;
}

/* 0 if the text is no line's number. */
static gsize
header_line (const char *text)
{
  double line = 0;
  return text && fw_parse (FW_INTEGER, text, &line) && line >= 1 && line <= LAST_HEADER_LINE
           ? (gsize) line
           : 0;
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
    .header = header_line (fw_param_text (task, "header")),
    .headless = g_strcmp0 (fw_param_text (task, "header"), "none") == 0,
    .record = fw_param_text (task, "record"),
    .totals =
      fw_param (task, "totals") ? KEEP_TOTALS + fw_param_choice (task, "totals") : JUDGE_TOTALS,
    .rename = entries (task, "rename"),
    .upper = items (task, "upper"),
    .lower = items (task, "lower"),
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
  g_autoptr (GTimeZone) zone =
    fw_param (task, "timezone") ? zone_named (fw_param_text (task, "timezone")) : NULL;
  if (fw_param (task, "timezone") && !zone)
    return fw_fail (error, "this machine lacks the time zone %s; install tzdata",
                    fw_param_text (task, "timezone"));
  Options options = fetch_options (task);
  options.zone = zone;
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
         || fw_fail (error,
                     "a delimiter is one character other than a quote, or the word tab or spaces");
}

static gboolean
check_header (const FwValue *value, GError **error)
{
  return g_str_equal (fw_value_text (value), "none") || header_line (fw_value_text (value))
         || fw_fail (error, "the header is on a line from 1 to %d, or is none", LAST_HEADER_LINE);
}

static gboolean
check_zone (const FwValue *value, GError **error)
{
  g_autoptr (GTimeZone) zone = zone_named (fw_value_text (value));
  return zone
         || fw_fail (error, "'%s' is no time zone such as America/Halifax or UTC-04:00",
                     fw_value_text (value));
}

static gboolean
check_name (const FwValue *value, GError **error)
{
  return *fw_value_text (value) || fw_fail (error, "a column's new name cannot be empty");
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
  if (fw_param (task, "record") && fw_param (task, "header"))
    fw_reject (task, fw_param (task, "header"),
               "'header' does not go with 'record', whose rows have their own");
}

const FwStageType read_stage = {
  FW_STAGE ("read", "A table from text files, workbooks or SQLite"),
  .help =
    "Reads CSV and other text, .xlsx, .xls, .ods and SQLite, and text or a workbook in a .gz or "
    ".zip. The encoding, delimiter, header, decimal mark and order of dates are found from the "
    "files, and types from whole columns. What could be read in two ways is an error that "
    "names the parameter to set. A code such as 0012 stays text, as does a column with a "
    "stray cell, which the stage that needs the number reports. A header such as `length "
    "(mm)` gives its column a unit.",
  .params = FW_PARAMS (
    { "path", FW_PATH, "A file, or a glob whose files are stacked by column name",
      .optional = TRUE },
    { "text", FW_TEXT, "The table itself, as CSV, in place of a file", .optional = TRUE },
    { "sheet", FW_TEXT, "A workbook's sheet, by name or number; by default the first with cells",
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
    { "delimiter", FW_TEXT, "The character between cells, tab, or spaces for runs of them",
      .optional = TRUE, .check = check_delimiter },
    { "header", FW_TEXT, "The line of the header, above which all is skipped; or none",
      .optional = TRUE, .check = check_header },
    { "encoding", FW_TEXT, "Of text files that have no byte-order mark", .optional = TRUE,
      .check = check_encoding },
    { "locate", FW_BOOLEAN, "Adds the columns .file and .line", .fallback = "false" },
    { "source", FW_TEXT, "Credit for the data, carried to the manifest", .optional = TRUE },
    { "rename", FW_TEXT, "New names of the columns named, which keep their units", .shape = FW_MAP,
      .optional = TRUE, .check = check_name },
    { "upper", FW_TEXT, "Columns whose text is put in upper case", .shape = FW_LIST,
      .optional = TRUE },
    { "lower", FW_TEXT, "Columns whose text is put in lower case", .shape = FW_LIST,
      .optional = TRUE },
    { "timezone", FW_TEXT,
      "Of times that state none, as America/Halifax or UTC-04:00; by default UTC", .optional = TRUE,
      .check = check_zone },
    { "record", FW_TEXT,
      "The kind of record to read from a DATRAS or Fathom file, such as HL or DET",
      .optional = TRUE },
    { "totals", FW_TEXT,
      "What becomes of a last row such as Total or Mean; by default its values tell",
      .choices = FW_NAMES ("keep", "skip"), .optional = TRUE }),
  .outputs = FW_PORTS ({ "table", "The rows of the files", .open = TRUE }),
  .yaml = read_yaml,
  .check = check,
  .run = run,
};
