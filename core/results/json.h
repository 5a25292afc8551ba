/* Small additions to json-glib. */
#pragma once

#include <json-glib/json-glib.h>

/* A NULL text, and a number that is not finite, add nothing. */
void json_put_text (JsonBuilder *builder, const char *name, const char *text);
void json_put_number (JsonBuilder *builder, const char *name, double value);
void json_put_integer (JsonBuilder *builder, const char *name, gint64 value);
void json_put_flag (JsonBuilder *builder, const char *name, gboolean value);
void json_put_names (JsonBuilder *builder, const char *name, const char *const *names);
void json_open_object (JsonBuilder *builder, const char *name);
void json_open_array (JsonBuilder *builder, const char *name);

/* In a new file, which is synced. */
gboolean json_save (JsonNode *root, const char *path, GError **error);
/* NULL if it is not a JSON object. */
JsonNode *json_parse (const char *text, gsize size);
JsonNode *json_load (const char *folder, const char *name);

/* These take any node, and NULL, and give NULL, NaN or 0 where it has no such part. */
JsonNode *json_member (JsonNode *object, const char *name);
GList *json_members (JsonNode *object);
const char *json_text (JsonNode *node);
double json_number (JsonNode *node);
guint json_length (JsonNode *array);
JsonNode *json_at (JsonNode *array, guint position);
/* The first object in the array whose `member` is that text. */
JsonNode *json_find (JsonNode *array, const char *member, const char *text);
