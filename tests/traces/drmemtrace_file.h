/* Writes drmemtrace files record by record, with the numbers that DynamoRIO's header gives. */
#pragma once
#include "base/bytes.h"

enum { X86_FILE = 0xe40, CORE_FILE = 0x10e40, REGDEPS_FILE = 0x20a00, PLAIN_FILE = 0x40 };

void put_record(struct buffer *file, unsigned type, unsigned size, uint64_t value);
void put_marker(struct buffer *file, unsigned marker, uint64_t value);
void put_header(struct buffer *file, uint64_t file_type);
void put_thread(struct buffer *file, uint64_t id, uint64_t time);
/* With its encoding first. */
void put_encoded(struct buffer *file, unsigned type, uint64_t pc, const char *bytes, size_t size);
/* That many plain instructions, in a loop of a few lines. */
void put_work(struct buffer *file, size_t instructions);
void put_futex(struct buffer *file, uint64_t address, uint64_t operation, uint64_t value,
               uint64_t began, uint64_t ended);
void put_exit(struct buffer *file, uint64_t id, uint64_t time);
/* Adds the footer, and empties the buffer. */
void save_records(struct buffer *file, const char *path);

/* A zip of stored members chunk.0000 and so on, of `chunk` bytes each, without `skipped`. */
void save_zip(const char *from, const char *path, size_t chunk, int skipped);
