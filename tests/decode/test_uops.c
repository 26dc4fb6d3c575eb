#include "base/allocate.h"
#include "base/random.h"
#include "decode/uops.h"
#include "tests/support/harness.h"

#include <string.h>

static void put_register(struct buffer *text, unsigned number) {
    static const char *const names[] = {
        "",    "ax",  "cx",  "dx",  "bx",  "sp",  "bp",    "si",    "di", "r8", "r9",    "r10",
        "r11", "r12", "r13", "r14", "r15", "all", "carry", "other", "t",  "u",  "status"};
    if (number >= X86_X87)
        buffer_print(text, " st%u", number - X86_X87);
    else if (number >= X86_VECTOR)
        buffer_print(text, " v%u", number - X86_VECTOR);
    else if (number)
        buffer_print(text, " %s", names[number]);
}

/* The micro-ops of the last of the instructions, as "KIND[SIZE][:IDIOM] READS > WRITES; ...". */
static const char *uops_of(const char *hex) {
    static const char *const kinds[UOP_KINDS] = {
        "alu",  "mul",   "div",    "fadd",  "fmul",   "fdiv", "sqrt",  "valu", "vmul",  "shuffle",
        "load", "store", "atomic", "fence", "branch", "jump", "ijump", "call", "icall", "return"};
    static const char *const idioms[] = {"", ":move", ":zero", ":stack", ":fused", ":use"};
    static struct buffer text;
    uint8_t bytes[64];
    size_t size = 0, count = 0;
    for (char *end = NULL; *hex; hex = end) bytes[size++] = strtoul(hex, &end, 16);
    struct x86_history history = {0};
    struct uop uops[X86_UOP_LIMIT];
    for (size_t at = 0, length = 0; at < size; at += length) {
        count = x86_bytes_to_uops(bytes + at, size - at, at, true, &history, uops, &length);
        ck_assert(count);
    }
    text.size = 0;
    for (const struct uop *uop = uops; uop < uops + count; uop++) {
        buffer_print(&text, "%s%s", uop == uops ? "" : "; ", kinds[uop->kind]);
        if (uop->size) buffer_print(&text, "%u", (unsigned)uop->size);
        buffer_print(&text, "%s", idioms[(uop->flags & UOP_IDIOM) / IDIOM_MOVE]);
        for (size_t i = 0; i < COUNT_OF(uop->reads); i++) put_register(&text, uop->reads[i]);
        buffer_print(&text, " >");
        for (size_t i = 0; i < COUNT_OF(uop->writes); i++) put_register(&text, uop->writes[i]);
    }
    return text.data;
}

#define assert_uops(hex, expected) ck_assert_str_eq(uops_of(hex), expected)

START_TEST(accesses_have_sizes_and_wait_only_for_their_addresses) {
    assert_uops("48 8b 04 cb", "load8 bx cx > ax");              /* mov rax, [rbx+rcx*8] */
    assert_uops("0f b6 03", "load1 bx > ax");                    /* movzx eax, byte [rbx] */
    assert_uops("66 89 03", "store2 bx ax >");                   /* mov [rbx], ax */
    assert_uops("03 03", "load4 bx > t; alu:use ax t > ax all"); /* add eax, [rbx] */
    assert_uops("01 03", "load4 bx > t; alu:use ax t > t all; store4 bx t >"); /* add [rbx], eax */
    assert_uops("c5 fe 7f 03", "store32 bx v0 >");        /* vmovdqu [rbx], ymm0 */
    assert_uops("f0 0f c1 03", "atomic4 bx ax > ax all"); /* lock xadd [rbx], eax */
    assert_uops("48 8d 04 0b", "alu bx cx > ax");         /* lea rax, [rbx+rcx] */
    assert_uops("0f 1f 00", "alu:zero >");                /* nop [rax] */
    assert_uops("f3 a4", "load1 si > t; store1 di t >; alu di > di; alu si > si; alu cx > cx");
}
END_TEST

START_TEST(a_partial_write_depends_on_the_rest) {
    assert_uops("88 c8", "alu ax cx > ax");                  /* mov al, cl */
    assert_uops("8a 03", "load1 bx > t; alu:use ax t > ax"); /* mov al, [rbx] */
    assert_uops("f2 0f 51 c1", "sqrt v0 v1 > v0");           /* sqrtsd xmm0, xmm1 */
    assert_uops("39 d1 0f 44 c3", "alu ax bx all > ax");     /* cmp; cmove eax, ebx */
}
END_TEST

