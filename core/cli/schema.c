/* fishway schema: the declarations as a JSON Schema (draft 7), for completion and checks in
 * editors. It sees a file after YAML has guessed the types, so it is looser than `fishway check`.
 *
 * schema.json is what is the same whatever the plugins, and each type of stage adds to its `allOf`.
 * A file with `plugins` may use types that are not known here. */
#include "base/names.h"
#include "cli/cli.h"
#include "plugin/bounds.h"
#include "schema.json.h"
#include "stage-file/stage-file.h"

static void
put_reference (JsonBuilder *json, const char *definition)
{
  g_autofree char *path = g_strconcat ("#/definitions/", definition, NULL);
  json_put_text (json, "$ref", path);
}

/* Opens {"anyOf": [a variable, {, for close_or_variable to close. */
static void
open_or_variable (JsonBuilder *json)
{
  json_open_array (json, "anyOf");
  put_reference (json_builder_begin_object (json), "variable");
  json_builder_begin_object (json_builder_end_object (json));
}

static void
close_or_variable (JsonBuilder *json)
{
  json_builder_end_array (json_builder_end_object (json));
}

static void put_record (JsonBuilder *json, const FwParam *params);

static void
put_one (JsonBuilder *json, const FwParam *param)
{
  static const char *const limits[2][2] = { { "exclusiveMaximum", "maximum" },
                                            { "exclusiveMinimum", "minimum" } };
  open_or_variable (json);
  if (param->type == FW_RECORD)
    put_record (json, param->fields);
  else if (param->choices)
    json_put_names (json, "enum", param->choices);
  else if (param->unit && param->type <= FW_NUMBER) {
    json_put_names (json, "type", FW_NAMES (fw_type_name (param->type), "string"));
    json_put_text (json, "pattern", "^[-+.0-9]");
  } else if (param->type <= FW_NUMBER || param->type == FW_BOOLEAN)
    json_put_text (json, "type", fw_type_name (param->type));
  else if (param->type != FW_ANY)
    json_put_names (json, "type", FW_NAMES ("string", "number", "boolean"));

  g_autoptr (GArray) bounds = bounds_parse (param->range);
  for (guint i = 0; i < bounds->len; i++) {
    const Bound *bound = &g_array_index (bounds, Bound, i);
    if (!bound->name)
      json_put_number (json, limits[bound->above][bound->or_equal], bound->number);
  }
  close_or_variable (json);
}

static void
put_param (JsonBuilder *json, const char *name, const FwParam *param)
{
  json_open_object (json, name);
  json_put_text (json, "description", param->help);
  if (param->shape == FW_ONE) {
    put_one (json, param);
    json_builder_end_object (json);
    return;
  }

  open_or_variable (json);
  json_put_text (json, "type", param->shape == FW_MAP ? "object" : "array");
  json_open_object (json, param->shape == FW_MAP ? "additionalProperties" : "items");
  put_one (json, param);
  json_builder_end_object (json);
  if (param->shape == FW_RANGE) {
    json_put_integer (json, "minItems", 2);
    json_put_integer (json, "maxItems", 2);
  }
  if (param->shape == FW_LIST && param->type != FW_RECORD)
    put_one (json_builder_begin_object (json_builder_end_object (json)), param);
  close_or_variable (json);
  json_builder_end_object (json);
}

/* None is required, since a case may give it. */
static void
put_record (JsonBuilder *json, const FwParam *params)
{
  json_put_names (json, "type", FW_NAMES ("object", "null"));
  json_put_flag (json, "additionalProperties", FALSE);
  json_open_object (json, "properties");
  for (const FwParam *param = params; param->name; param++)
    put_param (json, param->name, param);
  json_builder_end_object (json);
  json_open_object (json, "patternProperties");
  for (const FwParam *param = params; param->name; param++) {
    g_autofree char *pattern = g_strdup_printf ("^%s\\[.*\\]$", param->name);
    if (param->indexed)
      put_param (json, pattern, param);
  }
  json_builder_end_object (json);
}

/* The text is JSON but for its single quotes. */
static JsonNode *
parse_quoted (const char *text)
{
  g_autofree char *json = g_strdelimit (g_strdup (text), "'", '"');
  return json_from_string (json, NULL);
}

