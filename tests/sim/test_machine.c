/* The machine as a value: seeds, copies, stops, modes and observers. */
#include "base/allocate.h"
#include "tests/sim/simulate.h"

static const char *const contended =
    "threads 8\nrepeat 20\n"
    "repeat 6\nload 0x10000000 per-thread 16MiB random 1MiB reads r1 writes r1\ncompute 200\nend\n"
    "lock table\nstore 0x80000000 random 4KiB\nbranch chance 50%\ncompute 90\nunlock table\n"
    "transaction\nend\n";

static struct counters whole_run(const char *settings, uint64_t seed) {
    return run_to_end(machine_from(settings, contended, seed));
}

static struct counters go(struct machine *machine, struct span span) {
    struct error error;
    struct counters counters;
    ck_assert_int_eq(machine_advance(machine, span, &error), STOP_LIMIT);
    machine_counters(machine, &counters);
    return counters;
}

START_TEST(a_seed_repeats_its_run_and_feeds_only_the_perturbation) {
    ck_assert(same_counts(whole_run("", 1), whole_run("", 1)));
    ck_assert(!same_counts(whole_run("", 1), whole_run("", 2)));
    const char *quiet = "perturb.max=0 l2.replacement=random l2.size=64KiB";
    ck_assert(same_counts(whole_run(quiet, 1), whole_run(quiet, 2)));
}

START_TEST(each_source_of_variation_works_alone) {
    const char *sources[] = {"perturb.max=0 os.pages=random", "perturb.max=0 perturb.refresh=on",
                             "perturb.max=0 perturb.scheduler=on os.quantum=3000",
                             "perturb.max=0 perturb.start_skew=500"};
    for (size_t i = 0; i < COUNT_OF(sources); i++)
        ck_assert_msg(!same_counts(whole_run(sources[i], 1), whole_run(sources[i], 2)), "%s",
                      sources[i]);
}

START_TEST(a_copy_goes_on_as_its_original_would) {
    struct machine *machine = machine_from("l1d.prefetcher=stride", contended, 5);
    go(machine, (struct span){.cycles = 20001});
    struct machine *copy = machine_copy(machine), *branch = machine_copy(machine);
    machine_reseed(branch, 6);
    struct counters original = run_to_end(machine);
    ck_assert(same_counts(run_to_end(copy), original));
    ck_assert(!same_counts(run_to_end(branch), original));
}

START_TEST(stopping_and_going_on_changes_nothing) {
    struct machine *machine = machine_from("", contended, 1);
    for (int i = 0; i < 20; i++) {
        go(machine, (struct span){.cycles = 997});
        go(machine, (struct span){.transactions = 2});
        go(machine, (struct span){.instructions = 333});
    }
    ck_assert(same_counts(run_to_end(machine), whole_run("", 1)));
}

START_TEST(limits_are_exact_in_every_mode) {
    struct machine *machine = machine_from("", contended, 1);
    const enum machine_mode modes[] = {MODE_SKIP, MODE_TIMED, MODE_WARM, MODE_TIMED, MODE_SKIP};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        struct counters counters = go(machine, (struct span){modes[i], .instructions = 12345});
        ck_assert_uint_eq(counters_total(&counters, COUNT_INSTRUCTIONS), 12345 * (i + 1));
    }
    struct counters counters = run_to_end(machine);
    ck_assert_uint_eq(counters_total(&counters, COUNT_TRANSACTIONS), 160);
}

START_TEST(a_span_ends_when_one_process_has_its_count) {
    struct config config = config_from("cores=2");
    struct source *sources[] = {source_from("compute 1000000\n"), source_from("divide 1000000\n")};
    struct machine *machine = machine_create(&config, sources, 2, 1);
    go(machine, (struct span){MODE_WARM, .process_totals = (uint64_t[]){5000, NEVER}});
    ck_assert_uint_eq(machine_process_instructions(machine, 0), 5000);
    uint64_t goal = machine_process_instructions(machine, 1) + 100;
    go(machine, (struct span){.process_totals = (uint64_t[]){NEVER, goal}});
    ck_assert_uint_eq(machine_process_instructions(machine, 1), goal);
    ck_assert_uint_gt(machine_process_instructions(machine, 0), 5000 + 100 * 20 * 3);
    machine_destroy(machine);
}

static uint64_t misses_after(enum machine_mode mode) {
    struct machine *machine =
        machine_from(PAPER, "repeat 512\nload 0x100000 stride 64 span 16KiB\nend\n", 1);
    struct counters before = go(machine, (struct span){mode, .instructions = 256});
    struct counters after = run_to_end(machine);
    counters_subtract(&after, &before);
    return counters_total(&after, COUNT_L1D_MISSES);
}

START_TEST(warming_fills_the_caches_and_skipping_does_not) {
    ck_assert_uint_eq(misses_after(MODE_WARM), 0);
    ck_assert_uint_eq(misses_after(MODE_SKIP), 256);
}

START_TEST(a_checkpoint_loads_into_another_machine) {
    struct machine *saved = machine_from("", contended, 1);
    go(saved, (struct span){.transactions = 60});
    struct buffer state = {0};
    machine_save(saved, &state);
    machine_destroy(saved);

    struct machine *loaded = machine_from("cores=2 core.model=blocking", contended, 1);
    struct cursor cursor = {(uint8_t *)state.data, (uint8_t *)state.data + state.size, false};
    struct error error;
    ck_assert_msg(machine_load(loaded, &cursor, &error), "%s", error.text);
    buffer_free(&state);
    struct counters rest = run_to_end(loaded);
    ck_assert_uint_eq(counters_total(&rest, COUNT_TRANSACTIONS), 100);
}

struct seen {
    uint64_t counts[OBSERVE_KINDS], settled, early;
};

static void see(void *context, const struct observation *observation) {
    struct seen *seen = context;
    seen->counts[observation->kind]++;
    seen->early += observation->cycle < seen->settled;
    seen->settled = observation->settled;
}

START_TEST(an_observer_sees_what_is_counted_and_changes_nothing) {
    struct seen seen = {0};
    struct machine *machine = machine_from("", contended, 1);
    machine_observe(machine, (struct observer){.kinds = UINT32_MAX, .see = see, .context = &seen});
    struct counters counters = run_to_end(machine);
    ck_assert(same_counts(counters, whole_run("", 1)));
    ck_assert_uint_eq(seen.counts[OBSERVE_L1D_MISS], counters_total(&counters, COUNT_L1D_MISSES));
    ck_assert_uint_eq(seen.counts[OBSERVE_L2_FILL], counters_total(&counters, COUNT_L2_MISSES));
    ck_assert_uint_eq(seen.counts[OBSERVE_REDIRECT], counters_total(&counters, COUNT_MISPREDICTS));
    ck_assert_uint_eq(seen.counts[OBSERVE_LOCK_ACQUIRE], 160);
    ck_assert_uint_eq(seen.early, 0);
}

TEST_MAIN(a_seed_repeats_its_run_and_feeds_only_the_perturbation,
          each_source_of_variation_works_alone, a_copy_goes_on_as_its_original_would,
          stopping_and_going_on_changes_nothing, limits_are_exact_in_every_mode,
          a_span_ends_when_one_process_has_its_count,
          warming_fills_the_caches_and_skipping_does_not, a_checkpoint_loads_into_another_machine,
          an_observer_sees_what_is_counted_and_changes_nothing)
