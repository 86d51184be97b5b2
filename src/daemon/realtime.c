#include "daemon/realtime.h"

#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "base/log.h"

/*
 * Under a finite limit, locking would succeed now and make an allocation fail later. So such a
 * limit is lowered to 0, where only the privilege to exceed it gets through.
 */
static bool lock_memory(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_MEMLOCK, &limit) < 0)
        return false;
    limit.rlim_cur = limit.rlim_max == RLIM_INFINITY ? RLIM_INFINITY : 0;
    return setrlimit(RLIMIT_MEMLOCK, &limit) == 0 && mlockall(MCL_CURRENT | MCL_FUTURE) == 0;
}

/* With SCHED_RESET_ON_FORK, the threads that the loop starts have an ordinary priority. */
static bool schedule(int policy, int priority)
{
    struct sched_param parameters = {.sched_priority = priority};
    return sched_setscheduler(0, policy | SCHED_RESET_ON_FORK, &parameters) == 0;
}

void realtime_set(int priority)
{
    if (!priority) {
        schedule(SCHED_OTHER, 0);
        munlockall();
        return;
    }
    if (schedule(SCHED_FIFO, priority))
        log_info("running at real-time priority %d", priority);
    else
        log_warning("realtime = %d is not allowed (%m), so the priority stays as it is: run ftd as "
                    "its service, or raise ulimit -r",
                    priority);
    if (!lock_memory())
        log_warning("realtime cannot lock memory (%m): run ftd as its service, or set ulimit -l to "
                    "unlimited");
}
