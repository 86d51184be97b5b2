#include "rpc/params.h"

#include <inttypes.h>
#include <string.h>

#include "base/suggest.h"
#include "base/text.h"
#include "drivers/lookup.h"

const struct param condition_members[] = {
    {"channel", PARAM_STRING, "The channel to read.", .required = true},
    {"op", PARAM_STRING, "How to compare it.", .required = true, .choices = compare_op_names},
    {"value", PARAM_INTEGER, "What to compare it with.", .required = true, .min = INT64_MIN,
     .max = INT64_MAX},
    {"device", PARAM_STRING, "The channel's device, if not the call's."},
    {0},
};

static bool is_names(const json_t *value)
{
    size_t at;
    const json_t *name;
    json_array_foreach(value, at, name) {
        if (!json_is_string(name))
            return false;
    }
    return json_is_array(value);
}

static bool check_integer(const struct param *param, const json_t *value, struct error *error)
{
    int64_t number;
    if (json_to_integer(value, &number) && number >= param->min && number <= param->max)
        return true;
    if (param->min == INT64_MIN)
        return refuse(error, ERROR_INVALID, "%s must be a whole number", param->name);
    return refuse(error, ERROR_INVALID, "%s must be a whole number from %" PRId64 " to %" PRId64,
                  param->name, param->min, param->max);
}

static bool check_string(const struct param *param, const json_t *value, struct error *error)
{
    const char *text = json_string_value(value);
    if (!param->choices)
        return text || refuse(error, ERROR_INVALID, "%s must be a string", param->name);
    if (text && text_find(param->choices, text) >= 0)
        return true;
    char known[ERROR_MESSAGE_SIZE] = "";
    for (const char *const *choice = param->choices; *choice; choice++)
        text_list_add(known, sizeof known, *choice);
    return refuse(error, ERROR_INVALID, "%s must be one of %s", param->name, known);
}

static bool check_value(const struct param *param, const json_t *value, struct error *error)
{
    const char *wanted = NULL;
    if (param->nullable && json_is_null(value))
        return true;
    switch (param->type) {
    case PARAM_INTEGER:
        return check_integer(param, value, error);
    case PARAM_STRING:
        return check_string(param, value, error);
    case PARAM_BOOLEAN:
        wanted = json_is_boolean(value) ? NULL : "true or false";
        break;
    case PARAM_NAMES:
        wanted = is_names(value) ? NULL : "an array of names";
        break;
    case PARAM_OBJECT:
    case PARAM_CONDITION:
        wanted = json_is_object(value) ? NULL : "an object";
        break;
    case PARAM_NUMBER_OR_TEXT:
        wanted = json_is_string(value) || json_is_number(value) ? NULL : "a number or a string";
        break;
    }
    return !wanted || refuse(error, ERROR_INVALID, "%s must be %s", param->name, wanted);
}

static bool check_known(const char *owner, const struct param *members, const char *name,
                        struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    char known[240] = "";
    for (const struct param *member = members; member && member->name; member++) {
        if (strcmp(member->name, name) == 0)
            return true;
        suggestion_offer(&suggestion, member->name);
        text_list_add(known, sizeof known, member->name);
    }
    return refuse(error, ERROR_INVALID, "%s has no parameter \"%.48s\"%s; it takes %s", owner, name,
                  suggestion_hint(&suggestion), known[0] ? known : "none");
}

bool params_check_members(const char *owner, const struct param *members, const json_t *object,
                          struct error *error)
{
    size_t known = 0;
    const struct param *missing = NULL;
    for (const struct param *member = members; member && member->name; member++) {
        const json_t *value = json_object_get(object, member->name);
        if (value && !check_value(member, value, error))
            return false;
        if (!value && member->required && !missing)
            missing = member;
        known += value != NULL;
    }
    if (known < json_object_size(object)) {
        const char *name;
        const json_t *value;
        json_object_foreach((json_t *)object, name, value) {
            if (!check_known(owner, members, name, error))
                return false;
        }
    }
    return !missing ||
           refuse(error, ERROR_INVALID, "%s needs the parameter %s", owner, missing->name);
}

bool params_check(const struct method_spec *spec, const json_t *params, struct error *error)
{
    if (json_array_size(params) > 0)
        return refuse(error, ERROR_INVALID, "Parameters go by name: send an object, not an array");
    return params_check_members(spec->name, spec->params, params, error);
}

bool params_read_channels(const struct link *link, const json_t *names, channel_finder *find,
                          struct channel_set *channels, struct error *error)
{
    size_t at;
    const json_t *name;
    *channels = (struct channel_set){0};
    json_array_foreach(names, at, name) {
        int index = find(link, json_string_value(name), error);
        if (index < 0)
            return false;
        channels_add(channels, index);
    }
    return true;
}

size_t params_read_values(const struct link *link, const json_t *object, struct assignment *values,
                          struct error *error)
{
    struct channel_set seen = {0};
    size_t count = 0;
    const char *name;
    const json_t *value;
    json_object_foreach((json_t *)object, name, value) {
        struct assignment assignment;
        if (!method_read_assignment(link, name, value, &assignment, error))
            return 0;
        if (channels_have(&seen, assignment.channel)) {
            error_set(error, ERROR_INVALID, "%s is given twice",
                      channel_name(&link->channels[assignment.channel]).text);
            return 0;
        }
        channels_add(&seen, assignment.channel);
        values[count++] = assignment;
    }
    if (count == 0)
        error_set(error, ERROR_INVALID, "values must name an output, as in {\"M1\": \"50%%\"}");
    return count;
}

bool params_read_condition(struct device *device, const json_t *object, struct condition *condition,
                           struct error *error)
{
    if (!params_check_members("A condition", condition_members, object, error))
        return false;
    const char *name = param_text(object, "device", NULL);
    condition->device = name ? hub_find_device(device->hub, name, error) : device;
    if (!condition->device)
        return false;
    const struct link *link = condition->device->link;
    condition->channel = link_find_channel(link, param_text(object, "channel", ""), error);
    condition->comparison.op = text_find(compare_op_names, param_text(object, "op", ""));
    condition->comparison.value = param_integer(object, "value", 0);
    return condition->channel >= 0 &&
           comparison_check(condition->comparison, &link->channels[condition->channel], error);
}
