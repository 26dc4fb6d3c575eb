/* SSE4.2's comparisons of strings, as section 4.1 of Intel's volume 2B defines them. */
#include "workloads/x86/vectors.h"

/* The immediate. */
enum { OF_WORDS = 1, SIGNED = 2, NEGATED = 16, ONLY_VALID = 32, FROM_THE_TOP = 64 };
enum aggregation { EQUAL_ANY, RANGES, EQUAL_EACH, EQUAL_ORDERED };
/* The variant. */
enum { EXPLICIT_LENGTHS = 1, GIVES_MASK = 2, WIDE_LENGTHS = 4 };

struct x86_text {
    int32_t characters[16];
    unsigned length;
};

static struct x86_text read_text(ACTION_PARAMETERS, unsigned vector, unsigned length_register) {
    unsigned bytes = op->immediate & OF_WORDS ? 2 : 1, count = 16 / bytes;
    struct x86_text text = {{0}, count};
    for (unsigned i = count; i--;) {
        uint64_t character = get_element(&cpu->v[vector], i, bytes);
        text.characters[i] =
            op->immediate & SIGNED ? (int32_t)sign_extend(character, bytes) : (int32_t)character;
        if (!character) text.length = i;
    }
    if (op->variant & EXPLICIT_LENGTHS) {
        int64_t length = sign_extend(cpu->r[length_register], op->variant & WIDE_LENGTHS ? 8 : 4);
        text.length = (unsigned)earlier(length < 0 ? -(uint64_t)length : (uint64_t)length, count);
    }
    return text;
}

/* Whether the pattern matches the text at this place, of `count`. */
static bool matches(enum aggregation aggregation, const struct x86_text *pattern,
                    const struct x86_text *text, unsigned place, unsigned count) {
    const int32_t *wanted = pattern->characters, character = text->characters[place];
    bool valid = place < text->length;
    switch (aggregation) {
    case EQUAL_ANY:
        for (unsigned i = 0; valid && i < pattern->length; i++)
            if (character == wanted[i]) return true;
        return false;
    case RANGES:
        for (unsigned i = 0; valid && i + 1 < pattern->length; i += 2)
            if (character >= wanted[i] && character <= wanted[i + 1]) return true;
        return false;
    case EQUAL_EACH:
        return valid == (place < pattern->length) && (!valid || character == wanted[place]);
    default:
        for (unsigned i = 0; i < pattern->length && place + i < count; i++)
            if (place + i >= text->length || text->characters[place + i] != wanted[i]) return false;
        return true;
    }
}

static void compare(ACTION_PARAMETERS) {
    unsigned bytes = op->immediate & OF_WORDS ? 2 : 1, count = 16 / bytes, found = 0;
    struct x86_text pattern = read_text(op, cpu, op->a, RAX), text = read_text(op, cpu, op->b, RDX);
    for (unsigned i = 0; i < count; i++)
        found |= (unsigned)matches(op->immediate >> 2 & 3, &pattern, &text, i, count) << i;
    if (op->immediate & NEGATED)
        found ^= (1U << (op->immediate & ONLY_VALID ? text.length : count)) - 1;
    set_arithmetic_flags(cpu, (found ? CARRY_FLAG : 0) | (text.length < count ? ZERO_FLAG : 0) |
                                  (pattern.length < count ? SIGN_FLAG : 0) |
                                  (found & 1 ? OVERFLOW_FLAG : 0));
    if (op->variant & GIVES_MASK) {
        union x86_lane mask = {.u64 = {found}};
        for (unsigned i = 0; op->immediate & FROM_THE_TOP && i < count; i++)
            set_element(&mask, i, bytes, -(uint64_t)(found >> i & 1));
        put_lanes(op, cpu, mask, (union x86_lane){0});
    } else if (found) {
        cpu->r[RCX] =
            op->immediate & FROM_THE_TOP ? 31 - (unsigned)__builtin_clz(found) : lowest_bit(found);
    } else {
        cpu->r[RCX] = count;
    }
}

ACTION(compare_strings) {
    compare(op, cpu);
}

static void translate_comparison(struct x86_translation *translation) {
    struct x86_op *op = x86_emit_vector(translation, compare_strings);
    op->d = 0;
    if (translation->instruction->info.operand_width == 64) op->variant |= WIDE_LENGTHS;
}

const struct x86_rule x86_text_rules[] = {
    {WITH_AVX(PCMPISTRI), translate_comparison, {NULL}, 0},
    {WITH_AVX(PCMPISTRM), translate_comparison, {NULL}, GIVES_MASK},
    {WITH_AVX(PCMPESTRI), translate_comparison, {NULL}, EXPLICIT_LENGTHS},
    {WITH_AVX(PCMPESTRM), translate_comparison, {NULL}, EXPLICIT_LENGTHS | GIVES_MASK},
    END_OF_RULES,
};
