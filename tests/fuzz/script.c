#include "fuzz/script.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

#define TIME_TO_CONNECT SEC(10)
/* The longest of a job's own limits, as for a scan, a move or a transfer. */
#define TIME_TO_ANSWER SEC(600)

enum { CALLER, STOPPER };
enum { STEPS_TO_RECOVER = 1000000 };

/* After `skip` deliveries, `count` of them have `cut` bytes at `offset` replaced by `bytes`. */
struct damage {
    int skip, count;
    size_t offset, cut;
    struct input bytes;
    bool disguised;
};

struct script {
    struct stage stage;
    const struct repertoire *repertoire;
    struct input *input;
    struct device *device;
    struct damage damage;
    bool inputs_changed; /* as a supply that fails, which may rightly keep it offline */
};

static void tamper(void *context, struct delivery_bytes *delivery)
{
    struct script *script = context;
    const struct repertoire *repertoire = script->repertoire;
    struct damage *damage = &script->damage;
    if (damage->count == 0 || (repertoire->is_prey && !repertoire->is_prey(delivery)))
        return;
    if (damage->skip > 0) {
        damage->skip--;
        return;
    }
    damage->count--;
    size_t start = damage->offset % (delivery->size + 1);
    size_t end = start + damage->cut < delivery->size ? start + damage->cut : delivery->size;
    memmove(delivery->bytes + start + damage->bytes.size, delivery->bytes + end,
            delivery->size - end);
    memcpy(delivery->bytes + start, damage->bytes.bytes, damage->bytes.size);
    delivery->size = start + damage->bytes.size + delivery->size - end;
    if (damage->disguised && repertoire->disguise)
        repertoire->disguise(delivery);
}

static struct damage *plan_damage(struct script *script)
{
    uint8_t how = input_byte(script->input);
    script->damage = (struct damage){.count = 1 << how % 4, .disguised = how < 224};
    script->damage.skip = input_byte(script->input) % 64;
    script->damage.offset = input_byte(script->input);
    return &script->damage;
}

static void overwrite(struct script *script)
{
    struct damage *damage = plan_damage(script);
    damage->cut = 1 + input_byte(script->input) % 4;
    damage->bytes = input_take(script->input, damage->cut);
}

static void splice(struct script *script)
{
    struct damage *damage = plan_damage(script);
    damage->cut = input_byte(script->input);
    damage->bytes = input_take(script->input, input_byte(script->input) % 128);
}

static void inject(struct script *script)
{
    struct input bytes = input_take(script->input, input_byte(script->input) % 128);
    struct delivery_bytes delivery = {.size = bytes.size};
    memcpy(delivery.bytes, bytes.bytes, bytes.size);
    if (script->repertoire->disguise)
        script->repertoire->disguise(&delivery);
    stage_deliver(&script->stage, script->stage.ports, delivery.bytes, delivery.size);
}

static void split(struct script *script)
{
    script->stage.ports[0].piece = input_byte(script->input) % 32;
}

/* From 0.1 ms to 6 s. */
static usec_t take_duration(struct script *script)
{
    uint8_t byte = input_byte(script->input);
    return (usec_t)100 * (1 + byte % 32) << byte / 32 * 11 / 7;
}

static void pass_time(struct script *script)
{
    stage_run(&script->stage, earlier(take_duration(script), MSEC(500)));
}

static void stall(struct script *script)
{
    script->stage.now += 10 * take_duration(script);
    stage_run(&script->stage, 0);
}

static void await_damage(struct script *script)
{
    usec_t limit = script->stage.now + SEC(2);
    while (script->damage.count > 0 && stage_step(&script->stage, limit))
        continue;
}

static void await_online(struct script *script)
{
    stage_await_online(&script->stage, "a", TIME_TO_CONNECT);
}

static void upset(struct script *script)
{
    static const enum fault_kind kinds[] = {FAULT_RESET, FAULT_UNPLUG, FAULT_SILENCE};
    enum fault_kind kind = kinds[input_byte(script->input) % COUNT_OF(kinds)];
    stage_fault(&script->stage, 0,
                (struct fault){kind, TO_HOST, .duration = take_duration(script)});
}

static void change_input(struct script *script)
{
    stage_change_input(&script->stage, 0, script->input);
    script->inputs_changed = true;
}

