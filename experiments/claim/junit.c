/* A refuted claim is a failure and an undecided one an error, so that the counts are zero only
 * when the exit code is. */
#include "base/quote.h"
#include "experiments/claim/findings.h"

#include <stdlib.h>

static void put_xml(FILE *stream, const char *before, const char *text) {
    char *safe = quote_for_xml(text);
    fprintf(stream, "%s%s", before, safe);
    free(safe);
}

static void begin_case(FILE *stream, const char *suite, const char *name) {
    put_xml(stream, "    <testcase classname=\"", suite);
    put_xml(stream, "\" name=\"", name);
    fputs("\">\n", stream);
}

static void put_claim(FILE *stream, const char *suite, const struct claim_finding *claim) {
    static const char *const elements[] = {[OUTCOME_HOLDS] = "system-out",
                                           [OUTCOME_UNDECIDED] = "error",
                                           [OUTCOME_REFUTED] = "failure"};
    begin_case(stream, suite, claim->name);
    fprintf(stream, "      <%s", elements[claim->outcome]);
    if (claim->outcome != OUTCOME_HOLDS) {
        fprintf(stream, " type=\"%1$s\" message=\"%1$s: ", outcome_name(claim->outcome));
        put_xml(stream, "", claim->expect);
        fputc('"', stream);
    }
    fputc('>', stream);
    for (size_t i = 0; i < claim->test_count; i++) {
        const struct test_finding *test = &claim->tests[i];
        put_xml(stream, i ? "\n" : "", test->workload);
        put_xml(stream, ": ", test->statement);
        put_xml(stream, ": ", outcome_name(test->outcome));
        put_xml(stream, " (", test->evidence);
        fputc(')', stream);
    }
    fprintf(stream, "</%s>\n    </testcase>\n", elements[claim->outcome]);
}

void findings_write_junit(FILE *stream, const struct findings *findings, const char *suite,
                          const char *run_failure) {
    size_t extra = run_failure != NULL, failures = 0, errors = extra;
    for (size_t i = 0; i < findings->claim_count; i++) {
        failures += findings->claims[i].outcome == OUTCOME_REFUTED;
        errors += findings->claims[i].outcome == OUTCOME_UNDECIDED;
    }
    put_xml(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite name=\"",
            suite);
    fprintf(stream, "\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"0\">\n",
            findings->claim_count + extra, failures, errors);
    for (size_t i = 0; i < findings->claim_count; i++)
        put_claim(stream, suite, &findings->claims[i]);
    if (run_failure) {
        begin_case(stream, suite, "every run finishes");
        put_xml(stream, "      <error type=\"failed\" message=\"", run_failure);
        fputs("\"/>\n    </testcase>\n", stream);
    }
    fputs("  </testsuite>\n</testsuites>\n", stream);
}
