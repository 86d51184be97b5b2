/* rpc.discover: the method table as an OpenRPC document. */
#include <string.h>

#include "base/memory.h"
#include "rpc/methods.h"
#include "rpc/params.h"

static json_t *type_or_null(const char *type, size_t length, bool nullable)
{
    return nullable ? json_pack("[s% s]", type, length, "null") : json_stringn(type, length);
}

static json_t *plain_schema(const struct param *param)
{
    static const char *const types[] = {
        [PARAM_BOOLEAN] = "boolean", [PARAM_INTEGER] = "integer", [PARAM_STRING] = "string",
        [PARAM_NAMES] = "array",     [PARAM_OBJECT] = "object",   [PARAM_CONDITION] = "object",
    };
    if (param->type == PARAM_NUMBER_OR_TEXT)
        return json_pack("{s[ss]}", "type", "integer", "string");
    const char *type = types[param->type];
    json_t *schema = json_pack("{so}", "type", type_or_null(type, strlen(type), param->nullable));
    if (param->type == PARAM_NAMES)
        json_object_set_new(schema, "items", json_pack("{ss}", "type", "string"));
    if (param->type == PARAM_INTEGER && param->min != INT64_MIN)
        json_object_set_new(schema, "minimum", json_integer(param->min));
    if (param->type == PARAM_INTEGER && param->max != INT64_MAX)
        json_object_set_new(schema, "maximum", json_integer(param->max));
    if (param->choices) {
        json_t *choices = json_array();
        for (const char *const *choice = param->choices; *choice; choice++)
            json_array_append_new(choices, json_string(*choice));
        if (param->nullable)
            json_array_append_new(choices, json_null());
        json_object_set_new(schema, "enum", choices);
    }
    return schema;
}

static json_t *condition_schema(void)
{
    json_t *properties = json_object();
    json_t *required = json_array();
    for (const struct param *member = condition_members; member->name; member++) {
        json_t *schema = plain_schema(member);
        json_object_set_new(schema, "description", json_string(member->summary));
        json_object_set_new(properties, member->name, schema);
        if (member->required)
            json_array_append_new(required, json_string(member->name));
    }
    return json_pack("{ss so so sb}", "type", "object", "properties", properties, "required",
                     required, "additionalProperties", false);
}

static json_t *describe_params(const struct param *params)
{
    json_t *all = json_array();
    for (const struct param *param = params; param && param->name; param++) {
        json_t *schema = param->type == PARAM_CONDITION ? condition_schema() : plain_schema(param);
        json_array_append_new(all, json_pack("{ss ss* sb so}", "name", param->name, "summary",
                                             param->summary, "required", param->required, "schema",
                                             schema));
    }
    return all;
}

static json_t *describe_result(const struct result_field *fields)
{
    json_t *properties = json_object();
    for (const struct result_field *field = fields; field && field->name; field++) {
        size_t length = strcspn(field->type, "|");
        json_t *type = type_or_null(field->type, length, field->type[length]);
        json_object_set_new(properties, field->name,
                            json_pack("{so ss*}", "type", type, "description", field->summary));
    }
    return json_pack("{ss s{ss so}}", "name", "result", "schema", "type", "object", "properties",
                     properties);
}

static void add_method(void *methods, const struct method_spec *spec)
{
    json_array_append_new(
        methods,
        must(json_pack("{ss ss ss so so sb}", "name", spec->name, "summary", spec->summary,
                       "paramStructure", "by-name", "params", describe_params(spec->params),
                       "result", describe_result(spec->result), "x-side-door", spec->side_door)));
}

static char *write_document(void)
{
    json_t *methods = json_array();
    json_t *errors = json_object();
    methods_each(add_method, methods);
    for (enum error_kind kind = ERROR_PARSE; kind <= ERROR_CANCELLED; kind++)
        json_object_set_new(
            errors, error_reason(kind),
            json_pack("{si ss}", "code", error_code(kind), "message", error_reason(kind)));
    json_t *document = must(json_pack("{ss s{ss ss} so s{so}}", "openrpc", "1.2.6", "info", "title",
                                      PACKAGE_NAME, "version", PACKAGE_VERSION, "methods", methods,
                                      "components", "errors", errors));
    char *text = must(json_dumps(document, JSON_COMPACT));
    json_decref(document);
    return text;
}

static bool discover(struct request *request, const json_t *params, struct error *error)
{
    struct server *server = request->peer->server;
    (void)params;
    (void)error;
    if (!server->document)
        server->document = write_document();
    request_reply_text(request, server->document, strlen(server->document));
    return true;
}

const struct method discover_methods[] = {
    {{"rpc.discover", "Describe every method, as an OpenRPC document.", NULL,
      RESULT({"openrpc", "string", "The version of that format."},
             {"info", "object", "The daemon's name and version."},
             {"methods", "array", "The methods."}, {"components", "object", "The errors."})},
     discover},
    {{0}},
};
