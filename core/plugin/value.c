#include "plugin/value.h"

#include "base/files.h"
#include "base/names.h"

#include <string.h>

FwValue *
value_new (ValueKind kind, Mark mark)
{
  FwValue *value = g_new0 (FwValue, 1);
  value->kind = kind;
  value->mark = value->key_mark = mark;
  value->number = NAN;
  value->limits = FW_ALL_NUMBERS;
  if (kind != VALUE_SCALAR)
    value->items = g_ptr_array_new_with_free_func ((GDestroyNotify) value_free);
  return value;
}

FwValue *
value_new_scalar (const char *text, Mark mark)
{
  FwValue *value = value_new (VALUE_SCALAR, mark);
  value->text = g_strdup (text);
  return value;
}

FwValue *
value_copy (const FwValue *value)
{
  FwValue *copy = value_new (value->kind, value->mark);
  copy->key = g_strdup (value->key);
  copy->key_mark = value->key_mark;
  copy->body = value->body;
  copy->ordered = value->ordered;
  copy->text = g_strdup (value->text);
  copy->sql = g_strdup (value->sql);
  copy->plain = value->plain;
  copy->unresolved = value->unresolved;
  copy->absent = value->absent;
  copy->by_default = value->by_default;
  copy->number = value->number;
  copy->unit = value->unit;
  copy->limits = value->limits;
  copy->path = g_strdup (value->path);
  /* The files that a path matched are left behind. */
  for (gsize i = 0; copy->items && i < fw_value_length (value); i++)
    value_append (copy, value_copy (fw_value_at (value, i)));
  return copy;
}

void
value_free (FwValue *value)
{
  if (!value)
    return;
  g_clear_pointer (&value->items, g_ptr_array_unref);
  g_free (value->key);
  g_free (value->text);
  g_free (value->sql);
  g_free (value->path);
  g_free (value);
}

void
value_append (FwValue *list, FwValue *item)
{
  g_ptr_array_add (list->items, item);
}

void
value_put (FwValue *map, const char *key, FwValue *item)
{
  char *new_key = g_strdup (key);
  g_free (item->key);
  item->key = new_key;

  guint position = 0;
  if (g_ptr_array_find (map->items, fw_value_get (map, new_key), &position)) {
    value_free (map->items->pdata[position]);
    map->items->pdata[position] = item;
  } else {
    value_append (map, item);
  }
}

static int
compare_keys (gconstpointer a, gconstpointer b)
{
  return strcmp ((*(const FwValue *const *) a)->key, (*(const FwValue *const *) b)->key);
}

void
value_sort (FwValue *value)
{
  if (value->kind == VALUE_MAP && !value->ordered)
    g_ptr_array_sort (value->items, compare_keys);
  for (gsize i = 0; i < fw_value_length (value); i++)
    value_sort (value->items->pdata[i]);
}

gboolean
value_is_blank (const FwValue *value)
{
  return value->kind == VALUE_SCALAR && value->plain && *value->text == '\0';
}

gboolean
value_unresolved (const FwValue *value)
{
  for (gsize i = 0; i < fw_value_length (value); i++)
    if (value_unresolved (fw_value_at (value, i)))
      return TRUE;
  return value->unresolved;
}

GPtrArray *
value_names (const FwValue *value)
{
  GPtrArray *names = names_new ();
  for (gsize i = 0; i < fw_value_length (value); i++) {
    const FwValue *item = fw_value_at (value, i);
    names_add (names, value->kind == VALUE_MAP ? item->key : item->text);
  }
  return names;
}

const FwValue *
value_listed (const FwValue *value, gsize position)
{
  if (value && value->kind != VALUE_LIST)
    return position == 0 ? value : NULL;
  return fw_value_at (value, position);
}

void
value_place (FwValue *value, Mark mark)
{
  value->mark = value->key_mark = mark;
  value->body = (Mark){ 0 };
  for (gsize i = 0; i < fw_value_length (value); i++)
    value_place (value->items->pdata[i], mark);
}

Mark
value_mark_inside (const FwValue *value, guint line, guint column)
{
  return value->body.line ? (Mark){ value->body.line + line - 1, value->body.column + column - 1,
                                    value->mark.file }
                          : value->mark;
}

