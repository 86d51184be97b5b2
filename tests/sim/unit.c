/* The cable around a model: pacing, faults, the log and the table of fields. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/unit.h"
#include "support/suite.h"

#define START SEC(1)

/* At 10000 baud a byte takes 1 ms. It repeats each line, and lights a lamp for each digit. */
struct parrot {
    int64_t patience, mood, lamp, starts;
    struct {
        int64_t keys[12];
    } boards[3];
    char word[4];
    uint8_t line[16];
    size_t length;
    usec_t heard_at;
};

static void power_on(struct unit *unit)
{
    struct parrot *parrot = unit_state(unit);
    parrot->lamp = 0;
    parrot->length = 0;
    parrot->starts++;
}

static void receive(struct unit *unit, uint8_t byte)
{
    struct parrot *parrot = unit_state(unit);
    parrot->heard_at = unit_now(unit);
    if (byte >= '0' && byte <= '9')
        parrot->lamp = byte - '0';
    if (byte == '.') {
        unit_send(unit, parrot->line, parrot->length);
        parrot->length = 0;
    } else if (parrot->length < sizeof parrot->line) {
        parrot->line[parrot->length++] = byte;
    }
}

static usec_t advance(struct unit *unit)
{
    struct parrot *parrot = unit_state(unit);
    if (unit_now(unit) >= parrot->heard_at + parrot->patience)
        parrot->lamp = 0;
    return parrot->lamp ? parrot->heard_at + parrot->patience : NEVER;
}

static const struct property properties[] = {
    {"patience", PROPERTY_OPTION, offsetof(struct parrot, patience), "", PROPERTY_DURATION, "1s"},
    {"mood", PROPERTY_OPTION, offsetof(struct parrot, mood), "", PROPERTY_CHOICE,
     .choices = CHOICES("calm", "cross")},
    {"word", PROPERTY_OPTION, offsetof(struct parrot, word), "", PROPERTY_TEXT, .size = 4},
    {"K#_down", PROPERTY_INPUT, offsetof(struct parrot, boards), "", .max = 1, .count = 12,
     .extensions = 2, .stride = 12 * sizeof(int64_t)},
    {"lamp", PROPERTY_OUTPUT, offsetof(struct parrot, lamp), ""},
    {0},
};

static const struct model serial = {.name = "parrot",
                                    .baud = 10000,
                                    .state_size = sizeof(struct parrot),
                                    .properties = properties,
                                    .power_on = power_on,
                                    .receive = receive,
                                    .advance = advance};

struct perch {
    struct world world;
    struct unit *unit;
    struct parrot *parrot;
    usec_t now;
    char heard[2048];
    struct error error;
};

static void set_up(struct perch *perch, const struct model *model, const char *settings)
{
    world_init(&perch->world);
    perch->now = START;
    perch->unit = unit_create(&perch->world, model, "polly", settings, START, &perch->error);
    ck_assert_msg(perch->unit, "%s", perch->error.message);
    perch->parrot = unit_state(perch->unit);
}

static void say(struct perch *perch, const char *text)
{
    unit_write(perch->unit, perch->now, text, strlen(text));
}

/* Wakes only at the deadlines, and lists the deliveries as "BYTES@MILLISECONDS". */
static const char *hear(struct perch *perch, usec_t duration)
{
    usec_t from = perch->now, until = perch->now + duration;
    perch->heard[0] = '\0';
    while ((perch->now = earlier(unit_deadline(perch->unit), until)) < until) {
        char bytes[64], item[80];
        int size = (int)unit_read(perch->unit, perch->now, (uint8_t *)bytes, sizeof bytes);
        text_format(item, sizeof item, "%.*s@%g", size, bytes, (double)(perch->now - from) / 1000);
        if (size > 0)
            text_list_add(perch->heard, sizeof perch->heard, item);
    }
    return perch->heard;
}

static void inject(struct perch *perch, struct fault fault)
{
    ck_assert(unit_fault(perch->unit, perch->now, &fault, &perch->error));
}

