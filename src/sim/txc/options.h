/* How a simulated TX Controller is built and behaves. properties.c describes each field. */
#pragma once

#include "base/clock.h"

enum { TXSIM_USB, TXSIM_BLUETOOTH };
enum { TXSIM_COMPACT, TXSIM_2009 };
enum { TXSIM_BAD_SILENT, TXSIM_BAD_SHELL, TXSIM_BAD_EMPTY };
enum { TXSIM_OFFLINE_OMIT, TXSIM_OFFLINE_ZEROS, TXSIM_OFFLINE_SILENT };
enum { TXSIM_RENAME_AT_ONCE, TXSIM_RENAME_AFTER_RESET, TXSIM_RENAME_UNTIL_RESET };
enum { TXSIM_IDS_USUAL, TXSIM_IDS_ZERO, TXSIM_IDS_JUNK };
enum { TXSIM_CRC, TXSIM_SUM };
enum { TXSIM_FULL_REFUSE, TXSIM_FULL_CANCEL, TXSIM_FULL_DISCARD };
enum { TXSIM_ADDRESS_TEXT_SIZE = 18, TXSIM_SERIAL_SIZE = 11 };

struct txsim_options {
    char serial[TXSIM_SERIAL_SIZE];
    int64_t interface, firmware_minor, layout, extensions;

    usec_t silence_timeout, frame_timeout;
    int64_t silence_drops_outputs, unplug_drops_outputs, shell_ends_session;
    int64_t session_keeps_config, session_keeps_ids, sid_restarts, checks_sid;
    int64_t drops_damaged, bad_request, offline_reply, padding, reply_from, side_ids;
    int64_t shows_repeated_id, rename;

    usec_t settle, button_unit;
    int64_t settle_all, has_15k;
    int64_t pulse_rate, coast, counter_sticks, zero_lag, reply_lags;
    int64_t stale_id, ids_must_grow, stop_needs_id, bad_duty_stops;

    int64_t has_i2c;
    usec_t i2c_stretch;

    int64_t bt_enabled, bt_patience, bt_111_size, bt_115_size;
    usec_t bt_scan_time, bt_connect_delay, bt_message_delay, bt_min_gap, bt_busy;
    char bt_pc_address[TXSIM_ADDRESS_TEXT_SIZE];

    usec_t shell_quiet, flash_delay, run_guard, program_time;
    int64_t drops_debris, shell_errors, prompt_backslash, line_limit, name_limit, dir_width;
    int64_t program_output, only_io_interrupts, upload_loads;

    usec_t xmodem_delay, xmodem_timeout;
    int64_t xmodem_check, xmodem_nak_block, xmodem_nak_times, xmodem_can_block, full_disk;
};

/* Any duration may be "off", which must not overflow. */
static inline usec_t txsim_after(usec_t time, usec_t duration)
{
    return duration == NEVER ? NEVER : time + duration;
}
