/* Compiled programs on the whole machine. Their own assertions are in guest/. */
#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"

#include <string.h>

#define THREADS GUEST("threads")
#define FILES GUEST("files")
#define FAULTS GUEST("faults")

START_TEST(locks_and_atomics_lose_no_update_in_any_mode) {
    for (uint64_t cores = 1; cores <= 16; cores *= GUESTS_ARE_NATIVE ? 8 : 4)
        for (enum machine_mode mode = MODE_TIMED; mode <= MODE_SKIP; mode++) {
            struct guest_result result = run_guest((struct guest){
                .options.path = THREADS, .scenario = "counting", .cores = cores, .mode = mode});
            ck_assert_msg(result.stop == STOP_FINISHED, "%s", result.error);
            ck_assert_uint_eq(result.transactions, 1200);
        }
}
END_TEST

START_TEST(the_seed_decides_who_wins_locks) {
    struct guest guest = {.options.path = THREADS, .scenario = "counting", .seed = 1};
    char *first = copy_text(run_guest(guest).output);
    ck_assert_str_eq(run_guest(guest).output, first);
    while (strcmp(run_guest(guest).output, first) == 0) ck_assert_uint_lt(++guest.seed, 20);
    free(first);
}
END_TEST

START_TEST(marks_bound_the_region) {
    struct error error;
    struct machine *machine =
        start_guest((struct guest){.options.path = THREADS, .scenario = "counting"});
    ck_assert(machine_source(machine, 0)->has_region);
    ck_assert(machine_advance(machine, (struct span){.mode = MODE_SKIP}, &error) ==
              STOP_REGION_BEGIN);
    ck_assert(machine_advance(machine, (struct span){0}, &error) == STOP_REGION_END);
    machine_destroy(machine);
    machine = start_guest((struct guest){.options.path = FILES});
    ck_assert(!machine_source(machine, 0)->has_region);
    machine_destroy(machine);
}
END_TEST

#define PASSES(test, path, scenario)                                                               \
    START_TEST(test) {                                                                             \
        pass_scenario(path, scenario);                                                             \
    }                                                                                              \
    END_TEST

PASSES(a_spinning_thread_sees_plain_stores, THREADS, "spinning")
PASSES(sleeps_and_timeouts_take_simulated_time, THREADS, "sleeping")
PASSES(pipes_block_both_ends, THREADS, "piping")
PASSES(select_waits_for_a_pipe_or_its_timeout, THREADS, "selecting")
PASSES(cpu_time_counts_only_time_on_a_core, THREADS, "accounting")
PASSES(the_stack_can_be_found_and_enlarged, FAULTS, "growing")
PASSES(changes_to_mappings_take_effect_at_once, FAULTS, "remapping")
PASSES(code_can_be_rewritten_protected_and_unmapped, FAULTS, "rewriting")
PASSES(signals_are_masked_awaited_and_interrupt, FAULTS, "signalling")
PASSES(a_handler_can_run_on_another_stack, FAULTS, "surviving")

START_TEST(threads_can_be_started_without_end) {
    struct guest guest = {.options.path = THREADS, .scenario = "churning", .mode = MODE_SKIP};
    ck_assert_str_eq(run_guest(guest).output, "done\n");
}
END_TEST

START_TEST(nothing_of_the_host_shows) {
    const char *environment[] = {"MODE=fast", NULL};
    struct guest guest = {{.path = "threads", .environment = environment}, "observing", .cores = 3};
    shell("mkdir -p else/where && cp " THREADS " . && cp threads else/where");
    char *first = copy_text(run_guest(guest).output);
    assert_contains(first, "cores 3, mode fast, path unset");
    guest.options.path = "else/where/threads";
    guest.options.directory = "else/where";
    ck_assert_str_eq(run_guest(guest).output, first);
    free(first);
}
END_TEST

START_TEST(changes_to_files_stay_in_the_overlay_until_saved) {
    shell("mkdir data; printf host > kept; printf moving > data/moved; touch doomed");
    pass_scenario(FILES, "changing");
    ck_assert_str_eq(shell("cat kept data/moved doomed").out, "hostmoving");
    ck_assert(path_exists("doomed") && !path_exists("made") && !path_exists("/varisim-test-file"));
    ck_assert_str_eq(shell("cd saved; cat kept _root/varisim-test-file; wc -c < made/here").out,
                     "host and guestoutside5\n");
}
END_TEST

START_TEST(a_renamed_folder_takes_its_files_along) {
    shell("mkdir data");
    pass_scenario(FILES, "renaming");
    ck_assert_str_eq(shell("cd saved; ls; cat z/b/file ab/file").out, "ab\nz\ndeepbeside");
}
END_TEST

START_TEST(folders_list_in_order_with_simulated_status) {
    shell("mkdir -p data/e; touch data/d data/c data/a");
    char *first = copy_text(pass_scenario(FILES, "listing").output);
    assert_contains(first, "./ ../ a b d e/ ");
    shell("mv data old; cp -r old data; touch -d 2001-01-01 data/a");
    ck_assert_str_eq(pass_scenario(FILES, "listing").output, first);
    free(first);
}
END_TEST

