/* A hash table from 64-bit keys to indices. */
#ifndef PN_INPUT_HASH_H
#define PN_INPUT_HASH_H

#include <stdint.h>

/* Starts zeroed. */
typedef struct pn_hash {
    struct pn_hash_slot *slots;
    int64_t count;
    int64_t capacity;
} pn_hash;

enum {
    PN_HASH_ABSENT = -1,
    PN_HASH_ENTRY_BYTES = 40 /* on average, with the empty slots */
};

int32_t pn_hash_get(const pn_hash *hash, uint64_t key);

/* Sets or replaces a value, from 0 to INT32_MAX - 1. False if memory ran out. */
bool pn_hash_put(pn_hash *hash, uint64_t key, int32_t value);
void pn_hash_clear(pn_hash *hash);

/* Folds a word into a key, with the finalizer of SplitMix64. */
static inline uint64_t pn_hash_mix(uint64_t key, uint64_t word) {
    key = (key ^ word) + 0x9E3779B97F4A7C15U;
    key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9U;
    key = (key ^ (key >> 27)) * 0x94D049BB133111EBU;
    return key ^ (key >> 31);
}

#endif
