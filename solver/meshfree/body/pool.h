/* Strings of bytes, of which equal ones are stored once. */
#ifndef PN_MESHFREE_POOL_H
#define PN_MESHFREE_POOL_H

#include <stddef.h>
#include <stdint.h>

typedef struct pn_pool_entry {
    struct pn_pool_entry *next; /* in its bucket */
    uint64_t hash;
    size_t size;
    int64_t tag; /* as given when it was first added */
    uint64_t words[];
} pn_pool_entry;

/* Starts zeroed. */
typedef struct pn_pool {
    pn_pool_entry **buckets;
    size_t bucket_count;
    size_t count;
} pn_pool;

/* The entry with these bytes, which stays where it is. nullptr if memory ran out. The size is a
 * multiple of 8. */
pn_pool_entry *pn_pool_add(pn_pool *pool, const void *bytes, size_t size, int64_t tag);
void pn_pool_clear(pn_pool *pool);

#endif
