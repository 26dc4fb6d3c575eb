/* The answer, in one sentence. */
#include "experiments/profile/profile.h"

#include <string.h>

/* A lock or a line that costs less is no answer. */
static const double least_percent = 0.1;

#define CAUSE_ROW(constant, name, words) {name, words},
static const struct { const char *name, *words; } causes[] = {COST_CAUSES(CAUSE_ROW)};
#undef CAUSE_ROW

enum cost main_cause(const double *figures, double sign) {
    enum cost greatest = COST_BASE;
    for (enum cost cause = COST_BASE; cause < (enum cost)CAUSES; cause++)
        if (sign * figures[cause] > sign * figures[greatest]) greatest = cause;
    return greatest;
}

const char *cause_name(enum cost cause) {
    return causes[cause].name;
}

static void put_share(struct buffer *text, struct estimate share) {
    struct mark mark = {share.value, share.interval.low, share.interval.high};
    if (!(mark.high - mark.low > 0.005)) {
        buffer_print(text, "%s", format_percent(share.value).text);
        return;
    }
    struct figure_text whole = format_estimate(mark);
    int digits = (int)strcspn(whole.text, " ");
    buffer_print(text, "%.*s%%%s", digits, whole.text, whole.text + digits);
}

static void put_main_cause(struct buffer *text, const struct profile_row *row) {
    double cycles = row->figures[FIGURE_CYCLES];
    enum cost cause = main_cause(row->figures, cycles < 0 ? -1 : 1);
    buffer_print(text, ", %s %s", row->figures[cause] / cycles > 0.5 ? "mostly" : "above all",
                 causes[cause].words);
}

static void put_code(struct buffer *text, const struct profile_row *row) {
    buffer_print(text, "%.200s", row->name);
    if (row->function && !strstr(row->name, row->function))
        buffer_print(text, ", in %.200s,", row->function);
    buffer_print(text, " takes ");
    put_share(text, row->share);
    buffer_print(text, " of the time");
    put_main_cause(text, row);
}

static void put_lock(struct buffer *text, const struct profile_row *row) {
    buffer_print(text, "Threads spend ");
    put_share(text, row->share);
    buffer_print(text, " of their time waiting for the %s %.200s", row->kind, row->name);
    if (row->site_count)
        buffer_print(text, ", %sin %.200s", row->site_count > 1 ? "above all " : "",
                     row->sites->name);
}

static void put_cache_line(struct buffer *text, const struct profile_row *row) {
    buffer_print(text, "The cache line of %.200s costs ", row->name);
    put_share(text, row->share);
    buffer_print(text, " of the time, by %s sharing", row->sharing);
    if (row->thread_count > 1) buffer_print(text, " between %zu threads", row->thread_count);
    if (row->advice) buffer_print(text, ": %s", row->advice);
}

static void put_one_case(struct buffer *text, enum profile_view view,
                         const struct case_profile *of) {
    const struct profile_row *first = of->row_count ? of->rows : NULL;
    if (view <= VIEW_LINE && first)
        put_code(text, first);
    else if (view <= VIEW_LINE)
        buffer_print(text, "Nothing ran in the window");
    else if (!first)
        buffer_print(text,
                     view == VIEW_LOCK ? "No lock was used" : "No cache line moved between cores");
    else if (first->share.value < least_percent)
        buffer_print(text, "No %s costs as much as %g%% of the time",
                     view == VIEW_LOCK ? "wait for a lock" : "shared cache line", least_percent);
    else if (view == VIEW_LOCK)
        put_lock(text, first);
    else
        put_cache_line(text, first);
}

static void put_difference(struct buffer *text, const struct profile *profile) {
    static const char *const nouns[] = {"function", "line", "lock", "cache line"};
    static const char *const wholes[] = {"the cores' busy time", "the cores' busy time", "waiting",
                                         "coherence stalls"};
    const char *verdict = profile->judgement->sentence;
    const struct profile_row *first = profile->difference_count ? profile->differences : NULL;
    const struct judged_pair *pair = profile->judgement->pairs;
    buffer_print(text, "%.*s", (int)strlen(verdict) - 1, verdict);
    if (pair->verdict != VERDICT_A && pair->verdict != VERDICT_B) return;
    /* The slower case may have been the less busy: its threads then waited for each other. */
    bool agrees = (pair->verdict == VERDICT_B) == (profile->whole_difference.value < 0);
    if (!first || !first->cause || !agrees) {
        buffer_print(text, "; no one %s is shown to be the cause", nouns[profile->view]);
        return;
    }
    buffer_print(text, "; %.200s accounts for ", first->name);
    put_share(text, first->share);
    buffer_print(text, " of the difference in %s", wholes[profile->view]);
    if (profile->view <= VIEW_LINE) put_main_cause(text, first);
    if (first->advice) buffer_print(text, ", by false sharing");
}

const char *profile_sentence(struct profile *profile) {
    struct buffer text = {0};
    if (profile->judgement)
        put_difference(&text, profile);
    else
        put_one_case(&text, profile->view, profile->cases);
    buffer_print(&text, ".");
    return allocations_keep(&profile->memory, text.data);
}
