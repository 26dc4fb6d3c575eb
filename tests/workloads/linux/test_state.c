/* Copies and checkpoints of a program in mid-run. */
#include "base/allocate.h"
#include "base/random.h"
#include "tests/workloads/linux/guests.h"

#include <pthread.h>

static const struct guest journals = {.options = {.path = GUEST("threads"),
                                                  .input = "\1\1\1\1\1\2\2\2\2\2\3\3\3\3\3",
                                                  .input_size = 15,
                                                  .instruction_limit = 1000000},
                                      .scenario = "journals"};
#define JOURNALS_OUTPUT "begun\n600 630\ndone\n"

static struct error error;

static struct machine *start_and_advance(struct guest guest, uint64_t instructions) {
    struct machine *machine = start_guest(guest);
    struct span span = {.instructions = instructions};
    ck_assert_int_eq(machine_advance(machine, span, &error), STOP_LIMIT);
    return machine;
}

START_TEST(a_copy_and_its_original_end_alike) {
    const struct guest rewriting = {.options.path = GUEST("faults"), .scenario = "rewriting"};
    for (uint64_t sixteenths = 1; sixteenths < 16; sixteenths += GUESTS_ARE_NATIVE ? 7 : 1) {
        struct guest guest = sixteenths % 2 ? journals : rewriting;
        struct machine *original =
            start_and_advance(guest, run_guest(guest).instructions * sixteenths / 16);
        struct machine *copy = machine_copy(original);
        uint64_t cycles = finish_guest(original, MODE_TIMED).cycles;
        struct guest_result result = finish_guest(copy, MODE_TIMED);
        ck_assert_str_eq(result.output, sixteenths % 2 ? JOURNALS_OUTPUT : "done\n");
        ck_assert_uint_eq(result.cycles, cycles);
    }
}
END_TEST

static void *run_a_copy(void *original) {
    struct error own;
    struct machine *copy = machine_copy(original);
    machine_advance(copy, (struct span){0}, &own);
    return copy;
}

START_TEST(copies_run_on_several_host_threads) {
    struct machine *original = start_and_advance(journals, 9000);
    pthread_t threads[4];
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        pthread_create(&threads[i], NULL, run_a_copy, original);
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        void *copy = NULL;
        pthread_join(threads[i], &copy);
        ck_assert_str_eq(finish_guest(copy, MODE_TIMED).output, JOURNALS_OUTPUT);
    }
    machine_destroy(original);
}
END_TEST

static struct buffer checkpoint_at(uint64_t instructions) {
    struct buffer state = {0};
    struct machine *machine = start_and_advance(journals, instructions);
    machine_save(machine, &state);
    machine_destroy(machine);
    return state;
}

static struct cursor cursor_over(const struct buffer *state, size_t size) {
    return (struct cursor){(uint8_t *)state->data, (uint8_t *)state->data + size, false};
}

START_TEST(a_checkpoint_resumes_on_another_machine) {
    uint64_t length = run_guest(journals).instructions;
    for (uint64_t left = 20000; left < length; left += left / (GUESTS_ARE_NATIVE ? 1 : 8)) {
        struct buffer state = checkpoint_at(length - left);
        struct cursor cursor = cursor_over(&state, state.size);
        struct guest other = journals;
        other.cores = 2;
        struct machine *machine = start_guest(other);
        ck_assert_msg(machine_load(machine, &cursor, &error), "%s", error.text);
        ck_assert_str_eq(finish_guest(machine, MODE_TIMED).output, JOURNALS_OUTPUT);
        ck_assert_mem_eq(read_file("saved/c"), "\0\1\2\3\4", 5);
        buffer_free(&state);
    }
}
END_TEST

START_TEST(a_checkpoint_of_other_input_is_refused) {
    struct buffer state = checkpoint_at(9000);
    struct cursor cursor = cursor_over(&state, state.size);
    struct guest other = journals;
    other.options.input_size--;
    struct machine *machine = start_guest(other);
    ck_assert(!machine_load(machine, &cursor, &error));
    assert_contains(error.text, "other arguments, environment or input");
    machine_destroy(machine);
    buffer_free(&state);
}
END_TEST

START_TEST(a_damaged_checkpoint_is_refused_or_runs_safely) {
    enum { FIELD_BYTES = 3000 }; /* pages fill the rest */
    struct random random = random_seeded(1, 0);
    struct buffer state = checkpoint_at(12000);
    struct machine *unstarted = start_guest(journals);
    int refused = 0, tries = GUESTS_ARE_NATIVE ? 40 : 200;
    for (int i = 0; i < tries; i++) {
        char *byte = &state.data[random_below(&random, FIELD_BYTES)], before = *byte;
        *byte = (char)(i % 2 ? random_next(&random) : random_below(&random, 4));
        struct cursor cursor =
            cursor_over(&state, i % 20 ? state.size : random_below(&random, state.size));
        struct machine *machine = machine_copy(unstarted);
        if (machine_load(machine, &cursor, &error))
            machine_advance(machine, (struct span){.mode = MODE_SKIP, .instructions = 50000},
                            &error);
        else
            refused++;
        machine_destroy(machine);
        *byte = before;
    }
    ck_assert_int_gt(refused, tries / 10);
    machine_destroy(unstarted);
    buffer_free(&state);
}
END_TEST

TEST_MAIN_IF(path_exists(GUEST("threads")), GUESTS_MISSING, a_copy_and_its_original_end_alike,
             copies_run_on_several_host_threads, a_checkpoint_resumes_on_another_machine,
             a_checkpoint_of_other_input_is_refused, a_damaged_checkpoint_is_refused_or_runs_safely)
