#include "experiments/run/run.h"

#include "base/json.h"

#include <inttypes.h>

json_t *window_to_json(const struct run_window *window) {
    const struct {
        const char *name;
        uint64_t value;
    } lengths[] = {{"skip", window->skip.instructions},
                   {"skip_transactions", window->skip.transactions},
                   {"warmup", window->warmup.instructions},
                   {"warmup_transactions", window->warmup.transactions},
                   {"instructions", window->measure.instructions},
                   {"transactions", window->measure.transactions},
                   {"interval", window->interval_cycles},
                   {"interval_transactions", window->interval_transactions}};
    json_t *object = json_object();
    for (size_t i = 0; i < sizeof lengths / sizeof *lengths; i++)
        json_object_set_new(object, lengths[i].name, json_figure((double)lengths[i].value));
    json_object_set_new(object, "warm_each", json_boolean(window->warm_each));
    json_object_set_new(object, "warm_skipped", json_boolean(window->warm_skipped));
    json_object_set_new(object, "finish", json_boolean(window->finish));
    return object;
}

static uint64_t add_capped(uint64_t a, uint64_t b) {
    return a + b < a ? UINT64_MAX : a + b;
}

/* What the window takes at least. A part with both limits may end at either, so it adds nothing. */
static struct extent least_length(const struct run_window *window) {
    const struct extent parts[] = {window->skip, window->warmup, window->measure};
    struct extent sum = {0};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (parts[i].instructions && parts[i].transactions) continue;
        sum.instructions = add_capped(sum.instructions, parts[i].instructions);
        sum.transactions = add_capped(sum.transactions, parts[i].transactions);
    }
    return sum;
}

uint64_t window_reach(const struct run_window *window) {
    bool counted = window->measure.instructions && !window->measure.transactions &&
                   !window->skip.transactions && !window->warmup.transactions;
    return counted ? add_capped(least_length(window).instructions, MACHINE_READ_AHEAD) : 0;
}

bool window_check(const struct run_window *window, struct workload *workload, struct error *error) {
    if (!workload_load(workload, window_reach(window), error)) return false;
    struct workload_facts facts = workload_facts(workload);
    struct extent asked = least_length(window);
    bool open_ended = !window->measure.instructions && !window->measure.transactions;
    bool few_instructions =
        asked.instructions > facts.length.instructions ||
        (open_ended && asked.instructions == facts.length.instructions && asked.instructions);
    if (!facts.known || (!few_instructions && asked.transactions <= facts.length.transactions))
        return true;
    return fail(error,
                "%s is too short: it has %" PRIu64 " %s, and %s %" PRIu64
                "; a trace is never looped",
                workload_name(workload),
                few_instructions ? facts.length.instructions : facts.length.transactions,
                few_instructions ? "instructions" : "transactions",
                open_ended ? "measuring would start after" : "the run asks for",
                few_instructions ? asked.instructions : asked.transactions);
}