START_TEST(flags_come_from_their_true_writers) {
    assert_uops("01 d0 ff c1", "alu cx > cx other");            /* add; inc ecx */
    assert_uops("01 d0 ff c1 11 d3", "alu bx dx all > bx all"); /* add; inc; adc */
    assert_uops("01 d0 ff c1 0f 94 c3", "alu bx other > bx");   /* add; inc; sete bl */
    assert_uops("01 d0 0f a3 c8 72 00", "branch carry >");      /* add; bt; jc */
    assert_uops("74 00", "branch all other >");                 /* je, after who knows what */
    assert_uops("48 f7 e1", "mul cx ax > ax all; alu ax > dx"); /* mul rcx */
}
END_TEST

START_TEST(idioms_are_marked) {
    assert_uops("48 89 c8", "alu:move cx > ax");
    assert_uops("0f 28 c1", "valu:move v1 > v0");
    assert_uops("89 c0", "alu ax > ax"); /* it clears the upper half */
    assert_uops("31 c0", "alu:zero ax > ax all");
    assert_uops("31 c8", "alu ax cx > ax all");
    assert_uops("c5 f1 ef c1", "valu:zero v1 > v0");
    assert_uops("39 c8 74 00", "branch:fused all >");
    assert_uops("39 c8 90 74 00", "branch all >");
    assert_uops("50", "store8 sp ax >; alu:stack sp > sp");
    assert_uops("58", "load8 sp > ax; alu:stack sp > sp");
    assert_uops("e8 00 00 00 00", "store8 sp >; alu:stack sp > sp; call >");
    assert_uops("c3", "load8 sp > t; alu:stack sp > sp; return t >");
}
END_TEST

START_TEST(vector_and_x87_work_has_classes) {
    assert_uops("c5 f5 fe c2", "valu v1 v2 > v0");          /* vpaddd */
    assert_uops("c4 e2 75 40 c2", "vmul v1 v2 > v0");       /* vpmulld */
    assert_uops("c4 e2 75 00 c2", "shuffle v1 v2 > v0");    /* vpshufb */
    assert_uops("c4 e2 f5 b8 c2", "fmul v0 v1 v2 > v0");    /* vfmadd231pd */
    assert_uops("d9 e8 d9 e8 de c1", "fadd st7 st6 > st7"); /* fld1; fld1; faddp */
}
END_TEST

START_TEST(any_bytes_give_well_formed_micro_ops_or_none) {
    static const uint8_t starts[] = {0x0f, 0x66, 0xf3, 0xf0, 0xc4, 0xc5, 0x62, 0x48};
    struct random random = random_seeded(1, 0);
    struct x86_history history = {0};
    size_t decoded = 0;
    for (int trial = 0; trial < 200000; trial++) {
        uint64_t words[] = {random_next(&random), random_next(&random)};
        uint8_t *bytes = (uint8_t *)words;
        if (trial % 4) bytes[0] = starts[bytes[0] % sizeof starts];
        struct uop uops[X86_UOP_LIMIT];
        size_t length = 0;
        size_t count = x86_bytes_to_uops(bytes, 15, 64, trial % 5, &history, uops, &length);
        decoded += count != 0;
        for (size_t i = 0; i < count; i++) {
            bool access = uops[i].kind >= UOP_LOAD && uops[i].kind <= UOP_ATOMIC;
            bool sound = uops[i].pc == 64 && !(uops[i].flags & UOP_FUSED) == !i &&
                         access == (uops[i].size > 0) && uops[i].size <= ACCESS_SIZE_LIMIT &&
                         (uops[i].kind < UOP_ATOMIC || i == count - 1) &&
                         (i || (uops[i].flags & UOP_IDIOM) != IDIOM_STACK);
            if (!sound) ck_abort_msg("micro-op %zu of %016lx", i, __builtin_bswap64(words[0]));
        }
    }
    ck_assert_uint_gt(decoded, 50000);
}
END_TEST

TEST_MAIN_IF(x86_is_supported(), "built without Zydis 4",
             accesses_have_sizes_and_wait_only_for_their_addresses,
             a_partial_write_depends_on_the_rest, flags_come_from_their_true_writers,
             idioms_are_marked, vector_and_x87_work_has_classes,
             any_bytes_give_well_formed_micro_ops_or_none)
