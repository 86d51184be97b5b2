/* Frames, the shell's text and listings, apart from any controller. */
#include "base/bytes.h"
#include "drivers/txc/fixture.h"
#include "drivers/txc/listing.h"
#include "support/random.h"

/* A request with its code raised is as good as a reply. */
static size_t make_reply(uint8_t *bytes, uint16_t tid, size_t size)
{
    struct x1_request request;
    x1_begin(&request, X1_REPLY + X1_IO);
    uint8_t *payload = x1_add(&request, size);
    for (size_t i = 0; i < size; i++)
        payload[i] = (const uint8_t[]){0x02, 0x55, 0x00, 0x14, 0x03}[i % 5];
    x1_seal(&request, tid, 7);
    memcpy(bytes, request.bytes, request.size);
    return request.size;
}

struct findings {
    int sound, damaged;
    uint16_t last_tid;
    size_t text;
};

static void feed(struct x1_parser *parser, const uint8_t *bytes, size_t size,
                 struct findings *found)
{
    struct x1_frame frame;
    for (size_t taken = 0; taken < size;) {
        taken += x1_feed(parser, bytes + taken, size - taken);
        for (enum x1_token token; (token = x1_next(parser, &frame)) != X1_NEEDS_MORE;) {
            found->sound += token == X1_SOUND;
            found->damaged += token == X1_DAMAGED;
            found->text += token == X1_TEXT ? frame.size : 0;
            found->last_tid = token == X1_SOUND ? frame.tid : found->last_tid;
        }
    }
}

START_TEST(frames_and_text_are_told_apart_at_every_split)
{
    static const uint8_t text[] = {'o', 'k', 0x02, 0x02, 0x55, 0xff, 0xff, '>'};
    uint8_t stream[1200];
    size_t size = make_reply(stream, 1, 468);
    memcpy(stream + size, text, sizeof text);
    size += sizeof text;
    size += make_reply(stream + size, 2, 0);
    size += make_reply(stream + size, 3, 52);
    for (size_t split = 0; split <= size; split++) {
        struct x1_parser parser = {0};
        struct findings found = {0};
        feed(&parser, stream, split, &found);
        feed(&parser, stream + split, size - split, &found);
        ck_assert(found.sound == 3 && found.damaged == 0 && found.last_tid == 3);
        ck_assert_uint_eq(found.text, sizeof text);
    }
}
END_TEST

START_TEST(the_frame_behind_one_that_was_cut_short_is_found)
{
    uint8_t stream[200];
    for (size_t kept = 1; kept < 79; kept++) {
        struct x1_parser parser = {0};
        struct findings found = {0};
        make_reply(stream, 1, 52);
        feed(&parser, stream, kept + make_reply(stream + kept, 2, 52), &found);
        ck_assert(found.sound == 1 && found.last_tid == 2);
    }
}
END_TEST

START_TEST(no_flipped_bit_passes)
{
    uint8_t bytes[100];
    size_t size = make_reply(bytes, 1, 52);
    for (size_t bit = 0; bit < 8 * size; bit++) {
        struct x1_parser parser = {0};
        struct findings found = {0};
        bytes[bit / 8] ^= 1 << bit % 8;
        feed(&parser, bytes, size, &found);
        bytes[bit / 8] ^= 1 << bit % 8;
        ck_assert_int_eq(found.sound, 0);
    }
}
END_TEST

START_TEST(a_count_must_match_the_size)
{
    uint8_t payload[8] = {0, 0, 0, 0, 3, 0, 0, 0};
    struct x1_frame frame = {.count = 2, .payload = payload, .size = sizeof payload};
    ck_assert(x1_has_areas(&frame, 0) && !x1_has_areas(&frame, 4));
    ck_assert(x1_find_area(&frame, 3, 0) == payload + 8 && !x1_find_area(&frame, 3, 1));
    frame.count = 0x40000002; /* whose product with 4 is 8 in 32 bits */
    ck_assert(!x1_has_areas(&frame, 0));
}
END_TEST

