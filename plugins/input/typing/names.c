/* Headers to columns: their names and what is declared of them, matched across files. */
#include "typing/column.h"

#include <string.h>

/* One column of one file, on the way from its heading to its name. */
typedef struct {
  Heading heading;
  char *spelt, *unit; /* the heading, parted */
  char *own;          /* `spelt`, or name_2 if that is taken: the name unless it is renamed */
  char *name, *renamed_unit;
  gboolean renamed;
} Naming;

static void
naming_clear (gpointer pointer)
{
  Naming *naming = pointer;
  g_free (naming->spelt);
  g_free (naming->unit);
  g_free (naming->own);
  g_free (naming->name);
  g_free (naming->renamed_unit);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Naming, naming_clear)

static void
part_free (gpointer pointer)
{
  Part *part = pointer;
  g_free (part->spelt);
  g_free (part->unit);
  g_clear_pointer (&part->clock.zone, g_time_zone_unref);
  g_free (part);
}

static Naming
naming_new (Heading heading, gsize position)
{
  heading.text = heading.text ? heading.text : "";
  Naming naming = { heading };
  naming.spelt = *heading.text ? split_unit (heading.text, &naming.unit)
                               : g_strdup_printf ("column_%zu", position + 1);
  return naming;
}

/* `taken` maps each name to the last number that was put after it, or 0 until a column has it. */
static char *
take_name (GHashTable *taken, const char *spelt)
{
  guint number = GPOINTER_TO_UINT (g_hash_table_lookup (taken, spelt)) + 1;
  char *name = number == 1 ? g_strdup (spelt) : g_strdup_printf ("%s_%u", spelt, number);
  while (number > 1 && g_hash_table_contains (taken, name)) {
    g_free (name);
    name = g_strdup_printf ("%s_%u", spelt, ++number);
  }
  g_hash_table_insert (taken, g_strdup (name), GUINT_TO_POINTER (1));
  g_hash_table_insert (taken, g_strdup (spelt), GUINT_TO_POINTER (number));
  return name;
}

/* An entry may give the column's name, the file's name for it, or its whole heading. */
static const FwCell *
find_entry (Reader *reader, EntryKind kind, const Naming *naming, GHashTable *names_in_file)
{
  g_autofree char *tidy =
    naming->unit ? g_strdup_printf ("%s (%s)", naming->own, naming->unit) : g_strdup (naming->own);
  const gboolean distinct = naming->unit || g_str_equal (naming->own, naming->spelt);
  return entries_find (&reader->entries[kind],
                       FW_NAMES (naming->name ? naming->name : naming->own, naming->own, tidy,
                                 distinct && *naming->heading.text ? naming->heading.text : NULL),
                       names_in_file);
}

static gboolean
choose_name (Reader *reader, File *file, Naming *naming, gsize line)
{
  const FwCell *entry = find_entry (reader, RENAME, naming, file->own_names);
  naming->renamed = entry != NULL;
  naming->name = entry ? split_unit (entry->text, &naming->renamed_unit) : g_strdup (naming->own);
  return g_hash_table_add (file->names, g_strdup (naming->name))
         || fw_fail (&reader->error, "%s:%zu: `rename` gives two columns the name '%s'",
                     file->input->name, line, naming->name);
}

static Column *
find_column (Reader *reader, const File *file, const char *name)
{
  g_autofree char *folded = g_utf8_casefold (name, -1);
  Column *column = g_hash_table_lookup (reader->by_name, name);
  if (column)
    return column;
  column = g_hash_table_lookup (reader->by_folded_name, folded);
  if (column && !g_hash_table_contains (file->names, column->name)
      && ((const Part *) column->parts->pdata[column->parts->len - 1])->file != file)
    return column;

  column = g_new0 (Column, 1);
  column->name = g_strdup (name);
  column->parts = g_ptr_array_new_with_free_func (part_free);
  column->storage = (Storage){ NUMBERS };
  column->places = g_byte_array_new ();
  column->plus_rows = g_array_new (FALSE, FALSE, sizeof (gsize));
  column_restart (column);
  g_ptr_array_add (reader->columns, column);
  g_hash_table_insert (reader->by_name, column->name, column);
  g_hash_table_insert (reader->by_folded_name, g_steal_pointer (&folded), column);
  return column;
}

