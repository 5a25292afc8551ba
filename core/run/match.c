/* Finding a port's column: by its exact name; ignoring case; also ignoring spaces, `_`, `.` and a
 * stated unit; and then by an alias. */
#include "base/names.h"
#include "plugin/roles.h"
#include "run/conform.h"
#include "table/private.h"
#include "table/units.h"

#include <string.h>

typedef enum { BY_CASE, BY_SPELLING, BY_ALIAS, WAYS } Way;

typedef struct {
  const FwTable *table;
  const Stage *stage; /* NULL within a task */
  const FwPort *port;
  GArray *messages; /* NULL for no notes */
} Matcher;

static gboolean
value_mentions (const FwValue *value, const char *name)
{
  for (gsize i = 0; i < fw_value_length (value); i++)
    if (value_mentions (fw_value_at (value, i), name))
      return TRUE;
  return value->text && names_alike (value->text, name);
}

gboolean
stage_uses_column (const Stage *stage, const FwColumn *column)
{
  for (guint i = 0; i < stage->by->len; i++)
    if (names_alike (stage->by->pdata[i], column->name))
      return TRUE;
  for (const char *const *key = FW_NAMES ("with", "cases"); *key; key++)
    if (fw_value_get (stage->node, *key)
        && value_mentions (fw_value_get (stage->node, *key), column->name))
      return TRUE;
  return column->given_name != NULL;
}

static char *
squeezed (const char *name, gsize length)
{
  char *folded = g_utf8_casefold (name, (gssize) length), *out = folded;
  for (const char *c = folded; *c; c++)
    if (!strchr (" _.-,\n", *c))
      *out++ = *c;
  *out = '\0';
  return folded;
}

gboolean
column_is_spelt_like (const FwColumn *column, const FwPort *port, const FwField *field,
                      const char *name)
{
  gsize stem = 0;
  header_meaning (column->name, &stem);
  const gboolean has_unit =
    column->named.unit || field_wants_suffix (port, field, column->named.suffix);
  g_autofree char *wanted = squeezed (name, strlen (name)), *bare = squeezed (column->name, stem),
                  *whole = squeezed (column->name, strlen (column->name));
  return g_str_equal (whole, wanted) || (has_unit && g_str_equal (bare, wanted));
}

/* A count that may be absent is not taken from a column of labels, or of fish numbered in order. */
static gboolean
could_be_count (const FwColumn *column, const FwField *field)
{
  if (!field->optional && !field->fallback)
    return TRUE;
  if (!fw_column_numbers (column))
    return fw_column_find_stray (column) >= 0;
  return !column_all_missing (column) && !column_is_serial (column, 1)
         && !column_is_serial (column, 0);
}

static gboolean
is_candidate (const Matcher *matcher, const FwColumn *column, const FwField *field, Way way)
{
  if (way == BY_CASE)
    return names_alike (column->name, field->name);
  /* Names such as .draw are Fishway's own. */
  if (*field->name == '.' || *column->name == '.')
    return FALSE;
  gboolean named =
    way == BY_SPELLING && column_is_spelt_like (column, matcher->port, field, field->name);
  for (gsize i = 0; way == BY_ALIAS && field->aliases && field->aliases[i]; i++)
    named |= column_is_spelt_like (column, matcher->port, field, field->aliases[i]);
  for (gsize i = 0; way == BY_ALIAS && is_count_name (field->name) && count_names[i]; i++)
    named |= field->role != FW_PLAIN
             && column_is_spelt_like (column, matcher->port, field, count_names[i])
             && could_be_count (column, field);

  for (const FwField *other = matcher->port->columns; named && other->name; other++)
    named = !names_alike (other->name, column->name);
  return named
         && !(matcher->stage ? stage_uses_column (matcher->stage, column)
                             : column->given_name != NULL);
}

/* Sets `found` to the column's place in the table, or to NULL. Fails if there are two. */
static gboolean
find_candidate (const Matcher *matcher, const FwField *field, Way way, FwColumn ***found,
                GError **error)
{
  const FwTable *table = matcher->table;
  *found = NULL;
  for (guint i = 0; i < table->columns->len; i++) {
    FwColumn **column = (FwColumn **) &table->columns->pdata[i];
    if (!is_candidate (matcher, *column, field, way))
      continue;
    if (*found)
      return fw_fail (error,
                      "both '%s' and '%s' of %s could be the column '%s'; choose one with "
                      "`columns: {%s: ...}`",
                      (**found)->name, (*column)->name, table_source (table), field->name,
                      field->name);
    *found = column;
  }
  if (*found && matcher->messages)
    messages_say (matcher->messages, LEVEL_NOTE, "column '%s' of %s is taken as '%s'",
                  (**found)->name, table->label, field->name);
  return TRUE;
}

const FwColumn *
fw_table_match (FwTask *task, const FwTable *table, const FwField *field, GError **error)
{
  const FwField fields[] = { *field, { 0 } };
  const Matcher matcher = { table, NULL, &(FwPort){ .columns = fields },
                            task ? task->messages : NULL };
  FwColumn **found = NULL;
  if (fw_table_column (table, field->name))
    return fw_table_column (table, field->name);
  for (Way way = BY_CASE; !found && way < WAYS; way++)
    if (!find_candidate (&matcher, fields, way, &found, error))
      return NULL;
  return found ? *found : NULL;
}

gboolean
match_columns (FwTable *table, const Stage *stage, const FwPort *port, GArray *messages,
               GError **error)
{
  const Matcher matcher = { table, stage, port, messages };
  for (Way way = BY_CASE; way < WAYS; way++)
    for (const FwField *field = port->columns; field->name; field++) {
      FwColumn **found = NULL;
      if (!fw_table_column (table, field->name)
          && !find_candidate (&matcher, field, way, &found, error))
        return FALSE;
      if (!found)
        continue;
      g_autoptr (FwColumn) given = *found;
      *found = column_rename (given, field->name);
      g_clear_pointer (&table->names, g_hash_table_unref);
    }
  return TRUE;
}
