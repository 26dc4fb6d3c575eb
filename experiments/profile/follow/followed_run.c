#include "experiments/profile/follow/followed_run.h"

#include "base/allocate.h"
#include "base/random.h"
#include "sim/common/numbers.h"
#include "sim/inspect.h"
#include "sim/os/pages.h"
#include "workloads/linux/program.h"

enum { RECENT_MISS_BITS = 9 };

struct followed_thread {
    struct call_stack stack;
    uint64_t first_cycle, last_cycle; /* NEVER until it is first seen, and until it has ended */
};

struct run_follower {
    struct followed_run *result;
    enum profile_view view;
    struct machine *machine;
    const struct config *config;
    struct followed_thread *threads;
    size_t thread_count, thread_room;
    struct map pages; /* see machine_placed_pages */
    struct followed_core {
        uint32_t process;
        /* Its L1s' latest misses, by a hash of their lines. Lower levels may know only the line. */
        struct recent_miss {
            uint64_t line;
            uint32_t site;
        } misses[1 << RECENT_MISS_BITS];
    } cores[CORE_LIMIT];
};

#define EVENT_ROW(constant, name, counter) [counter] = COST_##constant,
/* Other counters have COST_BASE. */
static const uint8_t cost_of_counter[COUNTERS] = {
    COST_EVENTS(EVENT_ROW)[COUNT_STALL_CORE] = COST_CORE,
    [COUNT_STALL_FETCH] = COST_FETCH,
    [COUNT_STALL_BRANCH] = COST_BRANCH,
    [COUNT_STALL_L2] = COST_L2,
    [COUNT_STALL_L3] = COST_L3,
    [COUNT_STALL_COHERENCE] = COST_COHERENCE,
    [COUNT_STALL_MEMORY] = COST_MEMORY,
    [COUNT_STALL_SYNC] = COST_SYNC,
    [COUNT_STALL_OS] = COST_OS,
};
#undef EVENT_ROW

static struct followed_thread *thread_at(struct run_follower *follower, uint32_t index) {
    if (LIKELY(index < follower->thread_count)) return &follower->threads[index];
    RESERVE(follower->threads, follower->thread_room, (size_t)index + 1);
    for (; follower->thread_count <= index; follower->thread_count++) {
        uint32_t process = machine_process_of(follower->machine, (uint32_t)follower->thread_count);
        follower->threads[follower->thread_count] = (struct followed_thread){
            {.process = process, .context = follower->result->tree.processes[process].root},
            NEVER,
            NEVER};
    }
    return &follower->threads[index];
}

static void feed(void *context, uint32_t index, struct source_call *call, enum source_step step) {
    struct run_follower *follower = context;
    struct followed_run *result = follower->result;
    struct followed_thread *thread = thread_at(follower, index);
    thread->stack.number = call->thread;
    thread->first_cycle = earlier(thread->first_cycle, call->cycle);
    if (UNLIKELY(step == STEP_EXIT_THREAD)) thread->last_cycle = call->cycle;
    follower->cores[call->core].process = call->process;
    call_tree_follow(&result->tree, &thread->stack, call->uops, call->uop_count, false);
    if (follower->view == VIEW_LOCK)
        locks_follow(&result->locks, index, call, step,
                     place_of_site(&result->tree, thread->stack.last_site));
    else if (follower->view == VIEW_CACHE_LINE && result->sharing.count)
        sharing_follow(&result->sharing, &result->tree, call);
}

static uint32_t process_on(const struct run_follower *follower, uint32_t core) {
    uint32_t thread;
    return machine_thread_on(follower->machine, core, &thread)
               ? machine_process_of(follower->machine, thread)
               : follower->cores[core].process;
}

static void charge(void *context, uint32_t core, const struct uop *uop, unsigned counter,
                   uint64_t amount) {
    struct run_follower *follower = context;
    struct followed_run *result = follower->result;
    result->tree.costs[uop ? uop->tag : SITE_OS].of[cost_of_counter[counter]] +=
        counter == COUNT_FUSED_BRANCHES ? -(int64_t)amount : (int64_t)amount;
    if (counter == COUNT_STALL_COHERENCE && follower->view == VIEW_CACHE_LINE && uop)
        sharing_note_stall(&result->sharing, process_on(follower, core), uop->address, amount);
}

static uint32_t site_of_miss(struct run_follower *follower, uint32_t core, unsigned counter,
                             uint32_t pc, uint64_t line) {
    struct recent_miss *recent =
        &follower->cores[core].misses[mix_bits(line) >> (64 - RECENT_MISS_BITS)];
    const struct uop *fetched =
        counter == COUNT_L1I_MISSES ? machine_fetching(follower->machine, core) : NULL;
    uint32_t site = SITE_UNKNOWN;
    if (fetched)
        site = fetched->tag;
    else if (pc)
        site = call_tree_latest_site(&follower->result->tree, process_on(follower, core), pc);
    else if (recent->line == line)
        site = recent->site;
    if (counter == COUNT_L1I_MISSES || counter == COUNT_L1D_MISSES)
        *recent = (struct recent_miss){line, site};
    return site;
}