char *
value_folder (const FwValue *value)
{
  return g_path_get_dirname (value->mark.file ? value->mark.file : "");
}

char *
value_resolve_path (const FwValue *value, const char *path)
{
  g_autofree char *folder = value_folder (value);
  return resolve_path (folder, path);
}

gsize
value_count_nodes (const FwValue *value)
{
  const gsize bytes =
    (value->text ? strlen (value->text) : 0) + (value->key ? strlen (value->key) : 0);
  gsize count = 1 + bytes / 100;
  for (gsize i = 0; i < fw_value_length (value); i++)
    count += value_count_nodes (fw_value_at (value, i));
  return count;
}

int
value_depth (const FwValue *value)
{
  int deepest = 0;
  for (gsize i = 0; i < fw_value_length (value); i++) {
    const int depth = 1 + value_depth (fw_value_at (value, i));
    deepest = MAX (deepest, depth);
  }
  return deepest;
}

static void
append_text (GString *out, const char *text, gboolean quoted)
{
  g_string_append (out, quoted ? "\"" : "");
  for (; *text; text++)
    if (quoted && (g_ascii_iscntrl (*text) || strchr ("\"\\", *text)))
      g_string_append_printf (out, "\\x%02x", *text);
    else
      g_string_append_c (out, *text);
  g_string_append (out, quoted ? "\"" : "");
}

static gboolean
is_word (const char *text)
{
  return g_regex_match_simple ("^-?[\\w.][\\w.+-]*\\z", text, 0, 0);
}

static GString *
append_value (GString *out, const FwValue *value, gboolean quoting)
{
  if (value->kind == VALUE_SCALAR) {
    append_text (out, value->text, quoting && !(value->plain && is_word (value->text)));
    return out;
  }
  const gboolean map = value->kind == VALUE_MAP;
  g_string_append_c (out, map ? '{' : '[');
  for (gsize i = 0; i < fw_value_length (value); i++) {
    const FwValue *item = fw_value_at (value, i);
    g_string_append (out, i ? ", " : "");
    if (map)
      append_text (out, item->key, quoting && !is_word (item->key));
    append_value (g_string_append (out, map ? ": " : ""), item, quoting);
  }
  return g_string_append_c (out, map ? '}' : ']');
}

char *
value_format (const FwValue *value)
{
  return g_string_free (append_value (g_string_new (NULL), value, FALSE), FALSE);
}

char *
value_to_yaml (const FwValue *value)
{
  return g_string_free (append_value (g_string_new (NULL), value, TRUE), FALSE);
}

void
value_hash (const FwValue *value, Hasher *hasher)
{
  const gsize shape[] = { value->kind, value->plain, value->by_default, fw_value_length (value) };
  hasher_add (hasher, shape, sizeof shape);
  hasher_add_text (hasher, value->key);
  hasher_add_text (hasher, value->text);
  for (gsize i = 0; i < fw_value_length (value); i++)
    value_hash (fw_value_at (value, i), hasher);
}

gsize
fw_value_length (const FwValue *value)
{
  return value && value->items ? value->items->len : 0;
}

const FwValue *
fw_value_at (const FwValue *value, gsize position)
{
  return position < fw_value_length (value) ? value->items->pdata[position] : NULL;
}

const FwValue *
fw_value_get (const FwValue *value, const char *key)
{
  for (gsize i = 0; i < fw_value_length (value); i++)
    if (g_strcmp0 (fw_value_at (value, i)->key, key) == 0)
      return fw_value_at (value, i);
  return NULL;
}

const char *
fw_value_key (const FwValue *value)
{
  return value ? value->key : NULL;
}

const char *
fw_value_text (const FwValue *value)
{
  return value ? value->text : NULL;
}

double
fw_value_number (const FwValue *value)
{
  return value ? value->number : (double) NAN;
}

gboolean
fw_value_quoted (const FwValue *value)
{
  return value && value->kind == VALUE_SCALAR && !value->plain;
}

FwRange
fw_value_limits (const FwValue *value)
{
  return value ? value->limits : FW_ALL_NUMBERS;
}

const char *
fw_value_unit (const FwValue *value)
{
  return value ? value->unit : NULL;
}

const char *
fw_value_path (const FwValue *value)
{
  return value ? value->path : NULL;
}
