#include "tests/traces/drmemtrace_file.h"

#include "tests/support/harness.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

void put_record(struct buffer *file, unsigned type, unsigned size, uint64_t value) {
    buffer_put(file, (uint16_t[]){type, size}, 4);
    buffer_put(file, &value, sizeof value);
}

void put_marker(struct buffer *file, unsigned marker, uint64_t value) {
    put_record(file, 28, marker, value);
}

void put_header(struct buffer *file, uint64_t file_type) {
    put_record(file, 25, 0, 7);
    put_marker(file, 12, 7);
    put_marker(file, 9, file_type);
}

void put_thread(struct buffer *file, uint64_t id, uint64_t time) {
    put_record(file, 22, 4, id);
    put_record(file, 24, 4, 100);
    put_marker(file, 2, time);
    put_marker(file, 3, 0);
}

void put_encoded(struct buffer *file, unsigned type, uint64_t pc, const char *bytes, size_t size) {
    for (size_t at = 0; at < size; at += 8) {
        uint64_t value = 0;
        size_t part = size - at < 8 ? size - at : 8;
        memcpy(&value, bytes + at, part);
        put_record(file, 47, part, value);
    }
    put_record(file, type, size, pc);
}

void put_work(struct buffer *file, size_t instructions) {
    for (size_t i = 0; i < instructions; i++) put_record(file, 10, 1, 0x9000 + i % 64);
}

void put_futex(struct buffer *file, uint64_t address, uint64_t operation, uint64_t value,
               uint64_t began, uint64_t ended) {
    const uint64_t function = 0x100000000 + 202, arguments[6] = {address, operation, value};
    put_marker(file, 2, began);
    put_marker(file, 25, 202);
    put_marker(file, 26, 0);
    put_marker(file, 4, function);
    for (size_t i = 0; i < 6; i++) put_marker(file, 6, arguments[i]);
    put_marker(file, 4, function);
    put_marker(file, 7, 0);
    put_marker(file, 2, ended);
}

void put_exit(struct buffer *file, uint64_t id, uint64_t time) {
    put_marker(file, 2, time);
    put_record(file, 23, 4, id);
}

void save_records(struct buffer *file, const char *path) {
    put_record(file, 26, 0, 0);
    write_bytes(path, file->data, file->size);
    buffer_free(file);
}

void save_zip(const char *from, const char *path, size_t chunk, int skipped) {
    struct stat status;
    ck_assert_int_eq(stat(from, &status), 0);
    const char *bytes = read_file(from);
    struct archive *zip = archive_write_new();
    archive_write_set_format_zip(zip);
    archive_write_zip_set_compression_store(zip);
    ck_assert_int_eq(archive_write_open_filename(zip, path), ARCHIVE_OK);
    for (size_t at = 0, size = status.st_size; at < size; at += chunk) {
        if ((int)(at / chunk) == skipped) continue;
        char name[32];
        snprintf(name, sizeof name, "chunk.%04zu", at / chunk);
        struct archive_entry *entry = archive_entry_new();
        archive_entry_set_pathname(entry, name);
        archive_entry_set_mode(entry, AE_IFREG | 0644);
        archive_entry_set_size(entry, size - at < chunk ? size - at : chunk);
        archive_write_header(zip, entry);
        archive_write_data(zip, bytes + at, archive_entry_size(entry));
        archive_entry_free(entry);
    }
    ck_assert_int_eq(archive_write_free(zip), ARCHIVE_OK);
}
