/* The list of what is wrong in the sheets. */
#include "trapnet.h"

static const char *const problem_names[PROBLEM_KINDS] = {
  [BAD_DATE] = "bad_date",
  [UNKNOWN_FACILITY] = "unknown_facility",
  [UNKNOWN_SPECIES] = "unknown_species",
  [UNKNOWN_STATUS] = "unknown_status",
  [BAD_FREQ] = "bad_freq",
  [BAD_LENGTH] = "bad_length",
  [SIZE_CONFLICT] = "size_conflict",
  [MISSING_TAG] = "missing_tag",
  [DUPLICATE_TAG] = "duplicate_tag",
  [UNKNOWN_TAG] = "unknown_tag",
  [RECAPTURE_BEFORE_TAGGING] = "recapture_before_tagging",
  [RECAPTURE_AFTER_REMOVAL] = "recapture_after_removal",
  [NO_SIZE] = "no_size",
  [NOT_OPERATING] = "not_operating",
};

typedef struct {
  gsize row;
  ProblemKind kind;
  char *message;
} Problem;

static void
problem_clear (gpointer problem)
{
  g_free (((Problem *) problem)->message);
}

GArray *
problems_new (FwTask *task)
{
  GArray *problems = g_array_new (FALSE, FALSE, sizeof (Problem));
  g_array_set_clear_func (problems, problem_clear);
  return fw_own (task, problems, (GDestroyNotify) g_array_unref);
}

void
add_problem (Sheets *sheets, gsize row, ProblemKind kind, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  const Problem problem = { row, kind, g_strdup_vprintf (format, arguments) };
  va_end (arguments);
  g_array_append_val (sheets->problems, problem);
}

FwCell
file_cell (const Sheets *sheets, gsize row)
{
  return (FwCell){ "file", .text = sheets->files ? fw_column_text (sheets->files, row) : NULL };
}

/* Without `.line`, the header is taken to be line 1. */
FwCell
line_cell (const Sheets *sheets, gsize row)
{
  return (FwCell){ "line", sheets->lines ? sheets->lines[row] : (double) row + 2 };
}

char *
where_row (const Sheets *sheets, gsize row)
{
  const char *file = file_cell (sheets, row).text;
  const double line = line_cell (sheets, row).number;
  return file ? g_strdup_printf ("%s:%.0f", file, line) : g_strdup_printf ("line %.0f", line);
}

static int
compare_problems (gconstpointer first, gconstpointer second)
{
  const Problem *a = first, *b = second;
  return a->row != b->row ? (a->row > b->row) - (a->row < b->row) : (int) a->kind - (int) b->kind;
}

void
sheets_write_problems (const Sheets *sheets)
{
  GArray *problems = sheets->problems;
  FwTable *out = fw_output (sheets->task, "problems");
  gsize counts[PROBLEM_KINDS] = { 0 };
  g_array_sort (problems, compare_problems);
  for (guint i = 0; i < problems->len; i++) {
    const Problem *problem = &g_array_index (problems, Problem, i);
    fw_table_add (out, file_cell (sheets, problem->row), line_cell (sheets, problem->row),
                  { "problem", .text = problem_names[problem->kind] },
                  { "message", .text = problem->message });
    counts[problem->kind]++;
  }
  if (problems->len == 0)
    return;

  g_autoptr (GString) kinds = g_string_new (NULL);
  for (int kind = 0; kind < PROBLEM_KINDS; kind++)
    if (counts[kind] > 0)
      g_string_append_printf (kinds, "%s%zu %s", kinds->len ? ", " : "", counts[kind],
                              problem_names[kind]);
  const gsize rows = fw_table_rows (sheets->records);
  fw_warn (sheets->task, "the output `problems` lists %s; %zu of %zu rows were dropped", kinds->str,
           rows - sheets->n_fish, rows);
}
