/* What a command has to say: a list of blocks, which report/render.h writes in any format.
 *
 *     report_headline(report, "%s is %s times better than %s.", b, format_estimate(by).text, a);
 *     struct table *table = report_table(report, SHOW_BRIEF, (struct caption){"means", "Means"});
 *     table_heading(table, "machine\tcycles");
 *     table_cell(table, "%s", name), table_estimate(table, mean), table_end_row(table);
 *     report_chart(report, (struct caption){"runs", "Every run", "A dot a run."}, &dot_chart, &c);
 *
 * All text that is given is plain, may hold any bytes, and is copied. Each format escapes it. */
#pragma once
#include "base/allocations.h"
#include "report/chart/chart.h"
#include "report/values/table.h"

/* From where on a block is shown: with --quiet, by default, with --details, on a page. */
enum report_level { SHOW_QUIET, SHOW_BRIEF, SHOW_DETAIL, SHOW_PAGE };

enum block_kind {
    BLOCK_HEADLINE,
    BLOCK_SECTION,
    BLOCK_NOTE,
    BLOCK_WARNING,
    BLOCK_VERDICT,
    BLOCK_FACT,
    BLOCK_CODE,
    BLOCK_QUOTE,
    BLOCK_TEXT_CHART,
    BLOCK_TABLE,
    BLOCK_CHART,
    BLOCK_GAME,
};

struct caption {
    const char *name;  /* of its anchor, and part of its files', such as "speedups" */
    const char *title; /* a terminal shows it where there are several tables */
    const char *text;  /* how to read it; for pages, and may be NULL */
};

/* What tables and charts are about. Their exported files carry it, in name and content. */
struct figure_scope {
    const char *workload, *metric; /* NULL where there is not just one */
    double confidence;             /* 0 where nothing has an interval */
};

struct report_block {
    enum block_kind kind;
    enum report_level level;
    const char *text;
    const char *word, *subject; /* of a verdict; a fact's value is its word */
    struct caption caption;     /* its name is unique in the report */
    const char *file_name;      /* unique too, and says what the block is about */
    struct figure_scope scope;
    struct table *table;        /* for a chart, its numbers */
    bool folded, listing;       /* the latter is a table of report/source.h */
    struct canvas wide, narrow; /* a chart is drawn twice, so its text keeps its size on a phone */
    struct game {
        const char *first, *second;
        bool higher_is_better;
    } game;
};

/* Starts zeroed, but for `for_page`. */
struct report {
    bool for_page; /* without it, charts are not drawn: skip the work of preparing costly ones */
    const char *subject; /* a page's title, such as "oltp on 2 machines"; yours to set */
    const char *preface; /* a line on how the input was understood, by the headline; may be NULL */
    struct figure_scope scope; /* of the blocks that are added from now on; yours to set */
    struct buffer methods;     /* sentences for the methods paragraph; yours to add to */
    size_t drawn_bytes;        /* of its charts so far, for those who must keep a page small */
    struct report_block *blocks;
    size_t count, room;
    struct allocations memory;
};

void report_free(struct report *report);

#define REPORT_FORMAT(place) __attribute__((format(printf, place, (place) + 1)))

/* The answer, in one sentence. There is one, and it is shown first whenever it was added. */
REPORT_FORMAT(2) void report_headline(struct report *report, const char *format, ...);
/* A heading over the blocks that follow. It is left out where none of them is shown. */
void report_section(struct report *report, enum report_level level, const char *title);
REPORT_FORMAT(3)
void report_note(struct report *report, enum report_level level, const char *format, ...);
/* A terminal shows warnings last, and a page under its headline. */
REPORT_FORMAT(3)
void report_warning(struct report *report, enum report_level level, const char *format, ...);
/* A sentence about `subject` after a word such as "holds", "refuted" or "undecided". */
void report_verdict(struct report *report, enum report_level level, const char *word,
                    const char *subject, const char *sentence);
/* A large figure under a page's headline, and what it is. */
void report_fact(struct report *report, const char *value, const char *meaning);
/* Text that keeps its spacing, such as a command to copy. */
void report_code(struct report *report, enum report_level level, const char *text);
/* A drawing made of characters, which a page leaves out since it has real charts. */
void report_text_chart(struct report *report, enum report_level level, const char *text);
/* A paragraph on a page, with a button that copies it. */
void report_quote(struct report *report, const char *text);

/* Each gives an empty table to fill, which stays the report's. One without rows is not shown. On a
 * page, a folded table shows only its title until it is opened. */
struct table *report_table(struct report *report, enum report_level level, struct caption caption);
struct table *report_folded_table(struct report *report, enum report_level level,
                                  struct caption caption);

/* Draws the chart at once, so its description may be on the stack. Only pages show charts. */
void report_chart(struct report *report, struct caption caption, const struct chart_kind *kind,
                  const void *chart);
/* Lets a page's reader draw single runs from the dot chart that was added last. */
void report_game(struct report *report, struct game game);

/* These give memory that is freed with the report. */
void *report_keep(struct report *report, void *block);
void *report_allocate(struct report *report, size_t count, size_t size);
REPORT_FORMAT(2) const char *report_text(struct report *report, const char *format, ...);
/* "1 run", "30 runs". */
const char *report_counted(struct report *report, double count, const char *noun);
