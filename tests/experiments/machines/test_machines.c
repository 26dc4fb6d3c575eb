#include "base/allocate.h"
#include "experiments/machines/data.h"
#include "experiments/machines/machines.h"

#include "base/warning.h"
#include "tests/support/harness.h"

#include <string.h>

static struct error error;

static bool load(const char *name, struct config *config) {
    struct recipe recipe = {0};
    bool loaded =
        recipe_add_file(&recipe, name, NULL, &error) && recipe_resolve(&recipe, config, &error);
    recipe_free(&recipe);
    return loaded;
}

START_TEST(every_preset_is_a_valid_machine) {
    char **names = data_names(DATA_MACHINES);
    struct config config;
    for (char **name = names; *name; name++) ck_assert_msg(load(*name, &config), "%s", error.text);
    data_names_free(names);
    ck_assert(load("Alameldeen-Wood", &config));
    ck_assert_uint_eq(config.cores, 16);
}
END_TEST

START_TEST(a_file_reads_the_same_however_it_was_saved) {
    write_file("plain.ini", "format = 1\ncores = 2 ; two\n[l2]\nsize = 1.5MiB\nl1d.ways = 4\n");
    const char *const conversions[] = {"cat",
                                       "sed 's/$/\\r/'",
                                       "tr '\\n' '\\r'",
                                       "sed '1s/^/\\xef\\xbb\\xbf/'",
                                       "iconv -t UTF-16",
                                       "iconv -t UTF-16BE",
                                       "tr a-z A-Z",
                                       "sed 's/1.5MiB/\"&\"/'",
                                       "sed 's/ = /: /; s/^/  /'"};
    for (size_t i = 0; i < COUNT_OF(conversions); i++) {
        struct config config;
        ck_assert_int_eq(shell("%s <plain.ini >saved.ini", conversions[i]).status, 0);
        ck_assert_msg(load("saved.ini", &config), "%s: %s", conversions[i], error.text);
        ck_assert(config.cores == 2 && config.l2.size == 1536 << 10 && config.l1d.ways == 4);
    }
}
END_TEST

START_TEST(a_mistake_names_its_line_and_cause) {
    const char *const cases[][3] = {
        {"cores = 2\n[l2]\nsiz = 1MiB\n", "m.ini:3: ", "did you mean 'l2.size'"},
        {"[l1d]\nways = 8\nsize = 1000\n", "m.ini:3: ", "not a whole number of sets"},
        {"line_size = 48\n", "m.ini:1: ", "not a power of two"},
        {"cores = 65\n", "m.ini:1: ", "outside the range 1 to 64"},
        {"cores = many\n", "m.ini:1: ", "many"},
        {"cores = 2\ncores = 4\n", "m.ini:2: ", "already set at m.ini:1"},
        {"core.model = fast\n", "m.ini:1: ", "not one of ooo, blocking"},
        {"\ndram.device = ddr9\n", "m.ini:2: ", "ddr9"},
        {"format = 2\n", "m.ini:1: ", "needs a newer varisim"},
        {"cores\n", "m.ini:1: ", "expected KEY = VALUE"},
        {"", "m.ini: ", "empty"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("m.ini", cases[i][0]);
        ck_assert(!load("m.ini", &(struct config){0}));
        assert_contains(error.text, cases[i][1]);
        assert_contains(error.text, cases[i][2]);
    }
    struct shell_result result = shell("varisim run padded -c defualt");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "the nearest is 'default'");
}
END_TEST

START_TEST(a_timing_wins_over_its_device_wherever_it_stands) {
    write_file("m.ini", "[dram]\ntRCD = 30\ndevice = ddr4-3200\n");
    struct config config;
    ck_assert(load("m.ini", &config));
    ck_assert(config.dram.tRCD == 30 && config.dram.CL == 22);
}
END_TEST

START_TEST(every_combination_is_a_machine) {
    struct machine_options options = {
        .settings = {.at = (const char *[]){"cores=2"}, .count = 1},
        .varied = {.at = (const char *[]){"l2.ways=1, 4", "core.rob=16,32,64"}, .count = 2}};
    size_t count = 0;
    struct variant *variants = variants_resolve(&options, &count, &error);
    ck_assert_uint_eq(count, 6);
    ck_assert_str_eq(variants[4].name, "l2.ways=4 core.rob=32");
    const struct config *config = &variants[4].config;
    ck_assert(config->cores == 2 && config->l2.ways == 4 && config->core.rob == 32);
    variants_free(variants, count);
}
END_TEST

START_TEST(an_ambiguous_number_keeps_its_reading_with_a_warning) {
    write_file("dots.ini", "[os]\nquantum = 100.000\n");
    struct words warnings = {0};
    warnings_redirect(warnings_collector(&warnings));
    struct config config;
    ck_assert(load("dots.ini", &config));
    ck_assert_uint_eq(config.os.quantum, 100);

    struct sweep sweep = {0};
    ck_assert(sweep_add(&sweep, "l2.latency", "1,25", "s.ini:1", NULL, &error));
    ck_assert(sweep_add(&sweep, "dram.VDD", "1, 2", "s.ini:2", NULL, &error));
    ck_assert(sweep_add(&sweep, "dram.tCK", "1,25", "s.ini:3", NULL, &error));
    ck_assert_uint_eq(sweep_size(&sweep), 8);
    ck_assert_uint_eq(warnings.count, 2);
    assert_contains(warnings.at[0], "dots.ini:2: 100.000 is read as 100");
    assert_contains(warnings.at[1], "s.ini:3: dram.tCK = 1,25 is read as two values");
    sweep_free(&sweep);
    words_free_all(&warnings);
}
END_TEST

START_TEST(the_words_of_champsim_and_gem5_lead_to_ours) {
    const char *const cases[][2] = {{"--set l2.assoc=4", "'l2.ways'"},
                                    {"--set llc.size=1MiB", "'l2.size'"},
                                    {"--set L2C.mshr_size=4", "'l2.mshrs'"},
                                    {"--set system.cpu.dcache.assoc=4", "'l1d.ways'"},
                                    {"--set system.cpu.numROBEntries=64", "'core.rob'"},
                                    {"--set rob_size=64", "'core.rob'"},
                                    {"--set l1d_size=64KiB", "'l1d.size'"},
                                    {"--l2_assoc=4", "--set l2.ways="},
                                    {"-w 100", "--warmup"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct shell_result result = shell("varisim run padded %s", cases[i][0]);
        ck_assert_int_eq(result.status, 2);
        assert_contains(result.err, cases[i][1]);
    }
    json_t *ours = shell_json("varisim run padded --warmup 1K --instructions 2K --json");
    json_t *theirs = shell_json(
        "varisim run padded --warmup_instructions 1K --simulation-instructions 2K --json");
    ck_assert_double_eq(number_at(ours, "runs/0/metrics/cycles"),
                        number_at(theirs, "runs/0/metrics/cycles"));
}
END_TEST

TEST_MAIN(every_preset_is_a_valid_machine, a_file_reads_the_same_however_it_was_saved,
          a_mistake_names_its_line_and_cause, a_timing_wins_over_its_device_wherever_it_stands,
          every_combination_is_a_machine, an_ambiguous_number_keeps_its_reading_with_a_warning,
          the_words_of_champsim_and_gem5_lead_to_ours)
