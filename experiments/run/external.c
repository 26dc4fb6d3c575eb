#include "experiments/run/external.h"

#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/json_lenient.h"
#include "base/paths.h"
#include "base/subprocess.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

enum { METRIC_LIMIT = 100000, NAME_ROOM = sizeof(struct metric_value){0}.name };
static const char SEED[] = "{seed}";

/* The length of a {NAME} that starts here, or 0. Other braces, and ${NAME}, are just text. */
static size_t placeholder_length(const char *text, const char *at) {
    if (*at != '{' || !isalpha((unsigned char)at[1]) || (at > text && at[-1] == '$')) return 0;
    size_t length = 1;
    while (isalnum((unsigned char)at[length]) || (at[length] && strchr("_.-", at[length])))
        length++;
    return at[length] == '}' ? length + 1 : 0;
}

void find_placeholders(const char *text, struct words *names) {
    for (const char *at = text; *at; at++) {
        size_t length = placeholder_length(text, at);
        if (length) words_add(names, format_text("%.*s", (int)length - 2, at + 1));
    }
}

bool is_fixed_placeholder(const char *name) {
    return !strcasecmp(name, "seed") || !strcasecmp(name, "workload") ||
           !strcasecmp(name, "config");
}

char *placeholder_value(const char *name, const char *workload, const struct variant *variant) {
    if (strcasecmp(name, "seed") == 0) return copy_text(SEED);
    if (strcasecmp(name, "workload") == 0) return copy_text(workload);
    if (strcasecmp(name, "config") == 0) return copy_text(variant->name);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(variant->settings, key, value) {
        if (strcasecmp(key, name) == 0) return copy_text(json_string_value(value));
    }
    struct error unused;
    const struct parameter *parameter = parameter_find(name, &unused);
    return parameter ? copy_text(config_text(&variant->config, parameter).text) : NULL;
}

char *fill_placeholders(const char *text, const char *workload, const struct variant *variant) {
    struct buffer filled = {0};
    buffer_put(&filled, "", 0);
    for (const char *at = text; *at;) {
        size_t length = placeholder_length(text, at);
        if (!length) {
            buffer_put(&filled, at++, 1);
            continue;
        }
        char *name = format_text("%.*s", (int)length - 2, at + 1);
        char *value = placeholder_value(name, workload, variant);
        buffer_print(&filled, "%s", value ? value : "");
        free(value);
        free(name);
        at += length;
    }
    return filled.data;
}

char *fill_seed(const char *text, uint64_t seed) {
    struct buffer filled = {0};
    for (const char *found = NULL; (found = strstr(text, SEED)); text = found + strlen(SEED))
        buffer_print(&filled, "%.*s%" PRIu64, (int)(found - text), text, seed);
    buffer_print(&filled, "%s", text);
    return filled.data;
}

/* Nested names are joined by full stops. */
static void flatten(json_t *object, const char *prefix, json_t *numbers) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        char *name = format_text("%s%s", prefix, key), *deeper = format_text("%s.", name);
        if (json_is_number(value) || json_is_null(value)) json_object_set(numbers, name, value);
        if (json_is_object(value) && strlen(deeper) < NAME_ROOM)
            flatten(value, !*prefix && strcmp(key, "metrics") == 0 ? "" : deeper, numbers);
        free(deeper);
        free(name);
    }
}

/* Of a document from `varisim run`, the metrics of its first run. */
static bool read_json(const char *text, json_t *numbers) {
    bool is_object = text[strspn(text, " \t\r\n")] == '{';
    json_t *whole = is_object ? json_loads_lenient(text, strlen(text), 0, NULL) : NULL;
    json_t *run = json_array_get(json_object_get(whole, "runs"), 0);
    bool is_json = whole != NULL;
    flatten(json_object_get(run, "metrics") ? json_object_get(run, "metrics") : whole, "", numbers);
    json_decref(whole);
    return is_json;
}

/* A name may hold colons, as gem5's do, and a unit or a comment may follow the value. */
static void read_line(char *line, json_t *numbers) {
    struct error unused;
    double number = 0;
    if (parse_real(line, &number, &unused))
        json_object_set_new(numbers, "value", json_real(number));
    if (!isalpha((unsigned char)*line) && *line != '_') return;
    char *end = line + strcspn(line, " \t="), *colon = memrchr(line, ':', (size_t)(end - line));
    if (colon && (colon + 1 == end || !*end)) end = colon;
    char *value = end + strspn(end, " \t=:");
    value[strcspn(value, " \t%")] = '\0';
    *end = '\0';
    if (value != end && parse_real(value, &number, &unused))
        json_object_set_new(numbers, line, json_real(number));
}

