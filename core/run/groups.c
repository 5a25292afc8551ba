#include "run/groups.h"

#include "base/names.h"
#include "run/conform.h"
#include "table/private.h"

/* An input falls into parts by the keys that it has; several groups may share a part. */
typedef struct {
  const Link *link;
  FwTable *table;
  GPtrArray *keys;
  const FwIndex *index;
  FwTable *parts;      /* the keys of each part */
  gsize *part_of;      /* for each group; one past the last part means no rows */
  PartDigest *digests; /* for each part, and that one */
} Input;

struct Groups {
  FwTable *keys;
  guint n_inputs;
  Input *inputs;
};

static gboolean
rename_applies (const Rename *rename, const Link *link, const FwTable *table)
{
  return (!rename->port || g_str_equal (rename->port, link->name))
         && fw_table_column (table, rename->column);
}

/* All renames read the table as it came, so two columns can swap names. A column that already has
 * a new name gives way. */
static FwTable *
renamed_input (const Stage *stage, const Link *link, const FwTable *table)
{
  FwTable *renamed = table_outline (table);
  g_free (renamed->label);
  renamed->label = link->source->is_input ? g_strdup (table->label) : link_label (link);

  for (gsize i = 0; i < fw_table_width (table); i++) {
    const FwColumn *column = fw_table_column_at (table, i);
    gboolean kept = TRUE;
    for (guint k = 0; k < stage->renames->len; k++) {
      const Rename *rename = &g_array_index (stage->renames, Rename, k);
      if (!rename_applies (rename, link, table))
        continue;
      const gboolean source = fw_table_column (table, rename->column) == column;
      if (source)
        fw_table_add_column (renamed, column_rename (column, rename->name));
      kept &= !source && !g_str_equal (rename->name, column->name);
    }
    if (kept)
      fw_table_add_column (renamed, column_copy (column));
  }
  return renamed;
}

static gboolean
fail_no_column (const char *key, const char *name, const FwTable *const *tables, guint n,
                GError **error)
{
  g_autoptr (GPtrArray) all = names_new ();
  for (guint i = 0; i < n; i++)
    for (gsize k = 0; k < fw_table_width (tables[i]); k++)
      if (names_find (NAMES (all), fw_table_column_at (tables[i], k)->name) < 0)
        names_add (all, fw_table_column_at (tables[i], k)->name);
  g_autofree char *suggestion = fw_suggest (name, NAMES (all));
  return fw_fail (error, "`%s` names the column '%s', which no input has%s", key, name, suggestion);
}

static gboolean
check_renames (const Stage *stage, const FwTable *const *inputs, GError **error)
{
  for (guint k = 0; k < stage->renames->len; k++) {
    const Rename *rename = &g_array_index (stage->renames, Rename, k);
    gboolean fits = FALSE;
    for (guint i = 0; i < stage->links->len; i++) {
      const Link *link = &g_array_index (stage->links, Link, i);
      fits |= rename_applies (rename, link, inputs[i]);
      if (!fits && g_strcmp0 (rename->port, link->name) == 0)
        return fw_table_require (inputs[i], rename->column, error) != NULL;
    }
    if (!fits)
      return fail_no_column ("columns", rename->column, inputs, stage->links->len, error);
  }
  return TRUE;
}

/* The distinct combinations of the named columns, in ascending order. */
static FwTable *
distinct_keys (const FwTable *table, const char *const *names)
{
  const FwIndex *index = names[0] ? fw_table_index (table, names) : NULL;
  const gsize n = index ? fw_index_groups (index) : 1;
  g_autofree gsize *firsts = g_new0 (gsize, n + 1);
  for (gsize group = 0; index && group < n; group++)
    firsts[group] = fw_index_first (index, group);

  FwTable *keys = fw_table_new ();
  keys->rows = n;
  for (gsize i = 0; names[i]; i++) {
    g_autoptr (FwColumn) taken = column_take (fw_table_column (table, names[i]), firsts, n);
    fw_table_add_column (keys, fw_column_alias (taken, names[i], taken->unit));
  }
  return keys;
}

/* Keys compare as text, so that the year 2019 matches "2019". */
static FwTable *
as_text (const FwTable *table, const char *const *names)
{
  FwTable *text = table_outline (table);
  for (gsize i = 0; names[i]; i++) {
    FwColumn *column = fw_column_new (names[i], FW_TEXT, NULL);
    fw_column_add_rows (column, fw_table_column (table, names[i]), NULL, table->rows);
    fw_table_add_column (text, column);
  }
  return text;
}

