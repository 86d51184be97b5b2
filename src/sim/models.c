/* The list of models. */
#include "sim/model.h"

/* clang-format off */

const struct model *const models[] = {
    NULL,
};
/* clang-format on */
