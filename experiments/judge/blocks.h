/* A judgement as blocks, for the terminal and the page alike. */
#pragma once
#include "experiments/judge/judgement.h"
#include "report/report.h"

/* Zeroed, it suits a report of one judgement. */
struct judgement_view {
    const char *noun;    /* for a group: "machine"; NULL is "group" */
    bool within_section; /* the caller has begun a section, so begin none */
    bool few_figures;    /* only the main ones, to keep a page of many judgements small */
};

/* The headline, and then all that follows here. Sets the metric and level of the report's scope. */
void judgement_blocks(struct report *report, const struct judgement *judgement,
                      struct judgement_view view);

/* The large figures under a page's headline. */
void judgement_facts(struct report *report, const struct judgement *judgement,
                     struct judgement_view view);
/* One small table with its notes and the warnings, shown from `level` on. */
void judgement_summary_blocks(struct report *report, const struct judgement *judgement,
                              struct judgement_view view, enum report_level level);
/* Every interval and test, shown from `level` on, and a page's figures. */
void judgement_detail_blocks(struct report *report, const struct judgement *judgement,
                             struct judgement_view view, enum report_level level);
/* Adds the runs, seeds and statistical methods to the report's methods paragraph. */
void judgement_methods(struct report *report, const struct judgement *judgement);

/* "better", "worse", "equivalent" or "inconclusive", said of `of`, one of the pair's groups. */
const char *verdict_word(const struct judged_pair *pair, const struct judged_group *of);
