/* The list of drivers. */
#include <strings.h>

#include "drivers/driver.h"
#include "drivers/roboif/roboif.h"
#include "drivers/roboteq/roboteq.h"
#include "drivers/smart/smart.h"
#include "drivers/txc/txc.h"

const struct driver *const drivers[] = {
    &txc_driver, &roboif_driver, &intelligent_driver, &smart_driver, &roboteq_driver, NULL,
};

const struct driver *driver_named(const char *name)
{
    for (const struct driver *const *driver = drivers; *driver; driver++) {
        if (strcasecmp((*driver)->name, name) == 0)
            return *driver;
    }
    return NULL;
}
