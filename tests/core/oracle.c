#include "core/oracle.h"

#include <check.h>

#include "base/memory.h"
#include "drivers/control.h"

enum { A, B, EXT_I1 = TOY_UNIT_SIZE + I1 };

void oracle_interlocks(struct interlock_config interlocks[ORACLE_INTERLOCKS])
{
    static struct term blocks[] = {{A, M1, {OP_GT, 0}}, {B, M2, {OP_ANY}}};
    static struct term lamp = {B, SERVO, {OP_ANY}};
    interlocks[0] = (struct interlock_config){"top", {A, I1, {OP_EQ, 1}}, blocks, 2};
    interlocks[1] =
        (struct interlock_config){"door", {B, EXT_I1, {OP_EQ, 1}}, &lamp, 1, false, true};
}

static int64_t reading(const struct oracle *oracle, int toy, int channel)
{
    return device_value(toy_device(&oracle->world, toy), channel);
}

static int64_t safe_value(int channel)
{
    return channel % TOY_UNIT_SIZE == SERVO ? VALUE_UNKNOWN : 0;
}

static bool is_blocked(const struct oracle *oracle, int toy, int channel, int64_t value)
{
    bool by_top = (toy == A && channel == M1 && value > 0) || (toy == B && channel == M2);
    bool by_door = toy == B && channel == SERVO;
    return oracle->interlocks && value != safe_value(channel) &&
           ((by_top && reading(oracle, A, I1) != 0) ||
            (by_door && reading(oracle, B, EXT_I1) != 0));
}

void oracle_end_call(struct oracle *oracle, long call)
{
    for (int toy = 0; call && toy < TOYS; toy++) {
        for (int channel = 0; channel < TOY_CHANNELS; channel++) {
            if (oracle->grants[toy][channel].call == call)
                oracle->grants[toy][channel].call = 0;
        }
    }
}

void oracle_end_owner(struct oracle *oracle, int owner)
{
    for (int toy = 0; toy < TOYS; toy++) {
        for (int channel = 0; channel < TOY_CHANNELS; channel++) {
            if (oracle->grants[toy][channel].owner == owner)
                oracle->grants[toy][channel].call = 0;
        }
        if (oracle->program_owner[toy] == owner)
            oracle->program_owner[toy] = NOBODY;
    }
}

void oracle_end_toy(struct oracle *oracle, int toy)
{
    for (int channel = 0; channel < TOY_CHANNELS; channel++)
        oracle->grants[toy][channel].call = 0;
}

static void take_over(struct oracle *oracle, int toy, int channel, struct grant grant,
                      const int *priorities, int caller)
{
    struct grant *old = &oracle->grants[toy][channel];
    bool foreign = old->call && old->owner != LATCHED && old->owner != caller;
    REQUIRE(oracle, !foreign || old->bounded || priorities[caller] > priorities[old->owner],
            "an output was taken from an owner of no lower priority");
    if (old->call != grant.call && (foreign || old->bounded))
        oracle_end_call(oracle, old->call);
    grant.value = old->call && old->owner == grant.owner ? old->value : safe_value(channel);
    *old = grant;
    oracle->last_calls[toy][channel] = grant.call;
}

void oracle_grant(struct oracle *oracle, int toy, const struct assignment *values, size_t count,
                  struct grant grant, const int *priorities, int caller)
{
    bool moot = grant.until_toy >= 0 && reading(oracle, grant.until_toy, I2) == 1;
    for (const struct assignment *value = values; value < values + count; value++) {
        REQUIRE(oracle, !oracle->estop || value->value == safe_value(value->channel),
                "a value was taken under the emergency stop");
        REQUIRE(oracle, moot || !is_blocked(oracle, toy, value->channel, value->value),
                "a value was taken that an interlock blocks");
        take_over(oracle, toy, value->channel, grant, priorities, caller);
        if (value->channel == M2 || value->channel == M3)
            take_over(oracle, toy, M2 + M3 - value->channel, grant, priorities, caller);
        oracle->grants[toy][value->channel].value = value->value;
    }
}

