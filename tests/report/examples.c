#include "tests/report/examples.h"

#include "base/allocate.h"
#include "base/error.h"
#include "base/random.h"

#define DISTRIBUTION "histogram cumulative confidence"
#define COMPARISON "runs speedups wcr wrong-by-runs " DISTRIBUTION
#define SMALL_L2 " --set l2.size=64KiB"

static const struct example examples[] = {
    {"one-run", "run locks.txt", "cpi-stack"},
    {"many-runs", "run locks.txt --runs 8 --interval 2000 --property 'ipc > 0'" SMALL_L2,
     "runs " DISTRIBUTION " cpi-stack over-time over-time-2 over-time-3"},
    {"two", "compare locks.txt --vary l2.latency=16,17 --runs 8" SMALL_L2, COMPARISON " cpi-stack"},
    {"twenty",
     "compare locks.txt --vary l2.latency=4,8,16,32,64 --vary core.rob=16,32,64,128 --runs "
     "3" SMALL_L2,
     "runs speedups sweep-l2-latency sweep-core-rob anova wcr wrong-by-runs " DISTRIBUTION
     " cpi-stack"},
    {"no-variance",
     "compare locks.txt --vary l2.latency=16,30 --set perturb.max=0 --runs 3" SMALL_L2,
     "runs speedups cpi-stack"},
    {"long-names", "analyze long.csv --metric time --by name", COMPARISON},
    {"hostile", "analyze hostile.csv --metric time --by name", COMPARISON},
    {"gains", "analyze gains.csv --metric time --by name",
     "runs gains wcr wrong-by-runs " DISTRIBUTION},
    {"evaluate", "evaluate hostile.csv --metric time --by name --trials 10", "errors-2 errors-4"},
    {"study", "study study.ini --out study",
     "suite s-curve runs speedups wcr wrong-by-runs " DISTRIBUTION " cpi-stack"
     " runs-2 speedups-2 wcr-2 wrong-by-runs-2 histogram-2 cumulative-2 confidence-2 cpi-stack-2"},
    {"check", "check check.ini",
     "claims starts runs speedups wcr wrong-by-runs " DISTRIBUTION " cpi-stack over-time"},
    {"screen",
     "screen locks.txt sweep.txt --factor core.rob=16,128 --factor l2.latency=8,32 --factor "
     "core.width=1,4" SMALL_L2,
     "rank-sums ranks effects effects-2 distances anova anova-2"},
    {"sample",
     "sample sweep.txt --vary core.rob=16,128 --units 30 --unit-size 100 --unit-warmup "
     "100" SMALL_L2,
     "cpi speedups error units"},
    {"uncertainty",
     "uncertainty sweep.txt --param 'l2.latency ~ discrete_uniform(8, 32)' --param 'core.rob ~ "
     "discrete_uniform(16, "
     "128)' --instructions 2000" SMALL_L2,
     "distribution sobol"},
    {"dram", "dram requests.trace", "latency energy"},
    {"explain", "explain locks.txt --set perturb.start_skew=2000", "schedules gap"},
    {"profile", "profile locks.txt --runs 4", "causes flame"},
    {"sharing", "profile locks.txt --runs 4 --by cache-line", "flame"},
    {"why", "profile sweep.txt --runs 5 --vary l2.latency=10,40",
     "flame-difference causes flame causes-2 flame-2"},
    {"line", "explain locks.txt --line 0x8000 --steps 40", "states"},
};

const struct example *example_at(size_t index) {
    return index < COUNT_OF(examples) ? &examples[index] : NULL;
}

/* 12 runs of each group, around `centre`. Group i is named by the prefix and i. */
static void write_runs(const char *path, const char *prefix, int groups, double centre) {
    struct random random = random_seeded(1, 0);
    FILE *file = fopen(path, "w");
    fputs("name,time\n", file);
    for (int i = 0; i < 12 * groups; i++) {
        fputc('"', file);
        for (const char *c = prefix; *c; c++) fprintf(file, *c == '"' ? "\"\"" : "%c", *c);
        fprintf(file, "%d\",%.3f\n", i % groups, centre + i % groups + 4 * random_unit(&random));
    }
    fclose(file);
}

void examples_prepare(void) {
    write_file("locks.txt",
               "varisim-trace 1\nthreads 6\nrepeat 6\n"
               "load 0x10000000 per-thread 1MiB random 1MiB reads r1 writes r1\ncompute 100\n"
               "lock table\nstore 0x8000\nunlock table\ntransaction\nend\n");
    write_file("sweep.txt", "varisim-trace 1\nthread 0\nrepeat 2000\n"
                            "load 0x10000000 random 96KiB writes r1\ncompute 10\nend\n");
    write_file("requests.trace", "0x0 READ 0\n0x40 READ 1\n0x80000 WRITE 2\n0x100000 READ 3\n");
    write_file("study.ini",
               "[study]\nruns = 6\n[workload locks]\nrun = locks.txt\n"
               "[workload sweep]\nrun = sweep.txt --instructions 2000\n"
               "[config near]\nl2.size = 64KiB\n[config far]\nl2.size = 64KiB\nl2.latency = 40\n");
    write_file("check.ini",
               "[study]\nruns = 6\ninterval = 1000\nstarts = 2 every 4000\n"
               "[workload sweep]\nrun = sweep.txt --instructions 2000\n"
               "[config near]\nl2.size = 64KiB\n[config far]\nl2.size = 64KiB\nl2.latency = 40\n"
               "[claim near-wins]\nexpect = near beats far by 1%\n");
    write_runs("hostile.csv", HOSTILE_NAME, 2, 100);
    write_runs("gains.csv", "=offset", 2, -2);
    write_runs("long.csv",
               "results/2026/an-out-of-order-machine-with-a-WIDE-front-end_and_a_much_longer_name "
               "than any figure has room for, in variant number ",
               20, 1e9);
}

void example_make(const struct example *example) {
    struct shell_result result = shell("varisim %s --html %s.html --json >%s.json",
                                       example->arguments, example->name, example->name);
    ck_assert_msg(result.status != EXIT_BAD_INPUT && result.status < EXIT_RUN_FAILED &&
                      result.status >= 0,
                  "%s: %s", example->name, result.err);
}
