/* The driver's JSON-RPC methods: each checks its parameters and writes a job's script. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/suggest.h"
#include "base/text.h"
#include "drivers/roboteq/jobs.h"

/* A number, or hex digits as the manual prints them: 138, "8A" or "0x8A". */
static bool read_byte(const json_t *params, const char *key, int *byte, struct error *error)
{
    const char *text = param_text(params, key, NULL);
    int64_t number = param_integer(params, key, -1);
    if (text) {
        text += strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
        size_t digits = strspn(text, "0123456789abcdefABCDEF");
        if (digits >= 1 && digits <= 2 && !text[digits])
            number = strtol(text, NULL, 16);
    }
    *byte = (int)number;
    return (number >= 0 && number <= 0xFF) ||
           refuse(error, ERROR_INVALID,
                  "%s is out of range: give a whole number from 0 to 255, or hex text such as "
                  "\"0x8A\"",
                  key);
}

static const char *kind_of(enum rq_space space)
{
    return space == RQ_ENCODER ? "encoder register on the safe list" : "parameter";
}

static const struct rq_register *find_by_name(enum rq_space space, const char *name,
                                              struct error *error)
{
    struct suggestion suggestion = {.typed = name};
    for (const struct rq_register *entry = rq_registers(space); entry->name; entry++) {
        if (strcasecmp(entry->name, name) == 0)
            return entry;
        suggestion_offer(&suggestion, entry->name);
    }
    error_set(error, ERROR_INVALID, "There is no %s named \"%.48s\"%s", kind_of(space), name,
              suggestion_hint(&suggestion));
    return NULL;
}

static const struct rq_register *find(const json_t *params, enum rq_space space,
                                      struct error *error)
{
    const char *name = param_text(params, "name", NULL);
    int address;
    if (!name == !json_object_get(params, "address")) {
        error_set(error, ERROR_INVALID, "Give either name or address");
        return NULL;
    }
    if (name)
        return find_by_name(space, name, error);
    if (!read_byte(params, "address", &address, error))
        return NULL;
    for (const struct rq_register *entry = rq_registers(space); entry->name; entry++) {
        if (entry->address == address)
            return entry;
    }
    error_set(error, ERROR_INVALID, "There is no %s at address %d (0x%02X): %s", kind_of(space),
              address, (unsigned)address,
              space == RQ_ENCODER
                  ? "any but 0x84-0x9D, 0xA2-0xA6 and 0xA8-0xAF can crash the module"
                  : "roboteq.parameter.list shows those that there are");
    return NULL;
}

static struct rq_job *new_script(enum rq_space space, unsigned flags)
{
    struct rq_job *script = job_create(sizeof *script, RQ_JOB_SCRIPT, flags);
    script->space = space;
    return script;
}

static void add_step(struct rq_job *script, enum rq_step_kind kind,
                     struct rq_instruction instruction)
{
    script->steps[script->step_count++] = (struct rq_step){kind, instruction, NULL, RQ_ABSENT};
}

static void add_read(struct rq_job *script, enum rq_step_kind kind, const struct rq_register *entry)
{
    struct rq_instruction read =
        entry->query ? rq_query(entry->query) : rq_read(script->space, entry->address);
    read.optional = true;
    add_step(script, kind, read);
    script->steps[script->step_count - 1].entry = entry;
}

static struct job *prepare_list(const struct method_call *call, struct error *error)
{
    (void)call, (void)error;
    struct rq_job *script = new_script(RQ_PARAMETERS, JOB_ENDS_WITH_CLIENT);
    for (const struct rq_register *entry = rq_registers(RQ_PARAMETERS); entry->name; entry++)
        add_read(script, RQ_STEP_READ_IF_THERE, entry);
    return &script->job;
}

static struct job *prepare_get(const struct method_call *call, enum rq_space space,
                               struct error *error)
{
    const struct rq_register *entry = find(call->params, space, error);
    if (!entry)
        return NULL;
    struct rq_job *script = new_script(space, JOB_ENDS_WITH_CLIENT);
    add_read(script, RQ_STEP_READ, entry);
    return &script->job;
}

static bool selects_position(const struct rq_register *entry, int value)
{
    if (entry->address == RQ_AT_MOTOR_MODE)
        value = rq_stored_channel_mode(value, 0) | rq_stored_channel_mode(value, 1);
    return entry->flags & RQ_SETS_MODE && value & RQ_MODE_POSITION;
}

