#include "experiments/explain/line.h"

#include "base/allocate.h"
#include "report/figure.h"
#include "report/prose.h"
#include "report/table.h"
#include "sim/inspect.h"

#include <inttypes.h>
#include <string.h>

const char *const line_columns[] = {"cycle", "at", "event", "from", "before", "after", "meaning"};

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
    json_t *steps;
};

static json_t *node_to_json(const char *node, uint32_t core) {
    if (!node || strncmp(node, "L1", 2) != 0) return json_text(node);
    return json_sentence("core %" PRIu32 " %s", core, node);
}

/* Cores work ahead of the clock, so a step may belong before some that were seen earlier. */
static void insert_by_cycle(json_t *steps, json_t *step) {
    size_t place = json_array_size(steps);
    for (; place; place--) {
        const json_t *previous = json_array_get(steps, place - 1);
        if (json_get_figure(previous, "cycle") <= json_get_figure(step, "cycle") ||
            json_equal(json_object_get(previous, "at"), json_object_get(step, "at")))
            break;
    }
    json_array_insert_new(steps, place, step);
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
    insert_by_cycle(follower->steps,
                    json_pack("{sI so ss so ss ss ss}", "cycle", (json_int_t)cycle, "at",
                              node_to_json(step->node, seen->core), "event", step->event, "from",
                              node_to_json(step->sender, step->sender_core), "before", step->before,
                              "after", step->after, "meaning", meaning_of(step->event)));
}

int line_follow(const struct line_request *request, struct run *run, struct error *error) {
    struct counters counters;
    machine_counters(run->machine, &counters);
    struct follower follower = {request, run->machine, run->of->config->line_size, counters.cycles,
                                .steps = json_array()};
    machine_observe(
        run->machine,
        (struct observer){.kinds = 1U << OBSERVE_COHERENCE, .see = see, .context = &follower});
    int status = run_measure(run, error);
    uint64_t first = request->address - request->address % follower.line_size;
    record_add_detail(run->record, "line",
                      json_pack("{so sI sI so}", "address", json_sentence("0x%" PRIx64, first),
                                "size", (json_int_t)follower.line_size, "steps_in_all",
                                (json_int_t)follower.seen, "steps", follower.steps));
    if (status != EXIT_DONE || follower.seen) return status;
    fail(error,
         "nothing happens to the line at 0x%" PRIx64 " in the measured window; --line takes "
         "an address that the first process reads or writes",
         first);
    return EXIT_BAD_INPUT;
}

json_t *line_sentence(const json_t *line) {
    double all = json_get_figure(line, "steps_in_all");
    size_t kept = json_array_size(json_object_get(line, "steps"));
    char *rest = format_text(" Here are the first %zu; --steps asks for more.", kept);
    json_t *sentence =
        json_sentence("The %.0f-byte line at %s takes %.0f step%s of the MESI protocol.%s",
                      json_get_figure(line, "size"), json_get_text(line, "address"), all,
                      all == 1 ? "" : "s", (double)kept < all ? rest : "");
    free(rest);
    return sentence;
}

static const json_t *steps_of(const json_t *document) {
    return json_object_get(json_object_get(document, "line"), "steps");
}

void line_print(FILE *stream, const json_t *document, const void *unused) {
    (void)unused;
    struct table table = {.alignment = "r"};
    const json_t *step;
    size_t i;
    print_line(stream, "%s\n", json_get_text(document, "sentence"));
    table_heading(&table, "cycle\tat\tevent\tfrom\tstate\tmeaning");
    json_array_foreach(steps_of(document), i, step) {
        table_cell(&table, "%.0f", json_get_figure(step, "cycle"));
        table_cell(&table, "%s", json_get_text(step, "at"));
        table_cell(&table, "%s", json_get_text(step, "event"));
        table_cell(&table, "%s", json_get_text(step, "from"));
        table_cell(&table, "%s -> %s", json_get_text(step, "before"), json_get_text(step, "after"));
        table_cell(&table, "%s", json_get_text(step, "meaning"));
        table_end_row(&table);
    }
    table_print(&table, stream);
    fputs("\nAn event with a sender is a message. Hits that change no state may be left out.\n"
          "XY_AD is on its way from X to Y, and awaits acknowledgements (A) and data (D).\n",
          stream);
}

void line_tabulate(struct csv_writer *csv, const json_t *document, const void *unused) {
    (void)unused;
    const json_t *step;
    size_t i;
    for (i = 0; i < COUNT_OF(line_columns); i++) csv_put_text(csv, line_columns[i]);
    csv_end_row(csv);
    json_array_foreach(steps_of(document), i, step) {
        csv_put_number(csv, json_get_figure(step, "cycle"));
        for (size_t k = 1; k < COUNT_OF(line_columns); k++)
            csv_put_text(csv, json_get_text(step, line_columns[k]));
        csv_end_row(csv);
    }
}
