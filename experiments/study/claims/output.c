/* Judged claims as a table, as Markdown and as JUnit XML. */
#include "experiments/study/claims/claims.h"

#include "base/allocate.h"
#include "base/json.h"
#include "base/quote.h"
#include "report/prose.h"
#include "report/table.h"

#include <math.h>
#include <string.h>

static bool has_verdict(const json_t *object, const char *verdict) {
    return strcmp(json_get_text(object, "verdict"), verdict) == 0;
}

/* The caller frees it. */
static char *evidence_of(const json_t *test) {
    const char *evidence = json_get_text(test, "evidence");
    double more = json_get_figure(test, "more_runs");
    if (isnan(more)) return copy_text(evidence);
    if (more >= RUN_LIMIT)
        return format_text("%s; too close to the bound for more runs to help", evidence);
    return format_text("%s; needs about %.0f more run%s each", evidence, more,
                       more == 1 ? "" : "s");
}

static struct table tabulate(const json_t *document) {
    struct table table = {0};
    table_heading(&table, "claim\tverdict\tworkload\ttest\tmetric\tevidence");
    const json_t *claim = NULL, *test = NULL;
    size_t i = 0, k = 0;
    json_array_foreach(json_object_get(document, "claims"), i, claim) {
        json_array_foreach(json_object_get(claim, "tests"), k, test) {
            char *evidence = evidence_of(test);
            table_cell(&table, "%s", json_get_text(claim, "name"));
            table_cell(&table, "%s",
                       has_verdict(test, "refuted") ? "REFUTED" : json_get_text(test, "verdict"));
            table_cell(&table, "%s", json_get_text(test, "workload"));
            table_cell(&table, "%s", json_get_text(test, "statement"));
            table_cell(&table, "%s", json_get_text(test, "metric"));
            table_cell(&table, "%s", evidence);
            table_end_row(&table);
            free(evidence);
        }
    }
    return table;
}

void claims_print(FILE *stream, const json_t *document) {
    struct table table = tabulate(document);
    fputc('\n', stream);
    table_print(&table, stream);
    print_line(stream, "\n%s", json_get_text(document, "sentence"));
}

void claims_print_markdown(FILE *stream, const json_t *document) {
    char *name = quote_for_markdown(json_get_text(json_object_get(document, "study"), "name"));
    fprintf(stream, "## %s: %s\n\n%s\n\n", name,
            has_verdict(document, "holds") ? "every claim holds"
                                           : json_get_text(document, "verdict"),
            json_get_text(document, "sentence"));
    struct table table = tabulate(document);
    table_print_markdown(&table, stream);
    free(name);
}

static void put_xml(FILE *stream, const char *before, const char *text) {
    char *safe = quote_for_xml(text);
    fprintf(stream, "%s%s", before, safe);
    free(safe);
}

static void put_tests(FILE *stream, const json_t *claim) {
    const json_t *test = NULL;
    size_t i = 0;
    json_array_foreach(json_object_get(claim, "tests"), i, test) {
        char *evidence = evidence_of(test);
        char *line =
            format_text("%s: %s: %s (%s)", json_get_text(test, "workload"),
                        json_get_text(test, "statement"), json_get_text(test, "verdict"), evidence);
        put_xml(stream, i ? "\n" : "", line);
        free(line);
        free(evidence);
    }
}

/* A refuted claim is a failure and an undecided one an error, so that neither passes. */
static void put_case(FILE *stream, const char *study, const json_t *claim) {
    const char *element = has_verdict(claim, "refuted")     ? "failure"
                          : has_verdict(claim, "undecided") ? "error"
                                                            : "system-out";
    put_xml(stream, "    <testcase classname=\"", study);
    put_xml(stream, "\" name=\"", json_get_text(claim, "name"));
    fprintf(stream, "\">\n      <%s", element);
    if (!has_verdict(claim, "holds")) {
        fprintf(stream, " type=\"%1$s\" message=\"%1$s: ", json_get_text(claim, "verdict"));
        put_xml(stream, "", json_get_text(claim, "expect"));
        fputc('"', stream);
    }
    fputc('>', stream);
    put_tests(stream, claim);
    fprintf(stream, "</%s>\n    </testcase>\n", element);
}

void claims_print_junit(FILE *stream, const json_t *document) {
    const char *study = json_get_text(json_object_get(document, "study"), "name");
    const json_t *claims = json_object_get(document, "claims"), *claim = NULL;
    size_t refuted = 0, undecided = 0, i = 0;
    json_array_foreach(claims, i, claim) {
        refuted += has_verdict(claim, "refuted");
        undecided += has_verdict(claim, "undecided");
    }
    put_xml(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"",
            study);
    fprintf(stream, "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"0\">\n",
            json_array_size(claims), refuted, undecided);
    json_array_foreach(claims, i, claim) put_case(stream, study, claim);
    fputs("  </testsuite>\n</testsuites>\n", stream);
}
