#include "experiments/explain/explanation.h"

#include "base/allocate.h"
#include "report/figure.h"

#include <inttypes.h>

enum {
    GAP_POINTS = 200,
    LEAST_TRANSACTIONS = 8, /* with fewer, progress is measured in instructions */
    VIEW_TENURES = 4000,    /* the most that one run has in a view */
    MOMENTS_A_CORE = 800,
    CLOSE_TENURES = 10, /* a core's, on average, after the divergence in the close view */
};

static json_t *divergence_to_json(const struct history histories[2],
                                  const struct divergence *divergence) {
    const struct decision *earlier = divergence->earlier;
    if (!earlier) return json_null();
    json_t *outcomes = json_array();
    for (int i = 0; i < 2; i++) {
        const struct decision *decision = divergence->decisions[i];
        json_array_append_new(
            outcomes, json_pack("{sI so so}", "seed", (json_int_t)histories[i].seed, "thread",
                                json_figure(decision ? (double)decision->thread : NAN), "cycle",
                                json_figure(decision ? (double)decision->cycle : NAN)));
    }
    char *lock = earlier->of_lock
                     ? history_lock_name(&histories[earlier == divergence->decisions[1]], earlier)
                     : NULL;
    json_t *object = json_pack("{ss sI so so sI sI so}", "kind", lock ? "lock" : "schedule",
                               "cycle", (json_int_t)earlier->cycle, "lock", json_text(lock), "core",
                               json_figure(lock ? NAN : (double)earlier->core), "turn",
                               (json_int_t)divergence->turn, "agreed",
                               (json_int_t)divergence->agreed, "outcomes", outcomes);
    free(lock);
    return object;
}

static void put_parting(struct buffer *text, const json_t *divergence) {
    buffer_print(text, "part at cycle %.0f: turn %.0f ", json_get_figure(divergence, "cycle"),
                 json_get_figure(divergence, "turn"));
    if (*json_get_text(divergence, "lock"))
        buffer_print(text, "at lock %s goes to ", json_get_text(divergence, "lock"));
    else
        buffer_print(text, "on core %.0f goes to ", json_get_figure(divergence, "core"));
    for (size_t i = 0; i < 2; i++) {
        const json_t *outcome = json_array_get(json_object_get(divergence, "outcomes"), i);
        double thread = json_get_figure(outcome, "thread");
        buffer_print(text, isnan(thread) ? "no thread" : "thread %.0f", thread);
        buffer_print(text, " with seed %.0f%s", json_get_figure(outcome, "seed"),
                     i ? ". " : ", but to ");
    }
}

static json_t *sentence(const struct history histories[2], const struct divergence *divergence,
                        const json_t *parting) {
    struct buffer text = {0};
    buffer_print(&text, "Seeds %" PRIu64 " and %" PRIu64 " ", histories[0].seed, histories[1].seed);
    if (divergence->earlier)
        put_parting(&text, parting);
    else
        buffer_print(&text, "never part: every lock and core goes to the same threads in the same "
                            "order. ");
    const struct history *fast = &histories[histories[1].cycles < histories[0].cycles];
    const struct history *slow = &histories[fast == histories];
    uint64_t gap = slow->cycles - fast->cycles;
    if (fast->cut_short || slow->cut_short)
        buffer_print(&text, "Their ends were not recorded.");
    else if (gap)
        buffer_print(&text, "Seed %" PRIu64 " ends %" PRIu64 " cycle%s (%s) later.", slow->seed,
                     gap, gap == 1 ? "" : "s",
                     format_percent(100 * (double)gap / (double)fast->cycles).text);
    else
        buffer_print(&text, "Both take %" PRIu64 " cycles.", fast->cycles);
    json_t *value = json_text(text.data);
    buffer_free(&text);
    return value;
}

/* The tenures within the view. If they are many, only those that hold at evenly spaced moments. */
static json_t *core_to_json(const struct core_history *core, uint64_t from, uint64_t to,
                            uint64_t moments) {
    const struct tenure *first = core->tenures;
    size_t start = 0, end = 0;
    while (start < core->count && first[start].to <= from) start++;
    for (end = start; end < core->count && first[end].from < to;) end++;
    uint64_t step = end - start > moments ? (to - from) / moments + 1 : 1;
    json_t *tenures = json_array();
    for (size_t i = start; i < end; i++) {
        uint64_t begins = first[i].from > from ? first[i].from : from;
        uint64_t ends = first[i].to < to ? first[i].to : to;
        begins += (step - (begins - from) % step) % step;
        ends += (step - (ends - from) % step) % step;
        if (begins < ends)
            json_array_append_new(tenures,
                                  json_pack("{sI sI sI}", "thread", (json_int_t)first[i].thread,
                                            "from", (json_int_t)begins, "to", (json_int_t)ends));
    }
    return tenures;
}