static const struct {
    const char *settings, *said, *heard;
    struct fault fault;
} exchanges[] = {
    {NULL, "abc.", "abc@7", {FAULT_CLEAR}},
    {"delivery=bytes", "abc.", "a@5, b@6, c@7", {FAULT_CLEAR}},
    {"delivery=pieces,piece=2", "abc.", "ab@6, c@7", {FAULT_CLEAR}},
    {"link_baud=5000", "abc.", "abc@14", {FAULT_CLEAR}},
    {"link_latency=20ms", "abc.", "abc@47", {FAULT_CLEAR}},
    {NULL, "abc.d.", "abc@7, d@8", {FAULT_CLEAR}},
    {NULL, "abc.", "a@5", {FAULT_LOSE, .offset = 1, .count = 2}},
    {NULL, "abc.", "bc@5", {FAULT_LOSE, TO_CONTROLLER}},
    {NULL, "abc.", "x@1, abc@7", {FAULT_EXTRA, .value = 'x'}},
    {NULL, "abc.", "abcx@8", {FAULT_EXTRA, .offset = 3, .value = 'x'}},
    {NULL, "abc.", "axxbc@11", {FAULT_EXTRA, TO_CONTROLLER, 1, 2, 'x'}},
    {NULL, "abc.d.", "abc@7, x@8", {FAULT_CHANGE, .offset = 3, .value = 'x'}},
    {NULL, "abc.", "aBC@7", {FAULT_FLIP, .offset = 1, .count = 2, .value = 0x20}},
    {NULL, "abc.", "abbc@8", {FAULT_DOUBLE, .offset = 1}},
    {NULL, "abc.", "a@5, bc@37", {FAULT_LATE, .offset = 1, .duration = MSEC(30)}},
    {NULL, "abc.", "abc@37", {FAULT_LATE, TO_CONTROLLER, 2, .duration = MSEC(30)}},
    {NULL, "abc.", "", {FAULT_SILENCE}},
    {NULL, "abc.", "", {FAULT_UNPLUG}},
};

