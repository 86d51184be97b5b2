/* Draws top's screen. Colour and Unicode only adorn it: nothing is told by them alone. */
#include <curses.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>
#include <wchar.h>

#include "base/text.h"
#include "cli/print.h"
#include "cli/top/top.h"

enum colour { GOOD = 1, BAD, PLOT };
enum {
    NAME_AT = 2,
    VALUE_AT = 20,
    MODE_AT = 33,
    PLOT_AT = 45,
    HALF_BAR = 5,
    BAR = 2 * HALF_BAR + 1
};
enum { FOOTER_ROWS = 2, SPARK_LEVELS = 8 };

void top_start_colours(void)
{
    if (!has_colors() || start_color() == ERR || use_default_colors() == ERR)
        return;
    init_pair(GOOD, COLOR_GREEN, -1);
    init_pair(BAD, COLOR_RED, -1);
    init_pair(PLOT, COLOR_CYAN, -1);
}

/* Writes plain text, cut to `width` columns and to the screen. Returns what did not fit. */
static const char *put_plain(int row, int column, int width, attr_t style, const char *text)
{
    int end = MIN(column + width, COLS);
    attrset(style);
    while (*text && row < LINES) {
        wchar_t letter;
        size_t size = 1;
        while ((text[size] & 0xc0) == 0x80)
            size++;
        if (mbrtowc(&letter, text, size, &(mbstate_t){0}) != size || wcwidth(letter) < 1)
            letter = strncmp(text, "°", size) == 0 ? ' ' : '?';
        if (column + wcwidth(letter) > end)
            break;
        mvaddnwstr(row, column, &letter, 1);
        column += wcwidth(letter);
        text += size;
    }
    return text;
}

