/* The decoupled front end, the back end's limits and rename's idioms, on paper. */
#include "base/allocate.h"
#include "tests/sim/simulate.h"

#define assert_turn(settings, body, cycles)                                                        \
    ck_assert_double_eq_tol(cycles_per_turn(PAPER settings, body), cycles, 0.01)

#define AHEAD "frontend.lookahead=64 "
#define CACHED AHEAD "frontend.decoded_entries=8 frontend.decode_latency=3 "
#define THREE_JUMPS                                                                                \
    "jump pc 0x1000 target 0x1100\njump pc 0x1100 target 0x1200\njump pc 0x1200 target 0x1000"
#define FOUR_LINES "compute pc 0x1000\ncompute pc 0x1040\ncompute pc 0x1080\ncompute pc 0x10c0"
#define MISS "load 0x100000 stride 64 writes r1\n"

START_TEST(each_stage_can_be_the_narrowest) {
    assert_turn(AHEAD, "compute 12", 12 / 4.0);
    assert_turn(AHEAD "core.fetch_width=3", "compute 12", 12 / 3.0);
    assert_turn(AHEAD "core.decode_width=2", "compute 12", 12 / 2.0);
    assert_turn(AHEAD "core.dispatch_width=3", "compute 12", 12 / 3.0);
    assert_turn("core.issue_width=2", "compute 12", 12 / 2.0);
    assert_turn("core.commit_width=3", "compute 12", 12 / 3.0);
    assert_turn("core.load_ports=1", "load 0x1000\nload 0x1000\nload 0x1000\nstore 0x2000", 3);
    assert_turn("core.store_ports=1", "load 0x1000\nstore 0x2000\nstore 0x2000\nstore 0x2000", 3);
}

START_TEST(the_width_and_the_ports_still_set_all_stages) {
    struct config config =
        config_from("core.issue_width=3 core.load_ports=1 core.width=8 core.memory_ports=4");
    ck_assert(config.core.issue_width == 8 && config.core.load_ports == 4 &&
              !config.core.commit_width);
}

START_TEST(a_taken_branch_ends_a_fetch_group) {
    assert_turn(AHEAD, THREE_JUMPS, 3);
    assert_turn(AHEAD "branch.near_btb_entries=2 branch.far_btb_bubbles=3", THREE_JUMPS,
                3 * (1 + 3));
    assert_turn(AHEAD "branch.near_btb_entries=3", THREE_JUMPS, 3);
}

START_TEST(instruction_misses_overlap) {
    double one_by_one = cycles_per_turn(PAPER "l1i.size=64 l1i.ways=1", FOUR_LINES);
    ck_assert_double_lt(cycles_per_turn(PAPER AHEAD "l1i.size=64 l1i.ways=1", FOUR_LINES),
                        one_by_one / 3);
}

START_TEST(the_decoded_cache_spares_the_decoders_and_the_l1i) {
    assert_turn(CACHED "core.decode_width=1 l1i.size=64 l1i.ways=1", FOUR_LINES, 1);
    assert_turn(CACHED, "return target 0x9000", 1 + 1 + 10 + 2);
    assert_turn(AHEAD "frontend.decode_latency=3", "return target 0x9000", 1 + 1 + 10 + 2 + 3);
}

START_TEST(decode_redirects_a_direct_jump_that_the_btb_lacks) {
    assert_turn(AHEAD "frontend.decode_latency=4 branch.btb_entries=2 branch.btb_ways=0",
                THREE_JUMPS, 3 * (4 + 1 + 3 + 2));
}

/* A miss frees its register 127 cycles after its dispatch. r1 and r2 keep one each. */
START_TEST(registers_limit_the_window_as_the_rob_does) {
    assert_turn("core.registers=34", MISS "compute 255 writes r2", 127 + (256 - 32) / 4.0);
    assert_turn("core.registers=34", MISS "compute 255", 127 + (256 - 128) / 4.0);
}

