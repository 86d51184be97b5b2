/* The list of models. */
#include "sim/model.h"

/* clang-format off */
extern const struct model txc_model;
extern const struct model roboif_model, intelligent_model;
extern const struct model smart_model;
extern const struct model roboteq_model;

const struct model *const models[] = {
    &txc_model,
    &roboif_model,
    &intelligent_model,
    &smart_model,
    &roboteq_model,
    NULL,
};
/* clang-format on */
