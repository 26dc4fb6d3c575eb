/* An archiver in four stages of uneven weight, joined by bounded queues: write text, index its
 * words, compress it, and put the blocks back in order, test them and store them. One block is one
 * transaction. */
#include "workloads/programs/common/queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_TEXT = 256, MOST_TEXT = 4096, LONGEST_WORD = 12, VOCABULARY = 4096, QUEUE_ROOM = 4 };
enum { INDEX_SLOTS = 1 << 17, STRIPES = 16, MATCH_SLOTS = 1024, STORE_BATCH = 16 << 10 };
/* A byte under 128 stands for itself; any other starts a match, and two bytes of distance follow.
 */
enum { MATCH = 128, LEAST_MATCH = 4, MOST_MATCH = LEAST_MATCH + 127 };
enum stage { WRITE, INDEX, COMPRESS, STORE };

static const struct benchmark pipeline = {"pipeline", "blocks", 2, {10, 240, 5000}, 1, 10000000};

struct block {
    size_t number, size, packed_size;
    uint8_t text[MOST_TEXT + LONGEST_WORD + 1], packed[MOST_TEXT + LONGEST_WORD + 1];
};

struct stripe {
    _Alignas(CACHE_LINE) pthread_mutex_t lock;
    uint32_t counts[INDEX_SLOTS / STRIPES];
};

struct archiver {
    struct queue queues[STORE]; /* after each stage but the last */
    struct stripe index[STRIPES];
    char vocabulary[VOCABULARY][LONGEST_WORD + 1];
    size_t blocks, words_written, blocks_stored;
    unsigned indexers;
    int archive;
};

static void write_blocks(struct archiver *archiver) {
    struct random random = random_seeded(1, 1);
    for (size_t number = 0; number < archiver->blocks; number++) {
        struct block *block = malloc(sizeof *block);
        require(block, "there is memory");
        char *end = (char *)block->text;
        for (const char *goal = end + random_between(&random, LEAST_TEXT, MOST_TEXT); end < goal;) {
            unsigned common = random_between(&random, 0, 8);
            end = stpcpy(end, archiver->vocabulary[random_below(&random, VOCABULARY >> common)]);
            *end++ = ' ';
            archiver->words_written++;
        }
        block->number = number;
        block->size = (size_t)(end - (char *)block->text);
        queue_put(&archiver->queues[WRITE], block);
    }
}

/* Each stripe of the shared index is locked once for all the block's words in it. */
static void index_block(struct archiver *archiver, struct block *block) {
    uint16_t slots[STRIPES][MOST_TEXT / 2 + 1];
    size_t used[STRIPES] = {0};
    uint64_t hash = 0;
    for (size_t i = 0; i < block->size; i++) {
        if (block->text[i] != ' ') {
            hash = hash * 31 + block->text[i];
            continue;
        }
        hash = mix_bits(hash) % INDEX_SLOTS;
        slots[hash % STRIPES][used[hash % STRIPES]++] = (uint16_t)(hash / STRIPES);
        hash = 0;
    }
    for (size_t stripe = 0; stripe < STRIPES; stripe++) {
        pthread_mutex_lock(&archiver->index[stripe].lock);
        for (size_t i = 0; i < used[stripe]; i++)
            archiver->index[stripe].counts[slots[stripe][i]]++;
        pthread_mutex_unlock(&archiver->index[stripe].lock);
    }
}

static void compress_block(struct block *block) {
    uint16_t seen[MATCH_SLOTS] = {0};
    const uint8_t *text = block->text;
    uint8_t *out = block->packed;
    for (size_t at = 0, length = 0; at < block->size; at += length) {
        size_t from = at;
        if (at + LEAST_MATCH <= block->size) {
            uint32_t start = 0;
            memcpy(&start, text + at, sizeof start);
            uint16_t *slot = &seen[start * 2654435761U / (UINT32_MAX / MATCH_SLOTS + 1)];
            from = *slot;
            *slot = (uint16_t)at;
        }
        for (length = 0; from < at && length < MOST_MATCH && at + length < block->size &&
                         text[from + length] == text[at + length];)
            length++;
        if (length < LEAST_MATCH) {
            *out++ = text[at];
            length = 1;
        } else {
            *out++ = (uint8_t)(MATCH + length - LEAST_MATCH);
            *out++ = (uint8_t)(at - from);
            *out++ = (uint8_t)((at - from) >> 8);
        }
    }
    block->packed_size = (size_t)(out - block->packed);
}

