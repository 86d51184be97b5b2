/* Echoes characters, gathers them into instructions, and sends the answers. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/roboteq/controller.h"

#define CHARACTER_TIME ((usec_t)1042) /* ten bits at 9600 baud */

enum { ENTRY_CARRIAGE_RETURNS = 10, PARITY_BIT = 0x80 };

static void answer_text(struct answer *answer, const char *text)
{
    size_t used = strlen(answer->text);

    snprintf(answer->text + used, sizeof(answer->text) - used, "%s", text);
}

void answer_byte(struct answer *answer, int64_t value)
{
    char line[4];

    snprintf(line, sizeof(line), "%02X\r", (uint8_t)value);
    answer_text(answer, line);
}

int parse_hex_byte(const char *text)
{
    if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]))
        return -1;
    return (int)strtol((const char[]){text[0], text[1], '\0'}, NULL, 16);
}

/* "mm" leaves `value` at -1; the only other form is "mm nn". */
static bool parse_access(const char *text, int *address, int *value)
{
    *address = parse_hex_byte(text);
    *value = strlen(text) == 5 && text[2] == ' ' ? parse_hex_byte(text + 3) : -1;
    return *address >= 0 && (strlen(text) == 2 || *value >= 0);
}

static enum verdict execute(struct unit *unit, const char *line, struct answer *answer)
{
    struct controller *controller = unit_state(unit);
    char register_prefix = controller->options.firmware == FIRMWARE_1_6 ? '$' : '*';
    int address, value;

    if (line[0] == '!')
        return controller_command(unit, line + 1);
    if (line[0] == '?')
        return controller_query(controller, line + 1, answer);
    if (line[0] == '^' && parse_access(line + 1, &address, &value))
        return controller_parameter(controller, address, value, answer);
    if (line[0] == register_prefix && parse_access(line + 1, &address, &value))
        return encoder_register(controller, address, value, answer);
    return VERDICT_REJECTED;
}

static void send_answer(struct unit *unit, const struct answer *answer)
{
    struct controller *controller = unit_state(unit);
    int64_t every = controller->options.stray_lines, number = controller->counts.instructions;
    const char *stray = !every || number % every ? "" : number / every % 2 ? "OK\r" : "\r";
    char text[ANSWER_SIZE + 4];

    if (!answer->text[0])
        return;
    snprintf(text, sizeof(text), "%c%s%s%s", answer->text[0], controller->owes_w ? "W" : "",
             answer->text + 1, stray);
    controller->owes_w = false;
    unit_send_after(unit, delay_or_zero(controller->options.turnaround) + answer->delay, text,
                    strlen(text));
    controller->replying_until = unit_sent_at(unit);
}

static void count_query(struct controller *controller, usec_t now)
{
    struct controller_counts *counts = &controller->counts;

    counts->queries++;
    if (controller->query_at != NEVER)
        counts->max_query_gap = later(counts->max_query_gap, now - controller->query_at);
    controller->query_at = now;
}

static void run_instruction(struct unit *unit, const char *line)
{
    struct controller *controller = unit_state(unit);
    struct answer answer = {0};
    enum verdict verdict = execute(unit, line, &answer);

    controller->counts.instructions++;
    controller->instruction_at = unit_now(unit);
    if (line[0] == '?')
        count_query(controller, unit_now(unit));
    if (verdict == VERDICT_ABSENT && !controller->options.absent_is_silent)
        verdict = VERDICT_REJECTED;
    if (verdict == VERDICT_ACCEPTED)
        answer_text(&answer, "+\r");
    if (verdict == VERDICT_REJECTED) {
        controller->counts.rejected++;
        answer_text(&answer, "-\r");
    }
    send_answer(unit, &answer);
}

static bool line_is_reset(const struct controller *controller)
{
    return strcmp(controller->line, "%rrrrrr") == 0 ||
           (controller->options.reset_takes_five && strcmp(controller->line, "%rrrrr") == 0);
}

static void end_line(struct unit *unit)
{
    struct controller *controller = unit_state(unit);
    size_t length = controller->line_length;

    controller->line_length = 0;
    if (length && line_is_reset(controller))
        controller_reset(unit);
    else if (length)
        run_instruction(unit, controller->line);
    else if (controller->options.bare_cr_rejected)
        unit_send(unit, "-\r", 2);
}

/* A line that overflows is longer than any instruction, so cutting it cannot make it valid. */
static void extend_line(struct unit *unit, char character)
{
    struct controller *controller = unit_state(unit);

    if (!controller->line_length && controller->instruction_at != NEVER) {
        usec_t gap = later(unit_now(unit) - CHARACTER_TIME - controller->instruction_at, 0);

        controller->counts.min_instruction_gap =
            earlier(controller->counts.min_instruction_gap, gap);
    }
    if (controller->line_length < LINE_SIZE - 1)
        controller->line[controller->line_length++] = character;
    controller->line[controller->line_length] = '\0';
    if (!controller->options.reset_needs_cr && line_is_reset(controller))
        controller_reset(unit);
}

static void receive_in_serial_mode(struct unit *unit, char character)
{
    struct controller *controller = unit_state(unit);
    const struct controller_options *options = &controller->options;

    controller_feed_watchdog(unit);
    if (unit_now(unit) - controller->byte_at > options->line_timeout)
        controller->line_length = 0;
    controller->byte_at = unit_now(unit);
    if (unit_now(unit) < controller->replying_until) {
        controller->counts.overlaps++;
        if (options->half_duplex)
            return;
    }
    if (character == '\0' || (character == '\n' && options->line_feed == LINE_FEED_IGNORED))
        return;
    unit_send(unit, &character, 1);
    if (character == '\r' || (character == '\n' && options->line_feed == LINE_FEED_ENDS_LINE))
        end_line(unit);
    else
        extend_line(unit, character);
}

void controller_receive(struct unit *unit, uint8_t byte)
{
    struct controller *controller = unit_state(unit);
    char character = (char)(byte & ~PARITY_BIT);

    if (byte & PARITY_BIT && controller->options.parity_drops)
        return;
    if (character == 'Z' && unit_now(unit) < controller->loader_closes_at &&
        encoder_is_up(controller)) {
        controller->counts.loader_entries++;
        controller->encoder_down = true;
    }
    if (controller->phase == PHASE_RESETTING || controller->phase == PHASE_BANNER) {
        controller->counts.bytes_while_resetting++;
    } else if (controller->phase == PHASE_RADIO || controller->phase == PHASE_ANALOG) {
        controller->carriage_returns = character == '\r' ? controller->carriage_returns + 1 : 0;
        if (controller->carriage_returns == ENTRY_CARRIAGE_RETURNS)
            controller_enter_serial(unit);
    } else {
        receive_in_serial_mode(unit, character);
    }
}
