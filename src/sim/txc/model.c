/* The ROBO TX Controller with up to eight extensions: its life from the factory on. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "sim/txc/state.h"

#define FIRMWARE_FILE "ft_robo_if08.eno"

enum { SID_AT_BOOT = 1 }; /* so that the first session is 2, as seen on a real controller */

/* The first unit is "ROBO TX-511": the number is the sum of the address bytes. */
static void christen(struct txsim_area *area, int unit, int index)
{
    int low = 0x37e7 + unit;
    const uint8_t bytes[] = {0x00, 0x13, 0x7b, 0x53 + index, low >> 8, low};
    int sum = 0;
    for (size_t i = 0; i < sizeof bytes; i++)
        sum += bytes[i];
    text_format(area->name, sizeof area->name, "ROBO TX-%d", sum);
    text_format(area->address, sizeof area->address, "00:13:7B:%02X:%02X:%02X", bytes[3], bytes[4],
                bytes[5]);
}

static void install_files(struct txsim *tx)
{
    static const char *const disk_names[TXSIM_DISKS] = {"ramdisk", "flash", "system"};
    static const char settings[] = "[system]\r\nlanguage=English\r\n";
    static const struct {
        const char *path;
        size_t size;
        const char *text;
    } files[] = {
        {"/system/Deutsch.lang", 1990},
        {"/system/" FIRMWARE_FILE, 617300},
        {"/system/RoboLib.dll", 74528},
        {"/flash/sys_par.ini", sizeof settings - 1, settings},
    };
    for (int i = 0; i < TXSIM_DISKS; i++)
        txsim_disk_init(&tx->disks[i], disk_names[i]);
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        struct txsim_path path;
        if (txsim_path_parse(tx->disks, files[i].path, &path))
            txsim_file_write(&path, (const uint8_t *)files[i].text, files[i].size);
    }
}

static void create(struct unit *unit)
{
    struct txsim *tx = unit_state(unit);
    tx->unit = unit;
    tx->sid = SID_AT_BOOT;
    tx->shell.executed = must(json_array());
    tx->shell.rejected = must(json_array());
    tx->i2c.thermometer.high = 15 << 8;
    tx->i2c.thermometer.low = 10 << 8;
    text_format(tx->options.serial, sizeof tx->options.serial, "%010d", 4711 + unit_number(unit));
    for (int i = 0; i < TXSIM_AREAS; i++) {
        tx->areas[i].options = &tx->options;
        christen(&tx->areas[i], unit_number(unit), i);
    }
    install_files(tx);
}

static void destroy(struct unit *unit)
{
    struct txsim *tx = unit_state(unit);
    txsim_xmodem_end(tx);
    for (int i = 0; i < TXSIM_DISKS; i++)
        txsim_disk_clear(&tx->disks[i], NULL);
    json_decref(tx->shell.executed);
    json_decref(tx->shell.rejected);
}

static void restart_area(struct txsim *tx, int index)
{
    struct txsim_area *area = &tx->areas[index];
    txsim_area_power_on(area, unit_now(tx->unit));
    area->online = index == 0 || tx->plugged[index - 1];
    /* Counts given as options stand at the first start. */
    if (tx->has_run)
        memset(area->counts, 0, sizeof area->counts);
}

static void restart_shell(struct txsim *tx)
{
    struct txsim_shell *shell = &tx->shell;
    /* A system disk that lacks the firmware, or was cut off half written, does not boot. */
    bool has_firmware =
        txsim_file_find(&(struct txsim_path){&tx->disks[TXSIM_SYSTEM], FIRMWARE_FILE});
    tx->dead = shell->erased || shell->unflushed[TXSIM_SYSTEM] || !has_firmware;
    shell->length = 0;
    shell->program = TXSIM_NO_PROGRAM;
    shell->program_path[0] = '\0';
    shell->auto_sync = true;
    txsim_xmodem_end(tx);
    txsim_disk_clear(&tx->disks[TXSIM_RAMDISK], NULL);
}

static void power_on(struct unit *unit)
{
    struct txsim *tx = unit_state(unit);
    for (int i = 0; !tx->has_run && i < tx->options.extensions; i++)
        tx->plugged[i] = true;
    for (int i = 0; i < TXSIM_AREAS; i++)
        restart_area(tx, i);
    tx->has_run = true;
    tx->online = false;
    tx->input_size = 0;
    if (tx->options.sid_restarts)
        tx->sid = SID_AT_BOOT;
    tx->i2c.busy = false;
    txsim_ds1631_power_up(&tx->i2c.thermometer);
    txsim_radio_reset(tx);
    restart_shell(tx);
}

static void receive(struct unit *unit, uint8_t byte)
{
    txsim_receive(unit_state(unit), byte);
}

static usec_t advance(struct unit *unit)
{
    struct txsim *tx = unit_state(unit);
    usec_t now = unit_now(unit), next = NEVER;
    for (int i = 0; i < TXSIM_AREAS; i++) {
        if (tx->areas[i].online)
            next = earlier(next, txsim_motors_advance(&tx->areas[i], now));
    }
    next = earlier(next, txsim_session_advance(tx));
    next = earlier(next, txsim_i2c_advance(tx));
    next = earlier(next, txsim_radio_advance(tx));
    next = earlier(next, txsim_program_advance(tx));
    return earlier(next, txsim_xmodem_advance(tx));
}

static void changed(struct unit *unit, const void *field)
{
    struct txsim *tx = unit_state(unit);
    for (int i = 0; i < TXSIM_EXTENSIONS; i++) {
        if (field == &tx->options.extensions)
            tx->plugged[i] = i < tx->options.extensions;
        if (tx->areas[1 + i].online != (bool)tx->plugged[i])
            restart_area(tx, 1 + i);
    }
    for (int i = 0; i < TXSIM_AREAS; i++)
        txsim_area_sense(&tx->areas[i], unit_now(unit));
}

static void unplugged(struct unit *unit)
{
    struct txsim *tx = unit_state(unit);
    tx->input_size = 0;
    if (tx->options.unplug_drops_outputs && tx->shell.program != TXSIM_RUNNING)
        txsim_outputs_off(tx);
}

const struct model txc_model = {
    .name = "txc",
    .summary = "ROBO TX Controller",
    .latency = 250,
    .state_size = sizeof(struct txsim),
    .properties = txsim_properties,
    .methods = txsim_methods,
    .create = create,
    .destroy = destroy,
    .power_on = power_on,
    .receive = receive,
    .advance = advance,
    .changed = changed,
    .unplugged = unplugged,
};
