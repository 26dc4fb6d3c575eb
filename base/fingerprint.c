#include "base/fingerprint.h"

#include "base/json.h"
#include "base/paths.h"
#include "base/random.h"

#include <inttypes.h>
#include <lzma.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Mixed, because a CRC is linear and fingerprints are combined with each other and with seeds. */
uint64_t bytes_fingerprint(const void *bytes, size_t size) {
    return mix_bits(lzma_crc64(bytes, size, 0));
}

static int add_to_sum(const char *bytes, size_t size, void *sum) {
    *(uint64_t *)sum = lzma_crc64((const uint8_t *)bytes, size, *(uint64_t *)sum);
    return 0;
}

uint64_t json_fingerprint(const json_t *value) {
    uint64_t sum = 0;
    json_dump_callback(value, add_to_sum, &sum, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY);
    return mix_bits(sum);
}

json_t *file_fingerprint(const char *path) {
    FILE *file = is_regular_file(path) ? fopen(path, "rbe") : NULL;
    if (!file) return json_null();
    char block[1 << 16];
    uint64_t sum = 0, total = 0;
    for (size_t size = 0; (size = fread(block, 1, sizeof block, file)); total += size)
        add_to_sum(block, size, &sum);
    fclose(file);
    return json_sprintf("%" PRIu64 " bytes, CRC-64 %016" PRIx64, total, sum);
}

json_t *named_files_fingerprint(const char *folder, const struct words *words) {
    json_t *files = json_array();
    for (size_t i = 0; i < words->count; i++) {
        const char *word = words->at[i], *value = strchr(word, '=');
        char *whole = path_from(folder, word), *part = value ? path_from(folder, value + 1) : NULL;
        const char *path = is_regular_file(whole) || !part ? whole : part;
        if (is_regular_file(path))
            json_array_append_new(files, json_pack("{so so}", "name", json_text(word), "file",
                                                   file_fingerprint(path)));
        free(part);
        free(whole);
    }
    return files;
}
