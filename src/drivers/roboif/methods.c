/* The ROBO Interface's own methods. */
#include "base/text.h"
#include "drivers/roboif/jobs.h"

static struct roboif_job *create(enum roboif_job_kind kind, unsigned flags)
{
    return job_create(sizeof(struct roboif_job), kind, flags);
}

static struct job *create_for_slot(const struct method_call *call, enum roboif_job_kind kind,
                                   unsigned flags)
{
    struct roboif_job *job = create(kind, flags);
    int slot = text_find(roboif_slot_names, param_text(call->params, "slot", ""));
    job->slot = slot < 0 ? ROBOIF_NO_SLOT : (uint8_t)slot;
    return &job->job;
}

static struct job *prepare_list(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return &create(ROBOIF_JOB_LIST, 0)->job;
}

static json_t *list_result(const struct job *job)
{
    const struct roboif_job *list = (const struct roboif_job *)job;
    json_t *programs = json_array();
    for (int slot = 0; slot < ROBOIF_SLOTS; slot++) {
        const char *name = list->programs[slot].stored ? list->programs[slot].name : NULL;
        json_array_append_new(
            programs, json_pack("{s:s, s:s?}", "slot", roboif_slot_names[slot], "name", name));
    }
    return json_pack("{s:o}", "programs", programs);
}

static struct job *prepare_start(const struct method_call *call, struct error *error)
{
    (void)error;
    struct job *job =
        create_for_slot(call, ROBOIF_JOB_START, JOB_SIDE_DOOR | JOB_PAUSES | JOB_STARTS_PROGRAM);
    job->latch = param_boolean(call->params, "latch");
    return job;
}

static struct job *prepare_stop(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return &create(ROBOIF_JOB_STOP, JOB_STOPS_PROGRAM)->job;
}

static json_t *stop_result(const struct job *job)
{
    return json_pack("{s:b}", "stopped", ((const struct roboif_job *)job)->stopped);
}

static struct job *prepare_select(const struct method_call *call, struct error *error)
{
    (void)error;
    return create_for_slot(call, ROBOIF_JOB_SELECT, 0);
}

static struct job *prepare_delete(const struct method_call *call, struct error *error)
{
    if (!method_require_force(call, "erases a program, which ftd cannot store again", error))
        return NULL;
    return create_for_slot(call, ROBOIF_JOB_DELETE, JOB_PAUSES);
}

static struct job *prepare_memory(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return &create(ROBOIF_JOB_MEMORY, 0)->job;
}

static json_t *memory_result(const struct job *job)
{
    static const char *const names[ROBOIF_RANGES] = {"flash1", "flash2", "ram", "internal1",
                                                     "internal2"};
    const struct roboif_range *ranges = ((const struct roboif_job *)job)->ranges;
    json_t *list = json_array();
    for (int i = 0; i < ROBOIF_RANGES; i++)
        json_array_append_new(list, json_pack("{s:s, s:i, s:i}", "name", names[i], "start",
                                              (int)ranges[i].start, "end", (int)ranges[i].end));
    return json_pack("{s:o}", "ranges", list);
}

static struct job *prepare_get_radio(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return &create(ROBOIF_JOB_GET_RADIO, 0)->job;
}

static json_t *radio_result(const struct job *job)
{
    const struct roboif_radio *radio = &((const struct roboif_job *)job)->radio;
    return json_pack("{s:i, s:i}", "channel", radio->channel, "call_sign", radio->call_sign);
}

static struct job *prepare_set_radio(const struct method_call *call, struct error *error)
{
    if (!method_require_force(call, "overwrites settings that the interface keeps", error))
        return NULL;
    struct roboif_job *job = create(ROBOIF_JOB_SET_RADIO, 0);
    job->radio.channel = (uint8_t)param_integer(call->params, "channel", 0);
    job->radio.call_sign = (uint8_t)param_integer(call->params, "call_sign", 0);
    return &job->job;
}

/* clang-format off */
#define SLOT_PARAM(summary, ...)                                                                   \
    {"slot", PARAM_STRING, summary, .required = true, .choices = roboif_slot_names, __VA_ARGS__}
#define FORCE_PARAM {"force", PARAM_BOOLEAN, "Must be true."}
/* clang-format on */

const struct driver_method roboif_methods[] = {
    {{"roboif.program.list", "Lists the stored programs.", PARAMS(DEVICE_PARAM),
      RESULT({"programs", "array", "Each slot as {slot, name}. An empty one has the name null."})},
     prepare_list,
     list_result},
    {{"roboif.program.start", "Starts a stored program. The device is paused while it runs.",
      PARAMS(DEVICE_PARAM, SLOT_PARAM("The program to start."),
             {"latch", PARAM_BOOLEAN, "Lets the program run on when the caller is gone."}),
      .side_door = true},
     prepare_start},
    {{"roboif.program.stop", "Stops the running program, whoever started it.", PARAMS(DEVICE_PARAM),
      RESULT({"stopped", "boolean", "False if none was running."})},
     prepare_stop,
     stop_result},
    {{"roboif.program.select", "Chooses the program that the interface's button starts.",
      PARAMS(DEVICE_PARAM, SLOT_PARAM("The program, or null for none.", .nullable = true))},
     prepare_select},
    {{"roboif.program.delete", "Erases a stored program. The device is paused for about 10 s.",
      PARAMS(DEVICE_PARAM, SLOT_PARAM("The program to erase."), FORCE_PARAM)},
     prepare_delete},
    {{"roboif.memory", "Reads the address ranges that programs are linked to.",
      PARAMS(DEVICE_PARAM), RESULT({"ranges", "array", "Each range as {name, start, end}."})},
     prepare_memory,
     memory_result},
    {{"roboif.radio.get", "Reads the settings of the radio module.", PARAMS(DEVICE_PARAM),
      RESULT({"channel", "integer", "The radio channel."},
             {"call_sign", "integer", "The interface's number on that channel."})},
     prepare_get_radio,
     radio_result},
    {{"roboif.radio.set", "Stores the settings of the radio module.",
      PARAMS(
          DEVICE_PARAM,
          {"channel", PARAM_INTEGER, "The radio channel.", .required = true, .min = 2, .max = 80},
          {"call_sign", PARAM_INTEGER, "The interface's number on that channel.", .required = true,
           .min = 1, .max = 8},
          FORCE_PARAM)},
     prepare_set_radio},
    {{0}},
};
