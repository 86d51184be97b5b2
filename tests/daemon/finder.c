/* Who gets which port, on a made-up bus in virtual time. */
#include "daemon/finder.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "core/device.h"
#include "daemon/config.h"
#include "support/random.h"
#include "support/suite.h"

#define AUTO(name, more) "[device " name "]\ndriver = txc\nport = auto\n" more "\n"
#define NO_DETECTION "[ftd]\nautodetect = no\n"

static const struct identity left = {"Left", "111"}, right = {"Right", "222"};
static const struct identity left_twin = {"Left", "333"}, shy = {"Shy", ""};
static const struct identity silent = {.failure = "it is silent"};

enum { SOCKETS = 4 };

/* Socket n has the path /dev/n. */
struct bench {
    struct finder finder;
    struct hub *hub;
    usec_t now;
    int address;
    struct usb_socket {
        struct usb_port port; /* of no kind while empty */
        struct identity unit;
        bool named, asked;
        int opens; /* by devices and probes */
    } sockets[SOCKETS];
};

static struct usb_socket *socket_at(struct bench *bench, const char *path)
{
    return &bench->sockets[path[strlen("/dev/")] - '0'];
}

static usec_t read_clock(const struct hub *hub)
{
    return ((const struct bench *)hub->owner)->now;
}

static void count_open(struct device *device)
{
    socket_at(device->hub->owner, device->path)->opens++;
}

static void drop_bytes(struct device *device, const uint8_t *bytes, size_t size)
{
    (void)device;
    (void)bytes;
    (void)size;
}

static void note_probe(struct finder *finder, const struct usb_port *port)
{
    struct usb_socket *socket = socket_at(finder->hub->owner, port->path);
    socket->asked = true;
    socket->opens++;
}

static void configure(struct bench *bench, const char *text)
{
    struct sections sections = {0};
    struct config config = {.autodetect = true};
    struct error error;
    ck_assert_msg(sections_read_text(&sections, "test", text, strlen(text), &error) &&
                      config_read(&config, &sections, &error),
                  "%s", error.message);
    hub_apply(bench->hub, &config.hub);
    bench->finder.autodetect = config.autodetect;
    config_finish(&config);
    sections_finish(&sections);
}

static struct bench *start(const char *text)
{
    static const struct hub_host host = {read_clock, count_open, drop_bytes, device_port_closed};
    struct bench *bench = must_alloc(sizeof *bench);
    bench->now = SEC(100);
    bench->hub = hub_create(&host, bench);
    finder_init(&bench->finder, bench->hub, note_probe);
    configure(bench, text);
    return bench;
}

static void finish(struct bench *bench)
{
    finder_finish(&bench->finder);
    hub_destroy(bench->hub);
    free(bench);
}

static void plug_kind(struct bench *bench, int at, const char *driver, struct identity unit)
{
    struct usb_socket *socket = &bench->sockets[at];
    *socket = (struct usb_socket){{usb_kind_of(driver)}, unit};
    text_format(socket->port.plug, sizeof socket->port.plug, "#%d", ++bench->address);
    text_format(socket->port.path, sizeof socket->port.path, "/dev/%d", at);
    text_copy(socket->port.serial, sizeof socket->port.serial,
              socket->port.kind->serial_is_unique ? unit.serial : "0123456789AF");
}

static void plug(struct bench *bench, int at, struct identity unit)
{
    plug_kind(bench, at, "txc", unit);
}

/* A port stays "opening" for as long as its device has it, so no controller need be simulated. */
static void release_ports(struct bench *bench, struct device_list *devices, int gone)
{
    struct device *device;
    TAILQ_FOREACH(device, devices, entry) {
        if (device->port_state == PORT_OPENING &&
            (device->retiring || socket_at(bench, device->path) - bench->sockets == gone))
            device_port_failed(device, 1, "gone");
    }
}

static void unplug(struct bench *bench, int at)
{
    bench->sockets[at].port.kind = NULL;
    release_ports(bench, &bench->hub->devices, at);
}

static bool review(struct bench *bench)
{
    struct sighting sighting = {0};
    release_ports(bench, &bench->hub->retiring, -1);
    hub_advance(bench->hub);
    for (int i = 0; i < SOCKETS; i++) {
        sighting.named[sighting.ports.count] = bench->sockets[i].named;
        if (bench->sockets[i].port.kind)
            sighting.ports.items[sighting.ports.count++] = bench->sockets[i].port;
    }
    return finder_review(&bench->finder, &sighting);
}