static bool check_write(const struct method_call *call, enum rq_space space,
                        const struct rq_register *entry, int value, struct error *error)
{
    if (entry->flags & RQ_READ_ONLY)
        return refuse(error, ERROR_INVALID, "%s can only be read%s", entry->name,
                      space == RQ_ENCODER ? ": use io.set for a servo, and roboteq.encoder.load or "
                                            ".destination for a count"
                                          : "");
    if (entry->flags & RQ_DISPUTED && json_object_get(call->params, "name"))
        return refuse(error, ERROR_INVALID,
                      "The manual gives two addresses for %s, so it is not set by name: give the "
                      "address, probably 0x%02X",
                      entry->name, (unsigned)entry->address);
    if (value < entry->min || value > entry->max)
        return refuse(error, ERROR_INVALID, "%d is out of range: %s takes %d to %d", value,
                      entry->name, entry->min, entry->max);
    if (!rq_decode(entry, &(struct rq_decoding){.value = value}))
        return refuse(
            error, ERROR_INVALID,
            "%d (0x%02X) is out of range: it is none of the codes that the manual lists for %s",
            value, (unsigned)value, entry->name);
    if (selects_position(entry, value) && !call->link->settings.options[RQ_OPTION_POSITION])
        return refuse(error, ERROR_INVALID,
                      "This selects position mode, in which a motor at once drives to a target: "
                      "set position = yes in the device's configuration first");
    return !(entry->flags & RQ_FLASH) ||
           method_require_force(call, "writes the flash, which lasts about 1000 writes", error);
}

static struct job *prepare_set(const struct method_call *call, enum rq_space space,
                               struct error *error)
{
    const struct rq_register *entry = find(call->params, space, error);
    int value;
    if (!entry || !read_byte(call->params, "value", &value, error) ||
        !check_write(call, space, entry, value, error))
        return NULL;
    /* No stop could be sent during a flash write, so the motors are stopped before it. */
    bool pauses = entry->flags & (RQ_FLASH | RQ_SETS_MODE);
    struct rq_job *script = new_script(space, JOB_SIDE_DOOR | (pauses ? JOB_PAUSES : 0));
    struct rq_instruction write = rq_write(space, entry->address, value);
    write.slow = entry->flags & RQ_FLASH;
    script->number = value;
    if (entry->flags & RQ_FLASH)
        add_read(script, RQ_STEP_SKIP_IF_EQUAL, entry);
    add_step(script, RQ_STEP_WRITE, write);
    add_read(script, RQ_STEP_VERIFY, entry);
    /* Only the stored motor mode can be read, so it must never differ from the one in force. */
    if (space == RQ_PARAMETERS && entry->address == RQ_AT_MOTOR_MODE)
        add_step(script, RQ_STEP_APPLY, rq_apply());
    return &script->job;
}

static struct job *prepare_parameter_get(const struct method_call *call, struct error *error)
{
    return prepare_get(call, RQ_PARAMETERS, error);
}

static struct job *prepare_parameter_set(const struct method_call *call, struct error *error)
{
    return prepare_set(call, RQ_PARAMETERS, error);
}

static struct job *prepare_encoder_get(const struct method_call *call, struct error *error)
{
    return prepare_get(call, RQ_ENCODER, error);
}

static struct job *prepare_encoder_set(const struct method_call *call, struct error *error)
{
    return prepare_set(call, RQ_ENCODER, error);
}

static struct job *reloading_job(enum rq_step_kind kind, struct rq_instruction instruction)
{
    struct rq_job *script = new_script(RQ_PARAMETERS, JOB_SIDE_DOOR | JOB_PAUSES);
    add_step(script, kind, instruction);
    return &script->job;
}

static struct job *prepare_apply(const struct method_call *call, struct error *error)
{
    (void)call, (void)error;
    return reloading_job(RQ_STEP_APPLY, rq_apply());
}

static struct job *prepare_reset(const struct method_call *call, struct error *error)
{
    if (!method_require_force(call, "clears the controller's own emergency stop", error))
        return NULL;
    return reloading_job(RQ_STEP_RESET, rq_reset());
}

/* The value is in the counter channel's terms, so it follows that channel's `invert`. */
static struct job *mailbox_job(const struct method_call *call, enum rq_step_kind kind,
                               enum rq_encoder_action action)
{
    struct rq_job *script = new_script(RQ_ENCODER, JOB_SIDE_DOOR);
    script->encoder = (int)param_integer(call->params, "encoder", 1) - 1;
    script->number = param_integer(call->params, "value", 0);
    if (call->link->channels[RQ_C1 + script->encoder].settings.invert)
        script->number = -script->number;
    for (int i = 0; i < 4; i++) {
        int byte = (int)((uint32_t)script->number >> 8 * (3 - i) & 0xFF);
        add_step(script, RQ_STEP_FILL_MAILBOX, rq_write(RQ_ENCODER, RQ_AT_MAILBOX + i, byte));
    }
    add_step(script, kind, rq_encoder_command(action, script->encoder));
    if (kind == RQ_STEP_LOAD_COUNTER)
        channels_add(&script->job.counters, RQ_C1 + script->encoder);
    return &script->job;
}

static struct job *prepare_load(const struct method_call *call, struct error *error)
{
    (void)error;
    return mailbox_job(call, RQ_STEP_LOAD_COUNTER, RQ_LOAD_COUNTER);
}

static struct job *prepare_destination(const struct method_call *call, struct error *error)
{
    (void)error;
    return mailbox_job(call, RQ_STEP_LOAD_DESTINATION, RQ_LOAD_DESTINATION);
}

