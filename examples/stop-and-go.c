/*
 * M1 runs while the switch on I1 is closed, until C1 has counted 1000 pulses.
 * usage: stop-and-go [DEVICE]
 */
#include <ftd.h>
#include <stdbool.h>
#include <stdio.h>

struct belt {
    struct ftd *ftd;
    const char *device;
    bool arrived;
    int status;
};

static void steer(void *context, const struct ftd_update *update)
{
    struct belt *belt = context;
    if (belt->arrived || belt->status != FTD_OK)
        return;
    int64_t pulses = ftd_update_value(update, "C1");
    belt->arrived = pulses >= 1000;
    bool go = pulses != FTD_UNKNOWN && !belt->arrived && ftd_update_value(update, "I1") == 1;
    belt->status = ftd_set(belt->ftd, belt->device, "M1", go ? 512 : 0);
}

int main(int argc, char **argv)
{
    struct ftd *ftd = ftd_new();
    struct belt belt = {ftd, argc > 1 ? argv[1] : "txc"};
    const char *inputs[] = {"I1", "C1", NULL};

    bool failed = ftd_connect(ftd, NULL) || ftd_reset(ftd, belt.device, "C1") ||
                  ftd_subscribe(ftd, belt.device, inputs, 0, steer, &belt, NULL);
    while (!failed && !belt.arrived)
        failed = ftd_dispatch(ftd, -1) || belt.status;
    if (failed)
        fprintf(stderr, "%s\n", ftd_error_message(ftd));
    ftd_free(ftd);
    return failed;
}
