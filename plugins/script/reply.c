/* What the script gave back, in the format of script.h. A script may die in mid-record, so nothing
 * is read without a look at what is left. */
#include "script.h"

enum { MOST_MESSAGES = 50 };

typedef struct {
  FwTask *task;
  const char *at;
  gsize left;
} Reader;

typedef struct {
  const double *values;
  gsize n;
} Numbers;

typedef struct {
  const char **values;
  gsize n;
} Texts;

static gboolean
take (Reader *reader, void *into, gsize size)
{
  if (size > reader->left)
    return FALSE;
  memcpy (into, reader->at, size);
  reader->at += size;
  reader->left -= size;
  return TRUE;
}

static gboolean
get_numbers (Reader *reader, Numbers *numbers)
{
  double n = 0;
  if (!take (reader, &n, sizeof n) || !(n >= 0 && n * sizeof n <= (double) reader->left))
    return FALSE;
  double *values = fw_new (reader->task, double, (gsize) n);
  *numbers = (Numbers){ values, (gsize) n };
  return take (reader, values, numbers->n * sizeof n);
}

static gboolean
get_texts (Reader *reader, Texts *texts)
{
  Numbers sizes = { 0 };
  if (!get_numbers (reader, &sizes) || sizes.n != 2
      || !fw_in_range ((FwRange){ 0, (double) reader->left }, sizes.values[0]))
    return FALSE;
  texts->n = (gsize) sizes.values[0];
  texts->values = fw_new (reader->task, const char *, texts->n);
  for (gsize i = 0; i < texts->n; i++) {
    const gsize size = strnlen (reader->at, reader->left) + 1;
    if (size > reader->left || !g_utf8_validate (reader->at, -1, NULL))
      return FALSE;
    texts->values[i] = reader->at;
    reader->at += size;
    reader->left -= size;
  }
  return TRUE;
}

static FwType
type_named (const char *name)
{
  for (FwType type = FW_INTEGER; type <= FW_DATETIME; type++)
    if (g_str_equal (name, fw_type_name (type)))
      return type;
  return FW_NUMBER;
}

static gboolean
in_calendar (FwType type, double value)
{
  const double day = type == FW_DATETIME ? floor (value / FW_SECONDS_PER_DAY) : value;
  return type < FW_DATE || isnan (value)
         || (day >= fw_date_from_ymd (1, 1, 1) && day <= fw_date_from_ymd (9999, 12, 31));
}

/* This and get_table fail without an error where the reply is cut short. */
static gboolean
get_cells (Reader *reader, FwColumn *column, double rows, GError **error)
{
  const FwType type = fw_column_type (column);
  Numbers cells = { 0 };
  Texts levels = { 0 };
  if (!get_numbers (reader, &cells) || (double) cells.n != rows
      || (type == FW_TEXT && !get_texts (reader, &levels)))
    return FALSE;
  for (gsize row = 0; row < cells.n; row++) {
    const double cell = cells.values[row];
    if (!in_calendar (type, cell))
      return fw_fail (error, "row %zu of column '%s' is not in the years 1 to 9999", row + 1,
                      fw_column_name (column));
    if (isnan (cell))
      fw_column_add_missing (column);
    else if (type != FW_TEXT)
      fw_column_add_number (column, cell);
    else if (cell >= 1 && cell <= (double) levels.n)
      fw_column_add_text (column, levels.values[(gsize) cell - 1]);
    else
      return FALSE;
  }
  return TRUE;
}

