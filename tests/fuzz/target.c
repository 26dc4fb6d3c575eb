#include "tests/fuzz/target.h"

#include "base/allocate.h"
#include "experiments/machines/machines.h"
#include "workloads/linux/program.h"

#include <string.h>

const struct fuzz_target *fuzz_target_at(size_t index) {
#define TARGET_ROW(name) {#name, fuzz_##name},
    static const struct fuzz_target targets[] = {FUZZ_TARGETS(TARGET_ROW)};
    return index < COUNT_OF(targets) ? &targets[index] : NULL;
}

void expect(bool condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "expected %s\n", what);
    abort();
}

size_t bytes_left(struct cursor input) {
    return (size_t)(input.end - input.at);
}

unsigned take_choice(struct cursor *input, unsigned choices) {
    return bytes_left(*input) ? (uint8_t)(*input->at++ - '0') % choices : 0;
}

char *as_text(struct cursor input) {
    struct buffer text = {0};
    buffer_put(&text, input.at, bytes_left(input));
    return text.data;
}

struct cursor cursor_over(const struct buffer *buffer) {
    const uint8_t *bytes = (const uint8_t *)(buffer->data ? buffer->data : "");
    return (struct cursor){bytes, bytes + buffer->size, false};
}

const char *save_input(const char *path, struct cursor input) {
    FILE *file = fopen(path, "wb");
    expect(file && fwrite(input.at, 1, bytes_left(input), file) == bytes_left(input) &&
               fclose(file) == 0,
           "to write in the working folder");
    return path;
}

const char *save_text(const char *path, const char *text) {
    const uint8_t *bytes = (const uint8_t *)text;
    return save_input(path, (struct cursor){bytes, bytes + strlen(text), false});
}

struct machine *small_machine(struct source *source) {
    struct error error;
    struct config config = config_default();
    config.cores = 2;
    config.l1i.size = config.l1d.size = 1024;
    config.l1i.ways = config.l1d.ways = config.l2.ways = 2;
    config.l2.size = 8192;
    config.core.rob = 16;
    config.stlb.entries = config.branch.indirect_entries = 0;
    config.branch.entries = config.branch.btb_entries = 64;
    expect(config_validate(&config, &error), error.text);
    return machine_create(&config, &source, 1, 1);
}

void exercise(struct machine *machine) {
    struct error error;
    struct span span = {.instructions = 300, .transactions = 50};
    for (int leg = 0; leg < 3; leg++) {
        enum machine_stop stop = machine_advance(machine, span, &error);
        if (stop >= STOP_FINISHED) break;
        span.mode = leg ? MODE_SKIP : MODE_WARM;
        if (leg) continue;
        struct machine *copy = machine_copy(machine);
        machine_destroy(machine);
        machine = copy;
    }
    machine_destroy(machine);
}

struct source *open_small_program(const char *path) {
    struct error error;
    struct program_options options = {.path = path,
                                      .input = "some input\n",
                                      .input_size = 11,
                                      .memory_limit = 1 << 20,
                                      .instruction_limit = 100000};
    return program_open(&options, &error);
}
