#include "experiments/run/checkpoint.h"

#include "base/fingerprint.h"
#include "base/input.h"
#include "workloads/linux/program.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum { CHECKPOINT_FORMAT = 1, HEADER_ROOM = 64, BESIDE_MEMORY = 256 << 20 };
static const char MAGIC[] = "varisim checkpoint\n";

static uint64_t origin(struct workload *workload) {
    return json_fingerprint(json_object_get(workload_identity(workload), "processes"));
}

static bool could_hold(const struct workload *workload, uint64_t state_size) {
    uint64_t memory = workload_settings(workload)->memory_limit;
    if (!memory) memory = PROGRAM_MEMORY_LIMIT;
    if (!workload_facts(workload).has_program) memory = 0;
    uint64_t each = state_size / workload_processes(workload);
    return each <= BESIDE_MEMORY || each - BESIDE_MEMORY <= memory;
}

bool checkpoint_write(struct output *output, struct workload *workload,
                      const struct machine *machine, struct error *error) {
    struct buffer header = {0}, state = {0};
    machine_save(machine, &state);
    buffer_put(&header, MAGIC, strlen(MAGIC));
    buffer_put_number(&header, CHECKPOINT_FORMAT);
    buffer_put_number(&header, origin(workload));
    buffer_put_number(&header, state.size);
    gzFile file = gzdopen(dup(fileno(output->stream)), "wb1");
    bool written = file && gzfwrite(header.data, 1, header.size, file) == header.size &&
                   gzfwrite(state.data, 1, state.size, file) == state.size;
    written &= gzclose(file) == Z_OK;
    if (!written) fail(error, "cannot write %s: %s", output->path, strerror(errno));
    buffer_free(&header);
    buffer_free(&state);
    return written && output_commit(output, error);
}

static bool read_header(struct input *input, struct workload *workload, uint64_t *state_size,
                        struct error *error) {
    const char *name = input_name(input);
    const uint8_t *bytes = NULL;
    size_t size = 0;
    if (!input_peek(input, HEADER_ROOM, &bytes, &size, error)) return false;
    struct cursor header = {bytes, bytes + size, false};
    const void *magic = cursor_take(&header, strlen(MAGIC));
    if (!magic || memcmp(magic, MAGIC, strlen(MAGIC)) != 0)
        return fail(error, "%s is not a checkpoint from `varisim checkpoint`", name);
    uint64_t format = cursor_number(&header, UINT64_MAX);
    if (format > CHECKPOINT_FORMAT)
        return fail(error, "%s: checkpoint format %" PRIu64 " needs a newer varisim", name, format);
    uint64_t saved_from = cursor_number(&header, UINT64_MAX);
    *state_size = cursor_number(&header, UINT64_MAX);
    if (header.failed) return fail(error, "%s: the checkpoint's header is damaged", name);
    if (saved_from != origin(workload))
        return fail(error, "%s was not saved from %s with these arguments and files", name,
                    workload_name(workload));
    if (!could_hold(workload, *state_size))
        return fail(error, "%s is larger than the workload's memory can be (--max-memory)", name);
    input_consume(input, (size_t)(header.at - bytes));
    return true;
}

/* Reads to the very end, where gzip keeps its checksum. */
static bool read_state(struct input *input, uint64_t expected, struct buffer *state,
                       struct error *error) {
    const uint8_t *bytes = NULL;
    for (size_t size = 1; size && state->size <= expected;) {
        if (!input_peek(input, 1, &bytes, &size, error)) return false;
        buffer_put(state, bytes, size);
        input_consume(input, size);
    }
    return state->size == expected ||
           fail(error, "%s: the checkpoint is not of the length that it states", input_name(input));
}

bool checkpoint_read(const char *path, struct workload *workload, struct buffer *state,
                     struct error *error) {
    struct input *input = input_open(path, error);
    if (!input) return false;
    uint64_t size = 0;
    bool read = read_header(input, workload, &size, error) && read_state(input, size, state, error);
    input_close(input);
    return read;
}