static void answer(struct bench *bench, int at)
{
    struct usb_socket *socket = &bench->sockets[at];
    if (socket->asked)
        finder_probed(&bench->finder, &socket->port, &socket->unit);
    socket->asked = false;
}

static void let_seconds_pass(struct bench *bench)
{
    for (int second = 0; second < 4; second++) {
        review(bench);
        for (int i = 0; i < SOCKETS; i++)
            answer(bench, i);
        bench->now += SEC(1);
    }
}

/* Once things have settled: "NAME=SOCKET" for each device, with "-" for none. */
static void expect(struct bench *bench, const char *wanted)
{
    char all[200] = "", one[48];
    const struct device *device;
    let_seconds_pass(bench);
    TAILQ_FOREACH(device, &bench->hub->devices, entry) {
        text_format(one, sizeof one, "%s=%s", device->config.name,
                    device->port_state == PORT_CLOSED ? "-" : device->path + strlen("/dev/"));
        text_list_add(all, sizeof all, one);
    }
    ck_assert_str_eq(all, wanted);
}

static void expect_reason(struct bench *bench, const char *name, const char *words)
{
    const char *reason = hub_find_device(bench->hub, name, NULL)->reason;
    ck_assert_msg(strstr(reason, words), "%s", reason);
}

START_TEST(a_match_is_a_name_or_a_serial_number)
{
    struct bench *bench = start(AUTO("a", "match = left") AUTO("b", "match = 222"));
    expect(bench, "a=-, b=-");
    expect_reason(bench, "a", "is not plugged in");
    plug(bench, 0, right);
    expect(bench, "a=-, b=0");
    expect_reason(bench, "a", "Right 222 as b");
    plug(bench, 1, left);
    expect(bench, "a=1, b=0");
    finish(bench);
}

START_TEST(a_device_with_no_match_keeps_to_its_first_unit)
{
    struct bench *bench = start(AUTO("a", ""));
    plug(bench, 0, left);
    expect(bench, "a=0");
    plug(bench, 1, right);
    unplug(bench, 0);
    expect(bench, "a=-");
    expect_reason(bench, "a", "restart ftd");
    plug(bench, 2, left);
    expect(bench, "a=2");
    finish(bench);
}

START_TEST(of_two_that_fit_not_even_the_first_to_answer_is_taken)
{
    struct bench *bench = start(AUTO("a", "match = Left"));
    plug(bench, 0, left);
    plug(bench, 1, left_twin);
    review(bench);
    answer(bench, 0);
    review(bench);
    expect(bench, "a=-");
    expect_reason(bench, "a", "2 units could be");
    finish(bench);
}

START_TEST(a_silent_unit_holds_up_no_other)
{
    struct bench *bench = start(AUTO("a", "match = Left"));
    plug(bench, 0, silent);
    expect(bench, "a=-");
    expect_reason(bench, "a", "it is silent");
    plug(bench, 1, left);
    expect(bench, "a=1");
    bench->sockets[0].unit = right;
    expect(bench, "a=1, txc-222=0");
    finish(bench);
}

START_TEST(no_port_is_opened_without_need)
{
    struct bench *bench = start(NO_DETECTION "[device a]\ndriver=smart\nport=auto\nmatch=FT2\n");
    plug(bench, 0, left);
    plug_kind(bench, 1, "smart", (struct identity){.serial = "FT1"});
    expect(bench, "a=-");
    ck_assert_int_eq(bench->sockets[0].opens + bench->sockets[1].opens, 0);
    bench->sockets[0].named = true;
    configure(bench, "");
    expect(bench, "smart-FT1=1");
    ck_assert_int_eq(bench->sockets[0].opens, 0);
    ck_assert_int_eq(bench->sockets[1].opens, 1);
    ck_assert(review(bench));
    finish(bench);
}

START_TEST(a_path_that_a_device_had_is_not_tried_again_by_itself)
{
    struct bench *bench = start("");
    plug(bench, 0, left);
    expect(bench, "txc-111=0");
    unplug(bench, 0);
    bench->sockets[0].opens = 0;
    expect(bench, "txc-111=-");
    ck_assert_int_eq(bench->sockets[0].opens, 0);
    finish(bench);
}

START_TEST(the_unit_of_a_device_with_a_path_is_not_detected_under_another)
{
    struct bench *bench = start("[device a]\ndriver=txc\nport=/dev/3\n"
                                "[device b]\ndriver=txc\nport=/dev/2\nmatch=222\n");
    text_copy(hub_find_device(bench->hub, "a", NULL)->unit, LINK_NAME_SIZE, "Left");
    plug(bench, 0, left);
    plug(bench, 1, right);
    expect(bench, "a=3, b=2");
    finish(bench);
}

