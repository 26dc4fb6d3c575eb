/* An executable is loaded and run, so its code fuzzes the decoder and the interpreter too. */
#include "tests/fuzz/target.h"
#include "workloads/linux/program.h"

void fuzz_elf(struct cursor input) {
    struct source *program = open_small_program(save_input("program", input));
    if (!program) return;
    program_symbol_at(program, program_symbol(program, "main"));
    exercise(small_machine(program));
}