/* For each row of `left`, the rows of `right` that agree with it in the columns they share. */
static gboolean
match_rows (const FwTable *left, const FwTable *right, GArray *left_rows, GArray *right_rows)
{
  g_autoptr (GPtrArray) names = table_names (right);
  g_autoptr (GPtrArray) shared = table_present (left, NAMES (names));
  g_autoptr (FwTable) left_text = as_text (left, NAMES (shared));
  g_autoptr (FwTable) right_text = as_text (right, NAMES (shared));
  const FwIndex *index = fw_table_index (right_text, NAMES (shared));
  g_autofree FwCell *cells = g_new0 (FwCell, shared->len + 1);

  for (gsize row = 0; row < left->rows && left_rows->len <= MOST_TASKS; row++) {
    for (guint k = 0; k < shared->len; k++)
      cells[k] = fw_column_cell (fw_table_column_at (left_text, k), row);
    const gssize group = fw_index_find (index, cells, shared->len);
    gsize n = 0;
    const gsize *matches = group < 0 ? NULL : fw_index_rows (index, group, &n);
    g_array_append_vals (right_rows, matches, n);
    for (gsize i = 0; i < n; i++)
      g_array_append_val (left_rows, row);
  }
  return left_rows->len <= MOST_TASKS;
}

static gboolean
fail_too_many (GError **error)
{
  return fw_fail (error, "`by` gives over %d groups", MOST_TASKS);
}

static gboolean
join_keys (FwTable **keys, const FwTable *more, GError **error)
{
  g_autoptr (GArray) left_rows = g_array_new (FALSE, FALSE, sizeof (gsize));
  g_autoptr (GArray) right_rows = g_array_new (FALSE, FALSE, sizeof (gsize));
  if (!match_rows (*keys, more, left_rows, right_rows))
    return fail_too_many (error);

  g_autoptr (FwTable) left = *keys;
  *keys = fw_table_take (left, (gpointer) left_rows->data, left_rows->len);
  for (gsize i = 0; i < fw_table_width (more); i++) {
    const FwColumn *column = fw_table_column_at (more, i);
    if (!fw_table_column (left, column->name))
      fw_table_add_column (*keys,
                           column_take (column, (gpointer) right_rows->data, right_rows->len));
  }
  return TRUE;
}

static gboolean
is_optional (const Input *input)
{
  return input->link->port && input->link->port->optional;
}

/* Optional inputs join only to supply a key that the required ones lack. */
static FwTable *
join_all (const Groups *groups, GError **error)
{
  g_autoptr (FwTable) keys = fw_table_new ();
  keys->rows = 1;
  for (gboolean optional = FALSE; optional <= TRUE; optional++)
    for (guint i = 0; i < groups->n_inputs; i++) {
      const Input *input = &groups->inputs[i];
      g_autoptr (GPtrArray) covered = table_present (keys, NAMES (input->keys));
      if (is_optional (input) == optional && (!optional || covered->len < input->keys->len)
          && !join_keys (&keys, input->parts, error))
        return NULL;
    }
  return g_steal_pointer (&keys);
}

static FwTable *
find_groups (const Groups *groups, const Stage *stage, GError **error)
{
  g_autoptr (GPtrArray) whole = g_ptr_array_new ();
  for (gboolean optional = FALSE; optional <= TRUE && whole->len == 0; optional++)
    for (guint i = 0; i < groups->n_inputs; i++)
      if (is_optional (&groups->inputs[i]) == optional
          && groups->inputs[i].keys->len == stage->by->len)
        g_ptr_array_add (whole, groups->inputs[i].parts);

  g_autoptr (FwTable) found = whole->len > 0
                                ? fw_table_stack ((gpointer) whole->pdata, whole->len, error)
                                : join_all (groups, error);
  for (guint k = 0; found && !stage->partial && k < stage->by->len; k++)
    if (!fw_table_column (found, stage->by->pdata[k])) {
      g_autofree const FwTable **tables = g_new0 (const FwTable *, groups->n_inputs + 1);
      for (guint i = 0; i < groups->n_inputs; i++)
        tables[i] = groups->inputs[i].table;
      fail_no_column ("by", stage->by->pdata[k], tables, groups->n_inputs, error);
      return NULL;
    }
  g_autoptr (GPtrArray) keys = table_present (found, NAMES (stage->by));
  return found ? distinct_keys (found, NAMES (keys)) : NULL;
}

static void
note_unused (const Input *input, const gboolean *used, GArray *messages)
{
  gsize rows = 0, example = 0;
  for (gsize part = input->parts->rows; input->keys->len > 0 && part-- > 0;) {
    gsize n = 0;
    if (!used[part])
      example = *fw_index_rows (input->index, part, &n);
    rows += n;
  }
  if (rows == 0)
    return;
  g_autofree char *keys = table_describe_keys (input->table, example, NAMES (input->keys));
  messages_say (messages, LEVEL_NOTE, "no group takes %zu of the rows of %s, such as those of %s",
                rows, input->table->label, keys);
}

