/* The driver's JSON-RPC methods: the table, and the handlers that it names. */
#pragma once

#include "drivers/method.h"

extern const struct driver_method txc_methods[];

/* methods_io.c */
struct job *txc_prepare_move(const struct method_call *call, struct error *error);
struct job *txc_prepare_display(const struct method_call *call, struct error *error);
struct job *txc_prepare_rename(const struct method_call *call, struct error *error);
struct job *txc_prepare_i2c_read(const struct method_call *call, struct error *error);
struct job *txc_prepare_i2c_write(const struct method_call *call, struct error *error);
json_t *txc_rename_result(const struct job *job);
json_t *txc_i2c_result(const struct job *job);

/* methods_bluetooth.c */
struct job *txc_prepare_scan(const struct method_call *call, struct error *error);
struct job *txc_prepare_connect(const struct method_call *call, struct error *error);
struct job *txc_prepare_listen(const struct method_call *call, struct error *error);
struct job *txc_prepare_disconnect(const struct method_call *call, struct error *error);
struct job *txc_prepare_send(const struct method_call *call, struct error *error);
struct job *txc_prepare_status(const struct method_call *call, struct error *error);
json_t *txc_scan_result(const struct job *job);
json_t *txc_status_result(const struct job *job);

/* methods_shell.c */
struct job *txc_prepare_shell(const struct method_call *call, struct error *error);
struct job *txc_prepare_run(const struct method_call *call, struct error *error);
struct job *txc_prepare_stop(const struct method_call *call, struct error *error);
json_t *txc_shell_result(const struct job *job);
json_t *txc_read_result(const struct job *job);

/* methods_files.c */
struct job *txc_prepare_list(const struct method_call *call, struct error *error);
struct job *txc_prepare_read(const struct method_call *call, struct error *error);
struct job *txc_prepare_upload(const struct method_call *call, struct error *error);
struct job *txc_prepare_delete(const struct method_call *call, struct error *error);
struct job *txc_prepare_copy(const struct method_call *call, struct error *error);
struct job *txc_prepare_file_rename(const struct method_call *call, struct error *error);
struct job *txc_prepare_clean(const struct method_call *call, struct error *error);
json_t *txc_list_result(const struct job *job);

/* methods_firmware.c */
struct job *txc_prepare_firmware(const struct method_call *call, struct error *error);
