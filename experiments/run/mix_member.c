#include "experiments/run/mix_member.h"

#include "base/allocate.h"

static struct mix_member *member_of(const struct source *source) {
    return (struct mix_member *)source;
}

static struct source *copy_of(const struct source *source) {
    return source ? source->type->copy(source) : NULL;
}

static void destroy_any(struct source *source) {
    if (source) source->type->destroy(source);
}

static bool has_failed(const struct source *source) {
    return source->type->outcome && source->type->outcome(source).exit_code;
}

static bool start_again(struct mix_member *member) {
    if (!member->repeats || member->threaded || member->given == member->lap_start ||
        has_failed(member->running))
        return false;
    if (member->first_lap)
        destroy_any(member->running);
    else
        member->first_lap = member->running;
    member->running = copy_of(member->unstarted);
    if (member->running->type->attach)
        member->running->type->attach(member->running, &member->host);
    member->laps++;
    member->lap_start = member->given;
    member->live_threads = 1;
    member->lap_is_over = false;
    return true;
}

static enum source_step mark_end(struct mix_member *member) {
    if (member->end == NEVER) member->end = member->given;
    return STEP_REGION_END;
}

static enum source_step next_of_lap(struct mix_member *member, struct source_call *call) {
    uint64_t left = member->lap_limit - (member->given - member->lap_start);
    if (!left && !member->threaded) return STEP_EXIT_PROCESS;
    if (left && left < call->limit) call->limit = left;
    size_t threads = machine_threads(call->machine);
    enum source_step step = member->running->type->next(member->running, call);
    member->live_threads += (uint32_t)(machine_threads(call->machine) - threads);
    member->threaded |= member->live_threads > 1;
    member->given += call->instructions;
    return step == STEP_EXIT_THREAD && !--member->live_threads ? STEP_EXIT_PROCESS : step;
}

static enum source_step next(struct source *source, struct source_call *call) {
    struct mix_member *member = member_of(source);
    if ((member->lap_is_over && !start_again(member)) || (member->laps && !member->repeats)) {
        member->ended = true;
        return STEP_EXIT_PROCESS;
    }
    enum source_step step = next_of_lap(member, call);
    member->lap_is_over = step == STEP_EXIT_PROCESS;
    if (step == STEP_REGION_BEGIN && member->begin == NEVER) member->begin = member->given;
    bool leaves_region = step == STEP_REGION_END && member->has_region && member->begin != NEVER;
    return member->lap_is_over || leaves_region ? mark_end(member) : step;
}

static struct source *copy(const struct source *source) {
    struct mix_member *member = duplicate(source, 1, sizeof *member);
    member->unstarted = copy_of(member->unstarted);
    member->running = copy_of(member->running);
    member->first_lap = copy_of(member->first_lap);
    return &member->source;
}

static void destroy(struct source *source) {
    struct mix_member *member = member_of(source);
    destroy_any(member->unstarted);
    destroy_any(member->running);
    destroy_any(member->first_lap);
    free(member);
}

static void describe_wait(const struct source *source, uint32_t thread, struct buffer *text) {
    const struct source *running = member_of(source)->running;
    running->type->describe_wait(running, thread, text);
}

static void attach(struct source *source, const struct source_host *host) {
    struct mix_member *member = member_of(source);
    member->host = *host;
    if (member->running->type->attach) member->running->type->attach(member->running, host);
}

static void publish(struct source *source, uint32_t thread) {
    struct source *running = member_of(source)->running;
    running->type->publish(running, thread);
}

/* A mix is neither saved nor loaded, and its outcomes are read from process_source. */
static const struct source_type member_type = {.next = next,
                                               .copy = copy,
                                               .destroy = destroy,
                                               .describe_wait = describe_wait,
                                               .attach = attach,
                                               .publish = publish};

struct source *mix_member_wrap(struct source *source, bool has_region, uint64_t lap_limit) {
    struct mix_member *member = allocate(1, sizeof *member);
    *member = (struct mix_member){.source = *source,
                                  .begin = has_region ? NEVER : 0,
                                  .end = NEVER,
                                  .has_region = has_region,
                                  .threaded = source->first_threads > 1,
                                  .repeats = true,
                                  .unstarted = source,
                                  .running = copy_of(source),
                                  .lap_limit = lap_limit,
                                  .live_threads = source->first_threads};
    member->source.type = &member_type;
    return &member->source;
}

struct mix_member *mix_member_of(const struct machine *machine, size_t process) {
    const struct source *source = machine_source(machine, process);
    return source->type == &member_type ? member_of(source) : NULL;
}

struct source *process_source(const struct machine *machine, size_t process) {
    const struct mix_member *member = mix_member_of(machine, process);
    if (!member) return machine_source(machine, process);
    return member->first_lap ? member->first_lap : member->running;
}
