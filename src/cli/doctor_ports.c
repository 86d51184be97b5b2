/* What ftcli doctor can see without the daemon: ports, who holds them, USB and the file. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/text.h"
#include "cli/doctor.h"
#include "port/access.h"
#include "port/usb.h"

enum { MAX_GROUPS = 1024, CHECK_FOUND_A_FAULT = 2 };

bool user_is_in_group(uid_t user, gid_t group)
{
    const struct passwd *entry = getpwuid(user);
    gid_t groups[MAX_GROUPS];
    int count = MAX_GROUPS;
    if (!entry || getgrouplist(entry->pw_name, entry->pw_gid, groups, &count) < 0)
        return false;
    while (count > 0 && groups[count - 1] != group)
        count--;
    return count > 0;
}

static bool may_use(uid_t user, const struct stat *port)
{
    mode_t needed = S_IROTH | S_IWOTH;
    if (port->st_uid == user)
        needed = S_IRUSR | S_IWUSR;
    else if (user_is_in_group(user, port->st_gid))
        needed = S_IRGRP | S_IWGRP;
    return user == 0 || (port->st_mode & needed) == needed;
}

/* For the service's user where there is one, and otherwise for whoever asks. */
static void examine_permission(struct doctor *doctor, const char *subject, const char *path,
                               const struct stat *port)
{
    const struct passwd *service = getpwnam("ftd");
    uid_t user = service ? service->pw_uid : geteuid();
    if (may_use(user, port))
        doctor_find(doctor, VERDICT_OK, subject, "%s is there, and ftd may open it", path);
    else
        doctor_find(doctor, VERDICT_PROBLEM, subject, "ftd may not open %s: %s", path,
                    access_cure(path, user).text);
}

static void report_holder(struct doctor *doctor, const char *subject, const char *path, int pid)
{
    struct access_text name = access_process_name(pid);
    bool is_daemon = doctor->daemon_answers && strncmp(name.text, "ftd (", strlen("ftd (")) == 0;
    if (is_daemon || strncmp(name.text, "ftsim (", strlen("ftsim (")) == 0)
        return;
    doctor_find(doctor, VERDICT_PROBLEM, subject, "%s has %s open: %s", name.text, path,
                strstr(name.text, "ModemManager")
                    ? "keep it off with a udev rule that sets ID_MM_DEVICE_IGNORE, or disable it"
                    : "stop it, since two programs on one port take each other's bytes");
}

static void examine_holders(struct doctor *doctor, const char *subject, const char *path,
                            const char *real)
{
    glob_t links = {0};
    int reported = 0;
    glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &links);
    for (size_t i = 0; i < links.gl_pathc; i++) {
        char target[PATH_MAX] = "";
        int pid = (int)strtol(links.gl_pathv[i] + strlen("/proc/"), NULL, 10);
        /* By name, since stat() would hang on a file of a dead network mount. */
        if (pid != reported && pid != getpid() &&
            readlink(links.gl_pathv[i], target, sizeof target - 1) > 0 && !strcmp(target, real)) {
            report_holder(doctor, subject, path, pid);
            reported = pid;
        }
    }
    globfree(&links);
}

/* ftd lowers the timer as it opens the port, so it counts only while the device is online. */
static void examine_latency(struct doctor *doctor, const char *subject, dev_t tty)
{
    int latency = usb_latency_timer(tty);
    if (latency > 1)
        doctor_find(doctor, VERDICT_PROBLEM, subject,
                    "its FTDI adapter holds each reply back for up to %d ms: run echo 1 | sudo tee "
                    "/sys/dev/char/%u:%u/device/latency_timer",
                    latency, major(tty), minor(tty));
}

