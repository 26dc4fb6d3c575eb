/* Between the RISC-V interpreter and Linux's conventions for it. */
#pragma once
#include "workloads/linux/abi.h"

enum { RISCV_RA = 1, RISCV_SP = 2, RISCV_TP = 4, RISCV_A0 = 10, RISCV_A7 = 17 };
enum { ECALL = 0x73 };

extern const struct isa riscv_isa;
extern const struct abi riscv_abi;