static gboolean
declare (Reader *reader, Part *part, const Naming *naming)
{
  Column *column = part->column;
  GHashTable *names = part->file->names;
  const FwCell *type = find_entry (reader, TYPES, naming, names);
  const FwCell *unit = find_entry (reader, UNITS, naming, names);
  if (type && !column->declared) {
    column->declared = (FwType) type->number;
    column->storage = column->declared == FW_TEXT ? (Storage){ OTHER, TRUE } : column->storage;
  }
  column->upper |= find_entry (reader, UPPER, naming, names) != NULL;
  column->lower |= find_entry (reader, LOWER, naming, names) != NULL;
  if (column->upper && column->lower)
    return fw_fail (&reader->error, "%s: column '%s' is in both `upper` and `lower`",
                    part->file->input->name, column->name);

  const gboolean zone_below = part_choose_zone (part, naming->heading, reader->options->zone);
  const UnitStatement statements[] = {
    naming->unit ? (UnitStatement){ "the header", naming->unit, STATED }
                 : unit_in_name ("the header", naming->spelt),
    { "the row under it", zone_below ? NULL : naming->heading.unit, STATED },
    { "`units`", unit ? unit->text : NULL, STATED },
    naming->renamed_unit || !naming->renamed
      ? (UnitStatement){ "`rename`", naming->renamed_unit, STATED }
      : unit_in_name ("`rename`", naming->name),
  };
  return part_choose_unit (part, statements, G_N_ELEMENTS (statements), &reader->error);
}

static gboolean
add_part (Reader *reader, File *file, gsize position, const Naming *naming, gsize line)
{
  Column *column = find_column (reader, file, naming->name);
  /* A margin, which is named late, may spell the name that a header has in another case. */
  if (column->parts->len > 0
      && ((const Part *) column->parts->pdata[column->parts->len - 1])->file == file)
    return fw_fail (&reader->error, "%s:%zu: two columns are called '%s'", file->input->name, line,
                    column->name);
  Part *part = g_new (Part, 1);
  *part = (Part){ column, file, line, g_strdup (naming->spelt),
                  .repeated = !naming->renamed && !g_str_equal (naming->own, naming->spelt) };
  g_ptr_array_add (column->parts, part);
  g_ptr_array_set_size (file->parts, (int) MAX (file->parts->len, position + 1));
  file->parts->pdata[position] = part;
  column->unnamed = !*naming->heading.text && !naming->renamed && !reader->options->headless;
  if (reader->columns->len > MOST_COLUMNS)
    return fw_fail (&reader->error, "%s:%zu: the files have more than %d columns between them",
                    file->input->name, line, MOST_COLUMNS);
  return declare (reader, part, naming);
}

gboolean
name_columns (Reader *reader, File *file, const Heading *headings, gsize n, gsize line)
{
  g_autoptr (GArray) all = g_array_sized_new (FALSE, TRUE, sizeof (Naming), n);
  g_array_set_clear_func (all, naming_clear);
  Naming *namings = (Naming *) g_array_set_size (all, n)->data;
  file->width = n;
  file->parts = g_ptr_array_new ();
  file->own_names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  file->names = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (gsize i = 0; i < n; i++) {
    namings[i] = naming_new (headings[i], i);
    g_hash_table_insert (file->own_names, g_strdup (namings[i].spelt), NULL);
  }
  for (gsize i = 0; i < n; i++)
    namings[i].own = take_name (file->own_names, namings[i].spelt);
  gboolean going = TRUE;
  for (gsize i = 0; going && i < n; i++)
    going = choose_name (reader, file, &namings[i], line);
  for (gsize i = 0; going && i < n; i++)
    going = add_part (reader, file, i, &namings[i], line);
  return going;
}

gboolean
name_margin (Reader *reader, File *file, gsize position, gsize line)
{
  if (position < file->parts->len && file->parts->pdata[position])
    return TRUE;
  g_auto (Naming) naming = naming_new ((Heading){ 0 }, position);
  naming.own = take_name (file->own_names, naming.spelt);
  return choose_name (reader, file, &naming, line)
         && add_part (reader, file, position, &naming, line);
}