static gboolean
assign_parts (Input *input, const FwTable *keys, GArray *messages, GError **error)
{
  g_autoptr (GArray) groups = g_array_new (FALSE, FALSE, sizeof (gsize));
  g_autoptr (GArray) parts = g_array_new (FALSE, FALSE, sizeof (gsize));
  if (!match_rows (keys, input->parts, groups, parts))
    return fail_too_many (error);

  g_autofree gboolean *used = g_new0 (gboolean, input->parts->rows + 1);
  input->digests = g_new0 (PartDigest, input->parts->rows + 1);
  input->part_of = g_new (gsize, keys->rows);
  for (gsize group = 0; group < keys->rows; group++)
    input->part_of[group] = input->parts->rows;
  for (guint i = 0; i < groups->len; i++) {
    input->part_of[g_array_index (groups, gsize, i)] = g_array_index (parts, gsize, i);
    used[g_array_index (parts, gsize, i)] = TRUE;
  }
  note_unused (input, used, messages);
  return TRUE;
}

static void
doubt_keys (const Groups *groups, const Stage *stage, GArray *messages)
{
  g_autoptr (GPtrArray) keys = names_new ();
  g_ptr_array_extend (keys, stage->by, NULL, NULL);
  stage_add_own_keys (stage, keys);
  for (guint k = 0; k < keys->len; k++) {
    g_autoptr (FwColumn) values = fw_column_new (keys->pdata[k], FW_TEXT, NULL);
    for (guint i = 0; i < groups->n_inputs; i++) {
      const Input *input = &groups->inputs[i];
      const FwColumn *part =
        fw_table_column (k < stage->by->len ? input->parts : input->table, values->name);
      if (part && part->type == FW_TEXT)
        fw_column_add_rows (values, part, NULL, fw_column_rows (part));
    }
    doubt_key (values, messages);
  }
}

Groups *
groups_new (const Stage *stage, const FwTable *const *inputs, GArray *messages, GError **error)
{
  if (!stage->partial && !check_renames (stage, inputs, error))
    return NULL;
  Groups *groups = g_new0 (Groups, 1);
  groups->n_inputs = stage->links->len;
  groups->inputs = g_new0 (Input, groups->n_inputs);
  gboolean sound = TRUE;
  for (guint i = 0; i < groups->n_inputs; i++) {
    Input *input = &groups->inputs[i];
    input->link = &g_array_index (stage->links, Link, i);
    input->table = renamed_input (stage, input->link, inputs[i]);
    const FwPort *port = input->link->port;
    sound = sound && (!port || match_columns (input->table, stage, port, messages, error))
            && (stage->type->declaration->reviews
                || doubt_columns (input->table, stage, port, messages, error));
    input->keys = table_present (input->table, NAMES (stage->by));
    input->parts = distinct_keys (input->table, NAMES (input->keys));
    input->index = input->keys->len > 0 ? fw_table_index (input->table, NAMES (input->keys)) : NULL;
  }

  doubt_keys (groups, stage, messages);
  groups->keys = sound ? find_groups (groups, stage, error) : NULL;
  sound = groups->keys != NULL;
  for (guint i = 0; sound && i < groups->n_inputs; i++)
    sound = assign_parts (&groups->inputs[i], groups->keys, messages, error);
  if (!sound)
    g_clear_pointer (&groups, groups_free);
  return groups;
}

void
groups_free (Groups *groups)
{
  for (guint i = 0; i < groups->n_inputs; i++) {
    const Input *input = &groups->inputs[i];
    fw_table_free (input->table);
    fw_table_free (input->parts);
    g_ptr_array_unref (input->keys);
    g_free (input->part_of);
    g_free (input->digests);
  }
  fw_table_free (groups->keys);
  g_free (groups->inputs);
  g_free (groups);
}

const FwTable *
groups_keys (const Groups *groups)
{
  return groups->keys;
}

const FwTable *
groups_input (const Groups *groups, guint number)
{
  return groups->inputs[number].table;
}

FwTable *
groups_cut (const Groups *groups, gsize group, guint number)
{
  const Input *input = &groups->inputs[number];
  g_autoptr (FwTable) unkeyed = fw_table_copy (input->table);
  if (input->keys->len == 0)
    return g_steal_pointer (&unkeyed);
  for (guint k = 0; k < input->keys->len; k++)
    fw_table_remove_column (unkeyed, fw_table_column (input->table, input->keys->pdata[k])->name);

  const gsize part = input->part_of[group];
  gsize n = 0;
  const gsize *rows = part < input->parts->rows ? fw_index_rows (input->index, part, &n) : NULL;
  return fw_table_take (unkeyed, rows, n);
}

PartDigest
groups_digest (Groups *groups, gsize group, guint number)
{
  const Input *input = &groups->inputs[number];
  PartDigest *digest = &input->digests[input->part_of[group]];
  if (!digest->known) {
    g_autoptr (FwTable) cut = groups_cut (groups, group, number);
    *digest = (PartDigest){ TRUE, table_digest (cut), table_origins_digest (cut) };
  }
  return *digest;
}