START_TEST(bytes_arrive_when_and_as_the_wire_allows)
{
    struct perch perch;
    set_up(&perch, &serial, exchanges[_i].settings);
    inject(&perch, exchanges[_i].fault);
    say(&perch, exchanges[_i].said);
    ck_assert_str_eq(hear(&perch, SEC(1)), exchanges[_i].heard);
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(usb_takes_its_latency_whatever_the_length_and_the_baud)
{
    struct model usb = serial;
    usb.baud = 0;
    usb.latency = 500;
    struct perch perch;
    set_up(&perch, &usb, NULL);
    unit_set_host_baud(perch.unit, 300);
    say(&perch, "abcdefgh1.2.");
    ck_assert_str_eq(hear(&perch, MSEC(9)), "abcdefgh1@1, 2@1");
    ck_assert_uint_eq(perch.unit->changes.count, 2);
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(rounding_does_not_add_up_over_a_long_write)
{
    struct perch perch;
    set_up(&perch, &serial, "link_baud=115200");
    uint8_t bytes[1152] = {0};
    say(&perch, "abc");
    unit_run(perch.unit, START + SEC(1));
    unit_write(perch.unit, START + SEC(1), bytes, sizeof bytes);
    ck_assert_int_eq(unit_deadline(perch.unit), START + SEC(1) + MSEC(100));
    unit_destroy(perch.unit);
}
END_TEST

static const struct fault lasting[] = {
    {FAULT_SILENCE, .duration = MSEC(50)},
    {FAULT_SILENCE, TO_HOST, .duration = MSEC(50)},
    {FAULT_NOISE, .duration = MSEC(50)},
    {FAULT_UNPLUG, .duration = MSEC(50)},
};

START_TEST(a_fault_with_a_duration_ends_by_itself)
{
    struct perch perch;
    set_up(&perch, &serial, NULL);
    inject(&perch, lasting[_i]);
    say(&perch, "abc7.");
    ck_assert_ptr_null(strstr(hear(&perch, MSEC(60)), "abc"));
    ck_assert_int_eq(perch.heard[0] != '\0', lasting[_i].kind == FAULT_NOISE);
    bool got_through = lasting[_i].direction == TO_HOST || lasting[_i].kind == FAULT_NOISE;
    ck_assert_int_eq(perch.parrot->lamp, got_through ? 7 : 0);
    say(&perch, "d.");
    ck_assert_str_eq(hear(&perch, MSEC(60)), "d@3");
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(clearing_ends_every_fault_and_makes_room_for_more)
{
    struct perch perch;
    set_up(&perch, &serial, NULL);
    for (int i = 0; i < WIRE_MAX_FAULTS; i++)
        inject(&perch, (struct fault){FAULT_LOSE, .offset = (uint64_t)i});
    ck_assert(!unit_fault(perch.unit, START, &(struct fault){FAULT_LOSE}, &perch.error));
    inject(&perch, (struct fault){FAULT_SILENCE});
    inject(&perch, (struct fault){FAULT_UNPLUG});
    inject(&perch, (struct fault){FAULT_CLEAR});
    inject(&perch, (struct fault){FAULT_DOUBLE});
    say(&perch, "a.");
    ck_assert_str_eq(hear(&perch, SEC(1)), "aa@4");
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(a_reset_or_an_unplugging_drops_the_reply_on_its_way)
{
    struct perch perch;
    set_up(&perch, &serial, "K1_down=1");
    say(&perch, "abc5.");
    hear(&perch, MSEC(6));
    inject(&perch, (struct fault){_i ? FAULT_UNPLUG : FAULT_RESET, .duration = 1});
    ck_assert_str_eq(hear(&perch, MSEC(100)), "");
    ck_assert_int_eq(perch.parrot->lamp, _i ? 5 : 0);
    ck_assert_int_eq(perch.parrot->starts, _i ? 1 : 2);
    ck_assert_int_eq(perch.unit->hang_ups, _i);
    ck_assert_int_eq(perch.parrot->boards[0].keys[0], 1);
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(a_wrong_baud_rate_garbles_until_it_is_right)
{
    struct perch perch;
    set_up(&perch, &serial, NULL);
    unit_set_host_baud(perch.unit, 9600);
    unit_send(perch.unit, "abc", 3);
    ck_assert_str_ne(hear(&perch, MSEC(9)), "abc@3");
    ck_assert_ptr_nonnull(strstr(perch.heard, "@3"));
    unit_set_baud(perch.unit, 9600);
    say(&perch, "abc.");
    ck_assert_ptr_nonnull(strstr(hear(&perch, MSEC(9)), "abc@7.2"));
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(the_log_has_true_times_however_late_the_owner_wakes)
{
    struct perch perch;
    set_up(&perch, &serial, NULL);
    say(&perch, "a7b.");
    unit_run(perch.unit, START + SEC(9));
    const struct record *write = history_at(&perch.unit->received, 0);
    ck_assert_mem_eq(write->bytes, "a7b.", 4);
    ck_assert_int_eq(write->sent_at, START);
    ck_assert_int_eq(write->time, START + MSEC(4));
    const struct record *on = history_at(&perch.unit->changes, 0);
    ck_assert(on->value == 7 && on->sent_at == START && on->time == START + MSEC(2));
    const struct record *off = history_at(&perch.unit->changes, 1);
    ck_assert(off->value == 0 && off->sent_at == 0 && off->time == START + MSEC(1004));
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(the_log_keeps_the_newest_in_order_while_its_size_changes)
{
    struct perch perch;
    set_up(&perch, &serial, "log_size=3");
    const struct history *log = &perch.unit->received;
    for (int letter = 'a'; letter <= 'z'; letter++) {
        say(&perch, (char[]){(char)letter, '\0'});
        hear(&perch, MSEC(2));
        for (size_t age = 0; age < log->count; age++)
            ck_assert_int_eq(history_at(log, log->count - 1 - age)->bytes[0], letter - (int)age);
        if (letter == 'e')
            ck_assert(unit_set(perch.unit, perch.now, "log_size", "5", &perch.error));
    }
    ck_assert_uint_eq(log->count, 5);
    ck_assert_uint_eq(log->forgotten, 21);
    unit_destroy(perch.unit);
}
END_TEST

START_TEST(each_field_is_found_by_its_own_name)
{
    struct perch perch;
    set_up(&perch, &serial, "EXT2.k11_DOWN=1, mood = Cross,word=\xC3\xA4h");
    ck_assert(perch.parrot->boards[2].keys[10] == 1 && perch.parrot->mood == 1);
    ck_assert_str_eq(perch.parrot->word, "\xE4h");
    int count = 0;
    for (struct slot slot = {0}, found; slot_next(properties, perch.parrot, &slot); count++) {
        ck_assert(unit_find(perch.unit, slot_name(&slot).text, &found, &perch.error));
        ck_assert_ptr_eq(found.field, slot.field);
    }
    ck_assert_int_eq(count, 4 + 3 * 12);
    unit_destroy(perch.unit);
}
END_TEST

static const char *const bad_settings[] = {
    "K0_down=1",      "K13_down=1",     "K01_down=1", "K1=1",         "ext3.K1_down=1",
    "ext0.K1_down=1", "ext1.mood=calm", "K1_down=2",  "lamp=1",       "mood=glad",
    "patience=5",     "word=four",      "word=\xC3",  "word=\xC4\x80"};

START_TEST(a_bad_setting_is_refused)
{
    struct world world;
    struct error error;
    world_init(&world);
    ck_assert_ptr_null(unit_create(&world, &serial, "polly", bad_settings[_i], START, &error));
    ck_assert_int_eq(error.kind, ERROR_INVALID);
    ck_assert(TAILQ_EMPTY(&world.units));
}
END_TEST

START_TEST(units_of_one_model_find_and_wake_each_other)
{
    struct perch perch;
    set_up(&perch, &serial, NULL);
    struct model other = serial;
    struct unit *stranger = unit_create(&perch.world, &other, "crow", NULL, START, &perch.error);
    struct unit *peer = unit_create(&perch.world, &serial, "kea", NULL, START, &perch.error);
    ck_assert_ptr_eq(unit_next_peer(perch.unit, NULL), peer);
    ck_assert_ptr_null(unit_next_peer(perch.unit, peer));
    ck_assert_int_eq(unit_number(peer), 2);
    unit_wake(peer, START + 5);
    ck_assert_int_eq(unit_deadline(peer), START + 5);
    unit_run(peer, START + 5);
    ck_assert_int_eq(unit_deadline(peer), NEVER);
    unit_destroy(stranger);
    unit_destroy(peer);
    unit_destroy(perch.unit);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("unit");
    TCase *tests = suite_case(suite, "unit");
    tcase_add_loop_test(tests, bytes_arrive_when_and_as_the_wire_allows, 0, COUNT_OF(exchanges));
    tcase_add_test(tests, usb_takes_its_latency_whatever_the_length_and_the_baud);
    tcase_add_test(tests, rounding_does_not_add_up_over_a_long_write);
    tcase_add_loop_test(tests, a_fault_with_a_duration_ends_by_itself, 0, COUNT_OF(lasting));
    tcase_add_test(tests, clearing_ends_every_fault_and_makes_room_for_more);
    tcase_add_loop_test(tests, a_reset_or_an_unplugging_drops_the_reply_on_its_way, 0, 2);
    tcase_add_test(tests, a_wrong_baud_rate_garbles_until_it_is_right);
    tcase_add_test(tests, the_log_has_true_times_however_late_the_owner_wakes);
    tcase_add_test(tests, the_log_keeps_the_newest_in_order_while_its_size_changes);
    tcase_add_test(tests, each_field_is_found_by_its_own_name);
    tcase_add_loop_test(tests, a_bad_setting_is_refused, 0, COUNT_OF(bad_settings));
    tcase_add_test(tests, units_of_one_model_find_and_wake_each_other);
    return suite;
}
