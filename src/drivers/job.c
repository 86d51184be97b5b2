#include "drivers/job.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "drivers/link.h"

void *job_create(size_t size, int kind, unsigned flags)
{
    struct job *job = must_alloc(size);
    job->kind = kind;
    job->flags = flags;
    return job;
}

void upload_destroy(struct upload *upload)
{
    free(upload->bytes);
    free(upload);
}

void job_destroy(struct job *job)
{
    if (job->release)
        job->release(job);
    while (job->uploads) {
        struct upload *upload = job->uploads;
        job->uploads = upload->next;
        upload_destroy(upload);
    }
    free(job);
}

void job_finish(struct link *link, struct job *job)
{
    job->finished = true;
    TAILQ_REMOVE(&link->jobs, job, entry);
    TAILQ_INSERT_TAIL(&link->finished, job, entry);
}

void job_fail(struct link *link, struct job *job, enum error_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_vset(&job->error, kind, format, arguments);
    va_end(arguments);
    job_finish(link, job);
}

void job_report(struct job *job, const char *step, int64_t done, int64_t total)
{
    text_format(job->progress.step, sizeof job->progress.step, "%s", step);
    job->progress.done = done;
    job->progress.total = total;
    job->progress.fresh = true;
}