static void count(void *context, uint32_t core, unsigned counter, uint32_t pc, uint64_t address) {
    struct run_follower *follower = context;
    struct followed_run *result = follower->result;
    if (cost_of_counter[counter] == COST_BASE) return;
    uint32_t site = site_of_miss(follower, core, counter, pc, address);
    result->tree.costs[site].of[cost_of_counter[counter]]++;
    if (follower->view != VIEW_CACHE_LINE ||
        (counter != COUNT_TRANSFERS && counter != COUNT_INVALIDATIONS))
        return;
    uint64_t size = follower->config->os.page_size;
    const uint64_t *page = map_find(&follower->pages, address / size);
    if (!page) return;
    uint32_t process = (uint32_t)(*page >> SPACE_SHIFT);
    sharing_note_move(&result->sharing, process, in_process(process, *page) * size + address % size,
                      counter == COUNT_TRANSFERS);
}

/* A page is placed when it first misses in a TLB. */
static void see_tlb_miss(void *context, const struct observation *miss) {
    struct run_follower *follower = context;
    uint32_t process = machine_process_of(follower->machine, miss->thread);
    uint64_t size = follower->config->os.page_size, physical;
    if (machine_physical_address(follower->machine, process, miss->subject, &physical))
        *map_insert(&follower->pages, physical / size) = in_process(process, miss->subject / size);
}

/* An instruction is counted when it is fed, but belongs to the window in which it retires. */
static void count_in(void *context, uint32_t thread, struct uop *uop) {
    struct run_follower *follower = context;
    struct call_tree *tree = &follower->result->tree;
    if (uop->flags & UOP_MARK) return;
    if (!uop->tag)
        call_tree_follow(tree, &thread_at(follower, thread)->stack, uop, 1, true);
    else
        tree->sites[uop->tag].executions += !(uop->flags & UOP_FUSED);
}

static void count_out(void *context, uint32_t thread, struct uop *uop) {
    struct site *site = &((struct run_follower *)context)->result->tree.sites[uop->tag];
    (void)thread;
    site->executions -= !(uop->flags & UOP_FUSED) && site->executions;
}

/* A stall is charged when it ends, so one that crosses an edge of the window is charged too much
 * or too little. The CPI stack leaves that to `core`, and so does this. */
static void settle_difference(struct call_tree *tree, enum cost cost, int64_t missing) {
    while (missing < 0) {
        int64_t *most = &tree->costs[SITE_UNKNOWN].of[cost];
        for (size_t i = 0; i < tree->site_count; i++)
            if (tree->costs[i].of[cost] > *most) most = &tree->costs[i].of[cost];
        if (*most <= 0) return;
        int64_t taken = *most < -missing ? *most : -missing;
        *most -= taken;
        missing += taken;
    }
    tree->costs[SITE_UNKNOWN].of[cost] += missing;
}

static void add_up(struct call_tree *tree, const struct counters *window, uint64_t width) {
    int64_t instructions = (int64_t)counters_total(window, COUNT_INSTRUCTIONS);
    int64_t slots = (int64_t)(width * counters_total(window, COUNT_BUSY_CYCLES));
    for (size_t i = 0; i < tree->site_count; i++)
        instructions -= tree->costs[i].of[COST_INSTRUCTIONS] = (int64_t)tree->sites[i].executions;
    settle_difference(tree, COST_INSTRUCTIONS, instructions);
    for (size_t i = 0; i < tree->site_count; i++) {
        struct costs *costs = &tree->costs[i];
        costs->of[COST_BASE] += costs->of[COST_INSTRUCTIONS];
        if (costs->of[COST_BASE] < 0) costs->of[COST_BASE] = 0;
        slots -= slots_in(costs);
    }
    settle_difference(tree, COST_CORE, slots);
}

static void close_window(struct run_follower *follower, const struct counters *before) {
    struct followed_run *result = follower->result;
    struct counters window;
    machine_counters(follower->machine, &window);
    uint64_t end = window.cycles;
    counters_subtract(&window, before);
    machine_visit_uncounted(follower->machine, count_out, follower);
    add_up(&result->tree, &window, config_width(follower->config));
    locks_close_window(&result->locks, end);
    result->cycles = window.cycles;
    for (size_t core = 0; core < CORE_LIMIT; core++)
        result->cores_used += window.core[core][COUNT_BUSY_CYCLES] > 0;
    for (size_t i = 0; i < follower->thread_count; i++) {
        uint64_t last = earlier(follower->threads[i].last_cycle, end);
        result->thread_cycles +=
            last - earlier(last, later(follower->threads[i].first_cycle, before->cycles));
    }
}

/* A process numbers its threads in the order in which the machine does. */
static void unwind_threads(struct run_follower *follower, size_t processes) {
    uint32_t *numbers = allocate(processes, sizeof *numbers);
    for (uint32_t i = 0; i < machine_threads(follower->machine); i++) {
        struct call_stack *stack = &thread_at(follower, i)->stack;
        stack->number = numbers[stack->process]++;
        call_tree_unwind(&follower->result->tree, stack);
    }
    free(numbers);
}

