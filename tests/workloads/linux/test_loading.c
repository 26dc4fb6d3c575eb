/* Dynamically linked programs, scripts, regions named by function, and the files that a run reads.
 */
#include "tests/workloads/linux/guests.h"

#define COMPILER (GUESTS_ARE_NATIVE ? "cc -O1" : "riscv64-linux-gnu-gcc -O1")
#define SYSROOT (GUESTS_ARE_NATIVE ? NULL : "/usr/riscv64-linux-gnu")

static struct error error;

/* bin/app needs lib/libcount.so, found from its own place, and opens lib/libplug.so later. */
static void build_application(void) {
    write_file("count.c", "__thread int counter = 40;\n"
                          "int count(void) { return ++counter; }\n");
    write_file("plug.c",
               "__thread int plugged = 7;\n"
               "int plug(void) { for (volatile int i = 0; i < 500; i++) {} return plugged; }\n");
    write_file(
        "app.c",
        "#include <dlfcn.h>\n#include <stdio.h>\n"
        "int count(void);\n"
        "__attribute__((noinline)) int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }\n"
        "int main(int argc, char **argv) {\n"
        "    int (*plug)(void) = (int (*)(void))dlsym(dlopen(\"libplug.so\", RTLD_NOW), "
        "\"plug\");\n"
        "    printf(\"%d %d %d\", count(), plug(), fib(argc + 14));\n"
        "    for (int i = 0; i < argc; i++) printf(\" [%s]\", argv[i]);\n"
        "    FILE *data = fopen(\"data\", \"r\");\n"
        "    if (data) putchar(getc(data));\n"
        "}\n");
    struct shell_result built =
        shell("mkdir bin lib && %1$s -shared -fPIC count.c -o lib/libcount.so && %1$s -shared "
              "-fPIC plug.c -o lib/libplug.so && "
              "%1$s app.c -o bin/app -Llib -lcount '-Wl,-rpath,$ORIGIN/../lib'",
              COMPILER);
    ck_assert_msg(!built.status, "%s", built.err);
}

static struct program_options options_for(const char *path) {
    return (struct program_options){.path = path, .sysroot = SYSROOT};
}

static const char *output_of(const char *path) {
    struct guest_result result =
        run_guest((struct guest){options_for(path), "word", .mode = MODE_SKIP});
    ck_assert_msg(result.stop == STOP_FINISHED, "%s", result.error);
    return result.output;
}

static const char *refusal_of(struct program_options options) {
    ck_assert_ptr_null(program_open(&options, &error));
    return error.text;
}

static void check_scripts(void) {
    shell("ln -s bin/app link; printf '#! bin/app  one two \\r\\n' > inner; echo '#!./inner' > "
          "outer; "
          "echo '#!./loop' > loop; echo '#!/no/such' > lost; echo '#!' > empty");
    assert_contains(output_of("link"), "[./link] [word]");
    assert_contains(output_of("outer"), "[bin/app] [one two] [./inner] [./outer] [word]");
    assert_contains(refusal_of(options_for("loop")), "Too many levels");
    assert_contains(refusal_of(options_for("lost")), "its interpreter /no/such: cannot be read");
    assert_contains(refusal_of(options_for("empty")), "names no interpreter");
}

START_TEST(libraries_and_interpreters_are_found_or_named) {
    build_application();
    ck_assert_str_eq(output_of("bin/app"), "41 7 987 [./bin/app] [word]");
    check_scripts();
    shell("mv lib/libcount.so .");
    assert_contains(refusal_of(options_for("bin/app")),
                    "libcount.so: cannot open shared object file");
    shell("head -c 300 libcount.so > lib/libcount.so");
    assert_contains(refusal_of(options_for("bin/app")), "libcount.so");
    shell("sed 's/ld-linux/ld-other/' bin/app > odd");
    assert_contains(refusal_of(options_for("odd")), "is missing; name the folder");
    assert_contains(refusal_of((struct program_options){.path = "odd", .sysroot = "app.c"}),
                    "--sysroot app.c: Not a directory");
}
END_TEST

static uint64_t instructions_in(const char *function) {
    struct guest guest = {.options = options_for("bin/app")};
    guest.options.region = function;
    struct machine *machine = start_guest(guest);
    struct span span = {.mode = MODE_SKIP};
    ck_assert_int_eq(machine_advance(machine, span, &error), STOP_REGION_BEGIN);
    uint64_t before = machine_process_instructions(machine, 0);
    struct machine *copy = machine_copy(machine);
    machine_destroy(machine);
    ck_assert_int_eq(machine_advance(copy, (struct span){0}, &error), STOP_REGION_END);
    uint64_t inside = machine_process_instructions(copy, 0) - before;
    assert_contains(finish_guest(copy, MODE_SKIP).output, "41 7 610");
    return inside;
}

/* fib(15) makes 1,973 calls. */
START_TEST(a_region_is_the_first_call_of_a_function) {
    build_application();
    uint64_t recursive = instructions_in("fib"), loaded_later = instructions_in("plug");
    ck_assert_msg(recursive > 1973 * 5 && recursive < 1973 * 30, "%d", (int)recursive);
    ck_assert_msg(loaded_later > 500 * 4 && loaded_later < 500 * 12, "%d", (int)loaded_later);
    ck_assert_uint_lt(instructions_in("count"), 2000);
    struct program_options options = {.path = GUEST("faults"), .region = "pok"};
    assert_contains(refusal_of(options), "no function 'pok'");
    assert_contains(error.text, "the nearest is 'poke'");
}
END_TEST