void oracle_release(struct oracle *oracle, int toy, int channel, int caller)
{
    struct grant *grant = &oracle->grants[toy][channel];
    if (grant->owner == caller)
        oracle_end_call(oracle, grant->call);
    else if (grant->owner == LATCHED)
        grant->call = 0;
}

void oracle_renew(struct oracle *oracle, int toy, int caller)
{
    for (struct grant *grant = oracle->grants[toy]; grant < oracle->grants[toy + 1]; grant++) {
        if (grant->owner == caller && grant->ttl)
            grant->expires = oracle->world.now + grant->ttl;
    }
}

/* A run that is blocked may be waiting to start: then it is not on, and has not ended. */
static bool has_lapsed(const struct oracle *oracle, int toy, int channel)
{
    const struct grant *grant = &oracle->grants[toy][channel];
    const struct device *device = toy_device(&oracle->world, toy);
    bool run = grant->until_toy >= 0;
    return oracle->world.now >= grant->expires || !device_is_online(device) ||
           !channels_have(&device->link->listed, channel) ||
           (run ? reading(oracle, grant->until_toy, I2) == 1
                : is_blocked(oracle, toy, channel, grant->value));
}

static void check_output(struct oracle *oracle, int toy, int channel, int64_t value)
{
    const struct grant *grant = &oracle->grants[toy][channel];
    if (value == safe_value(channel))
        return;
    REQUIRE(oracle, grant->call, "an output is on with no live owner and no latch");
    REQUIRE(oracle, grant->value == value, "an output has a value other than the one asked for");
    REQUIRE(oracle, !oracle->estop, "an output is on under the emergency stop");
}

void oracle_check_frame(struct toy_world *world, struct device *device,
                        const struct toy_frame *frame)
{
    struct oracle *oracle = CONTAINER_OF(world, struct oracle, world);
    for (int channel = 0; channel < TOY_CHANNELS; channel++)
        check_output(oracle, toy_of(device), channel, frame->values[channel]);
}

static void check_command(struct oracle *oracle, int toy, int channel, int64_t wanted)
{
    const struct grant *grant = &oracle->grants[toy][channel];
    bool on = wanted != safe_value(channel);
    check_output(oracle, toy, channel, wanted);
    REQUIRE(oracle, !is_blocked(oracle, toy, channel, wanted), "an interlock is not heeded");
    REQUIRE(oracle, !on || grant->until_toy < 0 || reading(oracle, grant->until_toy, I2) == 0,
            "a run goes on while its condition is unknown");
    REQUIRE(oracle,
            !grant->call || grant->bounded || grant->owner == LATCHED || wanted == grant->value,
            "an output stopped, and its owner was not told");
}

static void check_program(struct oracle *oracle, int toy, const struct link *link)
{
    if (oracle->estop || link->state == LINK_DOWN)
        oracle->program_owner[toy] = NOBODY;
    if (link->state != LINK_PAUSED || !link->program_running ||
        oracle->program_owner[toy] != NOBODY || !TAILQ_EMPTY(&link->jobs))
        oracle->orphaned_at[toy] = oracle->world.now;
    REQUIRE(oracle, oracle->world.now == oracle->orphaned_at[toy],
            "a stored program runs with no owner");
}

void oracle_check(struct oracle *oracle)
{
    oracle->estop |= oracle->interlocks && reading(oracle, B, EXT_I1) == 1;
    REQUIRE(oracle, oracle->estop == oracle->world.hub->estop.engaged,
            "the emergency stop is not as it should be");
    for (int toy = 0; toy < TOYS; toy++) {
        const struct link *link = toy_device(&oracle->world, toy)->link;
        for (int channel = 0; channel < TOY_CHANNELS; channel++) {
            struct grant *grant = &oracle->grants[toy][channel];
            if (grant->owner == LATCHED && !link_pair_shows(link, channel))
                grant->call = 0; /* a pair may change its mode from under a latch */
            if (grant->call && has_lapsed(oracle, toy, channel))
                oracle_end_call(oracle, grant->call);
        }
        for (int channel = 0; channel < TOY_CHANNELS; channel++)
            check_command(oracle, toy, channel, link->channels[channel].wanted);
        check_program(oracle, toy, link);
    }
}
