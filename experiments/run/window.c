#include "experiments/run/run.h"

#include "base/json_codec.h"

#include <inttypes.h>

/* A trace in a mix goes on for so many windows, or instructions if that is more, before it starts
 * again. Going on to its end would mean unpacking all of it. */
enum { LAP_WINDOWS = 4, SHORTEST_LAP = 4000000 };

/* Each name is that of the option, with "_" for "-". */
void code_window(struct json_codec *codec, void *item) {
    struct run_window *window = item;
    codec_count(codec, "skip", &window->skip.instructions);
    codec_count(codec, "skip_transactions", &window->skip.transactions);
    codec_count(codec, "warmup", &window->warmup.instructions);
    codec_count(codec, "warmup_transactions", &window->warmup.transactions);
    codec_count(codec, "instructions", &window->measure.instructions);
    codec_count(codec, "transactions", &window->measure.transactions);
    codec_count(codec, "interval", &window->interval_cycles);
    codec_count(codec, "interval_transactions", &window->interval_transactions);
    /* The first release wrote only "warm_each", so that one decides. */
    bool each = !window_warms_once(window);
    codec_flag(codec, "warm_each", &each);
    codec_flag(codec, "warm_once", &(bool){!each});
    if (codec->memory) window->warm_once = !each;
    codec_flag(codec, "warm_skipped", &window->warm_skipped);
    codec_flag(codec, "finish", &window->finish);
    codec_flag(codec, "per_process", &window->per_process);
}

bool window_warms_once(const struct run_window *window) {
    return window->warm_once && !window->warm_each;
}

bool window_has_warmup(const struct run_window *window) {
    return window->warmup.instructions || window->warmup.transactions || window->warm_skipped;
}

json_t *window_to_json(const struct run_window *window) {
    return codec_write(code_window, window);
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

static bool is_counted(const struct run_window *window) {
    return window->measure.instructions && !window->measure.transactions &&
           !window->skip.transactions && !window->warmup.transactions;
}

uint64_t window_lap(const struct run_window *window, const struct workload *workload) {
    uint64_t length = least_length(window).instructions;
    if (!window->per_process || !is_counted(window) || workload_processes(workload) == 1 ||
        length > NEVER / LAP_WINDOWS)
        return NEVER;
    return length < SHORTEST_LAP / LAP_WINDOWS ? SHORTEST_LAP : LAP_WINDOWS * length;
}

uint64_t window_reach(const struct run_window *window, const struct workload *workload) {
    uint64_t lap = window_lap(window, workload);
    if (!is_counted(window)) return 0;
    return add_capped(lap == NEVER ? least_length(window).instructions : lap, MACHINE_READ_AHEAD);
}

static bool check_per_process(const struct run_window *window, struct error *error) {
    if (window->skip.transactions || window->warmup.transactions || window->measure.transactions)
        return fail(error, "--per-process counts instructions, and not transactions");
    return !(window->interval_cycles || window->interval_transactions) ||
           fail(error, "--per-process keeps no intervals, since its windows do not coincide");
}

bool window_check(const struct run_window *window, struct workload *workload, struct error *error) {
    if (!workload_load(workload, window_reach(window, workload), error)) return false;
    if (window->per_process) return check_per_process(window, error);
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
                "; only --per-process starts a trace again",
                workload_name(workload),
                few_instructions ? facts.length.instructions : facts.length.transactions,
                few_instructions ? "instructions" : "transactions",
                open_ended ? "measuring would start after" : "the run asks for",
                few_instructions ? asked.instructions : asked.transactions);
}
