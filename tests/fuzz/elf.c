/* An executable is loaded and run, so its code fuzzes the decoder and the interpreter too. */
#include "tests/fuzz/target.h"
#include "workloads/linux/program.h"

void fuzz_elf(struct cursor input) {
    struct source *program = open_small_program(save_input("program", input));
    if (!program) return;
    uint64_t address = program_symbol(program, "main"), callers[4];
    program_symbol_at(program, address);
    program_code_at(program, address);
    program_callers(program, 0, callers, 4);
    exercise(small_machine(program));
}
