/* The former way to build a page, over report/report.h, which replaces it. */
#pragma once
#include "base/error.h"
#include "report/grid.h"
#include "report/report.h"

struct page {
    struct report *report;
    struct buffer body; /* only its size is kept */
};

void *page_keep(struct page *page, void *block);
void *page_allocate(struct page *page, size_t count, size_t size);
#define page_text(page, ...) report_text((page)->report, __VA_ARGS__)

void page_begin(struct page *page, const char *subject, const char *conclusion);
void page_facts(struct page *page, json_t *facts);
void page_warnings(struct page *page, const json_t *warnings);
void page_section(struct page *page, const char *title);
void page_paragraph(struct page *page, const char *text);
void page_verdict(struct page *page, const char *verdict, const char *subject,
                  const char *sentence);
void page_quotable(struct page *page, const char *text, bool code);
const char *page_figure(struct page *page, struct caption caption, const struct chart_kind *kind,
                        const void *chart);
void page_table(struct page *page, struct caption caption, json_t *grid);
void page_folded_table(struct page *page, const char *title, json_t *grid);
