#include "base/thread.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>

/* Small, because all of it becomes resident when memory is locked. */
enum { STACK_SIZE = 256 * 1024 };
/* glibc keeps 40 MiB of used stacks, and their top pages resident. A wide guard makes them few. */
enum { GUARD_SIZE = 4 * 1024 * 1024 };

bool thread_start(void *(*run)(void *argument), void *argument)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    pthread_attr_setguardsize(&attributes, GUARD_SIZE);

    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    int failure = pthread_create(&thread, &attributes, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    errno = failure;
    return !failure;
}
