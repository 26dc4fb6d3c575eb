#include "base/allocate.h"
#include "experiments/screen/screening.h"
#include "stats/chaos/marginal.h"
#include "stats/distributions.h"
#include "tests/support/harness.h"

#include <gsl/gsl_randist.h>
#include <string.h>

#define FACTORS                                                                                    \
    "--set memory.model=fixed --set l2.size=64KiB --set cores=1 --factor divide.latency=40,10 "    \
    "--factor memory.latency=200,50 --factor fp_add.latency=5,1 --tie "                            \
    "divide.interval=divide.latency "

static void write_traces(void) {
    write_file("divide.txt",
               "varisim-trace 1\nthreads 1\nrepeat 300\ndivide reads r1 writes r1\nend\n");
    write_file("chase.txt", "varisim-trace 1\nthreads 1\nrepeat 300\n"
                            "load 0x100000 stride 64 reads r1 writes r1\nend\n");
}

static const char *text_at(json_t *value, const char *path) {
    return json_string_value(json_at(value, path));
}

static json_t *factor_named(json_t *analysis, const char *name) {
    json_t *factor = NULL;
    size_t i = 0;
    json_array_foreach(json_at(analysis, "factors"), i, factor) {
        if (strcmp(text_at(factor, "name"), name) == 0) return factor;
    }
    ck_abort_msg("no factor %s", name);
    return NULL;
}

static void assert_refused(const char *arguments, const char *cause) {
    struct shell_result result = shell("varisim screen %s", arguments);
    ck_assert_msg(result.status == 2 && !*result.out, "%s gave %d", arguments, result.status);
    assert_contains(result.err, cause);
}

START_TEST(finds_each_workloads_bottleneck) {
    write_traces();
    json_t *result =
        shell_json("varisim screen divide.txt chase.txt ./chase.txt --runs 3 --json " FACTORS);
    json_t *divide = factor_named(result, "divide.latency"),
           *memory = factor_named(result, "memory.latency");
    ck_assert_double_eq(number_at(divide, "effects/0/rank"), 1);
    ck_assert_double_eq_tol(number_at(divide, "effects/0/effect"), -30.0 * 300 * 4, 200);
    ck_assert_double_eq(number_at(memory, "effects/1/rank"), 1);
    ck_assert(json_is_true(json_at(memory, "effects/1/above_noise")));
    ck_assert(json_is_false(json_at(divide, "effects/1/above_noise")));
    ck_assert_str_eq(text_at(result, "factors/0/name"), "memory.latency");
    ck_assert_double_eq(number_at(memory, "rank_sum"), 4);
    ck_assert_uint_eq(json_array_size(json_at(result, "groups/0")), 1);
    ck_assert_str_eq(text_at(result, "workloads/2"), "chase.txt (2)");
    ck_assert_double_ne(number_at(result, "configurations/0/first_seed"),
                        number_at(result, "configurations/1/first_seed"));
}

START_TEST(a_parameter_without_effect_does_not_stand_out) {
    write_file("walk.txt", "varisim-trace 1\nthreads 1\nrepeat 4000\n"
                           "load 0x100000 stride 64 span 64KiB reads r1 writes r1\nend\n");
    static const char *const ways[][2] = {{"", "share one page placement"},
                                          {"--set os.pages=random", "cover placements"},
                                          {"--runs 3", "cover placements"}};
    for (size_t i = 0; i < COUNT_OF(ways); i++) {
        const char *idle =
            "varisim screen walk.txt --set cores=1 --set l2.size=128KiB --set l2.ways=1 "
            "--set l1d.size=4KiB --factor fp_sqrt.latency=20,30 --factor fp_add.latency=2,4 "
            "--factor divide.latency=20,30 --json";
        json_t *result = shell_json("%s %s", idle, ways[i][0]);
        assert_contains(text_at(result, "sentence"), "none is shown to affect cycles");
        assert_contains(text_at(result, "placement"), ways[i][1]);
        result = shell_json("%s %s --factor l2.latency=10,200", idle, ways[i][0]);
        assert_contains(text_at(result, "sentence"), "only l2.latency is shown");
    }
}

