#include "drivers/roboteq/codec.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT_DIGITS = 8 };

static const char hex_digits[] = "0123456789ABCDEF";
static const char maker[] = "roboteq";

static void append_byte(struct rq_instruction *instruction, int value)
{
    char *end = instruction->text + strlen(instruction->text);
    end[0] = hex_digits[value >> 4 & 0xF];
    end[1] = hex_digits[value & 0xF];
}

struct rq_instruction rq_motor_command(int motor, int value)
{
    char letter = (char)((value < 0 ? 'a' : 'A') + motor);
    struct rq_instruction command = {{'!', letter}, RQ_ACK, .note = motor ? "set M2" : "set M1"};
    append_byte(&command, abs(value));
    return command;
}

struct rq_instruction rq_switch_command(char output, bool on)
{
    char letter = (char)(on ? toupper(output) : output);
    return (struct rq_instruction){{'!', letter}, RQ_ACK, .note = "set output"};
}

struct rq_instruction rq_encoder_command(enum rq_encoder_action action, int encoder)
{
    char digit = (char)('0' + (int)action + encoder);
    return (struct rq_instruction){{'!', 'Q', digit}, RQ_ACK, .note = "encoder command"};
}

struct rq_instruction rq_query(char letter)
{
    if (letter == 'i')
        return (struct rq_instruction){"?i", RQ_FLAGS, 3, "query"};
    return (struct rq_instruction){{'?', letter}, RQ_BYTES, letter == 'w' ? 1 : 2, "query"};
}

struct rq_instruction rq_counter_query(int encoder)
{
    return (struct rq_instruction){{'?', 'q', (char)('0' + encoder)}, RQ_COUNT, 1, "query"};
}

struct rq_instruction rq_read(enum rq_space space, int address)
{
    enum rq_shape shape = space == RQ_ENCODER ? RQ_REGISTER : RQ_PARAMETER;
    struct rq_instruction instruction = {{(char)space}, shape, 1, "read"};
    append_byte(&instruction, address);
    return instruction;
}

struct rq_instruction rq_write(enum rq_space space, int address, int value)
{
    struct rq_instruction instruction = {{(char)space}, RQ_ACK, .note = "write"};
    append_byte(&instruction, address);
    instruction.text[3] = ' ';
    append_byte(&instruction, value);
    return instruction;
}

struct rq_instruction rq_apply(void)
{
    return (struct rq_instruction){"^FF", RQ_ACK, .note = "apply", .slow = true};
}

struct rq_instruction rq_reset(void)
{
    return (struct rq_instruction){"%rrrrrr", RQ_ACK, .note = "reset"};
}

usec_t rq_wire_time(const struct rq_instruction *instruction)
{
    enum rq_shape shape = instruction->shape;
    int echo = (int)strlen(instruction->text) + 1;
    int values = instruction->count * (shape == RQ_COUNT ? COUNT_DIGITS + 1 : 3);
    int ack = shape == RQ_ACK || shape == RQ_PARAMETER || shape == RQ_REGISTER ? 2 : 0;
    return (1 + echo + values + ack) * RQ_CHARACTER_TIME;
}

/* Kept apart from the line, which noise may have cut anywhere. */
static bool completes_maker(struct rq_scanner *scanner, char character)
{
    size_t last = strlen(maker) - 1;
    memmove(scanner->recent, scanner->recent + 1, last);
    scanner->recent[last] = character;
    return strcasecmp(scanner->recent, maker) == 0;
}

enum rq_token rq_scan(struct rq_scanner *scanner, uint8_t byte)
{
    if (byte == 'W')
        return RQ_WATCHDOG;
    if (byte == '\r') {
        scanner->line[scanner->length] = '\0';
        scanner->length = 0;
        return RQ_LINE;
    }
    if (scanner->length == RQ_LINE_SIZE - 1)
        memmove(scanner->line, scanner->line + 1, --scanner->length);
    /* A parity error arrives as NUL, and must spoil its line instead of ending it. */
    char character = (char)(byte >= ' ' && byte <= '~' ? byte : '~');
    scanner->line[scanner->length++] = character;
    if (completes_maker(scanner, character))
        return RQ_BANNER;
    return byte == ':' ? RQ_STREAM : RQ_NOTHING;
}

bool rq_line_ends_with_ok(const char *line)
{
    size_t length = strlen(line);
    return length >= 2 && strcmp(line + length - 2, "OK") == 0;
}

const char *rq_banner_version(const char *line)
{
    const char *at = strcasestr(line, maker);
    if (!at)
        return NULL;
    at += strlen(maker);
    return at + strspn(at, " ");
}

/* A count is sent as the shortest string that keeps its sign. */
static bool parse_value(const char *line, enum rq_shape shape, int32_t *value)
{
    size_t digits = strspn(line, hex_digits);
    if (line[digits] || (shape == RQ_COUNT ? digits > COUNT_DIGITS : digits != 2))
        return false;
    int64_t number = strtoll(line, NULL, 16);
    if (shape == RQ_COUNT && line[0] >= '8')
        number -= INT64_C(1) << 4 * digits;
    *value = (int32_t)number;
    return shape != RQ_FLAGS || number <= 1;
}

static enum rq_progress progress_so_far(const struct rq_reply *reply,
                                        const struct rq_instruction *instruction)
{
    if (reply->count < instruction->count || instruction->shape == RQ_ACK ||
        instruction->shape == RQ_PARAMETER)
        return RQ_INCOMPLETE;
    bool open_ended = instruction->shape == RQ_COUNT || instruction->shape == RQ_REGISTER;
    return open_ended ? RQ_COMPLETE_IF_QUIET : RQ_COMPLETE;
}

enum rq_progress rq_parse(struct rq_reply *reply, const struct rq_instruction *instruction,
                          const char *line)
{
    bool ack = strcmp(line, "+") == 0;
    /* Stray lines turn up between instructions, and so can the late + of a register. */
    if (!line[0] || strcmp(line, "OK") == 0 || (ack && !reply->echoed))
        return progress_so_far(reply, instruction);
    if (!reply->echoed) {
        reply->echoed = strcmp(line, instruction->text) == 0;
        return reply->echoed ? RQ_INCOMPLETE : RQ_DAMAGED;
    }
    if (reply->count == 0 && strcmp(line, "-") == 0)
        return RQ_REFUSED;
    if (reply->count == instruction->count)
        return ack && instruction->shape != RQ_COUNT ? RQ_COMPLETE : RQ_DAMAGED;
    if (!parse_value(line, instruction->shape, &reply->values[reply->count++]))
        return RQ_DAMAGED;
    return progress_so_far(reply, instruction);
}
