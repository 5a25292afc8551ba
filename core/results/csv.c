/* Published tables: UTF-8, RFC 4180, with missing cells empty. */
#include "base/files.h"

#include "results/results.h"

#include <csv.h>

#include <string.h>

enum { FLUSH_SIZE = 1 << 16 };

/* `alone` cells are quoted when empty, since readers skip a blank line. */
static void
append_text (GString *out, const char *original, gboolean alone)
{
  g_autofree char *guarded = fw_is_formula (original) ? g_strconcat ("'", original, NULL) : NULL;
  const char *text = guarded ? guarded : original;
  const gsize length = strlen (text);
  const gboolean padded =
    length > 0 && (g_ascii_isspace (text[0]) || g_ascii_isspace (text[length - 1]));
  if (!strpbrk (text, ",\"\r\n") && !padded && !(alone && length == 0)) {
    g_string_append_len (out, text, (gssize) length);
    return;
  }
  g_string_append_c (out, '"');
  for (const char *c = text; *c; c++)
    g_string_append_c (*c == '"' ? g_string_append_c (out, '"') : out, *c);
  g_string_append_c (out, '"');
}

/* A text column's levels, each escaped once: level i is from starts[i] to starts[i + 1]. */
typedef struct {
  const double *numbers;
  FwType type;
  const guint32 *codes;
  GString *levels;
  gsize *starts;
} Spelling;

static void
spelling_clear (gpointer spelling)
{
  g_string_free (((Spelling *) spelling)->levels, TRUE);
  g_free (((Spelling *) spelling)->starts);
}

static Spelling
spelling_of (const FwColumn *column, gboolean alone)
{
  const gboolean text = fw_column_type (column) == FW_TEXT;
  const gsize levels = text ? fw_column_levels (column) : 1;
  const Spelling spelling = { fw_column_numbers (column), fw_column_type (column),
                              text ? fw_column_codes (column) : NULL, g_string_new (NULL),
                              g_new0 (gsize, levels + 1) };
  for (guint32 code = 0; code < levels; code++) {
    append_text (spelling.levels, code ? fw_column_level (column, code) : "", alone);
    spelling.starts[code + 1] = spelling.levels->len;
  }
  return spelling;
}

/* Numbers that were written lately, by a hash of their bits: most columns repeat a few. */
enum { RECENT_BITS = 12 };

typedef struct {
  double value;
  FwType type;
  guint length;
  FwFormatted spelt;
} Recent;

static const Recent *
spell_number (Recent *all, FwType type, double value)
{
  guint64 bits = 0;
  memcpy (&bits, &value, sizeof bits);
  Recent *recent =
    &all[(bits ^ bits >> 32) * G_GUINT64_CONSTANT (0x9e3779b97f4a7c15) >> (64 - RECENT_BITS)];
  if (recent->type != type || recent->value != value) {
    *recent = (Recent){ value, type, .spelt = fw_format (type, value) };
    recent->length = strlen (recent->spelt.text);
  }
  return recent;
}

static void
append_cell (GString *out, const Spelling *spelling, gsize row, Recent *recent)
{
  const guint32 code = spelling->codes ? spelling->codes[row] : 0;
  if (spelling->codes || isnan (spelling->numbers[row])) {
    g_string_append_len (out, spelling->levels->str + spelling->starts[code],
                         spelling->starts[code + 1] - spelling->starts[code]);
    return;
  }
  const Recent *number = spell_number (recent, spelling->type, spelling->numbers[row]);
  const gsize before = out->len;
  if (before + sizeof number->spelt >= out->allocated_len)
    g_string_set_size (out, before + sizeof number->spelt);
  memcpy (out->str + before, &number->spelt, sizeof number->spelt);
  out->len = before + number->length;
}

