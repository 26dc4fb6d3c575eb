/* Programs of the host, which must print what they print natively. */
#include "base/allocate.h"
#include "tests/workloads/linux/guests.h"

#if defined(VARISIM_X86) && defined(__x86_64__)
#define CAN_RUN true
#else
#define CAN_RUN false
#endif

static struct guest_result simulate(const char *const *words) {
    struct error error;
    char *path = format_text("/usr/bin/%s", words[0]);
    struct source *source =
        program_open(&(struct program_options){.path = path, .arguments = words + 1}, &error);
    ck_assert_msg(source, "%s", error.text);
    free(path);
    struct config config = config_default();
    struct guest_result result = finish_guest(machine_create(&config, &source, 1, 1), MODE_SKIP);
    ck_assert_msg(result.stop == STOP_FINISHED && !result.exit_code, "%s: %s%.500s", words[0],
                  result.error, result.output);
    return result;
}

START_TEST(common_tools_print_what_they_do_natively) {
    static const char *const lines[][6] = {
        {"gzip", "-nc", "text"},
        {"xz", "-0kcT2", "--block-size=4096", "text"},
        {"sort", "-r", "text"},
        {"grep", "-E", "(12|7)[0-9]$", "text"},
        {"env", "awk", "{ s += sqrt($1) } END { print s }", "text"}};
    shell("seq 2000 > text");
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        struct buffer command = {0};
        for (const char *const *word = lines[i]; *word; word++)
            buffer_print(&command, " '%s'", *word);
        if (!shell("env -i PATH=/usr/bin %s > expected", command.data).status) {
            struct guest_result result = simulate(lines[i]);
            write_bytes("found", result.output, result.output_size);
            ck_assert_msg(!shell("cmp expected found").status, "%s", command.data);
        }
        buffer_free(&command);
    }
    ck_assert(path_exists("found"));
}
END_TEST

/* The compiled module holds 1; a source of the same size and date would give 2. */
START_TEST(python_uses_a_compiled_module_just_when_it_would_natively) {
    static const char *const line[] = {"python3", "-S", "-c", "import module; print(module.value)",
                                       NULL};
    if (!path_exists("/usr/bin/python3")) return;
    shell("echo 'value = 1' > module.py; touch -d 2001-01-01 module.py; env -i /usr/bin/python3 -c "
          "'import module'; "
          "echo 'value = 2' > module.py; touch -d 2001-01-01 module.py");
    ck_assert_str_eq(simulate(line).output, "1\n");
    shell("touch module.py");
    ck_assert_str_eq(simulate(line).output, "2\n");
}
END_TEST

START_TEST(a_native_program_is_recorded_for_champsim) {
    json_t *run = shell_json(
        "seq 300 > text; varisim trace record -o t.champsimtrace.xz --skip 50K --instructions 20K "
        "-- /usr/bin/sort text && varisim run --json t.champsimtrace.xz");
    ck_assert_double_eq_tol(number_at(run, "runs/0/metrics/instructions"), 20000, 50);
}
END_TEST

TEST_MAIN_IF(CAN_RUN, "needs an x86-64 host and Zydis 4", common_tools_print_what_they_do_natively,
             python_uses_a_compiled_module_just_when_it_would_natively,
             a_native_program_is_recorded_for_champsim)