static bool expands_to_its_text(const struct block *block) {
    uint8_t text[sizeof block->text], *out = text;
    for (const uint8_t *in = block->packed; in < block->packed + block->packed_size; in++) {
        if (*in < MATCH) {
            *out++ = *in;
            continue;
        }
        const uint8_t *from = out - (in[1] | in[2] << 8);
        for (int length = *in - MATCH + LEAST_MATCH; length; length--) *out++ = *from++;
        in += 2;
    }
    return out == text + block->size && memcmp(text, block->text, block->size) == 0;
}

static void store_blocks(struct archiver *archiver) {
    struct block **arrived = zeroed(archiver->blocks + 1, sizeof(struct block *));
    uint8_t batch[STORE_BATCH + sizeof(struct block)];
    size_t used = 0, offset = 0;
    for (struct block *block = NULL; (block = queue_take(&archiver->queues[COMPRESS]));) {
        arrived[block->number] = block;
        for (; (block = arrived[archiver->blocks_stored]); free(block)) {
            require(expands_to_its_text(block), "a block expands to its text");
            memcpy(batch + used, block->packed, block->packed_size);
            used += block->packed_size;
            if (++archiver->blocks_stored == archiver->blocks || used >= STORE_BATCH) {
                write_at(archiver->archive, batch, used, offset);
                offset += used;
                used = 0;
            }
            varisim_transaction();
        }
    }
    free(arrived);
}

static void work(void *context, unsigned thread) {
    struct archiver *archiver = context;
    if (thread == 0) {
        store_blocks(archiver);
        return;
    }
    enum stage stage = thread == 1 ? WRITE : thread < 2 + archiver->indexers ? INDEX : COMPRESS;
    if (stage == WRITE) write_blocks(archiver);
    for (struct block *block = NULL;
         stage != WRITE && (block = queue_take(&archiver->queues[stage - 1]));) {
        if (stage == INDEX)
            index_block(archiver, block);
        else
            compress_block(block);
        queue_put(&archiver->queues[stage], block);
    }
    queue_finish(&archiver->queues[stage]);
}

int main(int count, char **words) {
    struct settings settings = read_settings(&pipeline, count, words);
    static struct archiver archiver;
    unsigned middle =
        settings.threads > 4 ? settings.threads - 2 : 2; /* a thread a stage at least */
    archiver.blocks = settings.size;
    archiver.indexers = (middle + 1) / 3;
    archiver.archive = scratch_file();
    queue_init(&archiver.queues[WRITE], QUEUE_ROOM, 1);
    queue_init(&archiver.queues[INDEX], QUEUE_ROOM, archiver.indexers);
    queue_init(&archiver.queues[COMPRESS], QUEUE_ROOM, middle - archiver.indexers);
    for (size_t i = 0; i < STRIPES; i++) pthread_mutex_init(&archiver.index[i].lock, NULL);
    struct random random = random_seeded(1, 0);
    for (size_t word = 0; word < VOCABULARY; word++) {
        uint64_t letters = random_next(&random);
        for (unsigned i = random_between(&random, 2, LONGEST_WORD); i--; letters >>= 4)
            archiver.vocabulary[word][i] = "etaoinshrdlucmwf"[letters % 16];
    }

    run_region(2 + middle, work, &archiver);
    size_t indexed = 0;
    for (size_t stripe = 0; stripe < STRIPES; stripe++)
        for (size_t i = 0; i < INDEX_SLOTS / STRIPES; i++)
            indexed += archiver.index[stripe].counts[i];
    require(indexed == archiver.words_written, "every word is indexed once");
    require(archiver.blocks_stored == archiver.blocks, "every block is stored");
    printf("pipeline: %zu blocks, checked\n", archiver.blocks);
    return 0;
}