static json_t *describe(const struct rq_job *script, const struct rq_step *step)
{
    const struct rq_register *entry = step->entry;
    struct rq_decoding decoding = {step->value, script->model};
    bool there = step->value != RQ_ABSENT;
    bool decoded = there && rq_decode(entry, &decoding) && decoding.text[0];
    char address[8];
    text_format(address, sizeof address, "0x%02X", (unsigned)entry->address);
    return must(json_pack(
        "{s:s, s:s, s:o, s:s?, s:b, s:b}", "name", entry->name, "address", address, "value",
        there ? json_integer(step->value) : json_null(), "meaning", decoded ? decoding.text : NULL,
        "flash", (entry->flags & RQ_FLASH) != 0, "writable", !(entry->flags & RQ_READ_ONLY)));
}

static json_t *list_result(const struct job *job)
{
    const struct rq_job *script = (const struct rq_job *)job;
    json_t *list = must(json_array());
    for (int i = 0; i < script->step_count; i++)
        json_array_append_new(list, describe(script, &script->steps[i]));
    return must(json_pack("{s:o}", "parameters", list));
}

static json_t *get_result(const struct job *job)
{
    const struct rq_job *script = (const struct rq_job *)job;
    int last = script->step_count - 1;
    while (!script->steps[last].entry)
        last--;
    return describe(script, &script->steps[last]);
}

static json_t *set_result(const struct job *job)
{
    json_t *result = get_result(job);
    json_object_set_new(result, "written", json_boolean(((const struct rq_job *)job)->wrote));
    return result;
}

#define REGISTER_PARAMS                                                                            \
    DEVICE_PARAM, {"name", PARAM_STRING, "Its name; or give address."},                            \
    {                                                                                              \
        "address", PARAM_NUMBER_OR_TEXT, "Its address: a number, or hex text such as \"0x8A\"."    \
    }
#define VALUE_PARAM                                                                                \
    {                                                                                              \
        "value", PARAM_NUMBER_OR_TEXT, "A byte: a number, or hex text such as \"0xC5\".",          \
            .required = true                                                                       \
    }
#define COUNT_PARAMS                                                                               \
    PARAMS(DEVICE_PARAM,                                                                           \
           {"encoder", PARAM_INTEGER, "1 or 2.", .required = true, .min = 1, .max = 2},            \
           {"value", PARAM_INTEGER, "In counts.", .required = true, .min = -INT32_MAX,             \
            .max = INT32_MAX})
#define REGISTER_FIELDS                                                                            \
    {"name", "string", "Its name."}, {"address", "string", "Its address, in hex."},                \
        {"value", "integer", "The byte that it holds."},                                           \
        {"meaning", "string", "The value in words, or null."},                                     \
        {"flash", "boolean", "Whether it outlasts a reset."},                                      \
    {                                                                                              \
        "writable", "boolean", "Whether it can be set."                                            \
    }
#define SET_RESULT                                                                                 \
    RESULT(REGISTER_FIELDS, {"written", "boolean", "False if the flash held the value already."})

const struct driver_method rq_methods[] = {
    {{"roboteq.parameter.list", "Reads and decodes every parameter.", PARAMS(DEVICE_PARAM),
      RESULT(
          {"parameters", "array",
           "As roboteq.parameter.get gives them; the value of one that the unit lacks is null."})},
     prepare_list,
     list_result},
    {{"roboteq.parameter.get", "Reads and decodes one parameter.", PARAMS(REGISTER_PARAMS),
      RESULT(REGISTER_FIELDS)},
     prepare_parameter_get,
     get_result},
    {{"roboteq.parameter.set",
      "Writes one parameter and reads it back. A flash write or a change of mode stops the motors.",
      PARAMS(REGISTER_PARAMS, VALUE_PARAM,
             {"force", PARAM_BOOLEAN, "Needed for the flash, which lasts about 1000 writes."}),
      SET_RESULT, .side_door = true},
     prepare_parameter_set,
     set_result},
    {{"roboteq.parameter.apply", "Stops the motors and puts the flash parameters into effect.",
      PARAMS(DEVICE_PARAM), .side_door = true},
     prepare_apply},
    {{"roboteq.reset", "Stops the motors, restarts the controller and waits until it is back.",
      PARAMS(DEVICE_PARAM, {"force", PARAM_BOOLEAN,
                            "Needed, as a reset clears the controller's own emergency stop."}),
      .side_door = true},
     prepare_reset},
    {{"roboteq.encoder.get", "Reads one of the encoder module's safe registers.",
      PARAMS(REGISTER_PARAMS), RESULT(REGISTER_FIELDS)},
     prepare_encoder_get,
     get_result},
    {{"roboteq.encoder.set", "Writes one of the encoder module's safe registers and reads it back.",
      PARAMS(REGISTER_PARAMS, VALUE_PARAM), SET_RESULT, .side_door = true},
     prepare_encoder_set,
     set_result},
    {{"roboteq.encoder.load", "Loads a counter with a value.", COUNT_PARAMS, .side_door = true},
     prepare_load},
    {{"roboteq.encoder.destination",
      "Sets the count that a channel in encoder position mode drives to.", COUNT_PARAMS,
      .side_door = true},
     prepare_destination},
    {{0}},
};
