/* A fuzz target gives one input to a reader, and uses what it read. It works in the current folder,
 * and fails by crashing. Where it has several readers, the input's first byte chooses: '0', '1'...
 */
#pragma once
#include "sim/machine.h"

#define FUZZ_TARGETS(X)                                                                            \
    X(traces)                                                                                      \
    X(drmemtrace)                                                                                  \
    X(cbp2025)                                                                                     \
    X(lackey)                                                                                      \
    X(pinatrace)                                                                                   \
    X(din)                                                                                         \
    X(elf)                                                                                         \
    X(x86)                                                                                         \
    X(system_calls)                                                                                \
    X(checkpoints) X(records) X(devices) X(studies) X(tables) X(gem5) X(results) X(expressions)

#define DECLARE_TARGET(name) void fuzz_##name(struct cursor input);
FUZZ_TARGETS(DECLARE_TARGET)
#undef DECLARE_TARGET

struct fuzz_target {
    const char *name;
    void (*run)(struct cursor input);
};

/* The targets in turn, then NULL. */
const struct fuzz_target *fuzz_target_at(size_t index);

/* Aborts unless the condition holds. */
void expect(bool condition, const char *what);
size_t bytes_left(struct cursor input);
unsigned take_choice(struct cursor *input, unsigned choices);
/* The rest of the input up to its first NUL. The caller frees it. */
char *as_text(struct cursor input);
struct cursor cursor_over(const struct buffer *buffer);
/* Both return `path`. */
const char *save_input(const char *path, struct cursor input);
const char *save_text(const char *path, const char *text);

/* Runs `varisim analyze` with one option on one or two files that hold the input. */
void analyze_input(struct cursor input, char *option);

/* Two cores with tiny caches; it takes the source over. */
struct machine *small_machine(struct source *source);
/* Goes a short way, then on in a copy, and destroys the machine. */
void exercise(struct machine *machine);

/* An unstarted program from a file, within small limits; NULL if it is refused. */
struct source *open_small_program(const char *path);
/* The program that makes the system calls of a script, as system_calls.c describes. */
struct source *open_call_script(const char *script);
