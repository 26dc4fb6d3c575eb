/* Measures the machine that we run on, and describes it as a machine file. */
#pragma once
#include "experiments/probe/draft.h"
#include "experiments/probe/timing.h"
#include "report/report.h"

/* One loop, on the host and on its description. In cycles an operation. */
struct loop_check {
    struct loop_name loop;
    const char *meaning;
    double native, typical, simulated;
    bool huge_pages; /* natively it asks for them, so the simulator is given them too */
    bool fitted;     /* a parameter was solved for to make the two agree */
};

struct probe {
    struct host_description host;
    struct stopwatch stopwatch;
    struct machine_draft draft;
    struct loop_check *checks;
    size_t check_count, check_room;
    char *unsimulated; /* why the loops could not be simulated, or NULL */
};

/* probe_free is due in any case. */
bool probe_host(struct probe *probe, struct error *error);
void probe_free(struct probe *probe);
void probe_write_machine(const struct probe *probe, FILE *stream);

/* {"processor", "virtual_machine", "preset", "values": [...], "loops": [...]} */
json_t *probe_to_json(const struct probe *probe);
void probe_compose(struct report *report, const json_t *document);
