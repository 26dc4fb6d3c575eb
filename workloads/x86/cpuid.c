/* The vendor is Intel and the model a Haswell, the first with x86-64-v3, because glibc asks nothing
 * more of a vendor that it does not know, and then refuses to run. The features are those that are
 * implemented. Fields are as in Intel's manual, volume 2A, under CPUID. */
#include "workloads/x86/cpuid.h"

#include "workloads/x86/abi.h"

#include <string.h>

#define BIT(number) (UINT32_C(1) << (number))
#define EXTENDED UINT32_C(0x80000000)

enum { LAST_LEAF = 13, LAST_EXTENDED_LEAF = 8, HASWELL = 0x306c3, LINE_BYTES = 64 };

static struct x86_identity features(void) {
    enum { SSE3, PCLMUL, SSSE3 = 9, FMA = 12, CX16, SSE4_1 = 19, SSE4_2, MOVBE = 22, POPCNT };
    enum { AES = 25, XSAVE, OSXSAVE, AVX, F16C };
    enum { FPU, TSC = 4, CX8 = 8, CMOV = 15, CLFLUSH = 19, MMX = 23, FXSR, SSE, SSE2 };
    return (struct x86_identity){HASWELL, 1 << 16 | LINE_BYTES / 8 << 8,
                                 BIT(SSE3) | BIT(PCLMUL) | BIT(SSSE3) | BIT(FMA) | BIT(CX16) |
                                     BIT(SSE4_1) | BIT(SSE4_2) | BIT(MOVBE) | BIT(POPCNT) |
                                     BIT(AES) | BIT(XSAVE) | BIT(OSXSAVE) | BIT(AVX) | BIT(F16C),
                                 BIT(FPU) | BIT(TSC) | BIT(CX8) | BIT(CMOV) | BIT(CLFLUSH) |
                                     BIT(MMX) | BIT(FXSR) | BIT(SSE) | BIT(SSE2)};
}

static struct x86_identity cache(uint32_t number) {
    enum { DATA = 1, CODE, UNIFIED, STARTS_ITSELF = 1 << 8 };
    static const struct {
        uint32_t type, level, ways, kibibytes;
    } caches[] = {{DATA, 1, 8, 32}, {CODE, 1, 8, 32}, {UNIFIED, 2, 8, 256}, {UNIFIED, 3, 16, 8192}};
    if (number >= sizeof caches / sizeof *caches) return (struct x86_identity){0};
    uint32_t ways = caches[number].ways, sets = caches[number].kibibytes * 1024 / LINE_BYTES / ways;
    return (struct x86_identity){caches[number].type | caches[number].level << 5 | STARTS_ITSELF,
                                 (ways - 1) << 22 | (LINE_BYTES - 1), sets - 1, 0};
}

static struct x86_identity saved_state(uint32_t part) {
    enum { AVX_PART = 2, AVX_BYTES = 256 };
    if (part == AVX_PART)
        return (struct x86_identity){AVX_BYTES, X86_XSAVE_BYTES - AVX_BYTES, 0, 0};
    if (part) return (struct x86_identity){0};
    return (struct x86_identity){X86_ENABLED_STATE, X86_XSAVE_BYTES, X86_XSAVE_BYTES, 0};
}

static struct x86_identity text(const char *letters) {
    struct x86_identity answer;
    memcpy(&answer, letters, sizeof answer);
    return answer;
}

struct x86_identity x86_cpuid(uint32_t leaf, uint32_t subleaf) {
    static const char brand[3 * sizeof(struct x86_identity)] = "varisim x86-64-v3";
    enum { BMI1 = 3, AVX2 = 5, BMI2 = 8, ADX = 19 };
    enum { LAHF, LZCNT = 5, PREFETCHW = 8, SYSCALL = 11, NX = 20, RDTSCP = 27, LONG_MODE = 29 };
    enum { CACHES_ARE_IN_LEAF_4 = 0xff01, CONSTANT_TSC = 8, ADDRESS_BITS = 48 };
    switch (leaf) {
    case 0: return text("\15\0\0\0GenuntelineI"); /* LAST_LEAF, then ebx, ecx and edx */
    case 1: return features();
    case 2: return (struct x86_identity){CACHES_ARE_IN_LEAF_4, 0, 0, 0};
    case 4: return cache(subleaf);
    case 7:
        return (struct x86_identity){0, subleaf ? 0 : BIT(BMI1) | BIT(AVX2) | BIT(BMI2) | BIT(ADX),
                                     0, 0};
    case LAST_LEAF: return saved_state(subleaf);
    case EXTENDED: return (struct x86_identity){EXTENDED + LAST_EXTENDED_LEAF, 0, 0, 0};
    case EXTENDED + 1:
        return (struct x86_identity){0, 0, BIT(LAHF) | BIT(LZCNT) | BIT(PREFETCHW),
                                     BIT(SYSCALL) | BIT(NX) | BIT(RDTSCP) | BIT(LONG_MODE)};
    case EXTENDED + 2:
    case EXTENDED + 3:
    case EXTENDED + 4: return text(brand + (leaf - EXTENDED - 2) * sizeof(struct x86_identity));
    case EXTENDED + 6: return (struct x86_identity){0, 0, 256 << 16 | 6 << 12 | LINE_BYTES, 0};
    case EXTENDED + 7: return (struct x86_identity){0, 0, 0, BIT(CONSTANT_TSC)};
    case EXTENDED + 8: return (struct x86_identity){ADDRESS_BITS << 8 | ADDRESS_BITS, 0, 0, 0};
    default: return (struct x86_identity){0};
    }
}
