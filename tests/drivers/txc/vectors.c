/* The bytes of the vendor's library and of a real controller. Each line has a producer here. */
#include "support/vectors.h"

#include "drivers/txc/fixture.h"

static const uint8_t address[] = {0x00, 0x13, 0x7b, 0x53, 0x10, 0xe7};

static bool is(const struct vector *vector, const char *name)
{
    return strcmp(vector->name, name) == 0;
}

static void assert_bytes(const struct vector *vector, const uint8_t *bytes, size_t size)
{
    ck_assert_msg(size == vector->size && memcmp(bytes, vector->bytes, size) == 0, "%s differs",
                  vector->name);
}

static void add_outputs(const struct vector *vector, struct x1_request *request)
{
    static const struct {
        const char *name;
        int units;
        struct x1_outputs outputs[TXC_UNITS];
    } cases[] = {
        {"io_idle", 1},
        {"io_3_areas", 3, {[1].duty[7] = 511, [2].duty[0] = 256}},
        {"io_9_areas", 9, {[8].duty[7] = 512}},
        {"io_duties", 1, {{.duty = {512, 0, 0, 300, 0, 0, 0, 64}}}},
        {"io_counter_reset", 1, {{.ids.reset[2] = 1}}},
        {"io_distance", 1, {{.duty = {400}, .distance = {1000}, .ids.motor = {1}}}},
        {"io_sync",
         1,
         {{.duty = {0, 512, 512}, .distance = {200, 200}, .leader = {0, 1}, .ids.motor = {1, 1}}}},
        {"io_stop_all", 1, {{.ids.motor = {1, 1}}}},
        {"io_start_marker_in_payload",
         1,
         {{.duty[6] = 259, .distance[3] = 21762, .ids.motor[3] = 1}}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (int unit = 0; is(vector, cases[i].name) && unit < cases[i].units; unit++)
            x1_add_outputs(request, unit, &cases[i].outputs[unit]);
    }
}

static void add_config(const struct vector *vector, struct x1_request *request)
{
    enum { SWITCH = X1_RESISTANCE | X1_DIGITAL };
    struct x1_config config = {.counts_falling = {1, 1, 1, 1}};
    memset(config.input_mode, SWITCH, sizeof config.input_mode);
    if (is(vector, "config_mixed"))
        config = (struct x1_config){{1, 1, 0, 0},
                                    {X1_VOLTAGE, X1_VOLTAGE | X1_DIGITAL, X1_RESISTANCE,
                                     X1_ULTRASONIC, SWITCH, SWITCH, SWITCH, SWITCH},
                                    {1, 0, 1, 1}};
    x1_add_config(request, 0, &config);
}

static void add_items(const struct vector *vector, struct x1_request *request)
{
    struct x1_i2c i2c = {0x4f, 8, 16, .fast = true, .register_address = 0xaa};
    enum x1_code code = request->code;
    if (code == X1_IO)
        add_outputs(vector, request);
    else if (code == X1_CONFIGURE)
        add_config(vector, request);
    else if (code == X1_INFO || code == X1_STATE)
        x1_add_area(request, 0, 0);
    else if (code == X1_DISPLAY)
        x1_add_display(request, 0, 0, "Hello TX");
    else if (code == X1_RENAME)
        x1_add_name(request, 0, "Crane number 12");
    else if (code == X1_BT_CONNECT || code == X1_BT_LISTEN)
        x1_add_bt_channel(request, code == X1_BT_LISTEN ? 2 : 1, address);
    else if (code == X1_BT_DISCONNECT || code == X1_BT_RECEIVE)
        x1_add_bt_channel(request, code == X1_BT_RECEIVE ? 3 : 1, NULL);
    else if (code == X1_BT_SEND)
        x1_add_bt_message(request, 1, (const uint8_t *)"hello", 5);
    if (code == X1_I2C_WRITE) {
        i2c.register_address = 0xa1;
        i2c.value = 0x2800;
    }
    if (code >= X1_I2C_READ)
        x1_add_i2c(request, &i2c);
}

static void check_state(const struct vector *vector)
{
    struct x1_parser parser = {0};
    struct x1_frame frame;
    struct x1_state state;
    x1_feed(&parser, vector->bytes, vector->size);
    ck_assert(x1_next(&parser, &frame) == X1_SOUND && frame.code == X1_REPLY + X1_STATE);
    ck_assert(frame.tid == 3 && frame.sid == 2 && x1_has_areas(&frame, X1_STATE_SIZE));
    x1_read_state(x1_find_area(&frame, 0, X1_STATE_SIZE), &state);
    for (int unit = 0; unit < TXC_UNITS; unit++)
        ck_assert_int_eq(state.online[unit], unit <= 2);
}

static void check_request(const struct vector *vector)
{
    struct x1_frame frame;
    struct x1_request request;
    ck_assert(x1_decode(vector->bytes, vector->size, &frame));
    if (is(vector, "bt_receive_on_dirty_padding")) {
        ck_assert(frame.code == X1_BT_RECEIVE && frame.size == 4 && frame.payload[0] == 1);
        return;
    }
    x1_begin(&request, frame.code);
    add_items(vector, &request);
    x1_seal(&request, frame.tid, frame.sid);
    assert_bytes(vector, request.bytes, request.size);
}

/* Text and blocks are taken from the whole driver. */
static void check_session(const struct vector *vector)
{
    bool sum = is(vector, "xmodem_128_sum");
    struct rig *rig = txc_online(NULL, sum ? "xmodem_check=sum" : NULL);
    uint8_t file[1036];
    for (size_t i = 0; i < sizeof file; i++)
        file[i] = i < 1024 ? (uint8_t)i : (uint8_t) "tail-of-file"[i - 1024];
    int upload = sum ? rig_upload(rig, "abc", 3) : rig_upload(rig, file, sizeof file);
    assert_success(
        rig_call(rig, "txc.file.upload", "{'path': '/ramdisk/My Prog.bin', 'upload': %d}", upload));
    assert_success(rig_call(rig, "txc.program.run", "{'path': '/ramdisk/My Prog.bin'}"));
    int matches = 0;
    for (const struct rig_frame *sent = rig->frames; sent < rig->frames + rig->frame_count; sent++)
        matches += sent->size == vector->size && !memcmp(sent->bytes, vector->bytes, sent->size);
    ck_assert_msg(matches == 1, "%s was sent %d times", vector->name, matches);
    txc_end(rig);
}

START_TEST(each_line_is_produced_or_parsed)
{
    const struct vector *vector = &vectors_load("txc.txt").items[_i];
    if (is(vector, "state_reply_2_extensions"))
        check_state(vector);
    else if (strncmp(vector->name, "shell", 5) == 0 || strncmp(vector->name, "xmodem", 6) == 0)
        check_session(vector);
    else
        check_request(vector);
}
END_TEST

Suite *test_suite(void)
{
    int count = (int)vectors_load("txc.txt").count;
    Suite *suite = suite_create("txc vectors");
    tcase_add_loop_test(suite_case(suite, "vectors"), each_line_is_produced_or_parsed, 0, count);
    return suite;
}
