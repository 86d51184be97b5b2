/* The Smart Controller's own method, and the request that it makes. */
#include "drivers/smart/session.h"

/* Stops go first, and a client may send nothing but stops. */
#define TURN_TIMEOUT SEC(5)

enum { JOB_SEARCH = JOB_FIRST_OWN_KIND };

struct search {
    struct job job;
    usec_t deadline;
};

void smart_expire_search(struct link *link)
{
    struct search *search = (struct search *)TAILQ_FIRST(&link->jobs);
    if (search && !search->deadline)
        search->deadline = link->now + TURN_TIMEOUT + link->settings.timeout;
    if (search && link->now >= search->deadline)
        job_fail(link, &search->job, ERROR_TIMEOUT,
                 "%s was too busy with its outputs to take the request: try again", link->name);
}

static bool search_due(const struct link *link, const struct session *session)
{
    (void)session;
    return !TAILQ_EMPTY(&link->jobs);
}

static struct smart_frame search_request(struct link *link, struct session *session)
{
    (void)session;
    TAILQ_FIRST(&link->jobs)->started = true;
    return smart_request(SMART_SEARCH);
}

static bool take_search(struct link *link, struct session *session)
{
    if (smart_status(&session->reply) != 0)
        return false;
    job_finish(link, TAILQ_FIRST(&link->jobs));
    return true;
}

static bool miss_search(struct link *link, struct session *session, int status)
{
    struct job *job = TAILQ_FIRST(&link->jobs);
    (void)session;
    if (status == STATUS_SILENT)
        job_fail(link, job, ERROR_TIMEOUT,
                 "%s did not answer the search: its firmware may lack the command", link->name);
    else if (status == STATUS_DAMAGED)
        job_fail(link, job, ERROR_DEVICE, "The reply of %s was damaged: check the cable",
                 link->name);
    else
        job_fail(link, job, ERROR_DEVICE, "%s refused the search: %s (code %d)", link->name,
                 smart_status_text(status), status);
    return true;
}

const struct smart_task smart_search_task = {"search", search_due, search_request, take_search,
                                             miss_search};

static struct job *prepare_search(const struct method_call *call, struct error *error)
{
    (void)call;
    (void)error;
    return job_create(sizeof(struct search), JOB_SEARCH, 0);
}

const struct driver_method smart_methods[] = {
    {{"smart.search", "Sends the vendor's presence check, and fails unless it is answered.",
      PARAMS(DEVICE_PARAM)},
     prepare_search},
    {{0}},
};
