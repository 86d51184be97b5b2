/* The instructions that begin with an exclamation mark. */
#include <ctype.h>
#include <string.h>

#include "sim/roboteq/controller.h"

static enum verdict command_motor(struct unit *unit, int channel, const char *text)
{
    struct controller *controller = unit_state(unit);
    struct axis *axis = &controller->axes[channel];
    int64_t above = controller->options.above_7f;
    int size = strlen(text) == 3 ? parse_hex_byte(text + 1) : -1;

    if (size < 0 || (size > FULL_SCALE && above == ABOVE_REJECTED))
        return VERDICT_REJECTED;
    if (size > FULL_SCALE)
        size = above == ABOVE_MASKED ? size & FULL_SCALE : FULL_SCALE;
    controller->commands[channel] = isupper((unsigned char)text[0]) ? size : -size;
    controller->command_counts[channel]++;
    if (axis->commanded_at != NEVER)
        controller->min_gaps[channel] =
            earlier(controller->min_gaps[channel], unit_now(unit) - axis->commanded_at);
    axis->commanded_at = unit_now(unit);
    axis->engaged = true;
    return VERDICT_ACCEPTED;
}

static enum verdict command_output(struct controller *controller, char letter)
{
    const struct controller_options *options = &controller->options;
    bool on = isupper((unsigned char)letter);

    if (letter == 'C' || letter == 'c') {
        controller->wants_out_c = on;
        controller_watch_pins(controller);
    } else if (options->output_d && (options->model == AX2550 || options->model == AX2850)) {
        controller->out_d = on;
    } else {
        return VERDICT_REJECTED;
    }
    return VERDICT_ACCEPTED;
}

enum verdict controller_command(struct unit *unit, const char *text)
{
    int letter = toupper((unsigned char)text[0]);

    if (letter == 'A' || letter == 'B')
        return command_motor(unit, letter - 'A', text);
    if ((letter == 'C' || letter == 'D') && strlen(text) == 1)
        return command_output(unit_state(unit), text[0]);
    if (letter == 'Q' && strlen(text) == 2)
        return encoder_command(unit_state(unit), text[1]);
    return VERDICT_REJECTED;
}