static int warm_up_and_measure(struct run_follower *follower, struct extent warmup, struct run *run,
                               struct error *error) {
    struct followed_run *result = follower->result;
    const struct run_case *of = run->of;
    struct run_case warming = *of;
    warming.window.warmup = warmup;
    run->of = &warming;
    int status = run_warm_up(run, error);
    run->of = of;
    if (status != EXIT_DONE) return status;

    struct counters before;
    machine_counters(run->machine, &before);
    call_tree_forget_costs(&result->tree);
    locks_open_window(&result->locks, before.cycles);
    sharing_open_window(&result->sharing);
    machine_visit_uncounted(run->machine, count_in, follower);
    status = run_measure(run, error);
    if (status == EXIT_DONE) close_window(follower, &before);
    return status;
}

static struct traced_process *processes_of(const struct run *run, struct code_map *code) {
    size_t count = workload_processes(run->of->workload);
    struct traced_process *processes = allocate(count, sizeof *processes);
    for (size_t i = 0; i < count; i++) {
        const char *name = workload_process_name(run->of->workload, i);
        processes[i].source = machine_source(run->machine, i);
        processes[i].prefix = count > 1 ? code_name(code, "%s#%zu:", name, i)->text : "";
    }
    return processes;
}

/* One for each process; NULL for a trace. */
static struct library_watch **watch_programs(const struct run *run, struct data_namer *namer,
                                             struct lock_tracker *locks) {
    size_t count = workload_processes(run->of->workload);
    struct library_watch **watches = allocate(count, sizeof *watches);
    for (uint32_t i = 0; i < count; i++)
        if (source_is_program(machine_source(run->machine, i)))
            watches[i] = library_watch_start(machine_source(run->machine, i), i, namer, locks);
    return watches;
}

static void end_watches(const struct run *run, struct library_watch **watches) {
    for (size_t i = 0; watches && i < workload_processes(run->of->workload); i++)
        library_watch_end(watches[i]);
    free(watches);
}

int following_prepare(struct following *following, const struct run_case *of, struct error *error) {
    struct config config = case_config(of);
    struct run run = {.of = of, .record = &(struct run_record){0}};
    if (!following->heap || !workload_facts(of->workload).has_program) return EXIT_DONE;
    if (!workload_load(of->workload, window_reach(&of->window, of->workload), error) ||
        !(run.machine = workload_machine(of->workload, &config, SHARED_WARMUP_SEED, error)))
        return EXIT_BAD_INPUT;
    struct data_namer namer = {.code = following->code};
    struct library_watch **watches = watch_programs(&run, &namer, NULL);
    /* If this fails, so will the runs, which say more about it. */
    run_approach(&run, error);
    end_watches(&run, watches);
    *following->heap = namer.heap;
    record_free(run.record);
    machine_destroy(run.machine);
    return EXIT_DONE;
}

int follow_run(const struct following *following, struct run *run, struct followed_run *followed,
               struct error *error) {
    struct run_follower *follower = allocate(1, sizeof *follower);
    follower->result = followed;
    follower->view = following->view;
    follower->machine = run->machine;
    follower->config = run->of->config;
    call_tree_init(&followed->tree, following->code, processes_of(run, following->code),
                   workload_processes(run->of->workload));
    followed->namer =
        (struct data_namer){following->code, followed->tree.processes, {0}, following->heap};
    followed->locks.namer = followed->sharing.namer = &followed->namer;
    followed->sharing.line_size = follower->config->line_size;

    struct observer observer = {
        .context = follower, .charge = charge, .count = count, .feed = feed};
    if (following->view == VIEW_CACHE_LINE) {
        machine_placed_pages(run->machine, &follower->pages);
        observer.kinds = 1U << OBSERVE_DTLB_MISS;
        observer.see = see_tlb_miss;
    }
    struct library_watch **watches =
        following->heap ? watch_programs(run, &followed->namer,
                                         following->view == VIEW_LOCK ? &followed->locks : NULL)
                        : NULL;
    unwind_threads(follower, workload_processes(run->of->workload));
    machine_observe(run->machine, observer);
    int status = warm_up_and_measure(follower, following->warmup, run, error);
    machine_observe(run->machine, (struct observer){0});
    end_watches(run, watches);
    for (size_t i = 0; i < followed->sharing.count; i++)
        followed->sharing.lines[i].name =
            shared_line_name(&followed->sharing, &followed->sharing.lines[i]);
    for (size_t i = 0; i < follower->thread_count; i++) free(follower->threads[i].stack.calls);
    free(follower->threads);
    map_free(&follower->pages);
    free(follower);
    return status;
}

void followed_run_free(struct followed_run *followed) {
    call_tree_free(&followed->tree);
    locks_free(&followed->locks);
    sharing_free(&followed->sharing);
    heap_free(&followed->namer.heap);
}
