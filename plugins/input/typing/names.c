/* Headers to columns: their names, units and declared types, matched across files. */
#include "typing/column.h"

#include <string.h>

static void
part_free (gpointer part)
{
  g_free (((Part *) part)->unit);
  g_free (part);
}

/* The unit in the brackets at `bracket`, or NULL. LENGTH (MM) is a length in capitals, but the M of
 * `sex (M)` is no metre. */
static char *
stated_unit (const char *header, const char *bracket)
{
  g_autofree char *unit = g_strstrip (g_ascii_strdown (bracket + 1, (gssize) strlen (bracket) - 2));
  g_autofree char *capitals = g_utf8_strup (header, -1);
  const gboolean meant =
    strlen (unit) > 1 || strstr (bracket, unit) || g_str_equal (header, capitals);
  return meant && fw_unit_known (unit) ? g_steal_pointer (&unit) : NULL;
}

/* `length (mm)` is the column `length`, in mm. */
static char *
split_unit (const char *header, char **unit)
{
  const char *bracket = strrchr (header, '(');
  *unit = bracket && bracket > header && g_str_has_suffix (header, ")")
            ? stated_unit (header, bracket)
            : NULL;
  g_autofree char *name = g_strndup (header, *unit ? (gsize) (bracket - header) : strlen (header));
  return g_utf8_normalize (g_strchomp (name), -1, G_NORMALIZE_NFC);
}

static gboolean
alike (const char *a, const char *b)
{
  g_autofree char *folded_a = g_utf8_casefold (a, -1), *folded_b = g_utf8_casefold (b, -1);
  return g_str_equal (folded_a, folded_b);
}

/* The entry of `types` or `units` for a column. One that is the exact name of another column of
 * the file is that column's. */
static const FwCell *
find_entry (const FwCell *entries, const char *name, const char *unit, GHashTable *names_in_file)
{
  const FwCell *found = NULL;
  g_autofree char *header = unit ? g_strdup_printf ("%s (%s)", name, unit) : g_strdup (name);
  for (; entries && entries->name; entries++) {
    if (g_str_equal (entries->name, name))
      return entries;
    if ((alike (entries->name, name) || alike (entries->name, header))
        && !g_hash_table_contains (names_in_file, entries->name))
      found = entries;
  }
  return found;
}

static Column *
find_column (Reader *reader, const File *file, const char *name, GHashTable *names_in_file)
{
  g_autofree char *folded = g_utf8_casefold (name, -1);
  Column *column = g_hash_table_lookup (reader->by_name, name);
  if (column)
    return column;
  column = g_hash_table_lookup (reader->by_folded_name, folded);
  if (column && !g_hash_table_contains (names_in_file, column->name)
      && ((const Part *) column->parts->pdata[column->parts->len - 1])->file != file)
    return column;

  column = g_new0 (Column, 1);
  column->name = g_strdup (name);
  column->parts = g_ptr_array_new_with_free_func (part_free);
  column->storage = (Storage){ NUMBERS };
  column_restart (column);
  g_ptr_array_add (reader->columns, column);
  g_hash_table_insert (reader->by_name, column->name, column);
  g_hash_table_insert (reader->by_folded_name, g_steal_pointer (&folded), column);
  return column;
}

static gboolean
add_part (Reader *reader, File *file, const char *name, const char *stated,
          GHashTable *names_in_file, gsize line)
{
  const FwCell *type = find_entry (reader->options->types, name, stated, names_in_file);
  const FwCell *given = find_entry (reader->options->units, name, stated, names_in_file);
  Column *column = find_column (reader, file, name, names_in_file);
  Part *part = g_new0 (Part, 1);
  *part = (Part){ column, file, g_strdup (stated || !given ? stated : given->text) };
  g_ptr_array_add (column->parts, part);
  g_ptr_array_add (file->parts, part);

  const Part *first = column->parts->pdata[0];
  column->unit = first->unit;
  if (type && !column->declared) {
    column->declared = (FwType) type->number;
    column->storage = column->declared == FW_TEXT ? (Storage){ OTHER, TRUE } : column->storage;
  }
  if (stated && given && !g_str_equal (stated, given->text))
    return fw_fail (&reader->error, "%s:%zu: the header has '%s' in %s, and `units` has it in %s",
                    file->input->name, line, name, stated, given->text);
  return fw_unit_converts (part->unit, first->unit)
         || fw_fail (&reader->error, "%s:%zu: column '%s' is in %s here, and in %s in %s%s",
                     file->input->name, line, name, part->unit ? part->unit : "no unit",
                     first->unit ? first->unit : "no unit", first->file->input->name,
                     part->unit && first->unit ? "" : "; name it in `units`");
}

gboolean
name_columns (Reader *reader, File *file, const char *const *headers, gsize line)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GPtrArray) units = g_ptr_array_new_with_free_func (g_free);
  g_autoptr (GHashTable) names_in_file = g_hash_table_new (g_str_hash, g_str_equal);
  for (gsize i = 0; headers[i]; i++) {
    char *unit = NULL;
    char *name =
      *headers[i] ? split_unit (headers[i], &unit) : g_strdup_printf ("column_%zu", i + 1);
    g_ptr_array_add (names, name);
    g_ptr_array_add (units, unit);
    if (!g_hash_table_add (names_in_file, name))
      return fw_fail (
        &reader->error,
        "%s:%zu: two columns are called '%s'; rename one, or give the header's line in `header`",
        file->input->name, line, example_new (line, name).text);
  }

  file->parts = g_ptr_array_new ();
  for (gsize i = 0; headers[i]; i++) {
    if (!add_part (reader, file, names->pdata[i], units->pdata[i], names_in_file, line))
      return FALSE;
    ((Part *) file->parts->pdata[i])->column->unnamed = !*headers[i];
  }
  return reader->columns->len <= MOST_COLUMNS
         || fw_fail (&reader->error, "%s:%zu: the files have more than %d columns between them",
                     file->input->name, line, MOST_COLUMNS);
}

static gboolean
check_entries (const Reader *reader, const FwCell *entries, const char *parameter, GError **error)
{
  for (; entries && entries->name; entries++) {
    const FwCell alone[] = { *entries, { 0 } };
    g_autoptr (GPtrArray) names = g_ptr_array_new ();
    gboolean fits = FALSE;
    for (guint i = 0; i < reader->columns->len && !fits; i++) {
      const Column *column = reader->columns->pdata[i];
      fits = find_entry (alone, column->name, column->unit, reader->by_name) != NULL;
      g_ptr_array_add (names, column->name);
    }
    if (fits)
      continue;
    g_ptr_array_add (names, NULL);
    g_autofree char *hint = fw_suggest (entries->name, (const char *const *) names->pdata);
    return fw_fail (error, "`%s` names '%s', which is no column of %s%s", parameter, entries->name,
                    reader->n_files == 1 ? reader->files->input->name : "these files", hint);
  }
  return TRUE;
}

gboolean
check_named_columns (const Reader *reader, GError **error)
{
  if (reader->options->locate
      && (g_hash_table_contains (reader->by_name, ".file")
          || g_hash_table_contains (reader->by_name, ".line")))
    return fw_fail (error, "%s already has a column .file or .line; leave out `locate`",
                    reader->files->input->name);
  return check_entries (reader, reader->options->types, "types", error)
         && check_entries (reader, reader->options->units, "units", error);
}
