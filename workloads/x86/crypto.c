/* AES-NI, with the steps of FIPS 197, and carry-less multiplication. */
#include "workloads/x86/vectors.h"

#include <pthread.h>

enum direction { FORWARD, INVERSE };
enum { LAST_ROUND = 2 }; /* in a variant, beside the direction */

static uint8_t substitutes[2][256];

/* Four elements of GF(2^8), each times x. */
HOT_INLINE uint32_t doubled(uint32_t bytes) {
    return (bytes & 0x7f7f7f7f) << 1 ^ (bytes >> 7 & 0x01010101) * 0x1b;
}

HOT_INLINE uint32_t rotated(uint32_t word, unsigned bytes) {
    return word >> 8 * bytes | word << (32 - 8 * bytes);
}

/* A byte's substitute is an affine function of its inverse. The powers of x + 1 are all the bytes
 * but zero, and the inverse of the nth is the (255 - n)th. */
static void make_substitutes(void) {
    uint8_t powers[256] = {1};
    for (size_t n = 1; n < 256; n++) powers[n] = (uint8_t)(powers[n - 1] ^ doubled(powers[n - 1]));
    substitutes[FORWARD][0] = 0x63;
    for (size_t n = 0; n < 255; n++) {
        unsigned inverse = powers[255 - n];
        unsigned spread = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4;
        substitutes[FORWARD][powers[n]] = (uint8_t)(spread ^ spread >> 8 ^ 0x63);
    }
    for (size_t byte = 0; byte < 256; byte++)
        substitutes[INVERSE][substitutes[FORWARD][byte]] = (uint8_t)byte;
}

/* The inverse is the forward mixing, after a multiplication by 4x^2 + 5. */
HOT_INLINE uint32_t mixed(uint32_t column, enum direction direction) {
    if (direction == INVERSE) column ^= doubled(doubled(column ^ rotated(column, 2)));
    return doubled(column ^ rotated(column, 1)) ^ rotated(column, 1) ^ rotated(column, 2) ^
           rotated(column, 3);
}

LANE_ACTION(cipher_round) {
    enum direction direction = op->variant & INVERSE;
    unsigned row_shift = direction == FORWARD ? 4 : 12;
    for (unsigned column = 0; column < 4; column++) {
        uint32_t bytes = 0;
        for (unsigned row = 0; row < 4; row++)
            bytes |=
                (uint32_t)substitutes[direction][a->u8[(4 * column + row + row * row_shift) % 16]]
                << 8 * row;
        r->u32[column] =
            (op->variant & LAST_ROUND ? bytes : mixed(bytes, direction)) ^ b->u32[column];
    }
}

ELEMENTWISE(unmix_columns, u32, mixed(y, INVERSE))

LANE_ACTION(assist_key) {
    for (size_t half = 0; half < 2; half++) {
        for (size_t i = 0; i < 4; i++)
            r->u8[8 * half + i] = substitutes[FORWARD][b->u8[8 * half + 4 + i]];
        r->u32[2 * half + 1] = rotated(r->u32[2 * half], 1) ^ (uint32_t)op->immediate;
    }
}

static void translate_aes(struct x86_translation *translation) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_substitutes);
    x86_translate_vector(translation);
}

LANE_ACTION(multiply_without_carries) {
    __uint128_t product = 0, first = a->u64[op->immediate & 1];
    for (uint64_t bits = b->u64[op->immediate >> 4 & 1]; bits; bits &= bits - 1)
        product ^= first << lowest_bit(bits);
    memcpy(r, &product, sizeof product);
}

const struct x86_rule x86_crypto_rules[] = {
    {WITH_AVX(AESENC), translate_aes, {cipher_round}, FORWARD},
    {WITH_AVX(AESENCLAST), translate_aes, {cipher_round}, FORWARD | LAST_ROUND},
    {WITH_AVX(AESDEC), translate_aes, {cipher_round}, INVERSE},
    {WITH_AVX(AESDECLAST), translate_aes, {cipher_round}, INVERSE | LAST_ROUND},
    {WITH_AVX(AESIMC), translate_aes, {unmix_columns}, 0},
    {WITH_AVX(AESKEYGENASSIST), translate_aes, {assist_key}, 0},
    VECTOR_RULE(PCLMULQDQ, multiply_without_carries, 0),
    END_OF_RULES,
};
