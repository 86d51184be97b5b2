#include "core/condition.h"

#include <inttypes.h>

#include "base/text.h"
#include "core/device.h"

const char *const compare_op_names[] = {"==", "!=", "<", "<=", ">", ">=", NULL};

bool comparison_holds(struct comparison comparison, int64_t value)
{
    switch (comparison.op) {
    case OP_EQ:
        return value == comparison.value;
    case OP_NE:
        return value != comparison.value;
    case OP_LT:
        return value < comparison.value;
    case OP_LE:
        return value <= comparison.value;
    case OP_GT:
        return value > comparison.value;
    case OP_GE:
        return value >= comparison.value;
    default:
        return true;
    }
}

enum truth condition_truth(const struct condition *condition)
{
    int64_t value = device_value(condition->device, condition->channel);
    if (value == VALUE_UNKNOWN || channels_have(&condition->device->zeroing, condition->channel))
        return TRUTH_UNKNOWN;
    return comparison_holds(condition->comparison, value) ? TRUTH_TRUE : TRUTH_FALSE;
}

bool comparison_check(struct comparison comparison, const struct channel *channel,
                      struct error *error)
{
    const struct mode *mode = channel_mode(channel);
    bool within = comparison.value >= mode->min && comparison.value <= mode->max;
    if (comparison_holds(comparison, mode->min) || comparison_holds(comparison, mode->max) ||
        (comparison.op == OP_EQ && within))
        return true;
    return refuse(error, ERROR_INVALID,
                  "%s %s %" PRId64 " is never true: in mode %s it reads from %" PRId64
                  " to %" PRId64,
                  channel_name(channel).text, compare_op_names[comparison.op], comparison.value,
                  mode->name, mode->min, mode->max);
}

struct comparison comparison_negate(struct comparison comparison)
{
    static const enum compare_op opposite[] = {OP_NE, OP_EQ, OP_GE, OP_GT, OP_LE, OP_LT, OP_ANY};
    return (struct comparison){opposite[comparison.op], comparison.value};
}

struct condition_text condition_format(const struct condition *condition)
{
    const struct link *link = condition->device->link;
    struct condition_text out;
    text_format(out.text, sizeof out.text, "%s %s %s %" PRId64, link->name,
                channel_name(&link->channels[condition->channel]).text,
                compare_op_names[condition->comparison.op], condition->comparison.value);
    return out;
}