static json_t *view_to_json(const struct history histories[2], uint64_t from, uint64_t to) {
    uint64_t share = VIEW_TENURES / histories->cores;
    json_t *seeds = json_array();
    for (const struct history *history = histories; history < histories + 2; history++) {
        json_t *cores = json_array();
        for (size_t core = 0; core < history->cores; core++)
            json_array_append_new(cores,
                                  core_to_json(&history->on_core[core], from, to,
                                               share < MOMENTS_A_CORE ? share : MOMENTS_A_CORE));
        json_array_append_new(
            seeds, json_pack("{sI so}", "seed", (json_int_t)history->seed, "cores", cores));
    }
    return json_pack("{sI sI so}", "from", (json_int_t)from, "to", (json_int_t)to, "seeds", seeds);
}

/* Null if it would show much the same as the whole. */
static json_t *close_view(const struct history histories[2], const struct decision *parting,
                          uint64_t length) {
    size_t switches = 0;
    for (size_t i = 0; parting && i < histories->decision_count; i++) {
        const struct decision *decision = &histories->decisions[i];
        if (decision->of_lock || decision->cycle <= parting->cycle) continue;
        if (++switches < CLOSE_TENURES * histories->cores) continue;
        uint64_t before = (decision->cycle - parting->cycle) / 2;
        uint64_t from = parting->cycle > before ? parting->cycle - before : 0;
        if (2 * (decision->cycle - from) > length) break;
        return view_to_json(histories, from, decision->cycle);
    }
    return json_null();
}

static uint64_t work_done(const struct history *history, bool in_transactions) {
    return in_transactions ? history->transaction_count
                           : history->milestones[history->milestone_count - 1].instructions;
}

/* When the run had done that much of its work, which is at least 1. */
static double cycle_at(const struct history *history, bool in_transactions, uint64_t work) {
    if (in_transactions) return (double)history->transactions[work - 1];
    const struct milestone *after = history->milestones + 1;
    while (after->instructions < work) after++;
    const struct milestone *before = after - 1;
    double share = (double)(work - before->instructions) /
                   (double)(after->instructions - before->instructions);
    return round((double)before->cycle + share * (double)(after->cycle - before->cycle));
}

static json_t *gap_to_json(const struct history histories[2]) {
    bool in_transactions = histories[0].transaction_count >= LEAST_TRANSACTIONS &&
                           histories[1].transaction_count >= LEAST_TRANSACTIONS;
    uint64_t work = work_done(&histories[0], in_transactions);
    if (work_done(&histories[1], in_transactions) < work)
        work = work_done(&histories[1], in_transactions);
    uint64_t count = work < GAP_POINTS ? work : GAP_POINTS;
    json_t *points = json_array();
    for (uint64_t i = 1; i <= count; i++) {
        uint64_t done = work * i / count;
        double first = cycle_at(&histories[0], in_transactions, done);
        double second = cycle_at(&histories[1], in_transactions, done);
        json_array_append_new(points, json_pack("{sI s[oo] so}", "work", (json_int_t)done, "cycles",
                                                json_figure(first), json_figure(second), "gap",
                                                json_figure(second - first)));
    }
    return json_pack("{ss so}", "unit", in_transactions ? "transactions" : "instructions", "points",
                     points);
}

json_t *explanation_to_json(const struct history histories[2],
                            const struct divergence *divergence) {
    json_t *parting = divergence_to_json(histories, divergence), *warnings = json_array();
    uint64_t length = histories[histories[1].cycles > histories[0].cycles].cycles;
    if (histories[0].cut_short || histories[1].cut_short)
        json_append_text(warnings,
                         "Only the first %d decisions and transactions of a run are "
                         "recorded. --skip looks further on.",
                         HISTORY_LIMIT);
    return json_pack("{so so so s{so so} so}", "sentence", sentence(histories, divergence, parting),
                     "warnings", warnings, "divergence", parting, "schedules", "close",
                     close_view(histories, divergence->earlier, length), "whole",
                     view_to_json(histories, 0, length), "gap", gap_to_json(histories));
}
