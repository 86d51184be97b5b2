/* Stored programs. Whatever its file holds, a running program keeps one output fully on. */
#include <string.h>

#include "base/text.h"
#include "sim/txc/state.h"

bool txsim_program_load(struct txsim *tx, const struct txsim_path *path)
{
    const char *suffix = strrchr(path->name, '.');
    if (!suffix || strcasecmp(suffix, ".bin") != 0)
        return false;
    txsim_program_stop(tx);
    tx->shell.program = TXSIM_LOADED;
    text_format(tx->shell.program_path, sizeof tx->shell.program_path, "/%s/%s", path->disk->name,
                path->name);
    return true;
}

void txsim_program_run(struct txsim *tx)
{
    usec_t now = unit_now(tx->unit);
    if (tx->shell.program != TXSIM_LOADED || now < tx->shell.may_run_at)
        return;
    txsim_session_end(tx);
    txsim_outputs_off(tx);
    txsim_motors_override(&tx->areas[0], (int)tx->options.program_output);
    tx->shell.program = TXSIM_RUNNING;
    tx->shell.program_starts++;
    tx->shell.program_ends_at = txsim_after(now, tx->options.program_time);
}

void txsim_program_stop(struct txsim *tx)
{
    tx->shell.may_run_at = unit_now(tx->unit) + delay_or_zero(tx->options.run_guard);
    if (tx->shell.program != TXSIM_RUNNING)
        return;
    tx->shell.program = TXSIM_LOADED;
    txsim_outputs_off(tx);
}

usec_t txsim_program_advance(struct txsim *tx)
{
    if (tx->shell.program == TXSIM_RUNNING && unit_now(tx->unit) >= tx->shell.program_ends_at)
        txsim_program_stop(tx);
    return tx->shell.program == TXSIM_RUNNING ? tx->shell.program_ends_at : NEVER;
}
