#include "drivers/txc/methods.h"

#include "drivers/txc/wire.h"

/* clang-format off */
#define UNIT_PARAM {"unit", PARAM_INTEGER, "0, the default, or an extension's number.", \
                    .max = TXC_UNITS - 1}
#define TIMEOUT_PARAM(summary) {"timeout_ms", PARAM_INTEGER, summary, .min = 1, .max = INT32_MAX}
#define TEXT_PARAM(name, summary) {name, PARAM_STRING, summary, .required = true}
#define FILE_PARAM(name) TEXT_PARAM(name, "A file, such as \"/flash/My Prog.bin\".")
#define FORCE_PARAM(summary) {"force", PARAM_BOOLEAN, summary}
#define SYSTEM_FORCE_PARAM FORCE_PARAM("Needed for /system, phase0.bin and boot_fs.img.")
#define LATCH_PARAM {"latch", PARAM_BOOLEAN, "Let the program outlive this connection."}
#define CHANNEL_PARAM(is_required) {"channel", PARAM_INTEGER, "The Bluetooth channel.", \
                                    .required = (is_required), .min = 1, .max = TXC_BT_CHANNELS}
#define ADDRESS_PARAM TEXT_PARAM("address", "The other controller's, as 00:13:7B:53:10:E7.")
#define I2C_PARAMS \
    {"address", PARAM_INTEGER, "The chip's 7-bit address; not 80 to 87 (0x50 to 0x57).", \
     .required = true, .max = 127}, \
    {"register", PARAM_INTEGER, "The register, if the chip has any.", .max = UINT16_MAX}, \
    {"register_bits", PARAM_INTEGER, "8, the default, or 16.", .min = 8, .max = 16}, \
    {"bits", PARAM_INTEGER, "Of the value: 8, the default, or 16.", .min = 8, .max = 16}, \
    {"lsb_first", PARAM_BOOLEAN, "The byte order of a 16-bit register and value."}, \
    {"khz", PARAM_INTEGER, "100, the default, or 400.", .min = 100, .max = 400}, \
    {"keep_open", PARAM_BOOLEAN, "Send no STOP, so that the next transfer carries on."}

