/*
 * Drives M1 and M2 until the distance sensor on I1 sees something within 15 cm.
 * The daemon stops them, also if the sensor falls off or this program dies.
 * usage: stop-at-obstacle [DEVICE]
 */
#include <ftd.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    const char *device = argc > 1 ? argv[1] : "txc";
    const struct ftd_value forward[] = {{"M1", 400}, {"M2", 400}};
    const struct ftd_condition near = {"I1", "<", 15, NULL};

    struct ftd *ftd = ftd_new();
    int failed = ftd_connect(ftd, NULL) || ftd_set_mode(ftd, device, "I1", "distance") ||
                 ftd_run(ftd, device, forward, 2, &near, 60 * 1000);
    if (failed)
        fprintf(stderr, "%s\n", ftd_error_message(ftd));
    ftd_free(ftd);
    return failed;
}
