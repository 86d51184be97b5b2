/* A comparison of one channel with a number, which is true, false or unknown. */
#pragma once

#include "base/error.h"
#include "drivers/channel.h"

struct device;

enum compare_op { OP_EQ, OP_NE, OP_LT, OP_LE, OP_GT, OP_GE, OP_ANY };

/* "==" and so on, by compare_op; ends with NULL in the place of OP_ANY. */
extern const char *const compare_op_names[];

struct comparison {
    enum compare_op op;
    int64_t value;
};

struct condition {
    struct device *device;
    int channel;
    struct comparison comparison;
};

enum truth { TRUTH_FALSE, TRUTH_TRUE, TRUTH_UNKNOWN };

bool comparison_holds(struct comparison comparison, int64_t value);
enum truth condition_truth(const struct condition *condition);

/* Refuses a comparison that no value of the channel's mode meets, which is surely a mistake. */
bool comparison_check(struct comparison comparison, const struct channel *channel,
                      struct error *error);
struct comparison comparison_negate(struct comparison comparison);

struct condition_text {
    char text[96];
};

/* "crane I2 == 1" */
struct condition_text condition_format(const struct condition *condition);
