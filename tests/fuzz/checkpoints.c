/* A checkpoint only loads into the workload it came from, so the input is a list of edits to a
 * sound one: of '0' a program, '1' a text trace, '2' a native trace, or '3' to the whole file. An
 * edit is a place (two bytes), the numbers of bytes to remove and to insert, and those bytes. */
#include "base/allocate.h"
#include "base/input.h"
#include "experiments/run/checkpoint.h"
#include "tests/fuzz/target.h"
#include "traces/write.h"

enum { PROGRAM, TEXT, NATIVE, WHOLE_FILE, CHOICES };
enum { EDIT_BYTES = 12, SAVED_AFTER = 170 };

static const char CALLS[] = "openat -100 'made 66\n"
                            "write $0 'text 4\n"
                            "openat -100 'folder/file\n"
                            "mmap 0 4096 3 2 $2\n"
                            "openat -100 'folder\n"
                            "getdents64 $4 [ ] 32\n"
                            "pipe2 [ ]\n"
                            "rt_sigaction 14 [ @20 ] 0 8\n"
                            "setitimer 0 [ 0 0 0 900 ]\n"
                            "clone 0x50f00 0x23000\n"
                            "futex 0x22000 0 0 [ 0 2000 ]\n"
                            "write 1 'text 4\n"
                            "nanosleep [ 0 9000 ]\n"
                            "write 7 $3 8\n"
                            "read 6 [ ] 4\n"
                            "getdents64 $4 [ ] 128\n"
                            "pread64 $0 [ ] 8\n"
                            "read 0 $3 8\n"
                            "futex 0x22000 1 9\n"
                            "exit\n"
                            "rt_sigreturn\n";
static const char TRACE[] = "varisim-trace 1\nthreads 3\nregion-begin\nrepeat 6\n"
                            "lock a\nrepeat 3\nload 0x1000 stride 64\ncompute 4\nend\nunlock a\n"
                            "read-lock b\nsleep 100ns\nunlock b\nsignal c\nwait c\nbarrier d\n"
                            "transaction\nend\nregion-end\n";

static void apply_edits(struct buffer *bytes, struct cursor edits) {
    for (const uint8_t *edit; (edit = cursor_take(&edits, 4));) {
        size_t place = (size_t)(edit[0] | edit[1] << 8) % (bytes->size + 1);
        size_t after = place + edit[2] % EDIT_BYTES, count = edit[3] % EDIT_BYTES;
        const void *inserted = cursor_take(&edits, count);
        struct buffer edited = {0};
        buffer_put(&edited, bytes->data, place);
        if (inserted) buffer_put(&edited, inserted, count);
        if (inserted && after < bytes->size)
            buffer_put(&edited, bytes->data + after, bytes->size - after);
        buffer_free(bytes);
        *bytes = edited;
    }
}

static struct source *open_trace(bool native) {
    struct error error;
    struct trace *trace = trace_open(save_text("trace", TRACE), 0, &error);
    if (trace && native) {
        FILE *file = fopen("trace", "wb");
        trace_write(trace, (struct trace_target){.format = TRACE_NATIVE}, file, &error);
        fclose(file);
        trace_close(trace);
        trace = trace_open("trace", 0, &error);
    }
    expect(trace, error.text);
    struct source *source = trace_source(trace);
    trace_close(trace);
    return source;
}

static struct machine *part_way(struct source *source) {
    struct error error;
    struct machine *machine = small_machine(source);
    struct span span = {.mode = MODE_SKIP, .instructions = SAVED_AFTER};
    enum machine_stop stop = STOP_REGION_BEGIN;
    while (stop == STOP_REGION_BEGIN) stop = machine_advance(machine, span, &error);
    expect(stop == STOP_LIMIT, "the workload to be under way");
    return machine;
}

/* Made once, since that costs more than all the rest. */
static const struct original {
    struct source *unstarted;
    struct buffer state;
} * original_of(unsigned choice) {
    static struct original originals[WHOLE_FILE];
    struct original *original = &originals[choice];
    if (original->unstarted) return original;
    original->unstarted =
        choice == PROGRAM ? open_call_script(CALLS) : open_trace(choice == NATIVE);
    struct machine *machine = part_way(original->unstarted->type->copy(original->unstarted));
    machine_save(machine, &original->state);
    machine_destroy(machine);
    return original;
}

static void load_state(const struct original *original, struct cursor edits) {
    struct error error;
    struct buffer bytes = {0};
    buffer_put(&bytes, original->state.data, original->state.size);
    apply_edits(&bytes, edits);
    struct machine *machine = small_machine(original->unstarted->type->copy(original->unstarted));
    struct cursor state = cursor_over(&bytes);
    bool loaded = machine_load(machine, &state, &error);
    expect(loaded || bytes_left(edits), error.text);
    buffer_free(&bytes);
    (loaded ? exercise : machine_destroy)(machine);
}

static struct buffer unpacked(const char *path) {
    struct error error;
    struct buffer bytes = {0};
    struct input *input = input_open(path, &error);
    const uint8_t *start = NULL;
    size_t size = 0;
    expect(input && input_peek(input, INPUT_PEEK_LIMIT, &start, &size, &error), error.text);
    buffer_put(&bytes, start, size);
    input_close(input);
    return bytes;
}

static void load_file(struct cursor edits) {
    struct error error;
    struct output output;
    struct machine *machine = part_way(open_trace(false));
    struct workload *workload = workload_open_one("trace", &(struct workload_options){0}, &error);
    expect(workload && output_rewrite(&output, "checkpoint", &error) &&
               checkpoint_write(&output, workload, machine, &error),
           error.text);
    struct buffer file = unpacked("checkpoint"), state = {0};
    apply_edits(&file, edits);
    checkpoint_read(save_input("checkpoint", cursor_over(&file)), workload, &state, &error);
    buffer_free(&state);
    buffer_free(&file);
    workload_close(workload);
    machine_destroy(machine);
}

void fuzz_checkpoints(struct cursor input) {
    unsigned choice = take_choice(&input, CHOICES);
    if (choice == WHOLE_FILE)
        load_file(input);
    else
        load_state(original_of(choice), input);
}
