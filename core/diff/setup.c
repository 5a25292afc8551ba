/* What two runs were given: files, parameters, code and seed. */
#include "diff/diff.h"

static char *
compact (JsonNode *node)
{
  return !node              ? NULL
         : json_text (node) ? g_strdup (json_text (node))
                            : json_to_string (node, FALSE);
}

static void
touch (Diff *diff, const char *stage)
{
  g_hash_table_add (diff->touched, g_strdup (stage));
}

/* The names in either object: those of the new, and then those only in the old. */
static GList *
either_members (JsonNode *old, JsonNode *new)
{
  GList *names = json_members (new);
  g_autoptr (GList) old_names = json_members (old);
  for (const GList *name = old_names; name; name = name->next)
    if (!json_member (new, name->data))
      names = g_list_append (names, name->data);
  return names;
}

/* `said` holds what is already reported, since the cases of a stage share most parameters. */
static void
compare_values (Diff *diff, const char *stage, const char *name, JsonNode *old, JsonNode *new,
                GHashTable *said)
{
  if (old && new &&JSON_NODE_HOLDS_OBJECT (old) && JSON_NODE_HOLDS_OBJECT (new)) {
    g_autoptr (GList) members = either_members (old, new);
    for (const GList *member = members; member; member = member->next) {
      g_autofree char *inner = g_strconcat (name, *name ? "." : "", member->data, NULL);
      compare_values (diff, stage, inner, json_member (old, member->data),
                      json_member (new, member->data), said);
    }
    return;
  }
  g_autofree char *before = compact (old), *after = compact (new);
  if (g_strcmp0 (before, after) == 0)
    return;
  touch (diff, stage);
  if (g_hash_table_add (said,
                        g_strjoin ("\n", name, before ? before : "", after ? after : "", NULL)))
    diff_add (diff, CHANGE_PARAMETER, stage, name, before, after);
}

/* An object of each case's parameters, under its keys. */
static JsonNode *
cases_by_keys (JsonNode *stage)
{
  g_autoptr (JsonObject) object = json_object_new ();
  JsonNode *cases = json_member (stage, "cases");
  for (guint i = 0; i < json_length (cases); i++) {
    JsonNode *keys = json_member (json_at (cases, i), "keys"),
             *parameters = json_member (json_at (cases, i), "parameters");
    g_autoptr (GList) names = g_list_sort (json_members (keys), (GCompareFunc) g_strcmp0);
    g_autoptr (GString) label = g_string_new (NULL);
    for (const GList *name = names; name; name = name->next) {
      g_autofree char *value = compact (json_member (keys, name->data));
      fw_label_add (label, name->data, value);
    }
    if (parameters)
      json_object_set_member (object, label->str, json_node_copy (parameters));
  }
  return json_node_init_object (json_node_alloc (), object);
}

static void
compare_stages (Diff *diff, const char *name, JsonNode *old, JsonNode *new)
{
  g_autoptr (GHashTable) said = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  if (!old || !new) {
    compare_values (diff, name, "use", json_member (old, "use"), json_member (new, "use"), said);
    return;
  }
  for (const char *const *key = FW_NAMES ("use", "in", "columns", "by"); *key; key++)
    compare_values (diff, name, *key, json_member (old, *key), json_member (new, *key), said);

  g_autoptr (JsonNode) old_cases = cases_by_keys (old), new_cases = cases_by_keys (new);
  g_autoptr (GList) labels = either_members (old_cases, new_cases);
  for (const GList *label = labels; label; label = label->next) {
    JsonNode *before = json_member (old_cases, label->data),
             *after = json_member (new_cases, label->data);
    if (before && after) {
      compare_values (diff, name, "", before, after, said);
    } else {
      diff_add (diff, CHANGE_PARAMETER, name, "case", before ? label->data : NULL,
                after ? label->data : NULL);
      touch (diff, name);
    }
  }
}

/* An object of the SHA-256 of each file that one stage read. */
static JsonNode *
sums_by_path (JsonNode *manifest, const char *stage)
{
  g_autoptr (JsonObject) object = json_object_new ();
  JsonNode *inputs = json_member (manifest, "inputs");
  for (guint i = 0; i < json_length (inputs); i++) {
    JsonNode *input = json_at (inputs, i);
    const char *path = json_text (json_member (input, "path")),
               *sum = json_text (json_member (input, "sha256"));
    if (path && sum && g_strcmp0 (json_text (json_member (input, "stage")), stage) == 0)
      json_object_set_string_member (object, path, sum);
  }
  return json_node_init_object (json_node_alloc (), object);
}

static void
compare_inputs (Diff *diff, const char *stage)
{
  g_autoptr (JsonNode) old = sums_by_path (diff->manifests[0], stage),
                       new = sums_by_path (diff->manifests[1], stage);
  g_autoptr (GList) paths = either_members (old, new);
  for (const GList *path = paths; path; path = path->next) {
    const char *before = json_text (json_member (old, path->data)),
               *after = json_text (json_member (new, path->data));
    if (g_strcmp0 (before, after) != 0) {
      diff_add (diff, CHANGE_INPUT, stage, path->data, before, after);
      touch (diff, stage);
    }
  }
}

static gboolean
compare_setting (Diff *diff, const char *name)
{
  g_autofree char *before = compact (json_member (diff->manifests[0], name));
  g_autofree char *after = compact (json_member (diff->manifests[1], name));
  return g_strcmp0 (before, after) != 0 && diff_add (diff, CHANGE_SETUP, NULL, name, before, after);
}

gboolean
diff_is_rebuilt (const Diff *diff, const char *plugin)
{
  const char *code[2];
  for (int run = 0; run < 2; run++)
    code[run] = json_text (json_member (
      json_find (json_member (diff->manifests[run], "plugins"), "name", plugin), "code"));
  return code[0] && code[1] && !g_str_equal (code[0], code[1]);
}

static gboolean
reads_touched (const Diff *diff, JsonNode *stage)
{
  JsonNode *in = json_member (stage, "in");
  g_autoptr (GList) ports = json_members (in);
  for (const GList *port = ports; port; port = port->next) {
    g_autofree char *source = compact (json_member (in, port->data));
    if (g_hash_table_contains (diff->touched, g_strdelimit (source, ".", '\0')))
      return TRUE;
  }
  return FALSE;
}

void
diff_setup (Diff *diff)
{
  diff->reseeded = compare_setting (diff, "seed");
  compare_setting (diff, "version");
  JsonNode *plugins = json_member (diff->manifests[1], "plugins");
  for (guint i = 0; i < json_length (plugins); i++)
    if (diff_is_rebuilt (diff, json_text (json_member (json_at (plugins, i), "name"))))
      diff_add (diff, CHANGE_SETUP, NULL, "rebuilt plugin", NULL,
                json_text (json_member (json_at (plugins, i), "name")));

  /* A manifest lists each stage after those that it reads. */
  JsonNode *stages[] = { json_member (diff->manifests[0], "stages"),
                         json_member (diff->manifests[1], "stages") };
  for (int run = 1; run >= 0; run--)
    for (guint i = 0; i < json_length (stages[run]); i++) {
      const char *name = json_text (json_member (json_at (stages[run], i), "name"));
      JsonNode *old = json_find (stages[0], "name", name),
               *new = json_find (stages[1], "name", name);
      if (!name || (run == 0 && new))
        continue;
      compare_stages (diff, name, old, new);
      compare_inputs (diff, name);
      if (reads_touched (diff, new)
          || diff_is_rebuilt (diff, json_text (json_member (new, "plugin"))))
        touch (diff, name);
    }
}
