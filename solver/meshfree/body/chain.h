/* Finds those of a crack's segments, or of a polygon's edges, that lie near a place or a bond.
 * Successive ones lie together, so a binary tree of boxes over their order serves. */
#ifndef PN_MESHFREE_CHAIN_H
#define PN_MESHFREE_CHAIN_H

#include <stdint.h>

enum {
    PN_CHAIN_RUN = 8 /* links that share a leaf */
};

typedef struct pn_chain {
    int32_t count;              /* of links */
    int32_t leaves;             /* a power of two */
    struct pn_chain_box *boxes; /* box i holds 2i and 2i + 1; nullptr for a single run */
} pn_chain;

/* All that lies within the margin, along each axis, of the segment. */
typedef struct pn_chain_query {
    const double *from;
    const double *to;
    double margin[3];
} pn_chain_query;

/* False if memory ran out. Each link is then to be placed. */
bool pn_chain_init(pn_chain *chain, int32_t count);
void pn_chain_place(pn_chain *chain, int32_t link, const double a[3], const double b[3]);
void pn_chain_clear(pn_chain *chain);

int32_t pn_chain_search(const pn_chain *chain, const pn_chain_query *query, int32_t first);

/* The first link from `first` on that may meet the query, or the count if there is none. */
static inline int32_t pn_chain_next(const pn_chain *chain, const pn_chain_query *query,
                                    int32_t first) {
    return chain->boxes && first % PN_CHAIN_RUN == 0 ? pn_chain_search(chain, query, first) : first;
}

#define PN_EACH_LINK(link, chain, query)                                         \
    for (int32_t link = pn_chain_next(chain, query, 0); (link) < (chain)->count; \
         (link) = pn_chain_next(chain, query, (link) + 1))

#endif
