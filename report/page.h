/* One HTML page, built from the top down. All text that is given is plain, and escaped here. */
#pragma once
#include "base/error.h"
#include "report/chart/chart.h"

struct page {
    struct buffer body, contents;
    char *title;
    json_t *figure_names; /* how often each has been used */
    size_t sections;
    /* If it is set, each figure is also saved there as NAME.svg and NAME.csv. */
    const char *figure_folder;
    struct error *error;
    bool failed;
    void **kept;
    size_t kept_count, kept_room;
};

/* These three give memory that is freed with the page. */
void *page_keep(struct page *page, void *block);
void *page_allocate(struct page *page, size_t count, size_t size);
__attribute__((format(printf, 2, 3))) const char *page_text(struct page *page, const char *format,
                                                            ...);

/* What the page is about, then its conclusion. */
void page_begin(struct page *page, const char *subject, const char *conclusion);
/* A few headline figures: `facts` is a grid without a heading, of a value and what it is. */
void page_facts(struct page *page, json_t *facts);
void page_warnings(struct page *page, const json_t *warnings);
void page_section(struct page *page, const char *title);
void page_paragraph(struct page *page, const char *text);
/* A sentence after a coloured word such as "holds", "refuted" or "undecided". */
void page_verdict(struct page *page, const char *verdict, const char *subject,
                  const char *sentence);
/* Text with a button that copies it; `code` keeps its spacing. */
void page_quotable(struct page *page, const char *text, bool code);

struct caption {
    const char *name; /* of its files, and its anchor; gets a number if it was used before */
    const char *title, *text;
};

/* Returns the name that it got. */
const char *page_figure(struct page *page, struct caption caption, const struct chart_kind *kind,
                        const void *chart);
/* Each takes the grid over. A folded table shows only its title until it is opened. */
void page_table(struct page *page, struct caption caption, json_t *grid);
void page_folded_table(struct page *page, const char *title, json_t *grid);

void page_write(const struct page *page, FILE *stream);
void page_free(struct page *page);
