/* The part of decode/ that is built even without Zydis. */
#include "decode/uops.h"

#ifdef VARISIM_X86
#include "decode/instruction.h"

bool x86_is_supported(void) {
    return true;
}

size_t x86_bytes_to_uops(const uint8_t *bytes, size_t size, uint64_t pc, bool long_mode,
                         struct x86_history *history, struct uop uops[X86_UOP_LIMIT],
                         size_t *length) {
    struct x86_instruction instruction;
    if (x86_decode(bytes, size, pc, long_mode, &instruction) != X86_DECODED) return 0;
    if (length) *length = instruction.info.length;
    return x86_uops(&instruction, history, uops);
}
#else
bool x86_is_supported(void) {
    return false;
}

size_t x86_bytes_to_uops(const uint8_t *bytes, size_t size, uint64_t pc, bool long_mode,
                         struct x86_history *history, struct uop uops[X86_UOP_LIMIT],
                         size_t *length) {
    (void)bytes, (void)size, (void)pc, (void)long_mode, (void)history, (void)uops, (void)length;
    return 0;
}
#endif
