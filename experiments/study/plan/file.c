/* A study file's sections, and the order in which they are read. */
#include "experiments/study/plan/reading.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/map.h"
#include "base/quote.h"
#include "base/text.h"
#include "experiments/machines/data.h"

#include <string.h>
#include <strings.h>

enum { MISTAKES_SHOWN = 8, SECTION_LIMIT = 10000, SECTION_KEY_LIMIT = 1000 };

static const char *const kind_names[] = {"study", "slurm", "workload", "config", "sweep", "claim"};

bool note_mistake(struct study_reading *reading, size_t line) {
    if (line) fail_at(&reading->error, "%s:%zu", reading->study->file.name, line);
    struct buffer *all = &reading->mistakes;
    /* A mistake in [study] is met again for each workload. */
    if (all->size && strstr(all->data, reading->error.text)) return false;
    if (reading->mistake_count++ < MISTAKES_SHOWN)
        buffer_print(all, "%s%s", all->size ? "\nvarisim: " : "", reading->error.text);
    return false;
}

bool complain(struct study_reading *reading, size_t line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reading->error.text, sizeof reading->error.text, format, arguments);
    va_end(arguments);
    return note_mistake(reading, line);
}

size_t line_of(const struct study_reading *reading, const struct study_section *section,
               const char *key) {
    FOR_EACH_ENTRY(entry, section) {
        if (strcasecmp(entry->key, key) == 0) return entry->line;
    }
    FOR_EACH_SECTION(general, reading, SECTION_STUDY) {
        FOR_EACH_ENTRY(entry, general) {
            if (strcasecmp(entry->key, key) == 0) return entry->line;
        }
    }
    return section->line;
}

static bool read_header(struct study_reading *reading, char *header,
                        struct study_section *section) {
    size_t length = strcspn(header, " \t:");
    section->name = without_quotes(trim(header + length + (header[length] != '\0')));
    header[length] = '\0';
    struct suggestion nearest = {.typed = header};
    for (size_t i = 0; i < COUNT_OF(kind_names); i++) {
        suggestion_offer(&nearest, kind_names[i]);
        if (strcasecmp(header, kind_names[i]) != 0) continue;
        section->kind =
            i == SECTION_SWEEP && *section->name ? SECTION_CONFIG : (enum section_kind)i;
        return *section->name || i <= SECTION_SLURM || i == SECTION_SWEEP ||
               complain(reading, section->line, "the section needs a name: [%s NAME]", header);
    }
    return complain(reading, section->line, "unknown section [%.80s]; did you mean [%s]?", header,
                    nearest.best);
}

static bool may_repeat(const char *key) {
    return !strcasecmp(key, "env") || !strcasecmp(key, "depends") || !strcasecmp(key, "sbatch");
}

static bool holds_words(const char *key) {
    return !strcasecmp(key, "run") || !strcasecmp(key, "command") || !strcasecmp(key, "traces");
}

static void check_repeats(struct study_reading *reading, const struct study_section *section,
                          struct map *seen) {
    const char *name = section->kind <= SECTION_SLURM ? "" : section->name;
    uint64_t *first = map_insert(seen, bytes_fingerprint(name, strlen(name)) + section->kind);
    if (*first)
        complain(reading, section->line, "this section was already given on line %zu",
                 (size_t)*first);
    *first = section->line;
    if (section->end - section->entries > SECTION_KEY_LIMIT) {
        complain(reading, section->line, "more than the limit of %d keys", SECTION_KEY_LIMIT);
        return;
    }
    FOR_EACH_ENTRY(entry, section) {
        for (const struct ini_entry *other = section->entries; other < entry; other++)
            if (!strcasecmp(other->key, entry->key) && !may_repeat(entry->key))
                complain(reading, entry->line, "%.80s was already set on line %zu", entry->key,
                         other->line);
    }
}

static void read_sections(struct study_reading *reading) {
    struct ini_file *file = &reading->study->file;
    struct ini_entry *entry = file->entries, *end = file->count ? entry + file->count : entry;
    struct map seen = {0};
    reading->sections = allocate(file->count + 1, sizeof *reading->sections);
    while (entry != end && reading->section_count <= SECTION_LIMIT) {
        /* Keys before the first header are those of [study]. */
        struct ini_entry *header = entry->key ? NULL : entry++;
        struct study_section section = {SECTION_STUDY, "", header ? header->line : entry->line,
                                        entry, 0};
        for (; entry != end && entry->key; entry++)
            if (!holds_words(entry->key)) without_quotes(entry->value);
        section.end = entry;
        if (header && !read_header(reading, header->section, &section)) continue;
        if (header) check_repeats(reading, &section, &seen);
        if (section.kind == SECTION_STUDY && *section.name) reading->study->name = section.name;
        reading->sections[reading->section_count++] = section;
    }
    if (reading->section_count > SECTION_LIMIT)
        complain(reading, entry[-1].line, "more than the limit of %d sections", SECTION_LIMIT);
    map_free(&seen);
}

static bool open_file(struct study *study, const struct arguments *arguments, struct error *error) {
    if (arguments->operands.count != 1 || arguments->program.count)
        return fail(error, "name one study file, or a study from `varisim list studies`");
    const char *typed = arguments->operands.at[0];
    char *bundled = is_file(typed) ? NULL : data_find(DATA_STUDIES, typed);
    bool read = ini_file_read(bundled ? bundled : typed, &study->file, error);
    study->folder = folder_of(bundled ? bundled : typed);
    study->name = basename(typed);
    free(bundled);
    return read;
}

bool study_read(struct study *study, const struct arguments *arguments,
                const struct study_options *typed, struct error *error) {
    study_begin(study);
    study->from_file = true;
    if (!open_file(study, arguments, error)) return false;
    struct study_reading reading = {.study = study, .arguments = arguments, .typed = typed};
    read_sections(&reading);
    if (!reading.mistake_count) {
        find_foreign_keys(&reading);
        read_options(&reading, NULL, NULL);
        read_workloads(&reading);
        read_configs(&reading);
        read_criteria(&reading);
    }
    if (!reading.mistake_count) group_benchmarks(&reading);
    if (!reading.mistake_count) read_claims(&reading);
    if (!reading.mistake_count) make_cells(&reading);
    if (reading.mistake_count > MISTAKES_SHOWN)
        buffer_print(&reading.mistakes, "\nvarisim: there are further mistakes");
    if (reading.mistake_count) fail(error, "%s", reading.mistakes.data);
    buffer_free(&reading.mistakes);
    free(reading.sections);
    return !reading.mistake_count;
}
