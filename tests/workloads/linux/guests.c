#include "tests/workloads/linux/guests.h"

#include <elf.h>
#include <sys/stat.h>

enum { PAGE = 4096 };

static void pad_to_page(struct buffer *file) {
    while (file->size % PAGE) buffer_put(file, "", 1);
}

void write_executable(const char *path, const void *code, size_t code_size, const void *data,
                      size_t data_size) {
    size_t data_offset = PAGE + (code_size + PAGE - 1) / PAGE * PAGE;
    const Elf64_Ehdr header = {
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT},
        .e_type = ET_EXEC,
        .e_machine = EM_RISCV,
        .e_version = EV_CURRENT,
        .e_entry = TINY_CODE,
        .e_phoff = sizeof header,
        .e_ehsize = sizeof header,
        .e_phentsize = sizeof(Elf64_Phdr),
        .e_phnum = 2};
    const Elf64_Phdr segments[] = {
        {PT_LOAD, PF_R | PF_X, PAGE, TINY_CODE, TINY_CODE, code_size, code_size, PAGE},
        {PT_LOAD, PF_R | PF_W, data_offset, TINY_DATA, TINY_DATA, data_size, data_size + PAGE,
         PAGE}};
    struct buffer file = {0};
    buffer_put(&file, &header, sizeof header);
    buffer_put(&file, segments, sizeof segments);
    pad_to_page(&file);
    buffer_put(&file, code, code_size);
    pad_to_page(&file);
    buffer_put(&file, data, data_size);
    write_bytes(path, file.data, file.size);
    chmod(path, 0755);
    buffer_free(&file);
}

struct machine *start_guest(struct guest guest) {
    struct error error;
    const char *arguments[] = {guest.scenario, NULL};
    guest.options.arguments = arguments;
    struct source *source = program_open(&guest.options, &error);
    ck_assert_msg(source, "%s", error.text);
    struct config config = config_default();
    config.cores = guest.cores ? guest.cores : 4;
    return machine_create(&config, &source, 1, guest.seed);
}

struct guest_result finish_guest(struct machine *machine, enum machine_mode mode) {
    static struct error error;
    static struct buffer texts;
    static struct counters counters;
    enum machine_stop stop = STOP_REGION_BEGIN;
    error.text[0] = '\0';
    while (stop == STOP_REGION_BEGIN || stop == STOP_REGION_END)
        stop = machine_advance(machine, (struct span){.mode = mode}, &error);
    const struct source *source = machine_source(machine, 0);
    struct source_outcome outcome = source->type->outcome(source);
    texts.size = 0;
    buffer_put(&texts, outcome.output, outcome.output_size);
    buffer_print(&texts, " %s", outcome.warnings ? outcome.warnings : "");
    texts.data[outcome.output_size] = '\0';
    if (stop == STOP_FINISHED) ck_assert(program_save_files(source, "saved", &error));
    machine_counters(machine, &counters);
    machine_destroy(machine);
    return (struct guest_result){.stop = stop,
                                 .exit_code = outcome.exit_code,
                                 .output = texts.data,
                                 .output_size = outcome.output_size,
                                 .warnings = texts.data + outcome.output_size + 1,
                                 .error = error.text,
                                 .cycles = counters.cycles,
                                 .instructions = counters_total(&counters, COUNT_INSTRUCTIONS),
                                 .transactions = counters_total(&counters, COUNT_TRANSACTIONS)};
}

struct guest_result run_guest(struct guest guest) {
    return finish_guest(start_guest(guest), guest.mode);
}

struct guest_result pass_scenario(const char *path, const char *scenario) {
    struct guest_result result =
        run_guest((struct guest){.options.path = path, .scenario = scenario});
    ck_assert_msg(result.stop == STOP_FINISHED, "%s\n%.500s", result.error, result.output);
    assert_contains(result.output, "done\n");
    return result;
}