PRINTF_LIKE(5, 6)
static void put(int row, int column, int width, attr_t style, const char *format, ...)
{
    char text[CLI_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    put_plain(row, column, width, style, text);
}

static void draw_title(const struct top *top)
{
    attr_t style = A_REVERSE | (top->estop ? A_BOLD | COLOR_PAIR(BAD) : 0);
    mvhline(0, 0, ' ' | style, COLS);
    if (top->estop)
        put(0, NAME_AT, COLS, style, "EMERGENCY STOP (C clears it)  %s", top->estop_reason);
    else
        put(0, NAME_AT, COLS, style, "ftcli top   device %d of %zu", top_device_index(top) + 1,
            json_array_size(top->devices));
}

static void draw_device(const struct top *top, int row, const json_t *device)
{
    const char *name = text_at(device, "name");
    bool shown = strcmp(name, top->device) == 0;
    bool online = strcmp(text_at(device, "state"), "online") == 0;
    put(row, 0, VALUE_AT - 1, shown ? A_BOLD : A_NORMAL, "%c %s", shown ? '*' : ' ', name);
    put(row, VALUE_AT, MODE_AT - VALUE_AT, A_NORMAL, "%s", text_at(device, "driver"));
    put(row, MODE_AT, PLOT_AT - MODE_AT, COLOR_PAIR(online ? GOOD : BAD), "%s",
        text_at(device, "state"));
    if (online)
        put(row, PLOT_AT, COLS, A_NORMAL, "%3.0f Hz  %s",
            json_number_value(json_object_get(top->rates, name)), text_at(device, "port"));
    else
        put(row, PLOT_AT, COLS, A_NORMAL, "%s", text_at(device, "reason"));
}

/* A signed output's bar grows from the middle. Anything but 0 fills at least one cell. */
static void draw_bar(const struct top *top, int row, const json_t *channel, int64_t value)
{
    bool two_way = integer_at(channel, "min") < 0;
    int room = two_way ? HALF_BAR : BAR;
    int zero = two_way ? PLOT_AT + 1 + HALF_BAR : PLOT_AT;
    double share = fabs((double)value) / (double)MAX(1, integer_at(channel, "max"));
    put(row, PLOT_AT, COLS, A_NORMAL, "[%*s] %s", BAR, "", phrase_of_owner(channel).text);
    if (two_way)
        put(row, zero, 1, A_NORMAL, "|");
    for (int cell = 1; cell <= room && cell - 1 < share * room; cell++)
        put(row, zero + (value < 0 ? -cell : cell), 1, COLOR_PAIR(PLOT), "%s",
            top->unicode ? "█" : "#");
}

/* Scaled to its own least and greatest sample, so that small changes show. */
static void draw_sparkline(const struct top *top, int row, const json_t *channel)
{
    static const char *const blocks[SPARK_LEVELS] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const marks[SPARK_LEVELS] = {"_", ".", ",", "-", "=", "+", "*", "#"};
    const json_t *samples = json_object_get(top->history, text_at(channel, "name"));
    int count = (int)json_array_size(samples);
    int first = MAX(0, count - (COLS - PLOT_AT - 1));
    bool binary = integer_at(channel, "max") == 1;
    int64_t low = binary ? 0 : INT64_MAX, high = binary ? 1 : INT64_MIN;
    for (int i = first; i < count; i++) {
        const json_t *sample = json_array_get(samples, i);
        if (json_is_integer(sample)) {
            low = MIN(low, json_integer_value(sample));
            high = MAX(high, json_integer_value(sample));
        }
    }
    for (int i = first; i < count; i++) {
        const json_t *sample = json_array_get(samples, i);
        if (!json_is_integer(sample))
            continue;
        double above = json_number_value(sample) - (double)low;
        int level = (int)(above / MAX(1, (double)high - (double)low) * (SPARK_LEVELS - 1) + 0.5);
        put(row, PLOT_AT + i - first, 1, COLOR_PAIR(PLOT), "%s",
            (top->unicode ? blocks : marks)[level]);
    }
}

static void draw_channel(const struct top *top, int row, const json_t *channel, bool chosen)
{
    const char *name = text_at(channel, "name");
    const json_t *value = json_object_get(top->values, name);
    put(row, 0, VALUE_AT - 1, chosen ? A_REVERSE : A_NORMAL, "%c %s %-*s", chosen ? '>' : ' ', name,
        VALUE_AT, text_at(channel, "alias"));
    struct phrase shown = phrase_of_value(value, channel);
    /* Half a number would be a wrong one. */
    bool fits = VALUE_AT + (int)strlen(shown.text) <= MIN(COLS, MODE_AT - 1);
    put(row, VALUE_AT, MODE_AT - VALUE_AT, A_BOLD, "%s", fits ? shown.text : "...");
    put(row, MODE_AT, PLOT_AT - MODE_AT - 1, A_NORMAL, "%s", text_at(channel, "mode"));
    if (is_output(channel))
        draw_bar(top, row, channel, json_integer_value(value));
    else
        draw_sparkline(top, row, channel);
}

static void draw_channels(struct top *top, int heading, int rows)
{
    int count = (int)json_array_size(top->channels);
    top->scroll = MAX(MIN(top->scroll, top->cursor), top->cursor - rows + 1);
    top->scroll = MAX(0, MIN(top->scroll, count - rows));
    int end = MIN(count, top->scroll + rows);
    mvhline(heading, 0, ' ' | A_REVERSE, COLS);
    put(heading, NAME_AT, COLS, A_REVERSE, "%-*s%-*s%-*s%-21s", VALUE_AT - NAME_AT, "CHANNEL",
        MODE_AT - VALUE_AT, "VALUE", PLOT_AT - MODE_AT, "MODE", "OUTPUT OR HISTORY");
    if (end - top->scroll < count)
        put(heading, MAX(PLOT_AT + 19, COLS - 15), COLS, A_REVERSE, "%3d-%d of %d", top->scroll + 1,
            end, count);
    for (int i = top->scroll; i < end; i++)
        draw_channel(top, heading + 1 + i - top->scroll, json_array_get(top->channels, i),
                     i == top->cursor);
}

/* A long message takes the line of the keys as well. */
static void draw_footer(const struct top *top)
{
    struct phrase message =
        phrase_of_text(*top->message ? top->message : text_at(top->description, "reason"));
    const char *rest = put_plain(LINES - 2, 0, COLS, A_BOLD, message.text);
    if (*rest && *top->message)
        put_plain(LINES - 1, 0, COLS, A_BOLD, rest);
    else
        put_plain(LINES - 1, 0, COLS, A_NORMAL,
                  "SPACE stop all  q quit  Tab device  Left/Right drive  0 off  m mode  r reset");
}

void top_draw(struct top *top)
{
    attrset(A_NORMAL);
    erase();
    draw_title(top);
    int first = top_first_device(top);
    int devices = MIN(DEVICE_ROWS, (int)json_array_size(top->devices));
    int rows = LINES - 2 - devices - FOOTER_ROWS;
    if (rows < 1) {
        put(1, 0, COLS, A_NORMAL, "The window is too small.");
    } else {
        for (int i = 0; i < devices; i++)
            draw_device(top, 1 + i, json_array_get(top->devices, first + i));
        if (devices > 0)
            draw_channels(top, 1 + devices, rows);
        else
            put(2, NAME_AT, COLS, A_NORMAL, "No devices. Plug a controller in.");
        draw_footer(top);
    }
    refresh();
}
