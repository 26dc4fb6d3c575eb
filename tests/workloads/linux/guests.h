/* Programs for the executor's tests: compiled ones from guest/, and tiny ones made of words. */
#pragma once
#include "sim/machine.h"
#include "tests/support/harness.h"
#include "workloads/riscv/abi.h"

/* The build compiles some tests a second time, for x86_64. */
#ifndef GUEST_PROCESSOR
#define GUEST_PROCESSOR "riscv64"
#define GUESTS_MISSING "needs gcc-riscv64-linux-gnu and libc6-dev-riscv64-cross"
#else
#define GUESTS_MISSING "needs an x86-64 host and Zydis 4"
#endif
#define GUESTS_ARE_NATIVE (GUEST_PROCESSOR[0] == 'x')
#define GUEST(name) BUILD_DIR "/guests/" GUEST_PROCESSOR "/" name

/* Where write_executable puts the code and the data, each in a segment of its own. */
enum { TINY_CODE = 0x101000, TINY_DATA = 0x4000000 };

void write_executable(const char *path, const void *code, size_t code_size, const void *data,
                      size_t data_size);

/* What is left 0 takes its default; `cores` is then 4. */
struct guest {
    struct program_options options;
    const char *scenario;
    uint64_t cores, seed;
    enum machine_mode mode;
};

/* The texts hold until the next call of finish_guest. */
struct guest_result {
    enum machine_stop stop;
    int exit_code;
    const char *output, *warnings, *error;
    size_t output_size;
    uint64_t cycles, instructions, transactions;
};

struct machine *start_guest(struct guest guest);
/* Runs to the end, past any marks, and destroys the machine. Files are saved in "saved". */
struct guest_result finish_guest(struct machine *machine, enum machine_mode mode);
struct guest_result run_guest(struct guest guest);
/* Asserts that the scenario reaches its end. */
struct guest_result pass_scenario(const char *path, const char *scenario);
