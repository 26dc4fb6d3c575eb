#include "experiments/study/runs/spool.h"

#include "base/allocate.h"
#include "base/map.h"
#include "base/paths.h"
#include "base/warning.h"
#include "experiments/run/store/record_line.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { HELD_BYTES = 1 << 20 };

/* It is followed by the values, the output, the failure and the details. */
struct spooled_run {
    uint64_t seed, columns, output_size, failure_size, details_size;
    int64_t exit_code;
};

struct column_names {
    struct metric_value *at;
    size_t count;
};

struct spool {
    int file; /* -1 until it is needed */
    bool unwritable;
    uint64_t written;
    struct buffer held; /* what follows the file */
    struct map columns_by_key;
    struct column_names *columns;
    size_t columns_count, columns_room;
};

struct spool *spool_create(void) {
    struct spool *spool = allocate(1, sizeof *spool);
    spool->file = -1;
    return spool;
}

void spool_destroy(struct spool *spool) {
    if (!spool) return;
    if (spool->file >= 0) close(spool->file);
    for (size_t i = 0; i < spool->columns_count; i++) free(spool->columns[i].at);
    free(spool->columns);
    map_free(&spool->columns_by_key);
    buffer_free(&spool->held);
    free(spool);
}

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static bool write_held(struct spool *spool) {
    if (spool->file < 0) {
        char *path = path_from(temporary_folder(), "varisim-XXXXXX");
        spool->file = mkostemp(path, O_CLOEXEC);
        if (spool->file >= 0) unlink(path);
        free(path);
        if (spool->file < 0) return false;
    }
    for (size_t done = 0; done < spool->held.size;) {
        ssize_t size = write(spool->file, spool->held.data + done, spool->held.size - done);
        if (size < 0) return false;
        done += (size_t)size;
    }
    spool->written += spool->held.size;
    spool->held.size = 0;
    return true;
}

/* Most runs have the same names for their values, which are kept once. */
static uint64_t columns_of(struct spool *spool, const struct run_record *record) {
    uint64_t *place = map_insert(&spool->columns_by_key, columns_key(record));
    if (!*place) {
        RESERVE(spool->columns, spool->columns_room, spool->columns_count + 1);
        spool->columns[spool->columns_count] = (struct column_names){
            duplicate(record->values, record->value_count, sizeof *record->values),
            record->value_count};
        *place = ++spool->columns_count;
    }
    return *place - 1;
}

uint64_t spool_put(struct spool *spool, const struct run_record *record) {
    char *details = record->details ? json_dumps(record->details, JSON_COMPACT) : NULL;
    struct spooled_run run = {record->seed,
                              columns_of(spool, record),
                              record->output_size,
                              record->failure ? strlen(record->failure) + 1 : 0,
                              details ? strlen(details) : 0,
                              record->exit_code};
    struct buffer *held = &spool->held;
    uint64_t place = spool->written + held->size;
    buffer_put(held, &run, sizeof run);
    for (size_t i = 0; i < record->value_count; i++)
        buffer_put(held, &record->values[i].value, sizeof(double));
    if (run.output_size) buffer_put(held, record->output, run.output_size);
    if (run.failure_size) buffer_put(held, record->failure, run.failure_size);
    if (details) buffer_put(held, details, run.details_size);
    free(details);
    if (held->size >= HELD_BYTES && !spool->unwritable && !write_held(spool)) {
        spool->unwritable = true;
        warn_user("cannot write a temporary file in %s (%s), so the runs stay in memory; TMPDIR "
                  "names another folder",
                  temporary_folder(), strerror(errno));
    }
    return place;
}

/* A record lies wholly in the file, or wholly in memory. */
static bool read_bytes(const struct spool *spool, uint64_t place, void *bytes, size_t size,
                       struct error *error) {
    if (place >= spool->written) {
        memcpy(bytes, spool->held.data + (place - spool->written), size);
        return true;
    }
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(spool->file, (char *)bytes + done, size - done, (off_t)(place + done));
        if (got <= 0)
            return fail(error, "cannot read the runs back from %s: %s", temporary_folder(),
                        strerror(errno));
        done += (size_t)got;
    }
    return true;
}

bool spool_get(struct spool *spool, uint64_t place, struct run_record *record,
               struct error *error) {
    struct spooled_run run;
    if (!read_bytes(spool, place, &run, sizeof run, error)) return false;
    struct column_names columns = spool->columns[run.columns];
    size_t size =
        columns.count * sizeof(double) + run.output_size + run.failure_size + run.details_size;
    char *bytes = allocate(size + 1, 1), *at = bytes;
    bool read = read_bytes(spool, place + sizeof run, bytes, size, error);
    if (read) {
        *record =
            (struct run_record){.seed = run.seed,
                                .values = duplicate(columns.at, columns.count, sizeof *columns.at),
                                .value_count = columns.count,
                                .value_room = columns.count,
                                .exit_code = (int)run.exit_code,
                                .output = allocate(run.output_size + 1, 1),
                                .output_size = run.output_size};
        for (size_t i = 0; i < columns.count; i++, at += sizeof(double))
            memcpy(&record->values[i].value, at, sizeof(double));
        memcpy(record->output, at, run.output_size);
        at += run.output_size;
        if (run.failure_size) record->failure = copy_text(at);
        if (run.details_size)
            record->details =
                json_loadb(at + run.failure_size, run.details_size, JSON_ALLOW_NUL, NULL);
    }
    free(bytes);
    return read;
}
