#include "drivers/method.h"

#include <inttypes.h>

#include "drivers/link.h"
#include "drivers/lookup.h"

int64_t param_integer(const json_t *params, const char *name, int64_t absent)
{
    int64_t value;
    return json_to_integer(json_object_get(params, name), &value) ? value : absent;
}

bool param_boolean(const json_t *params, const char *name)
{
    const json_t *value = json_object_get(params, name);
    return json_is_true(value);
}

const char *param_text(const json_t *params, const char *name, const char *absent)
{
    const char *text = json_string_value(json_object_get(params, name));
    return text ? text : absent;
}

json_t *field_to_json(const struct field *field)
{
    if (field->text)
        return json_string(field->text);
    return field->is_flag ? json_boolean(field->number) : json_integer(field->number);
}

bool json_to_integer(const json_t *json, int64_t *value)
{
    static const double exact_limit = 9007199254740992.0; /* 2^53 */
    if (json_is_integer(json)) {
        *value = json_integer_value(json);
        return true;
    }
    double real = json_real_value(json);
    if (!json_is_real(json) || real < -exact_limit || real > exact_limit)
        return false;
    *value = (int64_t)real;
    return (double)*value == real;
}

static bool read_output_value(const struct channel *channel, const json_t *json, int64_t *value,
                              struct error *error)
{
    if (json_is_boolean(json))
        *value = json_is_true(json) ? channel->limit : 0;
    else if (json_is_string(json))
        return channel_parse_share(channel, json_string_value(json), channel->limit, value, error);
    else if (!json_to_integer(json, value))
        return refuse(error, ERROR_INVALID,
                      "%s takes a whole number, true, false or a share such as \"50%%\"",
                      channel_name(channel).text);
    return true;
}

bool method_read_assignment(const struct link *link, const char *name, const json_t *value,
                            struct assignment *assignment, struct error *error)
{
    assignment->channel = link_find_output(link, name, error);
    if (assignment->channel < 0)
        return false;
    const struct channel *channel = &link->channels[assignment->channel];
    return read_output_value(channel, value, &assignment->value, error) &&
           channel_check_value(channel, assignment->value, error);
}

bool method_require_force(const struct method_call *call, const char *harm, struct error *error)
{
    return param_boolean(call->params, "force") ||
           refuse(error, ERROR_NEEDS_FORCE, "This needs force because it %s", harm);
}

const struct upload *method_claim_upload(const struct method_call *call, int64_t id,
                                         struct error *error)
{
    for (struct upload *upload = call->uploads; upload; upload = upload->next) {
        if (upload->id == id) {
            upload->claimed = true;
            return upload;
        }
    }
    error_set(error, ERROR_INVALID,
              "This connection holds no upload %" PRId64 ": send the file with upload.append", id);
    return NULL;
}
