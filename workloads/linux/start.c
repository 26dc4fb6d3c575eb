/* The stack with which Linux starts a program: arguments, environment and the auxiliary vector. */
#include "workloads/linux/abi.h"
#include "workloads/linux/loader.h"

#include <string.h>
#include <zlib.h>

/* The data lie at the very top of the stack, and the words point into them. */
struct first_frame {
    struct buffer words, data;
    uint64_t data_address;
};

static void put_word(struct first_frame *frame, uint64_t word) {
    buffer_put(&frame->words, &word, sizeof word);
}

/* Returns its address. */
static uint64_t put_text(struct first_frame *frame, const char *text) {
    uint64_t address = frame->data_address + frame->data.size;
    buffer_put(&frame->data, text, strlen(text) + 1);
    return address;
}

static void put_list(struct first_frame *frame, const struct words *texts) {
    for (size_t i = 0; i < texts->count; i++) put_word(frame, put_text(frame, texts->at[i]));
    put_word(frame, 0);
}

static void put_auxiliary(struct first_frame *frame, uint64_t type, uint64_t value) {
    put_word(frame, type);
    put_word(frame, value);
}

static size_t list_bytes(const struct words *texts) {
    size_t bytes = 0;
    for (size_t i = 0; i < texts->count; i++) bytes += strlen(texts->at[i]) + 1;
    return bytes;
}

static void map_fixed_parts(struct space *memory, struct contents signal_return,
                            bool executable_stack) {
    uint64_t start = mapping_limit(memory), end = start + PAGE_BYTES;
    space_map(memory, (struct region){.start = start, .end = end, .protection = MAY_WRITE});
    space_write(memory, start, signal_return.bytes, signal_return.size);
    space_protect(memory, start, end, MAY_READ | MAY_EXECUTE);
    space_map(memory,
              (struct region){.start = memory->top - STACK_BYTES,
                              .end = memory->top,
                              .protection = executable_stack ? MAY_ALL : MAY_READ | MAY_WRITE});
}

uint64_t add_to_identity(uint64_t sum, const void *bytes, size_t size) {
    return mix_bits(sum + size) + crc32_z(0, bytes, size);
}

uint64_t build_first_stack(const struct program_launch *launch, uint64_t linker_bias,
                           struct process *process, struct thread *thread, uint64_t sum) {
    enum { TICKS_PER_SECOND = 100 };
    const struct abi *abi = abi_of(process);
    const struct elf_file *program = &launch->program;
    const uint64_t noise[] = {random_next(&process->random), random_next(&process->random)};
    size_t bytes = sizeof noise + list_bytes(&launch->arguments) +
                   list_bytes(&launch->environment) +
                   (abi->platform ? strlen(abi->platform) + 1 : 0);
    struct first_frame frame = {.data_address = process->memory.top - sizeof(uint64_t) - bytes};
    buffer_put(&frame.data, noise, sizeof noise);
    put_word(&frame, launch->arguments.count);
    put_list(&frame, &launch->arguments);
    process->arguments_start = frame.data_address + sizeof noise;
    process->arguments_end = frame.data_address + frame.data.size;
    put_list(&frame, &launch->environment);
    process->environment_end = frame.data_address + frame.data.size;

    size_t vector = frame.words.size;
    uint64_t headers = elf_headers_address(program);
    put_auxiliary(&frame, AT_PHDR, headers ? headers + process->program_bias : 0);
    put_auxiliary(&frame, AT_PHENT, sizeof(Elf64_Phdr));
    put_auxiliary(&frame, AT_PHNUM, program->header.e_phnum);
    put_auxiliary(&frame, AT_PAGESZ, PAGE_BYTES);
    put_auxiliary(&frame, AT_ENTRY, program->header.e_entry + process->program_bias);
    put_auxiliary(&frame, AT_HWCAP, abi->capabilities);
    put_auxiliary(&frame, AT_CLKTCK, TICKS_PER_SECOND);
    for (uint64_t id = AT_UID; id <= AT_EGID; id++) put_auxiliary(&frame, id, USER_ID);
    put_auxiliary(&frame, AT_SECURE, 0);
    put_auxiliary(&frame, AT_RANDOM, frame.data_address);
    put_auxiliary(&frame, AT_EXECFN, process->arguments_start);
    if (program->interpreter) put_auxiliary(&frame, AT_BASE, linker_bias);
    if (abi->platform) put_auxiliary(&frame, AT_PLATFORM, put_text(&frame, abi->platform));
    put_auxiliary(&frame, AT_NULL, 0);

    uint64_t bottom = (frame.data_address - frame.words.size) & ~UINT64_C(15);
    thread->x[abi->stack_pointer] = bottom;
    process->auxiliary_vector = bottom + vector;
    map_fixed_parts(&process->memory, abi->signal_return, program->executable_stack);
    space_write(&process->memory, frame.data_address, frame.data.data, frame.data.size);
    space_write(&process->memory, bottom, frame.words.data, frame.words.size);
    sum = add_to_identity(sum, frame.data.data, frame.data.size);
    buffer_free(&frame.words);
    buffer_free(&frame.data);
    return sum;
}