/* The names of stages and ports are identifiers, so they need no escaping. */
static JsonNode *
stage_rule (const FwStageType *declaration)
{
  g_autoptr (GPtrArray) ports = declared_names (declaration->inputs);
  g_autofree char *list = names_join (NAMES (ports), "', '");
  g_autofree char *in = declaration->any_inputs || declaration->reviews
                          ? g_strdup ("{}")
                          : g_strdup_printf ("{'propertyNames': {'enum': ['%s']}}", list);
  g_autofree char *with = g_strdup_printf ("{'$ref': '#/definitions/with-%s'}", declaration->name);
  g_autofree char *rule =
    g_strdup_printf ("{'if': {'properties': {'use': {'const': '%s'}}},\n"
                     " 'then': {'properties': {'in': %s, 'with': %s, 'cases': "
                     "{'additionalProperties': {'additionalProperties': %s}}}}}\n",
                     declaration->name, in, with, with);
  return parse_quoted (rule);
}

static JsonNode *
parameters_of (const FwStageType *declaration)
{
  g_autoptr (JsonBuilder) json = json_builder_begin_object (json_builder_new ());
  json_put_text (json, "description", declaration->summary);
  open_or_variable (json);
  put_record (json, declaration->params);
  close_or_variable (json);
  return json_builder_get_root (json_builder_end_object (json));
}

/* A stage file has keys of its own, and `stages` as a pipeline has. */
static void
turn_to_stage_files (JsonNode *root)
{
  g_autoptr (JsonBuilder) json = json_builder_begin_object (json_builder_new ());
  put_record (json, stage_file_form ());
  g_autoptr (JsonNode) form = json_builder_get_root (json_builder_end_object (json));
  JsonNode *keys = json_node_copy (json_member (form, "properties"));
  json_object_set_member (
    json_node_get_object (keys), "stages",
    json_node_copy (json_member (json_member (root, "properties"), "stages")));
  JsonObject *schema = json_node_get_object (root);
  json_object_set_string_member (schema, "title", "Fishway stage file");
  json_object_set_member (schema, "properties", keys);
  json_object_set_member (schema, "required",
                          parse_quoted ("['stage', 'summary', 'stages', 'outputs']"));
  json_object_remove_member (schema, "if");
  json_object_remove_member (schema, "else");
}

ExitStatus
command_schema (const Command *command, char **argv)
{
  gboolean of_stage_files = FALSE, sound = TRUE;
  const GOptionEntry options[] = {
    { "stage", 0, 0, G_OPTION_ARG_NONE, &of_stage_files,
      "Print the schema of stage files, NAME" STAGE_FILE_SUFFIX },
    { 0 },
  };
  g_auto (GStrv) operands = command_parse (command, argv, options);
  if (!operands)
    return EXIT_WRONG;
  g_autoptr (Registry) registry = command_registry (operands[0], NULL, &sound);
  g_autoptr (JsonNode) root = parse_quoted (schema_json);
  JsonNode *definitions = json_member (root, "definitions"),
           *any_stage = json_member (definitions, "stage");

  JsonArray *rules = json_array_new ();
  for (guint i = 0; i < registry->types->len; i++) {
    const FwStageType *declaration = ((const StageType *) registry->types->pdata[i])->declaration;
    g_autofree char *name = g_strconcat ("with-", declaration->name, NULL);
    json_object_set_member (json_node_get_object (definitions), name, parameters_of (declaration));
    json_array_add_element (rules, stage_rule (declaration));
  }
  json_object_set_array_member (json_node_get_object (any_stage), "allOf", rules);

  g_autoptr (GPtrArray) names = registry_names (registry);
  g_autofree char *list = names_join (NAMES (names), "', '"),
                  *use = g_strdup_printf ("{'enum': ['%s']}", list);
  json_object_set_member (json_node_get_object (definitions), "use", parse_quoted (use));
  if (of_stage_files)
    turn_to_stage_files (root);

  g_autofree char *text = json_to_string (root, TRUE);
  print_out ("%s\n", text);
  return sound ? EXIT_DONE : EXIT_WRONG;
}
