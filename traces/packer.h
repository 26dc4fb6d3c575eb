/* Bytes on their way to a file, plain or compressed. Write errors are left in the stream. */
#pragma once
#include <stdbool.h>
#include <stdio.h>

enum packing { PACK_NONE, PACK_GZIP, PACK_XZ, PACK_ZSTD };

struct packer;

struct packer *packer_open(FILE *stream, enum packing packing);
void packer_put(struct packer *packer, const void *bytes, size_t size);
/* Ends the compressed data and frees the packer. False if the compressor had no memory. */
bool packer_close(struct packer *packer);