static void command(struct script *script)
{
    const struct link *link = script->device->link;
    int index = input_byte(script->input) % link->channel_count;
    while (!channel_is_output(&link->channels[index]))
        index = (index + 1) % link->channel_count;
    const struct channel *channel = &link->channels[index];
    int64_t value = (int8_t)input_byte(script->input) * channel_mode(channel)->max / INT8_MAX;
    stage_call(&script->stage, CALLER, "io.set", "'device':'a','confirm':true,'values':{'%s':%d}",
               channel_name(channel).text, (int)value);
}

static void call_from(struct script *script, const char *const *calls)
{
    char method[64];
    const char *text = input_pick(script->input, calls);
    int length = (int)strcspn(text, " ");
    text_format(method, sizeof method, "%.*s", length, text);
    const char *device = strstr(text, "'device'") ? ""
                         : text[length]           ? "'device':'a',"
                                                  : "'device':'a'";
    stage_call(&script->stage, CALLER, method, "%s%s", device, text + length);
}

static void call_driver(struct script *script)
{
    call_from(script, script->repertoire->calls);
}

static void call_core(struct script *script)
{
    call_from(script, CHOICES("device.describe", "device.trace", "io.subscribe", "io.release",
                              "io.configure 'channels':{'M1':{'mode':'outputs'}}",
                              "io.configure 'channels':{'I1':{'invert':true}}",
                              "io.reset 'channels':['C1','C2']"));
}

static void interrupt(struct script *script)
{
    if (input_byte(script->input) % 2) {
        stage_disconnect(&script->stage, CALLER);
    } else {
        stage_call(&script->stage, STOPPER, "estop.engage", " ");
        stage_call(&script->stage, STOPPER, "estop.clear", " ");
    }
}

static void (*const actions[])(struct script *script) = {
    await_online, pass_time, call_driver, command, overwrite,    splice,    await_damage,
    inject,       split,     stall,       upset,   change_input, call_core, interrupt,
};

static bool is_answered(const struct script *script)
{
    const struct stage_client *clients = script->stage.clients;
    return clients[CALLER].replies == clients[CALLER].calls &&
           clients[STOPPER].replies == clients[STOPPER].calls;
}

static bool is_at_rest(const struct script *script)
{
    if (!device_is_online(script->device))
        return script->inputs_changed;
    const struct link *link = script->device->link;
    bool holds = false;
    CHANNELS_FOREACH(index, &link->listed)
        holds |= link->channels[index].holds && link->channels[index].spec->kind == CHANNEL_MOTOR;
    return holds || stage_is_still(&script->stage.ports[0]);
}

static void await(struct script *script, bool (*holds)(const struct script *), usec_t patience,
                  const char *otherwise)
{
    for (usec_t limit = script->stage.now + patience; !holds(script);)
        REQUIRE(stage_step(&script->stage, limit), "%s (%s: %s)", otherwise,
                device_state_names[script->device->state], script->device->reason);
}

static void recover(struct script *script)
{
    struct stage *stage = &script->stage;
    await_damage(script);
    stage_run(stage, MSEC(50));
    script->damage.count = 0;
    stage->steps_left = STEPS_TO_RECOVER;
    stage_fault(stage, 0, (struct fault){FAULT_CLEAR});
    stage_call(stage, STOPPER, "estop.engage", " ");
    await(script, is_answered, TIME_TO_ANSWER, "a call is not answered exactly once");
    await(script, is_at_rest, TIME_TO_ANSWER, "it does not come back with its motors off");
}

void script_play(const struct repertoire *repertoire, struct input *input)
{
    struct script script = {.repertoire = repertoire, .input = input};
    struct stage *stage = &script.stage;
    char model[200];
    const char *setup = input_pick(input, repertoire->setups);
    int length = (int)strcspn(setup, "\n");
    text_format(model, sizeof model, "%.*s", length, setup);
    stage_init(stage);
    stage_plug(stage, 0, model);
    stage_configure(stage, "[device a]\ndriver=%s\nport=0%s", repertoire->driver, setup + length);
    stage_call(stage, STOPPER, "events.subscribe", " ");
    script.device = stage_device(stage, "a");
    stage->tamper = tamper;
    stage->context = &script;
    if (repertoire->prepare)
        repertoire->prepare(stage);
    while (input->size > 0 && stage->steps_left > 0)
        actions[input_byte(input) % COUNT_OF(actions)](&script);
    recover(&script);
    stage_finish(stage);
}
