/* The inputs that say what the codes of the sheets mean. */
#include "trapnet.h"

#include <fishway/rows.h>

/* The declaration cannot check these: trimming may leave a cell empty, or make two keys alike. */
static gboolean
check_key (const FwTable *table, const char *key, const char *value, GError **error)
{
  for (gsize row = 0; row < fw_table_rows (table); row++)
    if (!fw_text (table, key, row) || !fw_text (table, value, row))
      return fw_fail_row (error, table, row, fw_text (table, key, row) ? value : key,
                          "the value is missing");
  return !table || fw_table_check_unique (table, FW_NAMES (key), error);
}

static gboolean
read_status (const FwTable *codes, gsize row, Status *status, GError **error)
{
  *status = (Status){
    .name = fw_text (codes, "status", row),
    .punch = fw_text (codes, "punch", row),
    .removed = g_str_equal (fw_text (codes, "fate", row), "removed"),
    .tagged = fw_numbers (codes, "tagged")[row] == 1,
  };
  while (!g_str_equal (MARK_NAMES[status->mark], fw_text (codes, "mark", row)))
    status->mark++;

  if (status->mark == MARK_PUNCH && !status->punch)
    return fw_fail_row (error, codes, row, "punch", "the mark 'punch' needs to say which punch");
  if (status->tagged && status->removed)
    return fw_fail_row (error, codes, row, "tagged",
                        "a fish that is removed cannot leave with a tag");
  if (status->tagged && status->mark == MARK_TAG)
    return fw_fail_row (error, codes, row, "tagged",
                        "a fish with the mark 'tag' has had its tag placed already");
  return TRUE;
}

Facility *
find_facility (const Sheets *sheets, const char *name)
{
  const gssize row = fw_table_find (sheets->facilities, { "facility", .text = name });
  return row < 0 ? NULL : &sheets->facility_list[row];
}

static void
read_facilities (Sheets *sheets)
{
  const FwTable *table = sheets->facilities;
  sheets->facility_list = fw_new (sheets->task, Facility, fw_table_rows (table));
  for (gsize row = 0; row < fw_table_rows (table); row++)
    sheets->facility_list[row] = (Facility){ .name = fw_text (table, "facility", row),
                                             .punch = fw_text (table, "punch", row),
                                             .site = fw_text (table, "site", row) };

  FwRows *unknown = fw_rows_new (sheets->task, sheets->operations);
  for (gsize row = 0; row < fw_table_rows (sheets->operations); row++) {
    Facility *facility = find_facility (sheets, fw_text (sheets->operations, "facility", row));
    if (facility)
      facility->has_operations = TRUE;
    else
      fw_rows_add (unknown, row);
  }
  fw_rows_warn (unknown, "operations of a facility that is not in 'facilities' are ignored");
}

gboolean
sheets_read_keys (Sheets *sheets, GError **error)
{
  FwTask *task = sheets->task;
  sheets->files = fw_table_column (fw_input (task, "records"), ".file");
  sheets->lines = fw_numbers (fw_input (task, "records"), ".line");
  sheets->codes = trimmed_input (task, "codes");
  sheets->facilities = trimmed_input (task, "facilities");
  FwTable *species = trimmed_input (task, "species");
  respell_column (task, species, "species", FW_NAMES (sheets->target));
  sheets->species = species;
  sheets->operations = trimmed_input (task, "operations");
  if (!check_key (sheets->codes, "status", "mark", error)
      || !check_key (sheets->facilities, "facility", "site", error)
      || !check_key (sheets->species, "code", "species", error))
    return FALSE;

  sheets->statuses = fw_new (task, Status, fw_table_rows (sheets->codes));
  for (gsize row = 0; row < fw_table_rows (sheets->codes); row++)
    if (!read_status (sheets->codes, row, &sheets->statuses[row], error))
      return FALSE;
  read_facilities (sheets);
  fw_column_check_spellings (task, fw_table_column (sheets->facilities, "site"));
  sheets->records = sheets_respell_records (sheets);
  return TRUE;
}
