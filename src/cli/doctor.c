/* ftcli doctor: what the daemon says, if it answers, and the report. */
#include "cli/doctor.h"

#include <grp.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/duration.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/print.h"

#define PATIENCE SEC(10)
#define GOOD_SHARE_OF_RATE 0.8

static const char *const verdict_names[] = {"ok", "note", "problem"};

void doctor_find(struct doctor *doctor, enum verdict verdict, const char *subject,
                 const char *format, ...)
{
    char text[CLI_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, sizeof text, format, arguments);
    va_end(arguments);
    doctor->problems += verdict == VERDICT_PROBLEM;
    json_array_append_new(doctor->findings,
                          must(json_pack("{ss ss ss}", "verdict", verdict_names[verdict], "subject",
                                         phrase_of_text(subject).text, "text", text)));
}

/* Like cli_call(), but a daemon that hangs is a finding too. */
static json_t *ask(struct doctor *doctor, const char *method, json_t *params)
{
    struct cli *cli = doctor->cli;
    usec_t deadline = clock_now() + PATIENCE;
    bool going = cli_begin(cli, method, params);
    while (going && cli->awaited && clock_now() < deadline)
        going = cli_turn(cli, deadline, -1);
    json_t *result = cli->result;
    cli->result = NULL;
    cli->awaited = 0;
    if (!result)
        doctor_find(doctor, VERDICT_PROBLEM, "daemon", "%s",
                    cli->status != EXIT_DONE
                        ? cli->message
                        : "it takes the connection but does not answer: see journalctl -u ftd");
    cli_forget_failure(cli);
    return result;
}

static void examine_group(struct doctor *doctor)
{
    const struct group *group = getgrnam("ftd");
    if (!group || geteuid() == 0)
        return;
    gid_t id = group->gr_gid;
    enum verdict lack = doctor->daemon_answers ? VERDICT_NOTE : VERDICT_PROBLEM;
    if (getegid() == id || group_member(id))
        doctor_find(doctor, VERDICT_OK, "user", "you are in the group ftd");
    else if (user_is_in_group(geteuid(), id))
        doctor_find(doctor, lack, "user",
                    "you joined the group ftd after this session began: log in again");
    else
        doctor_find(doctor, lack, "user",
                    "the service is for the group ftd: join it with \"sudo usermod -aG ftd "
                    "$USER\", then log in again");
}

static void judge_rate(struct doctor *doctor, const char *name, usec_t period, const json_t *stats)
{
    double rate = json_number_value(json_object_get(stats, "rate_hz"));
    double wanted = (double)SEC(1) / (double)later(period, 1);
    usec_t round_trip = integer_at(json_object_get(stats, "round_trip_us"), "p50");
    if (rate >= wanted * GOOD_SHARE_OF_RATE)
        doctor_find(doctor, VERDICT_OK, name, "online, at %.0f exchanges a second", rate);
    else if (rate == 0)
        doctor_find(doctor, VERDICT_NOTE, name, "online, with no rate yet: ask again in a moment");
    else if (round_trip > period)
        doctor_find(doctor, VERDICT_NOTE, name,
                    "%.0f exchanges a second, not %.0f, because each takes %.1f ms on the wire: "
                    "that is over the period of %s, so set a longer one",
                    rate, wanted, (double)round_trip / (double)MSEC(1),
                    duration_format(period).text);
    else
        doctor_find(doctor, VERDICT_PROBLEM, name,
                    "%.0f exchanges a second, not %.0f, though the wire has room: take load off "
                    "this machine, or set realtime in ftd.conf",
                    rate, wanted);
}

static void examine_traffic(struct doctor *doctor, const char *name)
{
    json_t *description = ask(doctor, "device.describe", on_device(name));
    json_t *stats = description ? ask(doctor, "device.stats", on_device(name)) : NULL;
    size_t i;
    json_t *warning;
    if (stats)
        judge_rate(doctor, name, integer_at(description, "period_us"), stats);
    json_array_foreach(json_object_get(description, "warnings"), i, warning)
        doctor_find(doctor, VERDICT_NOTE, name, "%s", phrase_of(warning).text);
    int64_t failures = integer_at(stats, "timeouts") + integer_at(stats, "bad_replies");
    if (failures > 0)
        doctor_find(doctor, VERDICT_NOTE, name,
                    "%" PRId64 " replies were late or damaged since ftd started: if that number "
                    "grows, check the cable and the power supply",
                    failures);
    json_decref(description);
    json_decref(stats);
}

static void examine_device(struct doctor *doctor, const json_t *device)
{
    const char *name = text_at(device, "name");
    const char *state = text_at(device, "state");
    bool online = strcmp(state, "online") == 0;
    if (online)
        examine_traffic(doctor, name);
    else
        doctor_find(doctor, strcmp(state, "offline") == 0 ? VERDICT_PROBLEM : VERDICT_NOTE, name,
                    "%s: %s", state, text_at(device, "reason"));
    doctor_examine_port(doctor, name, text_at(device, "port"), online);
}

static void examine_daemon(struct doctor *doctor)
{
    json_t *status = ask(doctor, "daemon.status", json_object());
    json_t *list = status ? ask(doctor, "device.list", json_object()) : NULL;
    json_t *devices = json_object_get(list, "devices"), *device;
    size_t i;
    doctor->daemon_answers = list != NULL;
    if (list)
        doctor_find(doctor, VERDICT_OK, "daemon", "ftd %s answers", text_at(status, "version"));
    examine_group(doctor);
    if (flag_at(status, "estop"))
        doctor_find(doctor, VERDICT_PROBLEM, "daemon",
                    "the emergency stop is engaged: ftcli status says why, and ftcli estop --clear "
                    "ends it");
    if (list && json_array_size(devices) == 0)
        doctor_find(doctor, VERDICT_NOTE, "daemon",
                    "it has no devices: plug a controller in, or name its port in ftd.conf");
    json_array_foreach(devices, i, device)
        examine_device(doctor, device);
    json_decref(status);
    json_decref(list);
}

static void report(const struct doctor *doctor)
{
    size_t i;
    json_t *finding;
    if (doctor->cli->json) {
        json_t *all = must(json_pack("{sO}", "findings", doctor->findings));
        print_json(all);
        json_decref(all);
        return;
    }
    json_array_foreach(doctor->findings, i, finding)
        print_line("%-8s %s: %s", text_at(finding, "verdict"), text_at(finding, "subject"),
                   text_at(finding, "text"));
}

bool run_doctor(struct cli *cli)
{
    struct doctor doctor = {cli, must(json_array()), must(json_object())};
    examine_daemon(&doctor);
    if (cli->arguments[0] || !doctor.daemon_answers)
        doctor_examine_config(&doctor, cli->arguments[0]);
    doctor_examine_usb(&doctor);
    if (geteuid() != 0 && doctor.problems > 0 && json_object_size(doctor.examined) > 0)
        doctor_find(&doctor, VERDICT_NOTE, "user",
                    "only root sees every process that holds a port: try sudo ftcli doctor");
    report(&doctor);
    json_decref(doctor.findings);
    json_decref(doctor.examined);
    return doctor.problems == 0 ||
           cli_fail(cli, doctor.daemon_answers ? EXIT_REFUSED : EXIT_NO_DAEMON,
                    "found %d problem%s", doctor.problems, doctor.problems == 1 ? "" : "s");
}