/* Normal noise alone, one run a row: some factor ranks first in each, but seldom stands out. */
START_TEST(noise_stands_out_no_more_often_than_stated) {
    enum { TRIALS = 2000, FACTORS_TRIED = 5 };
    gsl_rng *generator = generator_create(1, 0);
    size_t false_findings = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        struct screening screening = {.design = design_plackett_burman(8)};
        design_fold_over(&screening.design);
        for (size_t i = 0; i < screening.design.columns; i++)
            words_add(&screening.factors,
                      format_text(i < FACTORS_TRIED ? "knob%zu" : "dummy%zu", i));
        for (int w = 0; w < 2; w++) words_add(&screening.workloads, format_text("app%d", w));
        screening_reserve(&screening);
        for (size_t i = 0; i < 2 * screening.design.rows; i++)
            screening_add(&screening, i % 2, i / 2, 100 + gsl_ran_ugaussian(generator));
        struct allocations memory = {0};
        struct screen_stage stage =
            screening_analyse(&screening, (struct analysis_options){0.95, 0}, &memory);
        bool found = false;
        for (size_t i = 0; i < stage.factor_count; i++)
            found |= factor_stands_out(&stage.factors[i]) == ANSWER_YES;
        false_findings += found;
        allocations_free(&memory);
        screening_free(&screening);
    }
    gsl_rng_free(generator);
    ck_assert_uint_gt(false_findings, 0);
    ck_assert_double_gt(binomial_at_least(false_findings, TRIALS, 0.05), 0.001);
}

START_TEST(the_default_is_the_papers_design) {
    write_traces();
    json_t *result =
        shell_json("varisim screen divide.txt --set cores=1 --set l2.size=256KiB --json");
    ck_assert_uint_eq(json_array_size(json_at(result, "factors")), 43);
    ck_assert_uint_eq(json_array_size(json_at(result, "configurations")), 88);
    ck_assert_str_eq(text_at(result, "factors/0/name"), "divide.latency");
    json_t *low = json_at(result, "configurations/43/settings"),
           *high = json_at(result, "configurations/87/settings");
    const char *const tied[][3] = {{"core.store_queue", "2", "64"},
                                   {"memory.bus_cycles", "4", "1"},
                                   {"fp_sqrt.interval", "35", "15"},
                                   {"dtlb.miss_latency", "80", "30"}};
    for (size_t i = 0; i < COUNT_OF(tied); i++) {
        ck_assert_str_eq(text_at(low, tied[i][0]), tied[i][1]);
        ck_assert_str_eq(text_at(high, tied[i][0]), tied[i][2]);
    }
    ck_assert_ptr_null(json_object_get(low, "l2.size"));
}

START_TEST(an_enhancement_and_a_follow_up) {
    write_traces();
    const char *options =
        FACTORS "--dummies 1 --enhancement l1d.prefetcher=stride --follow-up 2 --runs 2";
    json_t *result = shell_json("varisim screen chase.txt --json %s", options);
    ck_assert_double_gt(number_at(factor_named(json_at(result, "enhancement"), "memory.latency"),
                                  "effects/0/effect"),
                        0.8 *
                            number_at(factor_named(result, "memory.latency"), "effects/0/effect"));
    ck_assert_double_eq(number_at(result, "enhancement/changes/0/change"), 0);
    ck_assert_double_eq(number_at(result, "follow_up/design/configurations"), 4);
    ck_assert_str_eq(text_at(result, "follow_up/anova/0/terms/0/name"), "memory.latency");
    ck_assert_double_gt(number_at(result, "follow_up/anova/0/terms/0/percent"), 99);
    const char *text = shell("varisim screen chase.txt --csv effects.csv %s", options).out;
    assert_contains(text, "before and after l1d.prefetcher=stride");
    assert_contains(text, "Analysis of variance of chase.txt");
    assert_contains(read_file("effects.csv"), "follow_up,memory.latency,chase.txt,1,1,");
}

START_TEST(a_hundred_factors_go_out_and_come_back) {
    struct shell_result made =
        shell("varisim screen --export design.csv $(seq -f '--factor=knob%%g=slow,fast' 100) && "
              "tr -d '\\r' <design.csv | awk -F, 'NR == 1 {print $0 \",app\"; next} "
              "{print $0 \",\" 100 - 9 * $43 + 2 * $8 + 5 * $2 * $3}' >done.csv");
    ck_assert_int_eq(made.status, 0);
    json_t *result = shell_json("varisim screen --responses done.csv --json");
    ck_assert_str_eq(text_at(result, "factors/0/name"), "knob42");
    ck_assert_double_eq(number_at(result, "factors/0/effects/0/effect"), -9 * 208);
    ck_assert_str_eq(text_at(result, "factors/1/name"), "knob7");
    ck_assert_double_eq(number_at(result, "factors/2/effects/0/effect"), 0);
    ck_assert_uint_eq(json_array_size(json_at(result, "workloads")), 1);
}

