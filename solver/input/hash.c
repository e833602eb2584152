#include "solver/input/hash.h"

#include <stdlib.h>

#include "solver/base/memory.h"

typedef struct pn_hash_slot {
    uint64_t key;
    int32_t value_plus_one; /* 0 in an empty slot */
} slot;

enum {
    FIRST_CAPACITY = 64
};

/* Linear probing. The capacity is a power of two, and a third of the slots stay empty. */
static slot *find(const pn_hash *hash, uint64_t key) {
    uint64_t mask = (uint64_t)hash->capacity - 1;
    uint64_t i = pn_hash_mix(0, key) & mask;
    while (hash->slots[i].value_plus_one && hash->slots[i].key != key) {
        i = (i + 1) & mask;
    }
    return &hash->slots[i];
}

static bool grow(pn_hash *hash) {
    pn_hash larger = {.count = hash->count};
    larger.capacity = hash->capacity ? 2 * hash->capacity : FIRST_CAPACITY;
    larger.slots = pn_allocate(larger.capacity, sizeof(slot));
    if (!larger.slots) {
        return false;
    }
    for (int64_t i = 0; i < hash->capacity; i++) {
        if (hash->slots[i].value_plus_one) {
            *find(&larger, hash->slots[i].key) = hash->slots[i];
        }
    }
    free(hash->slots);
    *hash = larger;
    return true;
}

int32_t pn_hash_get(const pn_hash *hash, uint64_t key) {
    return hash->slots ? find(hash, key)->value_plus_one - 1 : PN_HASH_ABSENT;
}

bool pn_hash_put(pn_hash *hash, uint64_t key, int32_t value) {
    if (3 * hash->count >= 2 * hash->capacity && !grow(hash)) {
        return false;
    }
    slot *place = find(hash, key);
    hash->count += place->value_plus_one == 0;
    *place = (slot){key, value + 1};
    return true;
}

void pn_hash_clear(pn_hash *hash) {
    free(hash->slots);
    *hash = (pn_hash){};
}