/* Frames with a sound checksum and random contents, as from firmware that we have misread. */
START_TEST(any_reply_is_survived)
{
    static const size_t sizes[] = {0, 2, 4, 6, 22, 28, 30, 52, 68, 104, 400};
    struct random random = random_seeded(1);
    struct rig *rig = txc_online(NULL, "extensions=1");
    for (int round = 0; round < 30000; round++) {
        struct x1_request reply;
        size_t size = sizes[random_below(&random, COUNT_OF(sizes))];
        const uint8_t *asked = rig->frames[rig->frame_count - 1].bytes;
        bool framed = rig->frames[rig->frame_count - 1].size > X1_HEADER_SIZE;
        bool apt = framed && random_one_in(&random, 8);
        x1_begin(&reply, X1_REPLY + (apt ? asked[16] : random_between(&random, 1, 20)));
        uint8_t *payload = x1_add(&reply, size);
        for (size_t i = 0; i < size; i++)
            payload[i] = (uint8_t)random_below(&random, i >= 4 ? 256 : i % 2 ? 1 : 17);
        x1_seal(&reply, framed ? get_le16(asked + 12) : 0, framed ? get_le16(asked + 14) : 0);
        link_step(rig->link, rig_now(rig), reply.bytes, reply.size);
        rig_touch(rig);
        rig_step(rig, NEVER);
        if (round % 200 == 0 && rig->link->state == LINK_ONLINE)
            rig_begin(rig, round % 400 ? "txc.bt.scan" : "txc.bt.status", "{}");
    }
    rig_run(rig, SEC(5));
    ck_assert_int_eq(rig->link->state, LINK_ONLINE);
    ck_assert_uint_eq(rig->unit->changes.count, 0);
    rig_destroy(rig);
}
END_TEST

static const char *const dialogs[][2] = {
    {"\r\nrun/USB>run\r\nrun/USB>", ""},
    {"junk\r\nError\r\nrun/USB>run\r\nstarted\r\nrun/USB> ", "started\n"},
    {"\r\nrun\\Bluetooth>run\r\nno line endrun\\Bluetooth>", "no line end"},
    {"\r\nOld/USB>run\r\nfine\r\nOld/USB>", "fine\n"},
};

START_TEST(a_command_ends_at_the_first_prompt_after_its_echo)
{
    char text[64];
    struct shell_output output = {text, .capacity = sizeof text};
    struct shell_reader reader;
    shell_reader_start(&reader, "run", &output);
    for (const char *at = dialogs[_i][0]; *at; at++) {
        ck_assert(!shell_reader_at_prompt(&reader) || at[1] == '\0');
        shell_reader_take(&reader, (uint8_t)*at);
    }
    ck_assert(shell_reader_at_prompt(&reader));
    shell_reader_finish(&reader, "run");
    ck_assert_str_eq(text, dialogs[_i][1]);
}
END_TEST

static const char *const listings[] = {
    "Directory \"flash\"\n<DIR> ..\n1036 My Prog.bin\n1 dirs, 1 files, 1036 bytes\n"
    "900.001 of 917.504 bytes free\n",
    "\nDirectory \"flash\"\n\n  <DIR>\t..\n   1.036\tMy Prog.bin  \n\n 1 File(s) 1036 bytes\n"
    "917.504 bytes in all, FREE: 900.001\n\n",
};

START_TEST(listings_are_read_whatever_their_spacing)
{
    struct listing listing;
    struct listed_file file;
    ck_assert(listing_open(&listing, listings[_i]) && listing.free == 900001);
    ck_assert(listing_size_of(listing, "my prog.bin") == 1036 &&
              listing_size_of(listing, "My") < 0);
    ck_assert(listing_next(&listing, &file) && !listing_next(&listing, &file));
    ck_assert_str_eq(file.name, "My Prog.bin");
}
END_TEST

static const char *const complaints[] = {"", "\n\n", "Error: no such disk\n", "1 free",
                                         "a\nfree\n"};

START_TEST(a_complaint_is_no_listing)
{
    struct listing listing;
    ck_assert(!listing_open(&listing, complaints[_i]));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("txc codec");
    TCase *tcase = suite_case(suite, "codec");
    tcase_add_test(tcase, frames_and_text_are_told_apart_at_every_split);
    tcase_add_test(tcase, the_frame_behind_one_that_was_cut_short_is_found);
    tcase_add_test(tcase, no_flipped_bit_passes);
    tcase_add_test(tcase, a_count_must_match_the_size);
    tcase_add_test(tcase, any_reply_is_survived);
    tcase_add_loop_test(tcase, a_command_ends_at_the_first_prompt_after_its_echo, 0,
                        COUNT_OF(dialogs));
    tcase_add_loop_test(tcase, listings_are_read_whatever_their_spacing, 0, COUNT_OF(listings));
    tcase_add_loop_test(tcase, a_complaint_is_no_listing, 0, COUNT_OF(complaints));
    return suite;
}