const struct driver_method txc_methods[] = {
    {{"txc.move",
      "Drives one motor, or two in step, for a distance, and replies on arrival. Their counters "
      "start from zero.",
      PARAMS(DEVICE_PARAM,
             {"motors", PARAM_OBJECT, "One motor, or two of one unit at equal speed, with values: "
              "{\"M1\": 512, \"M2\": -512}.", .required = true},
             {"distance", PARAM_INTEGER, "In counter pulses.", .required = true, .min = 1,
              .max = UINT16_MAX},
             TIMEOUT_PARAM("When to give up and stop; 30 s by default."))},
     txc_prepare_move},
    {{"txc.display", "Shows a text on the display.",
      PARAMS(DEVICE_PARAM, TEXT_PARAM("text", "Up to 98 ASCII characters; none clears it."),
             UNIT_PARAM)},
     txc_prepare_display},
    {{"txc.rename", "Changes the controller's name, which is also its Bluetooth name.",
      PARAMS(DEVICE_PARAM, TEXT_PARAM("name", "1 to 16 ASCII characters."), UNIT_PARAM),
      RESULT({"name", "string", "What it calls itself now. The new name may need a restart."})},
     txc_prepare_rename, txc_rename_result},

    {{"txc.i2c.read", "Reads 8 or 16 bits from a chip on the I2C bus. It is never repeated.",
      PARAMS(DEVICE_PARAM, I2C_PARAMS),
      RESULT({"value", "integer", "What was read, unsigned."})},
     txc_prepare_i2c_read, txc_i2c_result},
    {{"txc.i2c.write", "Writes 8 or 16 bits to a chip on the I2C bus. It is never repeated.",
      PARAMS(DEVICE_PARAM, I2C_PARAMS,
             {"value", PARAM_INTEGER, "What to write.", .required = true, .max = UINT16_MAX}),
      RESULT({"value", "integer", "What was written."})},
     txc_prepare_i2c_write, txc_i2c_result},

    {{"txc.bt.scan", "Has the controller look for Bluetooth devices, which takes about 30 s.",
      PARAMS(DEVICE_PARAM, TIMEOUT_PARAM("When to end it with what is found; 45 s by default.")),
      RESULT({"devices", "array", "Each with address and name."})},
     txc_prepare_scan, txc_scan_result},
    {{"txc.bt.connect", "Connects a channel to another controller that listens for this one.",
      PARAMS(DEVICE_PARAM, CHANNEL_PARAM(true), ADDRESS_PARAM)},
     txc_prepare_connect},
    {{"txc.bt.listen", "Lets another controller connect to a channel.",
      PARAMS(DEVICE_PARAM, CHANNEL_PARAM(true), ADDRESS_PARAM)},
     txc_prepare_listen},
    {{"txc.bt.disconnect", "Ends a channel's connection, and its listening.",
      PARAMS(DEVICE_PARAM, CHANNEL_PARAM(true))},
     txc_prepare_disconnect},
    {{"txc.bt.send", "Sends a message of 1 to 16 bytes on a connected channel.",
      PARAMS(DEVICE_PARAM, CHANNEL_PARAM(true),
             {"text", PARAM_STRING, "The message as text."},
             {"hex", PARAM_STRING, "Or as two hexadecimal digits a byte."})},
     txc_prepare_send},
    {{"txc.bt.status", "Tells the state of one Bluetooth channel, or of all.",
      PARAMS(DEVICE_PARAM, CHANNEL_PARAM(false)),
      RESULT({"channels", "array",
              "Each with channel, state, listening, receiving, quality and address."})},
     txc_prepare_status, txc_status_result},

    {{"txc.shell", "Pauses the cycle for one command of the controller's shell.",
      PARAMS(DEVICE_PARAM, TEXT_PARAM("command", "Up to 77 ASCII characters."),
             FORCE_PARAM("Needed for all but ?, help, version, get_*, dir and type. Some commands "
                         "leave the controller unable to start.")),
      RESULT({"output", "string", "What the command printed."}), .side_door = true},
     txc_prepare_shell, txc_shell_result},

    {{"txc.file.list", "Lists the files on a disk.",
      PARAMS(DEVICE_PARAM, {"path", PARAM_STRING, "/flash, the default, /ramdisk or /system."}),
      RESULT({"files", "array", "Each with name and size."},
             {"free", "integer", "The free space in bytes."})},
     txc_prepare_list, txc_list_result},
    {{"txc.file.read", "Reads a text file of up to 63 KiB.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("path")),
      RESULT({"text", "string", "Without CRs; what is not text is written as \\xNN."})},
     txc_prepare_read, txc_read_result},
    {{"txc.file.upload", "Stores a file on the controller, in place of any of that name.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("path"),
             {"upload", PARAM_INTEGER, "What upload.append returned.", .required = true,
              .max = INT64_MAX},
             SYSTEM_FORCE_PARAM)},
     txc_prepare_upload},
    {{"txc.file.delete", "Deletes a file.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("path"), SYSTEM_FORCE_PARAM)},
     txc_prepare_delete},
    {{"txc.file.copy", "Copies a file, in place of any of the new name.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("from"), FILE_PARAM("to"), SYSTEM_FORCE_PARAM)},
     txc_prepare_copy},
    {{"txc.file.rename", "Gives a file a name that is not in use on its disk.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("from"), FILE_PARAM("to"), SYSTEM_FORCE_PARAM)},
     txc_prepare_file_rename},
    {{"txc.file.clean", "Deletes all files on a disk.",
      PARAMS(DEVICE_PARAM, TEXT_PARAM("path", "/flash or /ramdisk."), FORCE_PARAM("Needed."))},
     txc_prepare_clean},

    {{"txc.program.run", "Starts a stored program. The device stays paused until it is stopped.",
      PARAMS(DEVICE_PARAM, FILE_PARAM("path"), LATCH_PARAM), .side_door = true},
     txc_prepare_run},
    {{"txc.program.stop", "Stops the stored program, and replies once the cycle runs again.",
      PARAMS(DEVICE_PARAM)},
     txc_prepare_stop},
    {{"txc.firmware.update",
      "Installs firmware over USB; switch the controller off and on afterwards. It erases the "
      "user's programs, and has not been tried on hardware.",
      PARAMS(DEVICE_PARAM,
             {"files", PARAM_OBJECT, "The upload for each name: phase0.bin, boot_fs.img, "
              "RoboLib.dll, the .eno file and the .lang files.", .required = true},
             FORCE_PARAM("Needed."))},
     txc_prepare_firmware},
    {.prepare = NULL},
};
/* clang-format on */
