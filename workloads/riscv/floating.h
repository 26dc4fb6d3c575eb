/* IEEE 754 single and double arithmetic in integers, as RISC-V defines it: tininess is detected
 * after rounding, and every NaN produced is the canonical one. Values are bit patterns. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#define NAN_BOX UINT64_C(0xffffffff00000000)

enum rounding { ROUND_EVEN, ROUND_TO_ZERO, ROUND_DOWN, ROUND_UP, ROUND_AWAY, ROUND_DYNAMIC = 7 };

enum float_flag {
    FLAG_INEXACT = 1,
    FLAG_UNDERFLOW = 2,
    FLAG_OVERFLOW = 4,
    FLAG_DIVIDE_BY_ZERO = 8,
    FLAG_INVALID = 16,
};

enum float_order { FLOAT_LESS, FLOAT_EQUAL, FLOAT_GREATER, FLOAT_UNORDERED };
enum integer_type { INTEGER_32, UNSIGNED_32, INTEGER_64, UNSIGNED_64 };

struct float_unit {
    bool wide; /* double, not single */
    enum rounding rounding;
    unsigned flags; /* operations add to these */
};

uint64_t float_add(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t float_multiply(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t float_fused(struct float_unit *unit, uint64_t a, uint64_t b, uint64_t c); /* a b + c */
uint64_t float_divide(struct float_unit *unit, uint64_t a, uint64_t b);
uint64_t float_root(struct float_unit *unit, uint64_t a);
uint64_t float_extreme(struct float_unit *unit, uint64_t a, uint64_t b, bool greater);
/* With `signalling`, a quiet NaN is invalid too. */
enum float_order float_compare(struct float_unit *unit, uint64_t a, uint64_t b, bool signalling);
uint64_t float_classify(const struct float_unit *unit, uint64_t a);
uint64_t float_resize(struct float_unit *unit, uint64_t a); /* `a` has the other width */
uint64_t float_to_integer(struct float_unit *unit, uint64_t a, enum integer_type type);
uint64_t float_from_integer(struct float_unit *unit, uint64_t integer, enum integer_type type);