gboolean
csv_write_table (int fd, gconstpointer table)
{
  const gsize width = fw_table_width (table);
  g_autoptr (GString) out = g_string_sized_new (FLUSH_SIZE);
  g_autoptr (GArray) spellings = g_array_new (FALSE, FALSE, sizeof (Spelling));
  g_autofree Recent *recent = g_new0 (Recent, 1 << RECENT_BITS);
  g_array_set_clear_func (spellings, spelling_clear);
  for (gsize i = 0; i < width; i++) {
    const Spelling spelling = spelling_of (fw_table_column_at (table, i), width == 1);
    g_array_append_val (spellings, spelling);
    append_text (out, fw_column_name (fw_table_column_at (table, i)), width == 1);
    g_string_append_c (out, i + 1 < width ? ',' : '\n');
  }
  for (gsize row = 0; row < fw_table_rows (table); row++) {
    for (gsize i = 0; i < width; i++) {
      append_cell (out, &g_array_index (spellings, Spelling, i), row, recent);
      g_string_append_c (out, i + 1 < width ? ',' : '\n');
    }
    if (out->len < FLUSH_SIZE)
      continue;
    if (!write_all (fd, out->str, out->len))
      return FALSE;
    g_string_truncate (out, 0);
  }
  return write_all (fd, out->str, out->len);
}

typedef struct {
  GPtrArray *columns;
  gsize line, position;
  gboolean misfit;
} Loader;

static void
on_cell (void *data, size_t size, void *pointer)
{
  Loader *loader = pointer;
  loader->misfit |= loader->position >= loader->columns->len;
  if (loader->misfit)
    return;
  FwColumn *column = loader->columns->pdata[loader->position++];
  const char *text = size > 0 ? data : NULL;
  double value = NAN;
  if (text && *text == '\'' && fw_is_formula (text + 1))
    text++;

  if (loader->line == 0)
    loader->misfit = g_strcmp0 (text, fw_column_name (column)) != 0;
  else if (fw_column_type (column) == FW_TEXT)
    fw_column_add_text (column, text);
  else if (!text || fw_parse (fw_column_type (column), text, &value))
    fw_column_add_number (column, value);
  else if (g_str_equal (text + (*text == '-'), "Inf"))
    fw_column_add_number (column, *text == '-' ? -HUGE_VAL : HUGE_VAL);
  else
    loader->misfit = TRUE;
}

static void
on_row (G_GNUC_UNUSED int terminator, void *pointer)
{
  Loader *loader = pointer;
  loader->misfit |= loader->position != loader->columns->len;
  loader->line += !loader->misfit;
  loader->position = 0;
}

FwTable *
results_load_resource (const char *folder, JsonNode *resource, GError **error)
{
  g_autofree char *path =
    g_build_filename (folder, json_text (json_member (resource, "path")), NULL);
  JsonNode *fields = json_member (json_member (resource, "schema"), "fields");
  g_autofree char *text = NULL;
  gsize size = 0;
  if (!g_file_get_contents (path, &text, &size, error))
    return NULL;

  g_autoptr (GPtrArray) columns = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_column_free);
  for (guint i = 0; i < json_length (fields); i++) {
    JsonNode *field = json_at (fields, i);
    const char *name = json_text (json_member (field, "name"));
    FwType type = FW_TEXT;
    for (FwType other = FW_INTEGER; other <= FW_DATETIME; other++)
      if (g_strcmp0 (json_text (json_member (field, "type")), fw_type_name (other)) == 0)
        type = other;
    g_ptr_array_add (
      columns, fw_column_new (name ? name : "", type, json_text (json_member (field, "unit"))));
  }

  Loader loader = { columns };
  struct csv_parser parser;
  csv_init (&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_APPEND_NULL);
  const gboolean parsed = csv_parse (&parser, text, size, on_cell, on_row, &loader) == size
                          && csv_fini (&parser, on_cell, on_row, &loader) == 0;
  csv_free (&parser);
  if (!parsed || loader.misfit) {
    fw_fail (error, "%s:%zu: this is not what datapackage.json describes", path, loader.line + 1);
    return NULL;
  }
  FwTable *table = fw_table_new ();
  while (columns->len > 0)
    fw_table_add_column (table, g_ptr_array_steal_index (columns, 0));
  return table;
}

FwTable *
results_load_table (const char *folder, const char *stage, const char *output, GError **error)
{
  g_autoptr (JsonNode) package = datapackage_load (folder);
  if (!package) {
    fw_fail (error, "there are no results in %s; run the pipeline first", folder);
    return NULL;
  }
  g_autofree char *wanted = g_strdup_printf ("%s/%s.csv", stage, output);
  JsonNode *resource = json_find (json_member (package, "resources"), "path", wanted);
  if (resource)
    return results_load_resource (folder, resource, error);
  fw_fail (error, "the last run did not publish %s.%s; name it in the stage's `publish`", stage,
           output);
  return NULL;
}
