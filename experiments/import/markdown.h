/* The tables of GitHub Flavored Markdown: a row of headings over a rule such as |---|--:|. */
#pragma once

/* The rows of all its tables, with a tab between cells and without emphasis or code marks. Other
 * lines become empty, so that rows keep their numbers. NULL if there is no table; else the caller
 * frees it. */
char *markdown_to_tsv(const char *text);
