#include "base/allocate.h"
#include "base/text.h"
#include "report/values/table.h"
#include "tools/cli/catalogue.h"
#include "tools/cli/result.h"

#include <string.h>
#include <strings.h>

struct list_settings {
    bool markdown, names;
};

struct topic {
    const char *name;
    json_t *(*rows)(void);
    const char *const *columns; /* members of a row, then NULL */
    const char *title, *introduction;
};

#define COLUMNS(...) ((const char *const[]){"name", __VA_ARGS__, "description", NULL})
static const char *const file_columns[] = {"name", "description", NULL};

static const struct topic topics[] = {
    {"parameters", catalogue_parameters, COLUMNS("default", "unit", "values"), "Parameters",
     "Set one with `--set KEY=VALUE`, vary it with `--vary KEY=V1,V2`, or write it in a machine\n"
     "file. Sizes and counts take suffixes, as in `32KiB` and `10M`."},
    {"metrics", catalogue_metrics, COLUMNS("unit", "better", "per_core"), "Metrics",
     "Every run reports all of these for its measured window; `--metric` picks the one to judge\n"
     "by. Those marked per core also come as `core0.NAME`, `core1.NAME` and so on."},
    {"configs", catalogue_machines, file_columns, "Machines", "Choose one with `-c NAME`."},
    {"devices", catalogue_devices, file_columns, "DRAM devices",
     "Choose one with `--set dram.device=NAME`, or `--device NAME` in `varisim dram`."},
    {"workloads", catalogue_workloads, COLUMNS("kind"), "Workloads",
     "Any of these names can stand for WORKLOAD."},
    {"studies", catalogue_studies, file_columns, "Studies",
     "Run one with `varisim study NAME --out DIR` or `varisim check NAME`."},
};

struct list_topic {
    const struct topic *topic;
    const struct list_settings *settings;
};

static struct table tabulate(const json_t *rows, const char *const *columns) {
    struct table table = {0};
    for (const char *const *column = columns; *column; column++) table_cell(&table, "%s", *column);
    table_end_row(&table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        for (const char *const *column = columns; *column; column++)
            table_cell(&table, "%s",
                       json_is_true(json_object_get(row, *column)) ? "yes"
                                                                   : json_get_text(row, *column));
        table_end_row(&table);
    }
    return table;
}

static void print(FILE *stream, const json_t *document, const void *context) {
    const struct list_topic *listing = context;
    const struct topic *topic = listing->topic;
    const json_t *rows = json_object_get(document, topic->name);
    if (listing->settings->names) {
        for (size_t i = 0; i < json_array_size(rows); i++)
            fprintf(stream, "%s\n", json_get_text(json_array_get(rows, i), "name"));
        return;
    }
    struct table table = tabulate(rows, topic->columns);
    if (!listing->settings->markdown) {
        table_print(&table, stream);
        return;
    }
    fprintf(stream, "# %s\n\n%s\n\nThis page is the output of `varisim list %s --markdown`.\n\n",
            topic->title, topic->introduction, topic->name);
    table_print_markdown(&table, stream);
}

static const struct topic *find_topic(const struct words *operands, struct error *error) {
    if (!operands->count || operands->count > 2) {
        fail(error,
             "say what to list: parameters, metrics, configs, devices, workloads or studies");
        return NULL;
    }
    struct suggestion nearest = {.typed = operands->at[0]};
    for (size_t i = 0; i < COUNT_OF(topics); i++) {
        if (strcasecmp(topics[i].name, nearest.typed) == 0) return &topics[i];
        suggestion_offer(&nearest, topics[i].name);
    }
    fail(error, "cannot list '%s'; did you mean '%s'?", nearest.typed, nearest.best);
    return NULL;
}

static void keep_matches(json_t *rows, const char *word) {
    for (size_t i = json_array_size(rows); i--;) {
        const json_t *row = json_array_get(rows, i);
        if (!strcasestr(json_get_text(row, "name"), word) &&
            !strcasestr(json_get_text(row, "description"), word))
            json_array_remove(rows, i);
    }
}

static int list(struct invocation *invocation, void *settings, struct error *error) {
    const struct words *operands = &invocation->arguments.operands;
    struct list_topic listing = {find_topic(operands, error), settings};
    if (!listing.topic) return EXIT_BAD_INPUT;
    json_t *rows = listing.topic->rows();
    if (operands->count == 2) keep_matches(rows, operands->at[1]);
    return result_emit(invocation, json_pack("{so}", listing.topic->name, rows),
                       (struct result_form){.print = print, .context = &listing}, error)
               ? EXIT_DONE
               : EXIT_BAD_INPUT;
}

static const struct option_group own_group = {
    "Output",
    (const struct option_row[]){{"markdown", OPTION_FLAG, offsetof(struct list_settings, markdown),
                                 NULL, .help = "print a Markdown page"},
                                {"names", OPTION_FLAG, offsetof(struct list_settings, names), NULL,
                                 .help = "print only the names, one a line"},
                                {0}}};

const struct command command_list = {
    .name = "list",
    .summary = "show the parameters, metrics, machines, devices, workloads or studies",
    .usage = "parameters|metrics|configs|devices|workloads|studies [WORD] [OPTIONS]",
    .description = "With WORD, lists only what has it in its name or description.",
    .examples = "varisim list workloads\n"
                "varisim list parameters l2\n"
                "varisim list metrics --json",
    .options = (const struct option_use[]){{&own_group, 0}, {0}},
    .settings_size = sizeof(struct list_settings),
    .output = OUTPUT_DOCUMENT,
    .run = list,
};
