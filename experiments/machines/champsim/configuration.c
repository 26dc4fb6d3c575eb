#include "experiments/machines/champsim/configuration.h"

#include "base/allocate.h"
#include "base/lines.h"
#include "base/paths.h"
#include "base/text.h"
#include "base/warning.h"
#include "experiments/machines/champsim/keys.h"
#include "experiments/machines/champsim/translation.h"

#include <string.h>
#include <strings.h>

enum { FILE_LIMIT = 16 << 20 };

bool is_champsim_configuration(const char *path) {
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".json") == 0) return true;
    struct error unused;
    /* A pipe can be read only once. */
    struct lines *lines = is_regular_file(path) ? lines_open(path, &unused) : NULL;
    char *line = NULL;
    while (lines && lines_next(lines, &line, &unused) && line && !*(line = trim(line))) continue;
    bool is_json = line && *line == '{';
    lines_close(lines);
    return is_json;
}

static json_t *load(const char *path, struct error *error) {
    struct lines *lines = lines_open(path, error);
    struct buffer text = {0};
    bool read = lines != NULL;
    for (char *line = NULL; read && (read = lines_next(lines, &line, error)) && line;) {
        buffer_print(&text, "%s\n", line);
        read = text.size <= FILE_LIMIT || lines_fail(lines, error, "more than the limit of 16 MiB");
    }
    lines_close(lines);
    json_error_t problem;
    /* As reals, so that 64 and 64.0 compare equal. */
    json_t *document =
        read ? json_loadb(text.size ? text.data : "", text.size, JSON_DECODE_INT_AS_REAL, &problem)
             : NULL;
    if (read && !document)
        fail(error, "%s:%d: not JSON: %s", path, problem.line > 0 ? problem.line : 1, problem.text);
    buffer_free(&text);
    return document;
}

static void warn_of_unused(const char *path, const struct words *unused) {
    struct buffer list = {0};
    for (size_t i = 0; i < unused->count; i++)
        buffer_print(&list, "%s%s", i ? ", " : "", unused->at[i]);
    if (list.size) warn_user_once("%s: these keys have no effect here: %s", path, list.data);
    buffer_free(&list);
}

bool champsim_configuration_read(const char *path, const struct config *preset,
                                 struct setting_receiver receiver, struct error *error) {
    json_t *document = load(path, error);
    if (!document) return false;
    struct words unused = {0};
    struct champsim_machine machine = {0};
    char *folder = folder_of(path);
    struct champsim_translation translation = {
        &machine, folder, preset, receiver.take, receiver.context, &unused, .error = error};
    const char *before = warnings_at(path);
    bool read = champsim_check_keys(document, &unused, error) &&
                champsim_machine_resolve(document, &machine, error) &&
                champsim_translate(&translation);
    warnings_at(before);
    if (read) warn_of_unused(path, &unused);
    champsim_machine_free(&machine);
    words_free_all(&unused);
    json_decref(document);
    free(folder);
    return read || fail_at(error, "%s", path);
}
