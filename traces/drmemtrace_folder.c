/* A drmemtrace as a folder, with a file for each thread or for each core. */
#include "base/allocate.h"
#include "base/fingerprint.h"
#include "base/json.h"
#include "base/paths.h"
#include "traces/drmemtrace.h"

#include <dirent.h>
#include <inttypes.h>

enum { ENCODINGS_KEPT = DR_CODE_LIMIT / 8 };

/* The names that DynamoRIO and Google give to the files of threads and cores. */
static bool is_named_as_part(const char *path) {
    return strstr(basename(path), ".trace") || strstr(basename(path), ".memtrace");
}

static bool is_part(const char *path) {
    if (!is_regular_file(path)) return false;
    struct error unused;
    struct dr_file file;
    struct input *input = trace_input_open(path, &unused);
    bool starts = input && dr_file_begin(&file, input, &unused);
    input_close(input);
    return starts;
}

/* Not versionsort, which differs by locale. */
static int compare_names(const struct dirent **first, const struct dirent **second) {
    return strverscmp((*first)->d_name, (*second)->d_name);
}

static struct words list_files(const char *folder, bool (*wanted)(const char *path)) {
    struct words paths = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, compare_names);
    for (int i = 0; i < count; i++) {
        char *path = path_from(folder, entries[i]->d_name);
        if (entries[i]->d_name[0] != '.' && !is_folder(path) && wanted(path))
            words_add(&paths, path);
        else
            free(path);
        free(entries[i]);
    }
    free(entries);
    return paths;
}

/* They are in the folder, or in its folder `trace`. Names count before content, so that a damaged
 * part is an error, and not left out. */
struct words trace_folder_files(const char *folder) {
    char *inner = path_from(folder, "trace");
    const char *place = is_folder(inner) ? inner : folder;
    struct words paths = list_files(place, is_named_as_part);
    bool genuine = false; /* other tools' files end in .trace too */
    for (size_t i = 0; i < paths.count && !genuine; i++)
        genuine = strstr(basename(paths.at[i]), "memtrace") || is_part(paths.at[i]);
    if (!genuine) {
        words_free_all(&paths);
        paths = list_files(place, is_part);
    }
    free(inner);
    return paths;
}

static bool is_named_as_raw(const char *path) {
    return strncmp(basename(path), "drmemtrace.", strlen("drmemtrace.")) == 0 &&
           strstr(basename(path), ".raw");
}

static bool holds_raw_files(const char *folder) {
    char *inner = path_from(folder, "raw");
    struct words paths = list_files(is_folder(inner) ? inner : folder, is_named_as_raw);
    bool holds = paths.count > 0;
    words_free_all(&paths);
    free(inner);
    return holds;
}

bool trace_is_folder(const char *path) {
    if (!is_folder(path)) return false;
    struct words parts = trace_folder_files(path);
    bool is_trace = parts.count || holds_raw_files(path);
    words_free_all(&parts);
    return is_trace;
}

json_t *trace_fingerprint(const char *path) {
    if (!is_folder(path)) return file_fingerprint(path);
    struct words parts = trace_folder_files(path);
    json_t *files = json_array();
    for (size_t i = 0; i < parts.count; i++)
        json_array_append_new(files, file_fingerprint(parts.at[i]));
    json_t *whole = json_sprintf("%zu files, %016" PRIx64, parts.count, json_fingerprint(files));
    json_decref(files);
    words_free_all(&parts);
    return whole;
}

static bool open_part(struct dr_file *file, const char *path, struct error *error) {
    struct input *input = trace_input_open(path, error);
    return input && dr_file_begin(file, input, error);
}

static void close_part(struct trace *trace, struct dr_file *file) {
    if (!file->input) return;
    trace->facts.compression = input_compression(file->input);
    trace->facts.unpacked_bytes += input_position(file->input);
    input_close(file->input);
    file->input = NULL;
}

/* A thread moves from core to core, so their files are read together, in the order of time. */
static bool read_cores(struct dr_reader *reader, struct dr_file *files, size_t count,
                       struct error *error) {
    for (;;) {
        struct dr_file *earliest = NULL;
        for (struct dr_file *file = files; file < files + count; file++)
            if (!file->ended && (!earliest || file->time < earliest->time)) earliest = file;
        if (!earliest) return true;
        if (!dr_file_read(reader, earliest, UINT64_MAX, error) ||
            !dr_file_peek(earliest, DR_TIMESTAMP, &earliest->time, error))
            return false;
    }
}

/* The files of threads are read one by one, so that any number of them needs one descriptor. */
static bool read_parts(struct dr_reader *reader, const struct words *parts, struct dr_file *files,
                       struct error *error) {
    size_t cores = 0;
    for (size_t i = 0; i < parts->count; i++) {
        struct dr_file *file = &files[cores];
        uint64_t type = 0;
        if (!open_part(file, parts->at[i], error) ||
            !dr_file_peek(file, DR_FILE_TYPE, &type, error))
            return false;
        if (type & DR_CORE_SHARDED) {
            cores++;
            continue;
        }
        /* Each file sends the encodings that it needs. */
        if (reader->encoding_places.count > ENCODINGS_KEPT) dr_forget_encodings(reader);
        while (!file->ended)
            if (!dr_file_read(reader, file, UINT64_MAX, error)) return false;
        close_part(reader->trace, file);
    }
    return read_cores(reader, files, cores, error);
}

static bool refuse_folder(const char *folder, struct error *error) {
    if (holds_raw_files(folder))
        return fail(error,
                    "%s holds a raw drmemtrace, which only DynamoRIO can read; convert it with: "
                    "drrun -t drmemtrace -indir FOLDER",
                    folder);
    return fail(error, "%s is a directory, and holds no drmemtrace files", folder);
}

bool drmemtrace_read_folder(struct trace *trace, const char *folder, struct error *error) {
    struct words parts = trace_folder_files(folder);
    if (!parts.count) return refuse_folder(folder, error);
    struct dr_reader *reader = dr_reader_create(trace);
    struct dr_file *files = allocate(parts.count, sizeof *files);
    bool read = read_parts(reader, &parts, files, error);
    for (size_t i = 0; i < parts.count; i++) close_part(trace, &files[i]);
    free(files);
    words_free_all(&parts);
    return dr_reader_finish(reader, read);
}
