#include "experiments/explain/line.h"

#include "base/allocate.h"
#include "sim/inspect.h"

#include <inttypes.h>
#include <string.h>

/* For the events of sim/cache/protocol.h, by the start of their names. */
static const char *meaning_of(const char *event) {
    static const char *const meanings[][2] = {
        {"Load", "the core reads"},
        {"Store", "the core writes"},
        {"Replace", "evicted, to make room"},
        {"DataS", "data, shared with others"},
        {"DataE", "data that no other L1 has"},
        {"DataM", "data and permission to write"},
        {"Early", "permission to write, once the sharers answer"},
        {"Grant", "permission to write"},
        {"InvAck", "a sharer has dropped its copy"},
        {"LastInvAck", "the last sharer has dropped its copy"},
        {"PutAck", "the write-back has arrived"},
        {"Inv", "another core will write: drop the copy"},
        {"FwdGetS", "another core reads: send it the data"},
        {"FwdGetM", "another core writes: hand the line over"},
        {"Recall", "the L2 evicts the line: give it back"},
        {"GetS", "a request to read"},
        {"Fetch", "a request to read instructions"},
        {"GetM", "a request to write"},
        {"Upgrade", "a sharer asks to write"},
        {"Prefetch", "the prefetcher asks for the line"},
        {"Stale", "an eviction that came too late to matter"},
        {"PutM", "a write-back"},
        {"LastPutM", "a write-back by the last holder"},
        {"PutClean", "a holder has evicted its clean copy"},
        {"LastPutClean", "the last holder has evicted its clean copy"},
        {"Request", "a request waits: the line is busy"},
        {"MemoryData", "data from memory; waiting requests go on"},
        {"Unblock", "the requester has the line"},
        {"Answer", "a holder answers the L2"},
        {"LastAnswer", "the last holder answers the L2"},
        {"NoCopy", "the owner has no copy any more"},
    };
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (strncmp(event, meanings[i][0], strlen(meanings[i][0])) == 0) return meanings[i][1];
    return "";
}

struct follower {
    const struct line_request *request;
    const struct machine *machine;
    uint64_t line_size, start, seen;
    struct line_history *line;
    size_t room;
    struct allocations *memory;
};

static const char *node_name(struct follower *follower, const char *node, uint32_t core) {
    if (!node || strncmp(node, "L1", 2) != 0) return node;
    return allocations_text(follower->memory, "core %" PRIu32 " %s", core, node);
}

/* Cores work ahead of the clock, so a step may belong before some that were seen earlier. */
static void insert_by_cycle(struct follower *follower, struct line_step step) {
    struct line_history *line = follower->line;
    RESERVE(line->steps, follower->room, line->step_count + 1);
    size_t place = line->step_count++;
    for (; place; place--) {
        const struct line_step *previous = &line->steps[place - 1];
        if (previous->cycle <= step.cycle || strcmp(previous->at, step.at) == 0) break;
        line->steps[place] = *previous;
    }
    line->steps[place] = step;
}

static void see(void *context, const struct observation *seen) {
    struct follower *follower = context;
    const struct coherence_step *step = &seen->coherence;
    uint64_t physical = 0;
    if (!machine_physical_address(follower->machine, 0, follower->request->address, &physical) ||
        physical / follower->line_size != seen->subject / follower->line_size ||
        ++follower->seen > follower->request->most_steps)
        return;
    uint64_t cycle = seen->cycle > follower->start ? seen->cycle - follower->start : 0;
    insert_by_cycle(follower, (struct line_step){
                                  (double)cycle, node_name(follower, step->node, seen->core),
                                  step->event, node_name(follower, step->sender, step->sender_core),
                                  step->before, step->after, meaning_of(step->event)});
}

static const char *sentence_of(const struct line_history *line, struct allocations *memory) {
    const char *rest = allocations_text(memory, " Here are the first %zu; --steps asks for more.",
                                        line->step_count);
    return allocations_text(
        memory, "The %zu-byte line at %s takes %zu step%s of the MESI protocol.%s", line->size,
        line->address, line->steps_in_all, line->steps_in_all == 1 ? "" : "s",
        line->step_count < line->steps_in_all ? rest : "");
}

int line_follow(const struct line_request *request, struct run *run, struct error *error) {
    struct allocations *memory = &(struct allocations){0};
    struct line_history *line = &(struct line_history){0};
    struct counters counters;
    machine_counters(run->machine, &counters);
    struct follower follower = {request,         run->machine, run->of->config->line_size,
                                counters.cycles, .line = line, .memory = memory};
    machine_observe(
        run->machine,
        (struct observer){.kinds = 1U << OBSERVE_COHERENCE, .see = see, .context = &follower});
    int status = run_measure(run, error);
    allocations_keep(memory, line->steps);
    line->address = allocations_text(memory, "0x%" PRIx64,
                                     request->address - request->address % follower.line_size);
    line->size = follower.line_size;
    line->steps_in_all = follower.seen;
    record_add_detail(run->record, LINE_DETAIL, codec_write(code_line_history, line));
    if (status == EXIT_DONE && !follower.seen) {
        fail(error,
             "nothing happens to the line at %s in the measured window; --line takes an address "
             "that the first process reads or writes",
             line->address);
        status = EXIT_BAD_INPUT;
    }
    allocations_free(memory);
    return status;
}

void line_from_record(struct explain_result *result, const struct run_record *record) {
    result->line = allocations_add(&result->memory, 1, sizeof *result->line);
    codec_read(code_line_history, result->line, json_object_get(record->details, LINE_DETAIL),
               &result->memory);
    result->sentence = sentence_of(result->line, &result->memory);
}
