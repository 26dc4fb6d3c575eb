/* Marks for programs that run under varisim. Copy this header or add its folder with -I.
 *
 *   varisim_region_begin()  everything before it is fast-forwarded, without timing
 *   varisim_region_end()    measurement stops here
 *   varisim_transaction()   one transaction has completed; any thread may say so
 *
 * On RISC-V each is a hint that writes register zero, and on x86-64 a long no-op, which real
 * processors and other simulators ignore. In a build for any other processor they are empty. */
#ifndef VARISIM_MARKS_H
#define VARISIM_MARKS_H

/* The immediates of `slti zero, zero, N`. The signature comes just before each begin mark, so that
 * the pair can be found in a stripped binary before it runs. */
#define VARISIM_MARK_SIGNATURE 0x760
#define VARISIM_MARK_REGION_BEGIN 0x761
#define VARISIM_MARK_REGION_END 0x762
#define VARISIM_MARK_TRANSACTION 0x763

/* On x86-64 a mark is `nopl N(%rax)`, the bytes 0f 1f 80 and a 32-bit N: this plus the above. */
#define VARISIM_MARK_X86_BASE 0x56530000

#define VARISIM_TEXT(mark) #mark
#define VARISIM_X86_NOP(base, mark)                                                                \
    ".byte 0x0f, 0x1f, 0x80\n\t.long " VARISIM_TEXT(base) "+" VARISIM_TEXT(mark) "\n\t"
#if defined(__riscv)
#define VARISIM_HINT(mark) "slti zero, zero, " VARISIM_TEXT(mark) "\n\t"
#elif defined(__x86_64__)
#define VARISIM_HINT(mark) VARISIM_X86_NOP(VARISIM_MARK_X86_BASE, mark)
#endif

#ifdef VARISIM_HINT
#define VARISIM_EMIT(hints) __asm__ __volatile__(hints ::: "memory")
#else
#define VARISIM_EMIT(hints) ((void)0)
#endif

static __inline__ void varisim_region_begin(void) {
    VARISIM_EMIT(VARISIM_HINT(VARISIM_MARK_SIGNATURE) VARISIM_HINT(VARISIM_MARK_REGION_BEGIN));
}

static __inline__ void varisim_region_end(void) {
    VARISIM_EMIT(VARISIM_HINT(VARISIM_MARK_REGION_END));
}

static __inline__ void varisim_transaction(void) {
    VARISIM_EMIT(VARISIM_HINT(VARISIM_MARK_TRANSACTION));
}

#endif
