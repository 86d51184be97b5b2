/* The methods that go along with the cycle: moves, the display, the name and I2C. */
#include "base/memory.h"
#include "base/text.h"
#include "drivers/txc/methods.h"
#include "drivers/txc/script.h"
#include "drivers/txc/state.h"

enum { MOVE_TIMEOUT_MS = 30000, FIRST_EEPROM_ADDRESS = 0x50, LAST_EEPROM_ADDRESS = 0x57 };

static bool read_motor(const struct link *link, const char *name, const json_t *json,
                       struct assignment *motor, struct error *error)
{
    if (!method_read_assignment(link, name, json, motor, error))
        return false;
    const struct channel *channel = &link->channels[motor->channel];
    if (channel->spec->kind != CHANNEL_MOTOR)
        return refuse(error, ERROR_INVALID, "%s is a single output, and a move needs M1 to M4",
                      channel_name(channel).text);
    if (motor->value == 0)
        return refuse(error, ERROR_INVALID, "At speed 0, %s would never arrive: give another",
                      channel_name(channel).text);
    return true;
}

static bool check_partners(const struct assignment *first, const struct assignment *second,
                           struct error *error)
{
    if (first->channel == second->channel)
        return refuse(error, ERROR_INVALID, "Both names mean the same motor: give it once");
    if (first->channel / TXC_CHANNELS != second->channel / TXC_CHANNELS)
        return refuse(error, ERROR_INVALID,
                      "Motors in step must be on one unit: give each unit a move of its own");
    if (llabs(first->value) != llabs(second->value))
        return refuse(error, ERROR_INVALID,
                      "Motors in step need the same speed, in either direction; these have %lld "
                      "and %lld",
                      llabs(first->value), llabs(second->value));
    return true;
}

static bool read_motors(const struct method_call *call, struct job *job, struct error *error)
{
    json_t *motors = json_object_get(call->params, "motors");
    if (json_object_size(motors) < 1 || json_object_size(motors) > COUNT_OF(job->values))
        return refuse(error, ERROR_INVALID, "A move takes one motor, or two that run in step");
    const char *name;
    json_t *value;
    json_object_foreach(motors, name, value) {
        struct assignment *motor = &job->values[job->value_count++];
        if (!read_motor(call->link, name, value, motor, error))
            return false;
        channels_add(&job->counters, motor->channel - TXC_M1 + TXC_C1);
    }
    return job->value_count == 1 || check_partners(&job->values[0], &job->values[1], error);
}

struct job *txc_prepare_move(const struct method_call *call, struct error *error)
{
    struct txc_move *move = job_create(sizeof *move, TXC_JOB_MOVE, JOB_ENDS_WITH_CLIENT);
    move->distance = (uint16_t)param_integer(call->params, "distance", 0);
    move->job.timeout = MSEC(param_integer(call->params, "timeout_ms", MOVE_TIMEOUT_MS));
    if (read_motors(call, &move->job, error))
        return &move->job;
    job_destroy(&move->job);
    return NULL;
}

static struct txc_errand *create_errand(const struct method_call *call, enum x1_code code,
                                        const char *text)
{
    struct txc_errand *errand = job_create(sizeof *errand, TXC_JOB_ERRAND, 0);
    errand->code = code;
    errand->unit = (int)param_integer(call->params, "unit", 0);
    text_copy(errand->text, sizeof errand->text, text);
    return errand;
}

struct job *txc_prepare_display(const struct method_call *call, struct error *error)
{
    const char *text = param_text(call->params, "text", "");
    if (!txc_check_text("a display text", text, TXC_MAX_DISPLAY_TEXT, "", error))
        return NULL;
    return &create_errand(call, X1_DISPLAY, text)->job;
}

/* The name is part of the shell's prompt, so it must not hold the end of one. */
struct job *txc_prepare_rename(const struct method_call *call, struct error *error)
{
    const char *name = param_text(call->params, "name", "");
    if (!txc_check_text("a controller's name", name, TXC_MAX_NAME, "\">", error))
        return NULL;
    if (!name[0]) {
        error_set(error, ERROR_INVALID, "A name takes 1 to %d characters", TXC_MAX_NAME);
        return NULL;
    }
    return &create_errand(call, X1_RENAME, name)->job;
}

json_t *txc_rename_result(const struct job *job)
{
    return json_pack("{ss}", "name", ((const struct txc_errand *)job)->text);
}

/* The parameter is one of two numbers, and the first by default. */
static bool read_either(const json_t *params, const char *name, int usual, int other, int *number,
                        struct error *error)
{
    *number = (int)param_integer(params, name, usual);
    return *number == usual || *number == other ||
           refuse(error, ERROR_INVALID, "%s is %d or %d, not %d", name, usual, other, *number);
}

static bool check_fit(const char *name, int64_t number, const char *bits_name, int bits,
                      struct error *error)
{
    return number < INT64_C(1) << bits ||
           refuse(error, ERROR_INVALID, "%s %d does not fit in %d bits: set %s to 16", name,
                  (int)number, bits, bits_name);
}

static bool read_i2c(const json_t *params, struct x1_i2c *i2c, struct error *error)
{
    int register_bits, bits, khz;
    int64_t address = param_integer(params, "address", 0);
    int64_t register_address = param_integer(params, "register", -1);
    int64_t value = param_integer(params, "value", 0);
    if (address >= FIRST_EEPROM_ADDRESS && address <= LAST_EEPROM_ADDRESS)
        return refuse(error, ERROR_INVALID,
                      "Addresses 0x50 to 0x57 are the controller's own EEPROM: give the chip "
                      "another address");
    if (!read_either(params, "register_bits", 8, 16, &register_bits, error) ||
        !read_either(params, "bits", 8, 16, &bits, error) ||
        !read_either(params, "khz", 100, 400, &khz, error) ||
        !check_fit("register", register_address, "register_bits", register_bits, error) ||
        !check_fit("value", value, "bits", bits, error))
        return false;
    *i2c = (struct x1_i2c){
        .address = (uint8_t)address,
        .register_bits = (uint8_t)(register_address < 0 ? 0 : register_bits),
        .register_address = (uint16_t)(register_address < 0 ? 0 : register_address),
        .bits = (uint8_t)bits,
        .value = (uint16_t)value,
        .lsb_first = param_boolean(params, "lsb_first"),
        .fast = khz == 400,
        .keep_open = param_boolean(params, "keep_open"),
    };
    return true;
}

static struct job *prepare_i2c(const struct method_call *call, enum x1_code code,
                               struct error *error)
{
    struct x1_i2c i2c;
    if (!read_i2c(call->params, &i2c, error))
        return NULL;
    struct txc_errand *errand = create_errand(call, code, "");
    errand->i2c = i2c;
    return &errand->job;
}

struct job *txc_prepare_i2c_read(const struct method_call *call, struct error *error)
{
    return prepare_i2c(call, X1_I2C_READ, error);
}

struct job *txc_prepare_i2c_write(const struct method_call *call, struct error *error)
{
    return prepare_i2c(call, X1_I2C_WRITE, error);
}

json_t *txc_i2c_result(const struct job *job)
{
    return json_pack("{si}", "value", ((const struct txc_errand *)job)->i2c.value);
}
