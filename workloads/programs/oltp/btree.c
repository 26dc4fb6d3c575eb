#include "workloads/programs/oltp/btree.h"

#include "workloads/programs/common/benchmark.h"

#include <string.h>

enum { FANOUT = 30 };

/* An inner node's key is the least that may lie below that child; its first key is not used. */
struct btree_node {
    unsigned count;
    bool inner;
    struct btree_node *next;
    uint64_t keys[FANOUT];
    void *values[FANOUT];
};

/* The first slot from `low` whose key is at least `key`. */
static unsigned search(const struct btree_node *node, unsigned low, uint64_t key) {
    for (unsigned high = node->count; low < high;) {
        unsigned middle = (low + high) / 2;
        if (node->keys[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static unsigned child_for(const struct btree_node *node, uint64_t key) {
    return search(node, 1, key + 1) - 1;
}

static void put(struct btree_node *node, unsigned slot, uint64_t key, void *value) {
    size_t moved = node->count++ - slot;
    memmove(node->keys + slot + 1, node->keys + slot, moved * sizeof *node->keys);
    memmove(node->values + slot + 1, node->values + slot, moved * sizeof *node->values);
    node->keys[slot] = key;
    node->values[slot] = value;
}

static struct btree_node *split(struct btree_node *node) {
    struct btree_node *right = zeroed(1, sizeof *right);
    right->count = node->count = FANOUT / 2;
    right->inner = node->inner;
    right->next = node->next;
    node->next = right;
    memcpy(right->keys, node->keys + FANOUT / 2, sizeof node->keys / 2);
    memcpy(right->values, node->values + FANOUT / 2, sizeof node->values / 2);
    return right;
}

/* Returns the new right half if the node had to split. */
static struct btree_node *insert_below(struct btree_node *node, uint64_t key, void *row) {
    if (node->inner) {
        unsigned slot = child_for(node, key);
        struct btree_node *right = insert_below(node->values[slot], key, row);
        if (right) put(node, slot + 1, right->keys[0], right);
    } else {
        put(node, search(node, 0, key), key, row);
    }
    return node->count == FANOUT ? split(node) : NULL;
}

void btree_insert(struct btree *tree, uint64_t key, void *row) {
    if (!tree->root) tree->root = zeroed(1, sizeof *tree->root);
    tree->count++;
    struct btree_node *right = insert_below(tree->root, key, row);
    if (!right) return;
    struct btree_node *root = zeroed(1, sizeof *root);
    root->inner = true;
    put(root, 0, 0, tree->root);
    put(root, 1, right->keys[0], right);
    tree->root = root;
}

struct btree_cursor btree_seek(const struct btree *tree, uint64_t key) {
    const struct btree_node *node = tree->root;
    while (node && node->inner) node = node->values[child_for(node, key)];
    return (struct btree_cursor){node, node ? search(node, 0, key) : 0};
}

void *btree_next(struct btree_cursor *cursor, uint64_t end) {
    if (cursor->leaf && cursor->slot == cursor->leaf->count)
        *cursor = (struct btree_cursor){cursor->leaf->next, 0};
    if (!cursor->leaf || cursor->leaf->keys[cursor->slot] >= end) return NULL;
    return cursor->leaf->values[cursor->slot++];
}

void *btree_find(const struct btree *tree, uint64_t key) {
    struct btree_cursor cursor = btree_seek(tree, key);
    return btree_next(&cursor, key + 1);
}
