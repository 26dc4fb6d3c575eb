/* ChampSim's records: no header, little-endian, one for each instruction. Zero marks an unused
 * slot. The kind of a branch shows only in the registers that it reads and writes. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum { CHAMPSIM_SP = 6, CHAMPSIM_FLAGS = 25, CHAMPSIM_IP = 26 };

/* The register that carries the value of a record's nth load to the rest of the record. The
 * instruction pointer is no dependence, so its number is free for the first. The rare record with
 * more loads borrows the highest numbers. */
static inline uint8_t champsim_link(size_t load) {
    return load ? (uint8_t)(UINT8_MAX + 1 - load) : CHAMPSIM_IP;
}

struct champsim_record {
    uint64_t ip;
    uint8_t is_branch, taken, writes[2], reads[4];
    uint64_t stores[2], loads[4];
};

struct cloudsuite_record {
    uint64_t ip;
    uint8_t is_branch, taken, writes[4], reads[4], padding[6];
    uint64_t stores[4], loads[4];
    uint8_t address_spaces[2], end_padding[6];
};

_Static_assert(sizeof(struct champsim_record) == 64 && sizeof(struct cloudsuite_record) == 96 &&
                   __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "records are copied straight from the file");
