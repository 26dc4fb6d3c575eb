/* A B+ tree from 64-bit keys to rows. A zeroed struct is empty. The caller does the locking. */
#pragma once
#include <stddef.h>
#include <stdint.h>

struct btree {
    struct btree_node *root;
    size_t count;
};

struct btree_cursor {
    const struct btree_node *leaf;
    unsigned slot;
};

void btree_insert(struct btree *tree, uint64_t key, void *row); /* the key must be new */
void *btree_find(const struct btree *tree, uint64_t key);       /* NULL if absent */
/* For reading the rows in order, from the first whose key is at least `key`. */
struct btree_cursor btree_seek(const struct btree *tree, uint64_t key);
void *btree_next(struct btree_cursor *cursor, uint64_t end); /* NULL once a key reaches `end` */
