#include "experiments/explain/explanation.h"

#include "base/allocate.h"
#include "report/values/figure.h"
#include "sim/common/numbers.h"

#include <inttypes.h>

enum {
    GAP_POINTS = 200,
    LEAST_TRANSACTIONS = 8, /* with fewer, progress is measured in instructions */
    VIEW_TENURES = 4000,    /* the most that one run has in a view */
    MOMENTS_A_CORE = 800,
    CLOSE_TENURES = 10, /* a core's, on average, after the divergence in the close view */
};

/* The caller frees it. NULL if they part over a core. */
static char *lock_name(const struct history histories[2], const struct divergence *divergence) {
    const struct decision *earlier = divergence->earlier;
    if (!earlier->of_lock) return NULL;
    return history_lock_name(&histories[earlier == divergence->decisions[1]], earlier);
}

static struct parting *parting_of(const struct history histories[2],
                                  const struct divergence *divergence, struct allocations *memory) {
    const struct decision *earlier = divergence->earlier;
    if (!earlier) return NULL;
    struct parting *parting = allocations_add(memory, 1, sizeof *parting);
    *parting =
        (struct parting){.kind = earlier->of_lock ? "lock" : "schedule",
                         .lock = allocations_keep(memory, lock_name(histories, divergence)),
                         .cycle = (double)earlier->cycle,
                         .core = earlier->of_lock ? NAN : (double)earlier->core,
                         .turn = (double)divergence->turn,
                         .agreed = (double)divergence->agreed,
                         .outcomes = allocations_add(memory, 2, sizeof(struct parting_outcome)),
                         .outcome_count = 2};
    for (int i = 0; i < 2; i++) {
        const struct decision *decision = divergence->decisions[i];
        parting->outcomes[i] = (struct parting_outcome){(double)histories[i].seed,
                                                        decision ? (double)decision->thread : NAN,
                                                        decision ? (double)decision->cycle : NAN};
    }
    return parting;
}

static void put_decisions(struct buffer *text, const struct history histories[2],
                          const struct divergence *divergence) {
    char *lock = lock_name(histories, divergence);
    buffer_print(text, "part at cycle %" PRIu64 ": turn %zu ", divergence->earlier->cycle,
                 divergence->turn);
    if (lock)
        buffer_print(text, "at lock %s goes to ", lock);
    else
        buffer_print(text, "on core %" PRIu32 " goes to ", divergence->earlier->core);
    free(lock);
    for (size_t i = 0; i < 2; i++) {
        if (divergence->decisions[i])
            buffer_print(text, "thread %" PRIu32, divergence->decisions[i]->thread);
        else
            buffer_print(text, "no thread");
        buffer_print(text, " with seed %" PRIu64 "%s", histories[i].seed, i ? ". " : ", but to ");
    }
}

char *describe_parting(const struct history histories[2], const struct divergence *divergence) {
    struct buffer text = {0};
    if (divergence->earlier)
        put_decisions(&text, histories, divergence);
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
    return text.data;
}

/* The tenures within the view. If they are many, only those that hold at evenly spaced moments. */
static struct core_schedule schedule_of(const struct core_history *core, uint64_t from, uint64_t to,
                                        uint64_t moments, struct allocations *memory) {
    const struct tenure *first = core->tenures;
    size_t start = 0, end = 0;
    while (start < core->count && first[start].to <= from) start++;
    for (end = start; end < core->count && first[end].from < to;) end++;
    uint64_t step = end - start > moments ? (to - from) / moments + 1 : 1;
    struct core_schedule schedule = {
        allocations_add(memory, earlier(end - start, moments) + 2, sizeof(struct thread_slice)), 0};
    for (size_t i = start; i < end; i++) {
        uint64_t begins = first[i].from > from ? first[i].from : from;
        uint64_t ends = first[i].to < to ? first[i].to : to;
        begins += (step - (begins - from) % step) % step;
        ends += (step - (ends - from) % step) % step;
        if (begins < ends)
            schedule.slices[schedule.count++] =
                (struct thread_slice){first[i].thread, (double)begins, (double)ends};
    }
    return schedule;
}