START_TEST(only_micro_ops_that_wait_fill_the_scheduler) {
    ck_assert_double_eq(cycles_per_turn(PAPER "core.scheduler=8", MISS "compute 15"),
                        cycles_per_turn(PAPER, MISS "compute 15"));
    ck_assert_double_gt(cycles_per_turn(PAPER "core.scheduler=8", MISS "compute 15 reads r1"), 125);
}

/* No text trace has idioms, so this source gives one loop of micro-ops over and over. */
struct loop_source {
    struct source source;
    const struct uop *uops;
    uint32_t count, turns;
    bool drains; /* as for a system call */
};

static enum source_step next_turn(struct source *source, struct source_call *call) {
    struct loop_source *loop = (struct loop_source *)source;
    if (!loop->turns--) return STEP_EXIT_PROCESS;
    for (; call->uop_count < loop->count; call->uop_count++) {
        call->uops[call->uop_count] = loop->uops[call->uop_count];
        call->instructions += !(loop->uops[call->uop_count].flags & UOP_FUSED);
    }
    return loop->drains ? STEP_RUN_AND_DRAIN : STEP_RUN;
}

static void keep_source(struct source *source) {
    (void)source;
}

static void assert_loop(const char *setting, struct uop first, struct uop second, double on,
                        double off) {
    enum { TURNS = 20000 };
    static const struct source_type type = {.next = next_turn, .destroy = keep_source};
    for (int enabled = 0; enabled < 2; enabled++) {
        char *settings = format_text(PAPER "%s=%d", setting, enabled);
        struct config config = config_from(settings);
        struct loop_source loop = {{&type, 1, false},
                                   (struct uop[]){first, second},
                                   2,
                                   TURNS,
                                   contains(setting, "system_call")};
        struct counters counters =
            run_to_end(machine_create(&config, (struct source *[]){&loop.source}, 1, 1));
        ck_assert_double_eq_tol((double)counters.cycles / TURNS, enabled ? on : off, 0.02);
        free(settings);
    }
}

START_TEST(each_idiom_saves_what_its_parameter_says) {
    const struct uop step = {.reads = {1}, .writes = {1}}, compare = {.writes = {2}};
    assert_loop("core.eliminate_moves", step,
                (struct uop){.flags = IDIOM_MOVE, .reads = {1}, .writes = {1}}, 1, 2);
    assert_loop("core.eliminate_zeroing", step,
                (struct uop){.flags = IDIOM_ZERO, .reads = {1}, .writes = {1}}, 0.5, 2);
    assert_loop("core.stack_engine", compare,
                (struct uop){.flags = UOP_FUSED | IDIOM_STACK, .reads = {1}, .writes = {1}}, 0.25,
                1);
    assert_loop("core.fuse_branches", compare,
                (struct uop){.kind = UOP_BRANCH, .flags = IDIOM_COMPARE_BRANCH, .reads = {2}}, 0.25,
                0.5);
    assert_loop("core.memory_ports=4 core.fuse_loads",
                (struct uop){.kind = UOP_LOAD, .writes = {2}},
                (struct uop){.flags = UOP_FUSED | IDIOM_LOAD_USE, .reads = {2}}, 0.25, 0.5);
    assert_loop("core.rename_pc", compare,
                (struct uop){.kind = UOP_BRANCH, .flags = IDIOM_READS_PC}, 1, 0.5);
}

/* A cycle each to issue, execute and commit. */
START_TEST(a_system_call_empties_the_pipeline) {
    assert_loop("os.system_call", (struct uop){0}, (struct uop){0}, 3 + 1, 3);
}

TEST_MAIN(a_system_call_empties_the_pipeline, each_stage_can_be_the_narrowest,
          the_width_and_the_ports_still_set_all_stages, a_taken_branch_ends_a_fetch_group,
          instruction_misses_overlap, the_decoded_cache_spares_the_decoders_and_the_l1i,
          decode_redirects_a_direct_jump_that_the_btb_lacks,
          registers_limit_the_window_as_the_rob_does, only_micro_ops_that_wait_fill_the_scheduler,
          each_idiom_saves_what_its_parameter_says)
