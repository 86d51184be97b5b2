/* The Smart Controller's fault campaign, on each of its two cycles. */
#include "support/campaign.h"

#include "base/bytes.h"
#include "drivers/smart/codec.h"
#include "support/suite.h"

static bool frame_is_asked_for(const struct rig_frame *frame, const int64_t *commands)
{
    uint32_t command = get_be32(frame->bytes + 2);
    bool motors = command == SMART_SET_OUTPUTS || command == SMART_IO_CYCLE;
    if (!motors && command != SMART_SET_LEDS)
        return true;
    size_t record_size = motors ? 4 : 3;
    for (size_t at = SMART_HEADER_SIZE; at < frame->size; at += record_size) {
        int16_t value = (int16_t)get_be16(frame->bytes + at + record_size - 2);
        if (value != 0 && value != commands[frame->bytes[at] + (motors ? 0 : SMART_MOTORS)])
            return false;
    }
    return true;
}

START_TEST(the_smart_controller_outlasts_faults)
{
    campaign_run(&(struct campaign){
        "smart",
        "I2.mode=resistance,I4.mode=voltage",
        "smart",
        _i ? "io_cycle=refused,delivery=bytes" : NULL,
        (const struct campaign_value[]){{"M1", -127, 127},
                                        {"M2", -127, 127},
                                        {"led_blue", 0, 4},
                                        {"led_yellow", 0, 4},
                                        {"led_green", 0, 4},
                                        {0}},
        (const struct campaign_value[]){{"I1", 0, 1},
                                        {"I2", 0, 65535, "I2_ohm"},
                                        {"I4", 0, 10000, "I4_mv"},
                                        {"supply", 6000, 9500},
                                        {0}},
        .reach = 50,
        .frame_is_asked_for = frame_is_asked_for,
        /* There is no checksum, and a request is taken as soon as it has its length. */
        .may_misread = DAMAGED_REPLY(FAULT_FLIP) | ANY_BURST,
        .may_misdrive = DAMAGED_REQUEST(FAULT_FLIP) | DAMAGED_REQUEST(FAULT_EXTRA) |
                        DAMAGED_REQUEST(FAULT_DOUBLE) | ANY_BURST,
    });
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("smart campaign");
    tcase_add_loop_test(suite_case(suite, "faults"), the_smart_controller_outlasts_faults, 0, 2);
    return suite;
}
