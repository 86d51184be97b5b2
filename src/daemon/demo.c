#include "daemon/demo.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/exec.h"
#include "base/log.h"

static const char *const kinds[DEMO_DEVICES] = {"txc", "roboif", "smart", "roboteq"};

bool demo_plan(struct demo *demo, const char *socket_path, struct options *options,
               struct error *error)
{
    if (strchr(socket_path, ',') || options->device_count + DEMO_DEVICES > MAX_DEVICES)
        return refuse(error, ERROR_INVALID,
                      "--demo needs room for %d devices, and a socket path with no comma",
                      DEMO_DEVICES);
    snprintf(demo->folder, sizeof demo->folder, "%s.demo", socket_path);
    snprintf(demo->control, sizeof demo->control, "%s/sim.sock", demo->folder);
    for (size_t i = 0; i < DEMO_DEVICES; i++) {
        snprintf(demo->devices[i], sizeof demo->devices[i], "%s=%s:%s/%s", kinds[i], kinds[i],
                 demo->folder, kinds[i]);
        options->devices[options->device_count++] = demo->devices[i];
    }
    return true;
}

/* In a process group of its own, so that after Ctrl-C it is still there to confirm the stop. */
static _Noreturn void become_simulator(struct demo *demo)
{
    char name[] = "ftsim", option[] = "--control";
    char *arguments[3 + DEMO_DEVICES + 1] = {name, option, demo->control};
    for (size_t i = 0; i < DEMO_DEVICES; i++)
        arguments[3 + i] = demo->devices[i];
    sigset_t none;
    sigemptyset(&none);
    setpgid(0, 0);
    sigprocmask(SIG_SETMASK, &none, NULL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    signal(SIGTTOU, SIG_IGN);

    exec_beside_ourselves(name, arguments);
    execvp(name, arguments);
    _exit(127);
}

static bool make_folder(const char *folder)
{
    struct stat status;
    return mkdir(folder, 0750) == 0 || (errno == EEXIST && lstat(folder, &status) == 0 &&
                                        S_ISDIR(status.st_mode) && status.st_uid == geteuid());
}

bool demo_start(struct demo *demo, struct error *error)
{
    if (!make_folder(demo->folder))
        return refuse(error, ERROR_INVALID, "cannot make %s for the simulator: %m", demo->folder);
    unlink(demo->control);
    demo->simulator = fork();
    if (demo->simulator == 0)
        become_simulator(demo);
    while (demo->simulator > 0 && access(demo->control, F_OK) < 0) {
        if (waitpid(demo->simulator, NULL, WNOHANG) != 0)
            demo->simulator = 0;
        usleep(2000);
    }
    if (demo->simulator <= 0)
        return refuse(error, ERROR_INVALID,
                      "cannot start ftsim, which belongs beside ftd or on the PATH");
    log_info("simulating; to press a switch: ftcli --socket %s call sim.set device=txc values.I1=1",
             demo->control);
    return true;
}

void demo_stop(struct demo *demo)
{
    if (demo->simulator > 0) {
        kill(demo->simulator, SIGTERM);
        kill(demo->simulator, SIGCONT);
        waitpid(demo->simulator, NULL, 0);
    }
    if (demo->folder[0])
        rmdir(demo->folder);
}
