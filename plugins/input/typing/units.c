/* A column's unit, which its header, the row under that, `units` and `rename` may each state. */
#include "typing/column.h"

#include <string.h>

FwMeaning
name_meaning (const char *name)
{
  g_autoptr (FwColumn) column = fw_column_new (name, FW_NUMBER, NULL);
  return fw_column_meaning (column, 0);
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

char *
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
same_unit (const char *a, const char *b)
{
  return g_strcmp0 (a, b) == 0
         || (a && b && fw_unit_standard (a) && fw_unit_standard (a) == fw_unit_standard (b));
}

/* A suffix is sure only beside a unit of its own kind; and `_m` may be a sex, and `_t` a time. */
static gboolean
conflict (const UnitStatement *a, const UnitStatement *b)
{
  if (same_unit (a->unit, b->unit))
    return FALSE;
  const char *suffix = a->strength == SUFFIX ? a->unit : b->strength == SUFFIX ? b->unit : NULL;
  return !suffix
         || (fw_unit_converts (a->unit, b->unit) && !is_among (suffix, FW_NAMES ("m", "t")));
}

UnitStatement
unit_in_name (const char *source, const char *name)
{
  /* The core reads no unit between full-width brackets, so that one becomes the column's own. */
  g_autofree char *plain =
    g_str_has_suffix (name, "）") ? g_utf8_normalize (name, -1, G_NORMALIZE_NFKC) : NULL;
  if (plain)
    return (UnitStatement){ source, name_meaning (plain).unit, STATED };
  const FwMeaning meaning = name_meaning (name);
  return (UnitStatement){ source, meaning.unit ? meaning.unit : meaning.suffix,
                          meaning.unit ? IN_NAME : SUFFIX };
}

gboolean
part_choose_unit (Part *part, const UnitStatement *statements, gsize n, GError **error)
{
  const UnitStatement *best = NULL;
  for (const UnitStatement *it = statements; it < statements + n; it++) {
    for (const UnitStatement *earlier = statements; it->unit && earlier < it; earlier++)
      if (earlier->unit && conflict (earlier, it))
        return fw_fail (error, "%s:%zu: %s has '%s' in %s, and %s has it in %s",
                        part->file->input->name, part->line, earlier->source, part->spelt,
                        earlier->unit, it->source, it->unit);
    if (it->unit && (!best || it->strength > best->strength))
      best = it;
  }
  Column *column = part->column;
  const Part *first = column->parts->pdata[0];
  /* LENGTHMM is the lengthMm of another file. */
  if ((!best || best->strength < STATED) && first != part && first->strength < STATED
      && g_ascii_strcasecmp (part->spelt, first->spelt) == 0) {
    part->unit = g_strdup (first->unit);
    part->strength = first->strength;
  } else if (best) {
    part->unit = g_strdup (best->unit);
    part->strength = best->strength;
  }
  part->converted =
    !same_unit (part->unit, first->unit) && fw_unit_converts (part->unit, first->unit);
  if (part->unit && (part->strength == STATED || part->converted))
    column->unit = first->unit;
  return TRUE;
}

gboolean
check_units (const Column *column, GError **error)
{
  const Part *first = column->parts->pdata[0];
  for (guint i = 1; i < column->parts->len; i++) {
    const Part *part = column->parts->pdata[i];
    const gboolean label =
      column->storage.kind != NUMBERS && MAX (part->strength, first->strength) == SUFFIX;
    if (!label && !fw_unit_converts (part->unit, first->unit))
      return fw_fail (error, "%s:%zu: column '%s' is in %s here, and in %s in %s%s",
                      part->file->input->name, part->line, column->name,
                      part->unit ? part->unit : "no unit", first->unit ? first->unit : "no unit",
                      first->file->input->name,
                      part->unit && first->unit ? "" : "; name it in `units`");
  }
  return TRUE;
}

/* "length" of `Length [cm]`, `length_cm` and `lengthCm`. */
static char *
name_stem (const Column *column)
{
  const Part *first = column->parts->pdata[0];
  const UnitStatement own = first->unit ? unit_in_name (NULL, column->name) : (UnitStatement){ 0 };
  const char *name = column->name, *end = name + strlen (name);
  while (own.unit && --end > name
         && !(own.strength == IN_NAME
                ? strchr ("([", *end) != NULL
                : strchr ("_. -", *end) || (g_ascii_isupper (*end) && g_ascii_islower (end[-1]))))
    continue;
  g_autofree char *stem = g_utf8_casefold (name, end > name ? end - name : -1);
  return g_strdup (g_strstrip (g_strdelimit (stem, "_.-", ' ')));
}

static gboolean
share_a_file (const Column *a, const Column *b)
{
  for (guint i = 0, k = 0; i < a->parts->len && k < b->parts->len;) {
    const Part *of_a = a->parts->pdata[i], *of_b = b->parts->pdata[k];
    if (of_a->file == of_b->file)
      return TRUE;
    ++*(of_a->file < of_b->file ? &i : &k);
  }
  return FALSE;
}

void
remark_on_parted_columns (const Reader *reader)
{
  g_autoptr (GHashTable) by_stem = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  for (guint i = 0; reader->n_files > 1 && i < reader->columns->len; i++) {
    Column *column = reader->columns->pdata[i];
    char *stem = name_stem (column);
    const Column *twin = g_hash_table_lookup (by_stem, stem);
    g_hash_table_insert (by_stem, stem, column);
    const Part *part = column->parts->pdata[0], *other = twin ? twin->parts->pdata[0] : NULL;
    if (twin && (part->unit || other->unit) && !share_a_file (column, twin))
      remarks_add (reader->remarks, WARNING, part->file->input->name, part->line, 1,
                   "'%s' here and '%s' in %s are two columns, each missing in the other's rows; "
                   "`rename` makes them one, and converts their units",
                   column->name, twin->name, other->file->input->name);
  }
}
