#include "solver/meshfree/body/chain.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"

typedef struct pn_chain_box {
    double low[3];
    double high[3];
} box;

bool pn_chain_init(pn_chain *chain, int32_t count) {
    *chain = (pn_chain){.count = count, .leaves = 1};
    if (count <= PN_CHAIN_RUN) {
        return true;
    }
    while (chain->leaves * PN_CHAIN_RUN < count) {
        chain->leaves *= 2;
    }
    chain->boxes = pn_allocate(2 * (int64_t)chain->leaves, sizeof *chain->boxes);
    for (int32_t i = 0; chain->boxes && i < 2 * chain->leaves; i++) {
        chain->boxes[i] = (box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    }
    return chain->boxes != nullptr;
}

void pn_chain_place(pn_chain *chain, int32_t link, const double a[3], const double b[3]) {
    for (int32_t i = chain->leaves + link / PN_CHAIN_RUN; chain->boxes && i > 0; i /= 2) {
        box *around = &chain->boxes[i];
        for (int axis = 0; axis < 3; axis++) {
            around->low[axis] = fmin(around->low[axis], fmin(a[axis], b[axis]));
            around->high[axis] = fmax(around->high[axis], fmax(a[axis], b[axis]));
        }
    }
}

void pn_chain_clear(pn_chain *chain) {
    free(chain->boxes);
    *chain = (pn_chain){};
}

/* Clips the segment, from 0 to 1, to the widened box along each axis in turn. */
static bool meets(const box *around, const pn_chain_query *query) {
    double enters = 0;
    double leaves = 1;
    for (int axis = 0; axis < 3; axis++) {
        double low = around->low[axis] - query->margin[axis] - query->from[axis];
        double high = around->high[axis] + query->margin[axis] - query->from[axis];
        double run = query->to[axis] - query->from[axis];
        if (!(low <= (run > 0 ? run : 0) && high >= (run < 0 ? run : 0))) {
            return false;
        }
        if (run != 0) {
            double in = (run > 0 ? low : high) / run;
            double out = (run > 0 ? high : low) / run;
            enters = in > enters ? in : enters;
            leaves = out < leaves ? out : leaves;
        }
    }
    return enters <= leaves;
}

/* Goes from left to right: down into a box that meets the query, and else on to the next. */
int32_t pn_chain_search(const pn_chain *chain, const pn_chain_query *query, int32_t first) {
    if (first >= chain->count) {
        return chain->count;
    }
    int32_t at = chain->leaves + first / PN_CHAIN_RUN;
    do {
        while (at % 2 == 0) {
            at /= 2;
        }
        for (; meets(&chain->boxes[at], query); at *= 2) {
            if (at >= chain->leaves) {
                return (at - chain->leaves) * PN_CHAIN_RUN;
            }
        }
        at++;
    } while (at & (at - 1)); /* a power of two lies past the right end */
    return chain->count;
}