/* The layout of an exported design must stay readable. */
START_TEST(responses_come_in_several_layouts) {
    const char *const layouts[] = {
        "configuration,a,b,dummy1,set:a,set:b,app\n1,1,1,-1,2,y,9\n2,-1,1,1,1,y,3\n3,1,-1,1,2,x,"
        "8\n4,-1,-1,-1,1,x,2\n",
        "\xef\xbb\xbfRun;A;B;Dummy "
        "1;App\r\n4;-;-;-;2,0\r\n1;+;+;-;8,5\r\n1;+;+;-;9,5\r\n2;-;+;+;3,0\r\n3;+;-;+;8,0\r\n",
        "workload,configuration,cycles\napp,2,3\napp,1,9\napp,4,2\napp,3,8\n"};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        write_file("responses.csv", layouts[i]);
        json_t *result = shell_json("varisim screen --responses responses.csv --json --no-foldover "
                                    "--factor a=1,2 --factor b=x,y");
        ck_assert_double_eq(number_at(result, "factors/0/effects/0/effect"), 12);
        ck_assert_double_eq(number_at(result, "factors/1/effects/0/effect"), 2);
        ck_assert(json_is_true(json_at(result, "factors/2/dummy")));
    }
}

START_TEST(bad_tables_are_refused) {
    const char *const tables[][2] = {
        {"a,b,y\n1,1,9\n-1,1,3\n1,-1,8\n", "not orthogonal"},
        {"a,b,y\n1,1,9\n-1,1,\n1,-1,8\n-1,-1,2\n", "bad.csv:3: y has no response"},
        {"a,b,y\n1,1,9\n-1,1,3\n1,-1,8\n-1,0,2\n", "bad.csv:5: '0' under b is not 1 or -1"},
        {"a,b\n1,1\n-1,1\n1,-1\n-1,-1\n", "no column of responses"},
        {"y\n5\n6\n", "not the 88 of the design"}};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        write_file("bad.csv", tables[i][0]);
        assert_refused("--responses bad.csv", tables[i][1]);
    }
    write_file("bad.csv", "factor,app\nrob,1\nl2,7\n");
    assert_refused("--ranks bad.csv", "bad.csv:3: '7' under app is not a rank");
}

START_TEST(bad_designs_are_refused_before_any_run) {
    write_traces();
    assert_refused("chase.txt --factor l1d.size=256,32KiB --factor l1d.ways=2,8 --out runs",
                   "is impossible: l1d.size: 256 is not a whole number of sets");
    ck_assert(!path_exists("runs"));
    assert_refused("chase.txt --factor core.robb=8,64", "did you mean 'core.rob'");
    assert_refused("chase.txt --factor core.rob=8", "not KEY=LOW,HIGH");
    assert_refused("chase.txt --factor core.rob=8,8", "both levels");
    assert_refused("chase.txt --factor core.rob=8,64 --set core.rob=32", "already given");
    assert_refused("chase.txt --tie core.width=2*cores --tie cores=core.width",
                   "depends on itself");
    assert_refused("chase.txt --enhancement core.rob=512", "the design varies core.rob");
    assert_refused("chase.txt --factor core.rob=8,64 --follow-up 2", "only 1 factors");
    assert_refused("chase.txt --instructions 1M", "too short");
    assert_refused("--export - $(seq -f '--factor=k%g=1,2' 101)", "limit of 100");
    assert_refused("", "give one of");
}

TEST_MAIN(finds_each_workloads_bottleneck, a_parameter_without_effect_does_not_stand_out,
          noise_stands_out_no_more_often_than_stated, the_default_is_the_papers_design,
          an_enhancement_and_a_follow_up, a_hundred_factors_go_out_and_come_back,
          responses_come_in_several_layouts, bad_tables_are_refused,
          bad_designs_are_refused_before_any_run)
