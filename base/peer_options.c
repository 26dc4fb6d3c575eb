#include "base/peer_options.h"

#include <stddef.h>

const struct peer_option peer_options[] = {
    /* ChampSim's src/main.cc */
    {"traces", NULL, "the traces' names alone"},
    {"cloudsuite", NULL, "the trace's name alone: its format is recognised"},
    {"hide-heartbeat", NULL, "nothing: only a terminal is shown progress"},

    /* gem5's configs/common/Options.py */
    {"maxinsts", "instructions", NULL},
    {"warmup-insts", "warmup", NULL},
    {"fast-forward", "skip", NULL},
    {"cmd", NULL, "-- PROGRAM ARGUMENTS, last on the line"},
    {"options", NULL, "-- PROGRAM ARGUMENTS, last on the line"},
    {"input", NULL, "--stdin FILE"},
    {"outdir", NULL, "--out FOLDER"},
    {"take-checkpoints", NULL, "`varisim checkpoint`"},
    {"checkpoint-restore", NULL, "--checkpoint FILE"},
    {"caches", NULL, "nothing: every machine has caches"},
    {"l2cache", NULL, "nothing: every machine has an L2"},
    {"num-cpus", NULL, "--set cores=N"},
    {"cpu-type", NULL, "--set core.model=NAME"},
    {"cpu-clock", NULL, "--set clock=FREQUENCY"},
    {"sys-clock", NULL, "--set clock=FREQUENCY"},
    {"bp-type", NULL, "--set branch.predictor=NAME"},
    {"cacheline-size", NULL, "--set line_size=BYTES"},
    {"l1i-size", NULL, "--set l1i.size=SIZE"},
    {"l1d-size", NULL, "--set l1d.size=SIZE"},
    {"l2-size", NULL, "--set l2.size=SIZE"},
    {"l3-size", NULL, "--set l3.size=SIZE"},
    {"l1i-assoc", NULL, "--set l1i.ways=N"},
    {"l1d-assoc", NULL, "--set l1d.ways=N"},
    {"l2-assoc", NULL, "--set l2.ways=N"},
    {"l3-assoc", NULL, "--set l3.ways=N"},
    {"l1i-hwp-type", NULL, "--set l1i.prefetcher=NAME"},
    {"l1d-hwp-type", NULL, "--set l1d.prefetcher=NAME"},
    {"l2-hwp-type", NULL, "--set l2.prefetcher=NAME"},
    {"mem-type", NULL, "--set dram.device=NAME"},
    {"mem-channels", NULL, "--set dram.channels=N"},
    {"mem-ranks", NULL, "--set dram.ranks=N"},
    {"mem-size", NULL, "--max-memory SIZE"},
    {0}};
