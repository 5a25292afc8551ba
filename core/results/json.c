#include "results/json.h"

#include "base/files.h"

#include <math.h>
#include <string.h>

void
json_put_text (JsonBuilder *builder, const char *name, const char *text)
{
  if (!text)
    return;
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  json_builder_add_string_value (json_builder_set_member_name (builder, name), valid);
}

void
json_put_integer (JsonBuilder *builder, const char *name, gint64 value)
{
  json_builder_add_int_value (json_builder_set_member_name (builder, name), value);
}

void
json_put_names (JsonBuilder *builder, const char *name, const char *const *names)
{
  json_open_array (builder, name);
  for (gsize i = 0; names[i]; i++)
    json_builder_add_string_value (builder, names[i]);
  json_builder_end_array (builder);
}

void
json_put_number (JsonBuilder *builder, const char *name, double value)
{
  if (isfinite (value))
    json_builder_add_double_value (json_builder_set_member_name (builder, name), value);
}

void
json_open_object (JsonBuilder *builder, const char *name)
{
  json_builder_begin_object (json_builder_set_member_name (builder, name));
}

void
json_open_array (JsonBuilder *builder, const char *name)
{
  json_builder_begin_array (json_builder_set_member_name (builder, name));
}

static gboolean
write_line (int fd, gconstpointer text)
{
  return write_all (fd, text, strlen (text)) && write_all (fd, "\n", 1);
}

gboolean
json_save (JsonNode *root, const char *path, GError **error)
{
  g_autofree char *text = json_to_string (root, TRUE);
  return save_new_file (path, write_line, text, error);
}

JsonNode *
json_load (const char *folder, const char *name)
{
  g_autofree char *path = g_build_filename (folder, name, NULL), *text = NULL;
  gsize size = 0;
  return g_file_get_contents (path, &text, &size, NULL) ? json_parse (text, size) : NULL;
}

JsonNode *
json_parse (const char *text, gsize size)
{
  g_autoptr (JsonParser) parser = json_parser_new ();
  if (!json_parser_load_from_data (parser, text, (gssize) size, NULL))
    return NULL;
  JsonNode *root = json_parser_get_root (parser);
  return root && JSON_NODE_HOLDS_OBJECT (root) ? json_node_copy (root) : NULL;
}

JsonNode *
json_member (JsonNode *object, const char *name)
{
  if (!object || !JSON_NODE_HOLDS_OBJECT (object))
    return NULL;
  return json_object_get_member (json_node_get_object (object), name);
}

const char *
json_text (JsonNode *node)
{
  return node && JSON_NODE_HOLDS_VALUE (node) ? json_node_get_string (node) : NULL;
}

guint
json_length (JsonNode *array)
{
  if (!array || !JSON_NODE_HOLDS_ARRAY (array))
    return 0;
  return json_array_get_length (json_node_get_array (array));
}

JsonNode *
json_at (JsonNode *array, guint position)
{
  if (position >= json_length (array))
    return NULL;
  return json_array_get_element (json_node_get_array (array), position);
}

void
json_put_flag (JsonBuilder *builder, const char *name, gboolean value)
{
  json_builder_add_boolean_value (json_builder_set_member_name (builder, name), value);
}

GList *
json_members (JsonNode *object)
{
  return object && JSON_NODE_HOLDS_OBJECT (object)
           ? json_object_get_members (json_node_get_object (object))
           : NULL;
}

double
json_number (JsonNode *node)
{
  return node && JSON_NODE_HOLDS_VALUE (node) && !json_text (node) ? json_node_get_double (node)
                                                                   : (double) NAN;
}

JsonNode *
json_find (JsonNode *array, const char *member, const char *text)
{
  for (guint i = 0; text && i < json_length (array); i++)
    if (g_strcmp0 (json_text (json_member (json_at (array, i), member)), text) == 0)
      return json_at (array, i);
  return NULL;
}