static gboolean
get_table (Reader *reader, FwTable *table, GError **error)
{
  Numbers rows = { 0 };
  Texts names = { 0 }, types = { 0 }, units = { 0 };
  if (!get_numbers (reader, &rows) || !get_texts (reader, &names) || !get_texts (reader, &types)
      || !get_texts (reader, &units) || rows.n != 1 || types.n != names.n || units.n != names.n)
    return FALSE;
  for (gsize i = 0; i < names.n; i++) {
    const char *name = names.values[i], *unit = units.values[i];
    const FwColumn *twin = fw_table_column (table, name);
    if (!*name)
      return fw_fail (error, "column %zu has no name", i + 1);
    if (twin && g_str_equal (fw_column_name (twin), name))
      return fw_fail (error, "two columns are called '%s'", name);
    g_autoptr (FwColumn) column =
      fw_column_new (name, type_named (types.values[i]), *unit ? unit : NULL);
    if (!get_cells (reader, column, rows.values[0], error))
      return FALSE;
    fw_table_add_column (
      table, output_inherit (reader->task, g_steal_pointer (&column), *types.values[i] != '\0'));
  }
  return TRUE;
}

/* The messages of one kind. A loop can give thousands, so each is said once, up to a limit. */
typedef struct {
  const char *name;
  void (*say) (FwTask *task, const char *format, ...) G_GNUC_PRINTF (2, 3);
  GHashTable *said;
} MessageKind;

static void
say_once (FwTask *task, const MessageKind *kind, const char *text)
{
  if (!g_hash_table_add (kind->said, (gpointer) text))
    return;
  if (g_hash_table_size (kind->said) <= MOST_MESSAGES)
    kind->say (task, "%s", text);
  else if (g_hash_table_size (kind->said) == MOST_MESSAGES + 1)
    kind->say (task, "the script gave more than %d %ss; the rest are not shown", MOST_MESSAGES,
               kind->name);
}

static GHashTable *
set_new (FwTask *task)
{
  return fw_own (task, g_hash_table_new (g_str_hash, g_str_equal),
                 (GDestroyNotify) g_hash_table_unref);
}

static gboolean
deliver_table (Reader *reader, const char *name, GHashTable *given, GError **error)
{
  if (!g_hash_table_add (given, (gpointer) name))
    return fw_fail (error, "it was given before; join the rows and give them once");
  g_autoptr (FwTable) table = fw_table_new ();
  if (!get_table (reader, table, error))
    return *error ? FALSE : fw_fail_machine (error, "the script stopped while giving it");
  return output_set (reader->task, name, table, error);
}

gboolean
reply_deliver (FwTask *task, const char *path, const char *label, guint *tables, GError **error)
{
  Reader reader = { task };
  char *bytes = NULL;
  if (g_file_test (path, G_FILE_TEST_EXISTS)
      && !g_file_get_contents (path, &bytes, &reader.left, error))
    return FALSE;
  reader.at = fw_own (task, bytes, g_free);
  if (reader.left == 0)
    return fw_fail_machine (error, "%s: the interpreter ended before it could start the script",
                            label);
  const MessageKind kinds[] = { { "note", fw_note, set_new (task) },
                                { "warning", fw_warn, set_new (task) },
                                { "finding", fw_finding, set_new (task) } };
  GHashTable *given = set_new (task);

  while (reader.left > 0) {
    Texts record = { 0 };
    if (!get_texts (&reader, &record) || record.n != 3)
      return fw_fail_machine (error, "%s: its reply to Fishway is cut short or damaged", label);
    const char *kind = record.values[0], *text = record.values[1], *line = record.values[2];
    const char *place = *line ? fw_sprintf (task, "%s:%s", label, line) : label;
    if (g_str_equal (kind, "error"))
      return fw_fail (error, "%s: %s", place, text);
    if (g_str_equal (kind, "machine"))
      return fw_fail_machine (error, "%s: %s", place, text);
    if (g_str_equal (kind, "output") && !deliver_table (&reader, text, given, error)) {
      g_prefix_error (error, "%s: the output '%s': ", place, text);
      return FALSE;
    }
    for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++)
      if (g_str_equal (kind, kinds[i].name))
        say_once (task, &kinds[i], *line ? fw_sprintf (task, "%s: %s", place, text) : text);
  }
  *tables = g_hash_table_size (given);
  return TRUE;
}