static struct schedule_view *view_of(const struct history histories[2], uint64_t from, uint64_t to,
                                     struct allocations *memory) {
    uint64_t moments = earlier(VIEW_TENURES / histories->cores, MOMENTS_A_CORE);
    struct schedule_view *view = allocations_add(memory, 1, sizeof *view);
    *view = (struct schedule_view){(double)from, (double)to,
                                   allocations_add(memory, 2, sizeof *view->runs), 2};
    for (size_t i = 0; i < 2; i++) {
        const struct history *history = &histories[i];
        struct core_schedule *cores = allocations_add(memory, history->cores, sizeof *cores);
        for (size_t core = 0; core < history->cores; core++)
            cores[core] = schedule_of(&history->on_core[core], from, to, moments, memory);
        view->runs[i] = (struct run_schedule){(double)history->seed, cores, history->cores};
    }
    return view;
}

/* NULL if it would show much the same as the whole. */
static struct schedule_view *close_view(const struct history histories[2],
                                        const struct decision *parting, uint64_t length,
                                        struct allocations *memory) {
    size_t switches = 0;
    for (size_t i = 0; parting && i < histories->decision_count; i++) {
        const struct decision *decision = &histories->decisions[i];
        if (decision->of_lock || decision->cycle <= parting->cycle) continue;
        if (++switches < CLOSE_TENURES * histories->cores) continue;
        uint64_t before = (decision->cycle - parting->cycle) / 2;
        uint64_t from = parting->cycle > before ? parting->cycle - before : 0;
        if (2 * (decision->cycle - from) > length) break;
        return view_of(histories, from, decision->cycle, memory);
    }
    return NULL;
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

static struct run_gap gap_of(const struct history histories[2], struct allocations *memory) {
    bool in_transactions = histories[0].transaction_count >= LEAST_TRANSACTIONS &&
                           histories[1].transaction_count >= LEAST_TRANSACTIONS;
    uint64_t work = work_done(&histories[0], in_transactions);
    if (work_done(&histories[1], in_transactions) < work)
        work = work_done(&histories[1], in_transactions);
    uint64_t count = work < GAP_POINTS ? work : GAP_POINTS;
    struct run_gap gap = {in_transactions ? "transactions" : "instructions",
                          allocations_add(memory, GAP_POINTS, sizeof(struct gap_point)), count};
    for (uint64_t i = 0; i < count; i++) {
        uint64_t done = work * (i + 1) / count;
        double *cycles = allocations_add(memory, 2, sizeof *cycles);
        for (int run = 0; run < 2; run++)
            cycles[run] = cycle_at(&histories[run], in_transactions, done);
        gap.points[i] = (struct gap_point){(double)done, {cycles, 2}, cycles[1] - cycles[0]};
    }
    return gap;
}

void explain_histories(struct explain_result *result, const struct history histories[2],
                       const struct divergence *divergence) {
    struct allocations *memory = &result->memory;
    uint64_t length = later(histories[0].cycles, histories[1].cycles);
    if (histories[0].cut_short || histories[1].cut_short)
        text_list_add(&result->warnings, memory,
                      "Only the first %d decisions and transactions of a run are recorded. --skip "
                      "looks further on.",
                      HISTORY_LIMIT);
    char *parting = describe_parting(histories, divergence);
    result->sentence = allocations_text(memory, "Seeds %" PRIu64 " and %" PRIu64 " %s",
                                        histories[0].seed, histories[1].seed, parting);
    free(parting);
    result->parting = parting_of(histories, divergence, memory);
    result->schedules =
        (struct schedule_views){close_view(histories, divergence->earlier, length, memory),
                                view_of(histories, 0, length, memory)};
    result->gap = gap_of(histories, memory);
}
