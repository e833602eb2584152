#include "solver/meshfree/body/pool.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_BUCKETS = 64
};

static uint64_t hash_of(const void *bytes, size_t size) {
    constexpr uint64_t golden = UINT64_C(0x9e3779b97f4a7c15); /* 2^64 over the golden ratio */
    uint64_t hash = size;
    for (size_t offset = 0; offset < size; offset += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + offset, sizeof word);
        hash = (hash ^ word) * golden;
        hash ^= hash >> 32;
    }
    return hash;
}

static void link_entry(pn_pool *pool, pn_pool_entry *entry) {
    pn_pool_entry **bucket = &pool->buckets[entry->hash & (pool->bucket_count - 1)];
    entry->next = *bucket;
    *bucket = entry;
}

static bool grow(pn_pool *pool) {
    pn_pool larger = {.count = pool->count};
    larger.bucket_count = pool->bucket_count ? 2 * pool->bucket_count : FIRST_BUCKETS;
    larger.buckets = calloc(larger.bucket_count, sizeof(pn_pool_entry *));
    if (!larger.buckets) {
        return false;
    }
    for (size_t i = 0; i < pool->bucket_count; i++) {
        for (pn_pool_entry *entry = pool->buckets[i], *next = nullptr; entry; entry = next) {
            next = entry->next;
            link_entry(&larger, entry);
        }
    }
    free(pool->buckets);
    *pool = larger;
    return true;
}

pn_pool_entry *pn_pool_add(pn_pool *pool, const void *bytes, size_t size, int64_t tag) {
    if (pool->count == pool->bucket_count && !grow(pool)) {
        return nullptr;
    }
    uint64_t hash = hash_of(bytes, size);
    pn_pool_entry *entry = pool->buckets[hash & (pool->bucket_count - 1)];
    for (; entry; entry = entry->next) {
        if (entry->hash == hash && entry->size == size && memcmp(entry->words, bytes, size) == 0) {
            return entry;
        }
    }
    entry = malloc(sizeof *entry + size);
    if (entry) {
        *entry = (pn_pool_entry){.hash = hash, .size = size, .tag = tag};
        memcpy(entry->words, bytes, size);
        link_entry(pool, entry);
        pool->count++;
    }
    return entry;
}

void pn_pool_clear(pn_pool *pool) {
    for (size_t i = 0; i < pool->bucket_count; i++) {
        for (pn_pool_entry *entry = pool->buckets[i], *next = nullptr; entry; entry = next) {
            next = entry->next;
            free(entry);
        }
    }
    free(pool->buckets);
    *pool = (pn_pool){};
}
