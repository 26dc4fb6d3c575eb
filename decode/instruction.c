#include "decode/instruction.h"

/* Zydis 4.0.0 takes r13d for the base of a 32-bit address whose SIB byte says that it has none. */
static void mend_absolute_address(struct x86_instruction *instruction) {
    const ZydisDecodedInstruction *info = &instruction->info;
    if (info->address_width != 32 || info->raw.modrm.mod) return;
    for (size_t i = 0; i < info->operand_count; i++) {
        ZydisDecodedOperand *operand = &instruction->operands[i];
        if (!x86_is_memory(operand) || operand->mem.base != ZYDIS_REGISTER_R13D) continue;
        operand->mem.base = ZYDIS_REGISTER_NONE;
        operand->mem.disp.value = info->raw.disp.value;
    }
}

enum x86_decoding x86_decode(const uint8_t *bytes, size_t size, uint64_t pc, bool long_mode,
                             struct x86_instruction *instruction) {
    ZydisDecoder decoder;
    ZydisDecoderInit(&decoder,
                     long_mode ? ZYDIS_MACHINE_MODE_LONG_64 : ZYDIS_MACHINE_MODE_LONG_COMPAT_32,
                     long_mode ? ZYDIS_STACK_WIDTH_64 : ZYDIS_STACK_WIDTH_32);
    /* On a processor without these extensions, their encodings are no-ops. */
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_MPX, false);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_CET, false);
    ZydisDecoderEnableMode(&decoder, ZYDIS_DECODER_MODE_CLDEMOTE, false);
    if (!size) return X86_TRUNCATED;
    instruction->pc = pc;
    ZyanStatus status =
        ZydisDecoderDecodeFull(&decoder, bytes, size, &instruction->info, instruction->operands);
    if (!ZYAN_SUCCESS(status))
        return status == ZYDIS_STATUS_NO_MORE_DATA ? X86_TRUNCATED : X86_INVALID;
    mend_absolute_address(instruction);
    return X86_DECODED;
}

void x86_describe(const uint8_t *bytes, size_t size, uint64_t pc, struct buffer *text) {
    enum { SHOWN_IF_INVALID = 8 };
    struct x86_instruction instruction;
    char assembly[256] = "no valid instruction";
    size_t shown = size < SHOWN_IF_INVALID ? size : SHOWN_IF_INVALID;
    if (x86_decode(bytes, size, pc, true, &instruction) == X86_DECODED) {
        ZydisFormatter formatter;
        ZydisFormatterInit(&formatter, ZYDIS_FORMATTER_STYLE_INTEL);
        ZydisFormatterFormatInstruction(&formatter, &instruction.info, instruction.operands,
                                        instruction.info.operand_count_visible, assembly,
                                        sizeof assembly, pc, NULL);
        shown = instruction.info.length;
    }
    for (size_t i = 0; i < shown; i++) buffer_print(text, i ? " %02x" : "%02x", bytes[i]);
    buffer_print(text, ": %s", assembly);
}

int x86_general_number(ZydisRegister name) {
    /* Zydis lists al to bl, ah to bh, spl to r15b, and then each wider set of 16 in order. */
    int place = (int)name - ZYDIS_REGISTER_AL;
    if (place < 0 || name > ZYDIS_REGISTER_R15) return -1;
    if (name <= ZYDIS_REGISTER_R15B) return place < 4 ? place : place - 4;
    return ((int)name - ZYDIS_REGISTER_AX) % 16;
}

unsigned x86_gathered_elements(const struct x86_instruction *instruction,
                               const ZydisDecodedOperand *memory) {
    /* An odd opcode has 64-bit indices. The vector length is that of the wider of index and data.
     */
    unsigned index_bits = instruction->info.opcode & 1 ? 64 : 32;
    return instruction->info.avx.vector_length /
           (index_bits > memory->size ? index_bits : memory->size);
}