START_TEST(a_unit_with_no_serial_number_is_detected_only_if_no_match_is_wanting)
{
    struct bench *bench = start(AUTO("a", "match = 999"));
    plug(bench, 0, shy);
    plug(bench, 1, left);
    expect(bench, "a=-, txc-111=1");
    text_copy(bench->sockets[0].unit.serial, LINK_NAME_SIZE, "999");
    expect(bench, "a=0, txc-111=1");
    configure(bench, "");
    plug(bench, 2, (struct identity){"ROBO TX-511"});
    expect(bench, "txc-111=1, txc-999=0, txc-ROBO-TX-511=2");
    finish(bench);
}

START_TEST(a_reload_keeps_detected_devices_that_it_has_no_claim_on)
{
    struct bench *bench = start("");
    plug(bench, 0, left);
    plug(bench, 1, right);
    expect(bench, "txc-111=0, txc-222=1");
    int opens = bench->sockets[1].opens;
    configure(bench, AUTO("a", "match = Left"));
    expect(bench, "a=0, txc-222=1");
    ck_assert_int_eq(bench->sockets[1].opens, opens);
    configure(bench, AUTO("txc-222", "match = Left"));
    expect(bench, "txc-222=0");
    configure(bench, "");
    expect(bench, "txc-222=1, txc-111=0");
    configure(bench, NO_DETECTION);
    expect(bench, "");
    finish(bench);
}

START_TEST(a_missing_tty_is_a_fault_only_after_a_while)
{
    struct bench *bench = start("");
    plug_kind(bench, 0, "smart", (struct identity){.serial = "FT1"});
    bench->sockets[0].port.path[0] = '\0';
    ck_assert(!review(bench));
    ck_assert(TAILQ_EMPTY(&bench->hub->devices));
    expect(bench, "smart-FT1=-");
    expect_reason(bench, "smart-FT1", "new_id");
    finish(bench);
}

static void check_everyone_has_its_own(struct bench *bench)
{
    const struct device *device;
    TAILQ_FOREACH(device, &bench->hub->devices, entry) {
        const char *name = device->config.name;
        if (device->port_state != PORT_CLOSED)
            ck_assert_str_eq(socket_at(bench, device->path)->unit.serial,
                             device->detected ? name + strlen("txc-") : "222");
        ck_assert_str_ne(name, "txc-222");
    }
}

START_TEST(names_never_swap_in_any_order_of_plugs_and_answers)
{
    const struct identity units[] = {left, right, left_twin};
    int places[] = {-1, -1, -1};
    struct random random = random_seeded(1);
    struct bench *bench = start(AUTO("a", "match = Right"));
    for (int step = 0; step < 3000; step++) {
        int unit = (int)random_below(&random, COUNT_OF(units));
        int at = (int)random_below(&random, SOCKETS);
        if (random_below(&random, 4) > 0) {
            answer(bench, at);
        } else if (places[unit] >= 0) {
            unplug(bench, places[unit]);
            places[unit] = -1;
        } else if (!bench->sockets[at].port.kind) {
            plug(bench, places[unit] = at, units[unit]);
        }
        bench->now += MSEC(random_below(&random, 700));
        review(bench);
        check_everyone_has_its_own(bench);
    }
    ck_assert_ptr_nonnull(hub_find_device(bench->hub, "txc-333", NULL));
    finish(bench);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("finder");
    TCase *tcase = suite_case(suite, "finder");
    tcase_add_test(tcase, a_match_is_a_name_or_a_serial_number);
    tcase_add_test(tcase, a_device_with_no_match_keeps_to_its_first_unit);
    tcase_add_test(tcase, of_two_that_fit_not_even_the_first_to_answer_is_taken);
    tcase_add_test(tcase, a_silent_unit_holds_up_no_other);
    tcase_add_test(tcase, no_port_is_opened_without_need);
    tcase_add_test(tcase, a_path_that_a_device_had_is_not_tried_again_by_itself);
    tcase_add_test(tcase, the_unit_of_a_device_with_a_path_is_not_detected_under_another);
    tcase_add_test(tcase, a_unit_with_no_serial_number_is_detected_only_if_no_match_is_wanting);
    tcase_add_test(tcase, a_reload_keeps_detected_devices_that_it_has_no_claim_on);
    tcase_add_test(tcase, a_missing_tty_is_a_fault_only_after_a_while);
    tcase_add_test(tcase, names_never_swap_in_any_order_of_plugs_and_answers);
    return suite;
}
