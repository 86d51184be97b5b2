#include "core/program.h"

#include "core/jobs.h"

void program_claim(struct device *device, struct client *owner)
{
    device->program = (struct program){.ours = true, .owner = owner};
}

static void disown(struct device *device, enum lease_end why)
{
    lease_tell_owner(device->program.owner, device, &(struct channel_set){0}, why);
    device->program.owner = NULL;
    device->program.condemned = true;
    jobs_cancel(device, 0, JOB_STARTS_PROGRAM);
}

void program_condemn(struct device *device, enum lease_end why)
{
    if (!device->program.ours)
        return;
    disown(device, why);
    device->link->stop_program |= device->link->program_running;
}

void program_stopped_by(struct device *device, const struct client *client)
{
    if (device->program.ours)
        disown(device, client == device->program.owner ? LEASE_RELEASED : LEASE_PREEMPTED);
}

void program_hand_over(const struct device *old, struct device *successor)
{
    successor->program.ours = successor->program.condemned = old->program.ours;
}

void program_follow(struct device *device)
{
    struct link *link = device->link;
    struct program *program = &device->program;
    bool running = link->program_running && link->state != LINK_DOWN;
    if (running && !program->seen && (program->condemned || device->hub->estop.engaged)) {
        link->stop_program = true;
        device_touch(device);
    }
    program->seen = running;
    if (program->ours && link->state == LINK_ONLINE && !running && !link->stop_program &&
        !jobs_any(device, JOB_STARTS_PROGRAM))
        *program = (struct program){0};
}
