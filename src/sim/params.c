/* Refuses parameters that are unknown, missing, or of the wrong type or range. */
#include "sim/params.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

static bool all_strings(const json_t *array)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        if (!json_is_string(json_array_get(array, i)))
            return false;
    }
    return json_is_array(array);
}

static bool check_string(const struct param *param, const json_t *value, struct error *error)
{
    if (!param->choices)
        return json_is_string(value) || refuse(error, ERROR_INVALID, "%s takes text", param->name);
    if (json_is_string(value) && text_find(param->choices, json_string_value(value)) >= 0)
        return true;
    char choices[200] = "";
    for (const char *const *choice = param->choices; *choice; choice++)
        text_list_add(choices, sizeof choices, *choice);
    return refuse(error, ERROR_INVALID, "%s takes one of %s", param->name, choices);
}

static bool check_value(const struct param *param, const json_t *value, struct error *error)
{
    const char *name = param->name;
    int64_t number = json_integer_value(value);
    switch (param->type) {
    case PARAM_BOOLEAN:
        return json_is_boolean(value) ||
               refuse(error, ERROR_INVALID, "%s takes true or false", name);
    case PARAM_INTEGER:
        return (json_is_integer(value) && number >= param->min && number <= param->max) ||
               refuse(error, ERROR_INVALID, "%s takes a whole number from %" PRId64 " to %" PRId64,
                      name, param->min, param->max);
    case PARAM_STRING:
        return check_string(param, value, error);
    case PARAM_NAMES:
        return all_strings(value) || refuse(error, ERROR_INVALID, "%s takes a list of names", name);
    case PARAM_NUMBER_OR_TEXT:
        return json_is_number(value) || json_is_string(value) ||
               refuse(error, ERROR_INVALID, "%s takes a number or text", name);
    default:
        return json_is_object(value) || refuse(error, ERROR_INVALID, "%s takes an object", name);
    }
}

static bool check_known(const struct method_spec *spec, const char *name, struct error *error)
{
    char names[200] = "";
    for (const struct param *param = spec->params; param && param->name; param++) {
        if (strcmp(param->name, name) == 0)
            return true;
        text_list_add(names, sizeof names, param->name);
    }
    return refuse(error, ERROR_INVALID, "%s has no parameter \"%s\": it takes %s", spec->name, name,
                  *names ? names : "none");
}

bool sim_check_params(const struct method_spec *spec, json_t *params, struct error *error)
{
    const char *name;
    json_t *value;
    json_object_foreach(params, name, value) {
        if (!check_known(spec, name, error))
            return false;
    }
    for (const struct param *param = spec->params; param && param->name; param++) {
        value = json_object_get(params, param->name);
        if (!value && param->required)
            return refuse(error, ERROR_INVALID, "%s needs the parameter %s", spec->name,
                          param->name);
        if (value && !(param->nullable && json_is_null(value)) && !check_value(param, value, error))
            return false;
    }
    return true;
}
