/* Talks to a simulated Smart Controller in virtual time. */
#include "host.h"

#include <check.h>

#include "base/text.h"

void host_start(struct host *host, const char *settings)
{
    struct error error;
    world_init(&host->world);
    host->now = SEC(1);
    host->unit =
        unit_create(&host->world, model_named("smart", &error), "a", settings, host->now, &error);
    ck_assert_msg(host->unit, "%s", error.message);
}

const char *host_ask(struct host *host, const uint8_t *bytes, size_t size)
{
    uint8_t reply[80];
    size_t length = 0, more;
    unit_write(host->unit, host->now, bytes, size);
    host->now += MSEC(20);
    while ((more = unit_read(host->unit, host->now, reply + length, sizeof reply - length)) > 0)
        length += more;
    text_hex(host->reply, sizeof host->reply, reply, length, "");
    return host->reply;
}

int64_t host_get(struct host *host, const char *name)
{
    struct error error;
    struct slot slot;
    unit_refresh(host->unit, host->now);
    ck_assert_msg(unit_find(host->unit, name, &slot, &error), "%s", error.message);
    return slot_number(&slot);
}

void host_set(struct host *host, const char *name, const char *value)
{
    struct error error;
    ck_assert_msg(unit_set(host->unit, host->now, name, value, &error), "%s", error.message);
}