/* Only the names and numbers matter. So what JSON forbids in a string (NUL, also when escaped, and
 * bytes that are not UTF-8) is replaced, rather than left to spoil the whole. */
static char *cleaned(const char *bytes, size_t size) {
    static const char bom[] = "\xEF\xBB\xBF", escaped_nul[] = "\\u0000";
    size_t start = size >= strlen(bom) && !memcmp(bytes, bom, strlen(bom)) ? strlen(bom) : 0;
    char *text = allocate(size - start + 1, 1);
    if (size) memcpy(text, bytes + start, size -= start);
    for (size_t at = 0; (at += valid_utf8_length(text + at, size - at)) < size;) text[at] = '?';
    for (size_t at = 0; at < size; at++)
        if (!text[at]) text[at] = ' ';
    for (char *at = text; (at = strstr(at, escaped_nul)); at++) at[strlen("\\u00")] = '2';
    return text;
}

bool read_printed_metrics(const char *bytes, size_t size, struct run_record *record,
                          struct error *error) {
    json_t *numbers = json_object(), *value = NULL;
    char *copy = cleaned(bytes, size), *rest = read_json(copy, numbers) ? NULL : copy;
    for (char *line = NULL;
         json_object_size(numbers) <= METRIC_LIMIT && (line = strsep(&rest, "\r\n"));)
        if (!read_json(line, numbers)) read_line(trim(line), numbers);
    bool few = json_object_size(numbers) <= METRIC_LIMIT;
    const char *name = NULL;
    json_object_foreach(numbers, name, value) {
        if (few && strlen(name) < NAME_ROOM)
            record_add(record, name, json_get_figure(numbers, name));
    }
    json_decref(numbers);
    free(copy);
    if (!few) return fail(error, "more than the limit of %d metrics", METRIC_LIMIT);
    return record->value_count ||
           fail(error, "no metric was printed: expected JSON, or lines such as 'cycles = 1234'");
}

static bool same_file_state(const struct stat *a, const struct stat *b) {
    return a->st_ino == b->st_ino && a->st_ctim.tv_sec == b->st_ctim.tv_sec &&
           a->st_ctim.tv_nsec == b->st_ctim.tv_nsec;
}

/* A file that an earlier run left is not this run's result. */
static bool read_metrics_file(const char *path, const struct stat *before,
                              struct run_record *record, struct error *error) {
    struct stat after;
    if (stat(path, &after) != 0 || same_file_state(before, &after))
        return fail(error, "the command did not write %s", path);
    struct buffer text = {0};
    bool read =
        read_whole_file(path, &text, error) &&
        (read_printed_metrics(text.data, text.size, record, error) || fail_at(error, "%s", path));
    buffer_free(&text);
    return read;
}

static int perform(struct run *run, const void *context, struct error *error) {
    const struct external *external = context;
    struct external filled = {.read = external->read ? fill_seed(external->read, run->record->seed)
                                                     : NULL};
    for (size_t i = 0; i < external->command.count; i++)
        words_add(&filled.command, fill_seed(external->command.at[i], run->record->seed));
    char *path = filled.read ? path_from(external->folder, filled.read) : NULL;
    struct stat before = {0};
    if (path) stat(path, &before);

    struct subprocess process = {.folder = external->folder, .timeout_seconds = external->timeout};
    bool done =
        subprocess_run(&process, &filled.command, error) &&
        (path ? read_metrics_file(path, &before, run->record, error)
              : read_printed_metrics(process.out.data, process.out.size, run->record, error));
    run->record->exit_code = process.exit_code;
    subprocess_free(&process);
    external_free(&filled);
    free(path);
    return done ? EXIT_DONE : process.started ? EXIT_RUN_FAILED : EXIT_BAD_INPUT;
}

static json_t *describe(const void *context) {
    const struct external *external = context;
    return json_pack("{so so so so}", "command", json_words(&external->command), "read",
                     json_text(external->read), "files",
                     named_files_fingerprint(external->folder, &external->command), "depends",
                     named_files_fingerprint(external->folder, external->dependencies));
}

const struct run_method external_method = {.describe = describe, .perform = perform};

struct input_watch *external_inputs(const struct external *external) {
    enum { PROGRAM_AND_SCRIPT = 2 }; /* later words may as well name what it writes */
    struct input_watch *watch = input_watch_create();
    input_watch_add_named(watch, external->folder, &external->command, PROGRAM_AND_SCRIPT);
    input_watch_add_named(watch, external->folder, external->dependencies, SIZE_MAX);
    return watch;
}

void external_free(struct external *external) {
    words_free_all(&external->command);
    free(external->read);
}
