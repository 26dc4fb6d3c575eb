/* The state in which Linux starts a program: arguments, environment and the auxiliary vector. */
#include "workloads/linux/abi.h"

#include <elf.h>
#include <string.h>
#include <zlib.h>

enum { ARGUMENT_BYTES_LIMIT = STACK_BYTES / 4 };

struct first_frame {
    struct buffer words, data; /* the data lie at the very top, and the words point into them */
    uint64_t data_address;
};

static void put_word(struct first_frame *frame, uint64_t word) {
    buffer_put(&frame->words, &word, sizeof word);
}

static void put_text(struct first_frame *frame, const char *text) {
    put_word(frame, frame->data_address + frame->data.size);
    buffer_put(&frame->data, text, strlen(text) + 1);
}

static void put_list(struct first_frame *frame, const char *const *texts) {
    for (; texts && *texts; texts++) put_text(frame, *texts);
    put_word(frame, 0);
}

static size_t list_bytes(const char *const *texts, size_t *count) {
    size_t bytes = 0;
    for (*count = 0; texts && texts[*count]; ++*count) bytes += strlen(texts[*count]) + 1;
    return bytes;
}

static void map_fixed_parts(struct space *memory, struct contents signal_return,
                            const struct layout *layout) {
    uint64_t start = SIGNAL_RETURN_ADDRESS, end = start + PAGE_BYTES;
    space_map(memory, (struct region){.start = start, .end = end, .protection = MAY_WRITE});
    space_write(memory, start, signal_return.bytes, signal_return.size);
    space_protect(memory, start, end, MAY_READ | MAY_EXECUTE);
    space_map(memory, (struct region){
                          .start = STACK_BOTTOM,
                          .end = ADDRESS_LIMIT,
                          .protection = layout->executable_stack ? MAY_ALL : MAY_READ | MAY_WRITE});
}

static uint64_t checksum(uint64_t sum, const void *bytes, size_t size) {
    return mix_bits(sum + size) + crc32_z(0, bytes, size);
}

bool process_start(struct process *process, const struct program_options *options,
                   const struct layout *layout, struct error *error) {
    struct image *image = process->image;
    const struct abi *abi = abi_of(process);
    const uint64_t noise[] = {random_next(&process->random), random_next(&process->random)};
    size_t arguments = 0, variables = 0;
    size_t bytes = sizeof noise + strlen(image->name) + 1 +
                   list_bytes(options->arguments, &arguments) +
                   list_bytes(options->environment, &variables);
    if (bytes + (arguments + variables) * sizeof(uint64_t) > ARGUMENT_BYTES_LIMIT)
        return fail(error, "its arguments and environment take more than 2MiB");

    struct first_frame frame = {.data_address = ADDRESS_LIMIT - sizeof(uint64_t) - bytes};
    buffer_put(&frame.data, noise, sizeof noise);
    put_word(&frame, 1 + arguments);
    put_text(&frame, image->name);
    put_list(&frame, options->arguments);
    put_list(&frame, options->environment);
    const uint64_t auxiliary[][2] = {{AT_PHDR, layout->headers},
                                     {AT_PHENT, sizeof(Elf64_Phdr)},
                                     {AT_PHNUM, layout->header_count},
                                     {AT_PAGESZ, PAGE_BYTES},
                                     {AT_ENTRY, layout->entry},
                                     {AT_HWCAP, abi->capabilities},
                                     {AT_CLKTCK, 100},
                                     {AT_UID, USER_ID},
                                     {AT_EUID, USER_ID},
                                     {AT_GID, USER_ID},
                                     {AT_EGID, USER_ID},
                                     {AT_SECURE, 0},
                                     {AT_RANDOM, frame.data_address},
                                     {AT_EXECFN, frame.data_address + sizeof noise},
                                     {AT_NULL, 0}};
    buffer_put(&frame.words, auxiliary, sizeof auxiliary);

    struct thread *thread = process_add_thread(process);
    if (process->isa->reset) process->isa->reset(thread);
    thread->pc = layout->entry;
    thread->x[abi->stack_pointer] = (frame.data_address - frame.words.size) & ~UINT64_C(15);
    process->break_start = process->break_end = page_ceiling(layout->end);
    map_fixed_parts(&process->memory, abi->signal_return, layout);
    space_write(&process->memory, frame.data_address, frame.data.data, frame.data.size);
    space_write(&process->memory, thread->x[abi->stack_pointer], frame.words.data,
                frame.words.size);

    image->identity = checksum(arguments, image->file.bytes, image->file.size);
    image->identity = checksum(image->identity, frame.data.data, frame.data.size);
    image->identity = checksum(image->identity, image->input, image->input_size);
    buffer_free(&frame.words);
    buffer_free(&frame.data);
    return true;
}