/* A daemon that answers has already said why it cannot open a port. */
void doctor_examine_port(struct doctor *doctor, const char *subject, const char *path, bool online)
{
    char real[PATH_MAX];
    struct stat port;
    if (strcmp(path, "auto") == 0 || strncmp(path, "bluetooth:", strlen("bluetooth:")) == 0)
        return;
    bool found = realpath(path, real) && stat(real, &port) == 0;
    if (!found || !S_ISCHR(port.st_mode)) {
        if (!doctor->daemon_answers)
            doctor_find(doctor, VERDICT_PROBLEM, subject,
                        "%s: %s; plug the controller in, or correct the path (see "
                        "/dev/serial/by-id)",
                        path, found ? "Not a serial port" : strerror(errno));
        return;
    }
    if (json_object_get(doctor->examined, real))
        return;
    json_object_set_new_nocheck(doctor->examined, real, json_true());
    if (!doctor->daemon_answers)
        examine_permission(doctor, subject, path, &port);
    examine_holders(doctor, subject, path, real);
    if (online)
        examine_latency(doctor, subject, port.st_rdev);
}

void doctor_examine_usb(struct doctor *doctor)
{
    struct usb_ports ports;
    usb_scan(&ports);
    for (const struct usb_port *port = ports.items; port < ports.items + ports.count; port++) {
        if (!port->path[0]) {
            doctor_find(doctor, VERDICT_PROBLEM, "usb", "%s", port->kind->no_tty);
            continue;
        }
        if (doctor->daemon_answers && !json_object_get(doctor->examined, port->path))
            doctor_find(doctor, VERDICT_NOTE, "usb",
                        "no device has the %s controller on %s: journalctl -u ftd says why, "
                        "unless autodetect is off",
                        port->kind->driver, port->path);
        doctor_examine_port(doctor, "usb", port->path, false);
    }
}

/* The ftd beside this program, else the one on the PATH. Returns a pid, or 0. */
static pid_t start_check(const char *file, int output)
{
    char name[] = "ftd", check[] = "--check", option[PATH_MAX], beside[PATH_MAX] = "";
    char *arguments[] = {name, check, file ? option : NULL, NULL};
    snprintf(option, sizeof option, "--config=%s", file ? file : "");
    char *slash = readlink("/proc/self/exe", beside, sizeof beside - sizeof name - 1) > 0
                      ? strrchr(beside, '/')
                      : NULL;
    if (slash)
        memcpy(slash + 1, name, sizeof name);

    posix_spawn_file_actions_t actions;
    pid_t pid;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    bool started = posix_spawn(&pid, beside, &actions, NULL, arguments, environ) == 0 ||
                   posix_spawnp(&pid, name, &actions, NULL, arguments, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    return started ? pid : 0;
}

/* Reads the effective configuration, and leaves its last line, which is the error if it has one. */
static void read_check(struct doctor *doctor, FILE *stream, char last[CLI_MESSAGE_SIZE])
{
    char line[CLI_MESSAGE_SIZE], device[64] = "", port[256];
    while (fgets(line, sizeof line, stream)) {
        text_copy(last, CLI_MESSAGE_SIZE, text_trim(line));
        if (sscanf(line, "[device %63[^]]", device) != 1 &&
            (sscanf(line, "port = \"%255[^\"]", port) == 1 ||
             sscanf(line, "port = '%255[^']", port) == 1 ||
             sscanf(line, "port = %255[^\n]", port) == 1))
            doctor_examine_port(doctor, device, port, false);
    }
}

void doctor_examine_config(struct doctor *doctor, const char *file)
{
    char last[CLI_MESSAGE_SIZE] = "";
    int ends[2], status = -1;
    if (pipe2(ends, O_CLOEXEC) == 0) {
        pid_t pid = start_check(file, ends[1]);
        FILE *stream = must(fdopen(ends[0], "r"));
        close(ends[1]);
        read_check(doctor, stream, last);
        fclose(stream);
        if (pid)
            waitpid(pid, &status, 0);
    }
    if (status == 0)
        doctor_find(doctor, VERDICT_OK, "configuration", "ftd --check finds no fault");
    else if (WIFEXITED(status) && WEXITSTATUS(status) == CHECK_FOUND_A_FAULT)
        doctor_find(doctor, VERDICT_PROBLEM, "configuration", "%s", last);
    else
        doctor_find(
            doctor, VERDICT_NOTE, "configuration",
            "not checked, since ftd --check did not run: install ftd, or put it on the PATH");
}