START_TEST(mapped_files_agree_with_reads_and_writes) {
    write_file("kept", "host");
    pass_scenario(FILES, "mapping");
    ck_assert_str_eq(shell("cat kept saved/kept").out, "hostmust");
}
END_TEST

START_TEST(refused_calls_fail_and_are_named_once) {
    shell("mkfifo fifo; ln -s /proc link");
    const char *warnings = pass_scenario(FILES, "escaping").warnings;
    assert_contains(warnings, "fifo is a FIFO");
    assert_contains(warnings, "(clone of a new process, as in fork) is not supported");
    assert_contains(warnings, "/proc/self/io is not simulated");
    ck_assert(!path_exists("touched"));
    assert_contains(warnings, "(socket)");
    ck_assert(!contains(strstr(warnings, "(socket)") + 1, "(socket)"));
}
END_TEST

START_TEST(a_write_blocks_for_the_disk) {
    struct error error;
    struct config config = config_default();
    struct source *source = program_open(
        &(struct program_options){.path = FILES, .arguments = (const char *[]){"waiting", NULL}},
        &error);
    struct machine *machine = machine_create(&config, &source, 1, 1);
    source->type->attach(source, &(struct source_host){4, config.clock, 3000000, 500000000});
    long taken = strtol(finish_guest(machine, MODE_TIMED).output, NULL, 10);
    ck_assert_msg(taken >= 5000000 && taken < 5100000, "%ld", taken);
}
END_TEST

START_TEST(input_output_and_the_exit_code_are_kept) {
    struct guest_result result = run_guest((struct guest){
        {.path = FILES, .input = "a\0\xff", .input_size = 3}, .scenario = "echoing"});
    ck_assert(result.stop == STOP_FINISHED && result.exit_code == 7 && result.output_size == 3);
    ck_assert_mem_eq(result.output, "a\0\xff", 3);
}
END_TEST

static struct guest_result run_limited(const char *path, const char *scenario) {
    return run_guest((struct guest){
        .options = {.path = path, .memory_limit = 12 << 20, .instruction_limit = 3000000},
        .scenario = scenario,
        .mode = MODE_SKIP});
}

static const char *failure_of(const char *path, const char *scenario) {
    struct guest_result result = run_limited(path, scenario);
    ck_assert_int_eq(result.stop, STOP_FAILED);
    return result.error;
}

START_TEST(memory_follows_the_pages_written) {
    ck_assert_str_eq(run_limited(FAULTS, "sparse").output, "done\n");
}
END_TEST

START_TEST(a_crash_names_signal_address_and_functions) {
    const char *report = failure_of(FAULTS, "crashing");
    assert_contains(report, "faults crashed with SIGSEGV: writing address 0x10;");
    assert_contains(report, "in poke, called from crashing, from main");
    report = failure_of(FAULTS, "asserting");
    assert_contains(report, "SIGABRT");
    assert_contains(report, "from asserting");
    report = failure_of(FAULTS, "overflowing");
    assert_contains(report, "a stack overflow");
}
END_TEST

START_TEST(endless_programs_and_hogs_meet_their_limits) {
    const char *report = failure_of(FAULTS, "endless");
    assert_contains(report, "3000000 instructions (--max-instructions)");
    assert_contains(report, "in endless");
    report = failure_of(FAULTS, "hogging");
    assert_contains(report, "12MiB (--max-memory)");
    report = failure_of(FILES, "filling");
    assert_contains(report, "12MiB (--max-memory)");
}
END_TEST

START_TEST(a_deadlock_names_each_wait) {
    struct guest_result result = run_limited(THREADS, "deadlock");
    ck_assert_int_eq(result.stop, STOP_DEADLOCK);
    assert_contains(result.error, "waits for thread 1 to end");
    assert_contains(result.error, "'first_lock', held by thread 0");
    assert_contains(result.error, "waits for barrier");
    assert_contains(result.error, "waits for condition");
    assert_contains(result.error, "from get_stuck");
}
END_TEST

TEST_MAIN_IF(path_exists(THREADS), GUESTS_MISSING, locks_and_atomics_lose_no_update_in_any_mode,
             the_seed_decides_who_wins_locks, marks_bound_the_region,
             a_spinning_thread_sees_plain_stores, sleeps_and_timeouts_take_simulated_time,
             pipes_block_both_ends, select_waits_for_a_pipe_or_its_timeout,
             cpu_time_counts_only_time_on_a_core, the_stack_can_be_found_and_enlarged,
             a_renamed_folder_takes_its_files_along, changes_to_mappings_take_effect_at_once,
             code_can_be_rewritten_protected_and_unmapped, signals_are_masked_awaited_and_interrupt,
             a_handler_can_run_on_another_stack, threads_can_be_started_without_end,
             nothing_of_the_host_shows, changes_to_files_stay_in_the_overlay_until_saved,
             folders_list_in_order_with_simulated_status, mapped_files_agree_with_reads_and_writes,
             refused_calls_fail_and_are_named_once, a_write_blocks_for_the_disk,
             input_output_and_the_exit_code_are_kept, memory_follows_the_pages_written,
             a_crash_names_signal_address_and_functions,
             endless_programs_and_hogs_meet_their_limits, a_deadlock_names_each_wait)