START_TEST(a_region_may_name_a_function_of_cpp) {
    write_file(
        "main.c",
        "#define FUNCTION(name, symbol) void name(void) __asm__(symbol); void name(void) {}\n"
        "FUNCTION(a, \"_ZNK4grid6Solver4stepEi\") FUNCTION(b, \"_ZL5sweepv.isra.0\")\n"
        "FUNCTION(c, \"_Z4hidev.cold\") FUNCTION(d, \"_ZN4main4work17h0123456789abcdefE\")\n"
        "int main(void) {}\n");
    shell("%s -static main.c -o named", COMPILER);
    static const char *const known[] = {"step", "Solver::step", "grid::Solver::step", "sweep",
                                        "main::work"};
    static const char *const unknown[] = {"Solver", "tep", "other::step", "hide"};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++) {
        struct source *source =
            program_open(&(struct program_options){.path = "named", .region = known[i]}, &error);
        ck_assert_msg(source && source->has_region, "%s", known[i]);
        source->type->destroy(source);
    }
    for (size_t i = 0; i < sizeof unknown / sizeof *unknown; i++)
        refusal_of((struct program_options){.path = "named", .region = unknown[i]});
}
END_TEST

static bool marks_region(const char *instructions) {
    shell("echo 'int main(void) { __asm__(\"%s\"); }' | %s -xc - -o marked", instructions,
          COMPILER);
    struct program_options options = options_for("marked");
    struct source *source = program_open(&options, &error);
    ck_assert_msg(source, "%s", error.text);
    bool marks = source->has_region;
    source->type->destroy(source);
    return marks;
}

START_TEST(gem5s_marks_are_told_from_numbers) {
    ck_assert(marks_region(GUESTS_ARE_NATIVE ? ".long 0x0040040f" : ".word 0x8000007b"));
    if (GUESTS_ARE_NATIVE) ck_assert(!marks_region("mov $0x0040040f, %eax"));
}
END_TEST

static void check_noticed(const char *change, const char *name) {
    struct program_options options = options_for("bin/app");
    struct machine *machine = start_guest((struct guest){.options = options});
    ck_assert_int_eq(machine_advance(machine, (struct span){.mode = MODE_SKIP}, &error),
                     STOP_FINISHED);
    json_t *files = program_files_read(machine_source(machine, 0));
    machine_destroy(machine);
    shell("touch -d 2001-01-01 lib/*; echo more >> unread");
    ck_assert_msg(program_files_unchanged(files, &options, &error), "%s", error.text);
    shell("%s", change);
    ck_assert(!program_files_unchanged(files, &options, &error));
    assert_contains(error.text, name);
    json_decref(files);
}

START_TEST(every_file_read_is_in_the_fingerprint_and_the_checkpoint) {
    build_application();
    check_noticed("echo a > data", "./data");
    check_noticed("echo b > data", "./data");
    check_noticed("sed -i s/GCC:/gcc:/ lib/libplug.so", "./lib/libplug.so");

    struct guest guest = {.options = options_for("bin/app")};
    guest.options.region = "fib";
    struct machine *machine = start_guest(guest);
    ck_assert_int_eq(machine_advance(machine, (struct span){.mode = MODE_SKIP}, &error),
                     STOP_REGION_BEGIN);
    struct buffer state = {0};
    machine_save(machine, &state);
    machine_destroy(machine);
    const struct cursor whole = {(uint8_t *)state.data, (uint8_t *)state.data + state.size, false};
    struct cursor cursor = whole;
    machine = start_guest(guest);
    ck_assert_msg(machine_load(machine, &cursor, &error), "%s", error.text);
    ck_assert_int_eq(machine_advance(machine, (struct span){0}, &error), STOP_REGION_END);
    assert_contains(finish_guest(machine, MODE_SKIP).output, "41 7 610");
    shell("sed -i s/gcc:/GCC:/ lib/libplug.so");
    machine = start_guest(guest);
    cursor = whole;
    ck_assert(!machine_load(machine, &cursor, &error));
    assert_contains(error.text, "libplug.so, which has since changed");
    machine_destroy(machine);
    buffer_free(&state);
}
END_TEST

START_TEST(a_bare_name_is_a_file_here_or_else_in_path) {
    shell("mkdir shims tools; echo '#!/bin/sh' > shims/mine; chmod +x shims/mine; cp " GUEST(
        "files") " tools/mine");
    const char *command = "PATH=$PWD/shims:$PWD/tools:$PATH varisim run --json -- mine";
    struct shell_result result = shell("%s echoing", command);
    assert_contains(result.err, "exited with code 7");
    assert_contains(result.err, "shims/mine is a version manager's script");
    assert_contains(result.err, "--stdin FILE");
    ck_assert(!contains(shell("varisim run --stdin /dev/null -- tools/mine echoing").err,
                        "--stdin FILE"));
    shell("cp " GUEST("faults") " mine");
    assert_contains(shell("%s crashing", command).err, "in poke");
}
END_TEST

TEST_MAIN_IF(path_exists(GUEST("files")), GUESTS_MISSING,
             libraries_and_interpreters_are_found_or_named,
             a_region_is_the_first_call_of_a_function, a_region_may_name_a_function_of_cpp,
             gem5s_marks_are_told_from_numbers,
             every_file_read_is_in_the_fingerprint_and_the_checkpoint,
             a_bare_name_is_a_file_here_or_else_in_path)
