/* What the processor says of itself. It is the same on every host and for every simulated machine,
 * so that a program takes the same paths on all the machines that it is compared on. */
#pragma once
#include <stdint.h>

/* The parts of XSAVE's state, as in XCR0. */
enum { X87_STATE = 1, SSE_STATE = 2, AVX_STATE = 4, X86_ENABLED_STATE = 7 };

struct x86_identity {
    uint32_t eax, ebx, ecx, edx;
};

struct x86_identity x86_cpuid(uint32_t leaf, uint32_t subleaf);
