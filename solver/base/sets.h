/* Disjoint sets of the numbers below a count, as an array of parents. A parent is never larger than
 * its child, so a set goes by its least member. */
#ifndef PN_BASE_SETS_H
#define PN_BASE_SETS_H

#include <stdint.h>

static inline void pn_sets_init(int32_t *parents, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        parents[i] = i;
    }
}

static inline int32_t pn_sets_find(int32_t *parents, int32_t member) {
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

/* Whether they were apart. */
static inline bool pn_sets_join(int32_t *parents, int32_t a, int32_t b) {
    a = pn_sets_find(parents, a);
    b = pn_sets_find(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

#endif
