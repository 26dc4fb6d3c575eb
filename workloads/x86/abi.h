/* Between the x86-64 interpreter and Linux's conventions for it. */
#pragma once
#include "workloads/linux/abi.h"

/* thread->x begins with rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi and r8 to r15, and then these. */
enum { X86_FS_BASE = 16, X86_GS_BASE };

/* The standard form of an XSAVE area with x87, SSE and AVX state. */
enum { X86_XSAVE_BYTES = 832 };

extern const struct isa x86_isa;
extern const struct abi x86_abi;

/* The interpreter gives these, for signal frames. */
uint64_t x86_read_flags(const struct thread *thread);
void x86_write_flags(struct thread *thread, uint64_t flags);
void x86_save_extended(const struct thread *thread, uint8_t area[X86_XSAVE_BYTES]);
/* As XRSTOR, but reserved bits are ignored. NULL gives the state that a program starts with. */
void x86_load_extended(struct thread *thread, const uint8_t *area);

/* abi.find_callers, in callers.c. */
size_t x86_find_callers(const struct process *process, const struct thread *thread,
                        uint64_t *callers, size_t most);
