/* The TX Controller's shell reader and XMODEM sender by themselves, where inputs run fastest. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/txc/listing.h"
#include "drivers/txc/xmodem.h"
#include "fuzz/fuzz.h"

enum { SOH = 0x01, STX = 0x02, EOT = 0x04, ACK = 0x06, PASS_TIME = 0xff };

static void check_listing(const char *text)
{
    struct listing listing;
    struct listed_file file;
    if (!listing_open(&listing, text))
        return;
    REQUIRE(listing.free >= 0, "the free space is negative");
    for (struct listing rest = listing; listing_next(&rest, &file);)
        REQUIRE(file.name[0] && text_is_plain(file.name) && file.size >= 0 &&
                    listing_size_of(listing, file.name) >= 0,
                "\"%s\" is listed wrongly", file.name);
}

/* The first byte gives the room for the output, and the rest is the shell's answer to `dir`. */
void fuzz_txc_listing(struct input *input)
{
    struct shell_output output = {.capacity = 1 + 4 * (size_t)input_byte(input)};
    struct shell_reader reader;
    output.text = must_alloc(output.capacity);
    shell_reader_start(&reader, "dir", &output);
    while (input->size > 0 && !shell_reader_at_prompt(&reader))
        shell_reader_take(&reader, input_byte(input));
    if (shell_reader_at_prompt(&reader))
        shell_reader_finish(&reader, "TX");
    REQUIRE(output.length < output.capacity && !output.text[output.length] &&
                !memchr(output.text, '\r', output.length),
            "the output is not kept in order");
    check_listing(output.text);
    free(output.text);
}

/* What a receiver would have stored, given the answers that the input makes it send. */
struct receiver {
    size_t stored, offered;
    uint8_t blocks;
    bool asked, at_end, done;
};

/* With its CRC behind it, a block divides without remainder. */
static bool check_fits(const uint8_t *data, size_t size, bool crc)
{
    unsigned sum = 0, remainder = 0;
    for (size_t i = 0; i < size; i++)
        sum += data[i];
    for (size_t bit = 0; crc && bit < 8 * (size + 2); bit++) {
        remainder = remainder << 1 | (data[bit / 8] >> (7 - bit % 8) & 1);
        remainder ^= remainder >> 16 ? 0x11021 : 0;
    }
    return crc ? remainder == 0 : data[size] == (uint8_t)sum;
}

static void take_packet(struct receiver *receiver, const struct xmodem *sender,
                        const uint8_t *packet, size_t size)
{
    receiver->asked = true;
    receiver->at_end = size == 1 && packet[0] == EOT;
    REQUIRE(receiver->at_end == (receiver->stored >= sender->size), "the end comes out of place");
    if (receiver->at_end)
        return;
    size_t block = packet[0] == STX ? 1024 : 128, left = sender->size - receiver->stored;
    bool crc = size == 3 + block + 2;
    REQUIRE((packet[0] == SOH || packet[0] == STX) && (crc || size == 3 + block + 1) &&
                packet[1] == (uint8_t)(receiver->blocks + 1) && packet[1] + packet[2] == 0xff &&
                check_fits(packet + 3, block, crc),
            "block %d is malformed", receiver->blocks + 1);
    REQUIRE(memcmp(packet + 3, sender->bytes + receiver->stored, left < block ? left : block) == 0,
            "block %d holds the wrong bytes", receiver->blocks + 1);
    receiver->offered = block;
}

static void answer(struct receiver *receiver, uint8_t byte)
{
    if (byte != ACK || !receiver->asked)
        return;
    receiver->asked = false;
    receiver->done = receiver->at_end;
    receiver->stored += receiver->offered;
    receiver->blocks++;
}

/* Two bytes give the file's size; the rest are answers, and silences. */
void fuzz_xmodem(struct input *input)
{
    size_t size = 16 * (size_t)input_byte(input);
    size += input_byte(input) % 16;
    uint8_t *file = must_alloc(size ? size : 1), packet[XMODEM_MAX_PACKET];
    for (size_t i = 0; i < size; i++)
        file[i] = (uint8_t)(i % 251);
    struct xmodem sender = {file, size, SEC(1), SEC(2)};
    struct receiver receiver = {0};
    usec_t now = 0;
    xmodem_start(&sender, now);
    for (int silences = 0; sender.state <= XMODEM_SENDING; silences += input->size == 0) {
        REQUIRE(silences < 10 && sender.due > now, "the sender never gives up, or spins");
        uint8_t byte = input->size ? input_byte(input) : PASS_TIME;
        if (byte == PASS_TIME) {
            now = sender.due;
        } else {
            xmodem_take(&sender, byte, now);
            answer(&receiver, byte);
        }
        size_t sent = xmodem_next(&sender, now, packet);
        if (sent)
            take_packet(&receiver, &sender, packet, sent);
    }
    REQUIRE((sender.state == XMODEM_DONE) == receiver.done, "the two ends disagree on the outcome");
    REQUIRE(receiver.done || sender.failure, "the transfer fails for no reason");
    free(file);
}
