/* The input is a script with a system call a line, which becomes a program:
 *
 *     openat -100 'data 66          a call's name or number, then its arguments
 *     writev $0 [ 'some 4 ] 1       'TEXT and [ WORDS ] are addresses; $N is call N's result
 *     rt_sigaction 10 [ @7 0 0 ]    @N is the address of call N's code */
#include "workloads/linux/system_calls.h"

#include "base/allocate.h"
#include "tests/fuzz/target.h"
#include "workloads/riscv/abi.h"

#include <elf.h>
#include <string.h>
#include <sys/stat.h>

enum { CALL_LIMIT = 31, ARGUMENTS = 6, LIST_LIMIT = 24, NESTING_LIMIT = 3, EXIT_GROUP = 94 };
enum { CODE = 0x10000, DATA = 0x20000, SPARE_DATA = 0x3000, RISCV_S0 = 8 };
enum { LOAD_WORD = 0x3003, STORE_WORD = 0x3023, LOAD_UPPER = 0x37 };

struct call_data {
    uint64_t result, number, arguments[ARGUMENTS];
};

struct call_code {
    uint32_t base, number, arguments[ARGUMENTS], call, keep;
};

struct executable {
    Elf64_Ehdr header;
    Elf64_Phdr segments[2];
    struct call_code code[CALL_LIMIT + 1];
    struct call_data data[CALL_LIMIT + 1];
};

struct assembly {
    struct executable file;
    struct buffer pool; /* texts and lists; it follows the file's data */
    char *rest;         /* of the line */
};

static const char *next_word(struct assembly *assembly) {
    const char *word = "";
    while (word && !*word) word = strsep(&assembly->rest, " ");
    return word;
}

static uint64_t call_number(const char *word) {
#define NAME_ROW(name, generic, x86_64) {#name, generic},
    static const struct {
        const char *name;
        int number;
    } calls[] = {HANDLED_CALLS(NAME_ROW)};
    for (size_t i = 0; i < COUNT_OF(calls); i++)
        if (strcmp(calls[i].name, word) == 0) return (uint64_t)calls[i].number;
    return strtoull(word, NULL, 0);
}

static uint64_t add_to_pool(struct assembly *assembly, const void *bytes, size_t size) {
    uint64_t address = DATA + sizeof assembly->file.data + assembly->pool.size;
    buffer_put(&assembly->pool, bytes, size);
    while (assembly->pool.size % sizeof address) buffer_put(&assembly->pool, "", 1);
    return address;
}

static uint64_t value_of(struct assembly *assembly, const char *word, int depth) {
    if (*word == '\'') return add_to_pool(assembly, word + 1, strlen(word));
    if (*word == '@') return CODE + strtoull(word + 1, NULL, 0) * sizeof(struct call_code);
    if (*word != '[' || depth == NESTING_LIMIT) return strtoull(word, NULL, 0);
    uint64_t list[LIST_LIMIT] = {0};
    for (size_t i = 0; i < LIST_LIMIT && (word = next_word(assembly)) && *word != ']'; i++)
        list[i] = value_of(assembly, word, depth + 1);
    return add_to_pool(assembly, list, sizeof list);
}

static uint32_t offset_of(const struct executable *file, const uint64_t *word) {
    return (uint32_t)((const char *)word - (const char *)file->data);
}

static uint32_t load(const struct executable *file, uint32_t target, const uint64_t *word) {
    return offset_of(file, word) << 20 | RISCV_S0 << 15 | target << 7 | LOAD_WORD;
}

static void assemble_call(struct assembly *assembly, size_t index, uint64_t number) {
    struct executable *file = &assembly->file;
    struct call_code *code = &file->code[index];
    struct call_data *data = &file->data[index];
    uint32_t result = offset_of(file, &data->result);
    data->number = number;
    *code = (struct call_code){.base = DATA | RISCV_S0 << 7 | LOAD_UPPER,
                               .number = load(file, RISCV_A7, &data->number),
                               .call = ECALL,
                               .keep = result >> 5 << 25 | RISCV_A0 << 20 | RISCV_S0 << 15 |
                                       result % 32 << 7 | STORE_WORD};
    for (uint32_t i = 0; i < ARGUMENTS; i++) {
        const char *word = next_word(assembly);
        const uint64_t *place = &data->arguments[i];
        if (word && *word == '$')
            place = &file->data[strtoul(word + 1, NULL, 0) % CALL_LIMIT].result;
        else if (word)
            data->arguments[i] = value_of(assembly, word, 0);
        code->arguments[i] = load(file, RISCV_A0 + i, place);
    }
}

static void add_headers(struct executable *file, size_t pool_size) {
    size_t data_size = sizeof file->data + pool_size;
    file->header = (Elf64_Ehdr){
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
        .e_type = ET_EXEC,
        .e_machine = EM_RISCV,
        .e_entry = CODE,
        .e_phoff = offsetof(struct executable, segments),
        .e_phentsize = sizeof *file->segments,
        .e_phnum = COUNT_OF(file->segments)};
    file->segments[0] = (Elf64_Phdr){PT_LOAD,
                                     PF_R | PF_X,
                                     offsetof(struct executable, code),
                                     CODE,
                                     .p_filesz = sizeof file->code,
                                     .p_memsz = sizeof file->code};
    file->segments[1] =
        (Elf64_Phdr){PT_LOAD, PF_R | PF_W,           offsetof(struct executable, data),
                     DATA,    .p_filesz = data_size, .p_memsz = data_size + SPARE_DATA};
}

struct source *open_call_script(const char *script) {
    struct assembly assembly = {0};
    char *text = copy_text(script), *lines = text;
    size_t count = 0;
    while (count < CALL_LIMIT && (assembly.rest = strsep(&lines, "\n"))) {
        const char *name = next_word(&assembly);
        if (name) assemble_call(&assembly, count++, call_number(name));
    }
    assembly.rest = NULL;
    assemble_call(&assembly, count, EXIT_GROUP);
    add_headers(&assembly.file, assembly.pool.size);

    struct buffer file = {0};
    buffer_put(&file, &assembly.file, sizeof assembly.file);
    buffer_put(&file, cursor_over(&assembly.pool).at, assembly.pool.size);
    mkdir("folder", S_IRWXU);
    save_text("folder/file", "a file of the host\n");
    struct source *program = open_small_program(save_input("program", cursor_over(&file)));
    expect(program, "the script's program to load");
    buffer_free(&file);
    buffer_free(&assembly.pool);
    free(text);
    return program;
}

/* Whatever state the calls leave, its checkpoint must load again. */
void fuzz_system_calls(struct cursor input) {
    struct error error;
    char *script = as_text(input);
    struct source *program = open_call_script(script);
    struct machine *resumed = small_machine(program->type->copy(program));
    struct machine *machine = small_machine(program);
    struct span span = {.instructions = 1 + bytes_left(input) % 300};
    if (machine_advance(machine, span, &error) == STOP_LIMIT) {
        struct buffer saved = {0};
        machine_save(machine, &saved);
        struct cursor state = cursor_over(&saved);
        expect(machine_load(resumed, &state, &error), error.text);
        buffer_free(&saved);
        exercise(machine);
    } else {
        machine_destroy(machine);
    }
    machine_destroy(resumed);
    free(script);
}
