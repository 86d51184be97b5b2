#include "port/access.h"

#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "base/text.h"

enum { NAME_ROOM = 64, ENTRY_ROOM = 8192 };

static void name_group(gid_t id, char name[NAME_ROOM])
{
    char room[ENTRY_ROOM];
    struct group entry, *found = NULL;
    getgrgid_r(id, &entry, room, sizeof room, &found);
    if (found)
        text_copy(name, NAME_ROOM, found->gr_name);
    else
        text_format(name, NAME_ROOM, "%u", id);
}

static void name_user(uid_t id, char name[NAME_ROOM])
{
    char room[ENTRY_ROOM];
    struct passwd entry, *found = NULL;
    getpwuid_r(id, &entry, room, sizeof room, &found);
    text_copy(name, NAME_ROOM, found ? found->pw_name : "USER");
}

struct access_text access_cure(const char *path, uid_t user_id)
{
    struct access_text out;
    struct stat status;
    if (stat(path, &status) < 0) {
        text_format(out.text, sizeof out.text, "a folder on the way to it is closed to ftd's user");
        return out;
    }
    char group[NAME_ROOM], user[NAME_ROOM];
    name_group(status.st_gid, group);
    name_user(user_id, user);
    if ((status.st_mode & (S_IRGRP | S_IWGRP)) == (S_IRGRP | S_IWGRP))
        text_format(out.text, sizeof out.text,
                    "it belongs to the group %s; run sudo usermod -aG %s %s, log in again and "
                    "restart ftd",
                    group, group, user);
    else
        text_format(out.text, sizeof out.text,
                    "not even its group %s may use it; give it mode 0660 and a group that %s is in",
                    group, user);
    return out;
}

struct access_text access_process_name(int pid)
{
    char path[32], name[32] = "";
    snprintf(path, sizeof path, "/proc/%d/comm", pid);
    FILE *file = fopen(path, "re");
    bool named = file && fgets(name, sizeof name, file);
    if (file)
        fclose(file);
    struct access_text out;
    text_format(out.text, sizeof out.text, "%s (pid %d)",
                named ? text_trim(name) : "another program", pid);
    return out;
}

/* A line of /proc/locks reads "1: FLOCK ADVISORY WRITE 1234 00:18:3 0 EOF". */
static int find_lock(const struct stat *status)
{
    char file_id[64], line[256];
    snprintf(file_id, sizeof file_id, " %02x:%02x:%ju ", major(status->st_dev),
             minor(status->st_dev), (uintmax_t)status->st_ino);
    FILE *locks = fopen("/proc/locks", "re");
    int pid = 0;
    while (locks && pid <= 0 && fgets(line, sizeof line, locks)) {
        char *id = strstr(line, file_id);
        if (!id || !strstr(line, "FLOCK"))
            continue;
        *id = '\0';
        const char *word = strrchr(line, ' ');
        pid = word ? (int)strtol(word, NULL, 10) : 0;
    }
    if (locks)
        fclose(locks);
    return pid;
}

struct access_text access_lock_holder(const char *path)
{
    struct stat status;
    int pid = stat(path, &status) == 0 ? find_lock(&status) : 0;
    if (pid > 0)
        return access_process_name(pid);
    return (struct access_text){"another program (ftcli doctor, run as root, names it)"};
}
