#include "drivers/roboteq/units.h"

#include "base/memory.h"
#include "base/text.h"
#include "drivers/channel.h"

static const struct {
    const char *name;
    int register_bits;
    int steps_per_amp;
} models[] = {
    [RQ_UNKNOWN_MODEL] = {"unknown"},    [RQ_AX500] = {"AX500", 1 << 0, 8},
    [RQ_AX1500] = {"AX1500", 1 << 1, 4}, [RQ_AX2550] = {"AX2550", 1 << 2, 1},
    [RQ_AX2850] = {"AX2850", 1 << 2, 1}, [RQ_AX3500] = {"AX3500", 1 << 3, 2},
};

enum rq_model rq_model_from_register(int value)
{
    enum { MODEL_BITS = 0x0F };
    for (enum rq_model model = RQ_AX500; model <= RQ_AX3500; model++) {
        if ((value & MODEL_BITS) == models[model].register_bits)
            return model;
    }
    return RQ_UNKNOWN_MODEL;
}

const char *rq_model_name(enum rq_model model)
{
    return models[model].name;
}

static int divide_rounding(int dividend, int divisor)
{
    return (dividend + (dividend < 0 ? -divisor : divisor) / 2) / divisor;
}

int rq_signed(int byte)
{
    return byte < 0x80 ? byte : byte - 0x100;
}

int rq_supply_millivolts(int byte)
{
    return divide_rounding(byte * 55000, 256);
}

int rq_internal_millivolts(int byte)
{
    return divide_rounding(byte * 28500, 256);
}

int rq_analog_millivolts(int byte)
{
    return 2500 + divide_rounding(rq_signed(byte) * 2500, 127);
}

int rq_celsius(int byte)
{
    enum { COLDEST = -40, STEP = 5 };
    /* The thermistor's reading at each step. */
    static const uint8_t curve[] = {248, 246, 243, 240, 235, 230, 224, 217, 208, 199, 188, 177, 165,
                                    153, 140, 128, 116, 104, 93,  83,  74,  65,  58,  51,  45,  40,
                                    35,  31,  27,  24,  21,  19,  17,  15,  13,  12,  11,  9,   8};
    int last = (int)COUNT_OF(curve) - 1;
    if (byte >= curve[0])
        return COLDEST;
    for (int i = 0; i < last; i++) {
        if (byte > curve[i + 1])
            return COLDEST + STEP * i +
                   divide_rounding(STEP * (curve[i] - byte), curve[i] - curve[i + 1]);
    }
    return COLDEST + STEP * last;
}

int64_t rq_milliamps(enum rq_model model, int byte)
{
    return model == RQ_UNKNOWN_MODEL ? VALUE_UNKNOWN : byte * 1000 / models[model].steps_per_amp;
}

/* The byte holds the counts of one window, which lasts (time_base + 1) x 256 us. */
int rq_counts_per_second(int byte, int time_base)
{
    return divide_rounding(rq_signed(byte) * 1000000, (time_base + 1) * 256);
}

void rq_fault_names(char *out, size_t size, int faults)
{
    static const char *const names[] = {"overvoltage",   "overheating",   "undervoltage",
                                        "forced_off",    "bit_4",         "short_circuit",
                                        "encoder_error", "emergency_stop"};
    text_copy(out, size, faults ? "" : "none");
    for (size_t bit = 0; bit < COUNT_OF(names); bit++) {
        if (faults >> bit & 1)
            text_list_add(out, size, names[bit]);
    }
}
