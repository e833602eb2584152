#include "solver/meshfree/mechanics/pairs.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    EMPTY_TABLE = 1, /* of the blocks with no active node */
    SHARED_TABLES = 2
};

static int class_of(const pn_bond *bond) {
    return (bond->offset[0] != 0) | (bond->offset[1] != 0) << 1 | (bond->offset[2] != 0) << 2;
}

static pn_pair pair_of(const pn_family *family, int index) {
    const pn_bond *bond = &family->bonds[index];
    pn_pair pair = {bond->step, bond->share, .bond = index};
    pair.average = bond->averages ? bond->average : nullptr;
    memcpy(pair.dyad, bond->dyad, sizeof pair.dyad);
    for (int c = 0; c < 3; c++) {
        pair.pull[c] = bond->pull[c];
        pair.shared_pull[c] = bond->share * bond->pull[c];
    }
    return pair;
}

static void sort_pairs(pn_pairs *pairs, const pn_family *family) {
    for (int axes = 0; axes < PN_PAIR_CLASSES; axes++) {
        for (int b = 0; b < family->inner_count; b++) {
            if (class_of(&family->bonds[b]) == axes) {
                pairs->sorted[pairs->count++] = pair_of(family, b);
            }
        }
        pairs->class_starts[axes + 1] = pairs->count;
    }
}

static bool is_active(const pn_body *body, int64_t node) {
    return node < body->lattice.size && pn_body_has(body, (pn_node)node, PN_ACTIVE);
}

/* Returns how many tables there are. */
static int32_t number_tables(pn_pairs *pairs, const pn_body *body, int64_t block_count) {
    int32_t count = SHARED_TABLES;
    for (int64_t block = 0; block < block_count; block++) {
        int active = 0;
        int whole = 0;
        for (int64_t node = block * PN_BLOCK; node < (block + 1) * PN_BLOCK; node++) {
            active += is_active(body, node);
            whole += is_active(body, node) && body->mask_of[node] == 0;
        }
        pairs->table_of[block] = whole == PN_BLOCK ? 0 : active == 0 ? EMPTY_TABLE : count++;
    }
    return count;
}

static void fill_table(pn_pairs *pairs, const pn_body *body, int64_t block) {
    pn_presence *table = pairs->tables + (int64_t)pairs->table_of[block] * pairs->count;
    for (int lane = 0; lane < PN_BLOCK; lane++) {
        int64_t node = block * PN_BLOCK + lane;
        for (int side = 0; side < 2 && is_active(body, node); side++) {
            const uint64_t *mask = pn_body_mask(body, (pn_node)node, side);
            for (int i = 0, count = pairs->count; i < count; i++) {
                unsigned bond = (unsigned)pairs->sorted[i].bond;
                table[i].sides[side] |= (uint8_t)((mask[bond / 64] >> bond % 64 & 1) << lane);
            }
        }
    }
}

bool pn_pairs_init(pn_pairs *pairs, const pn_body *body, int64_t block_count) {
    *pairs = (pn_pairs){};
    pairs->sorted = pn_allocate(body->family.inner_count, sizeof *pairs->sorted);
    pairs->table_of = pn_allocate(block_count, sizeof *pairs->table_of);
    if (!pairs->sorted || !pairs->table_of) {
        return false;
    }
    sort_pairs(pairs, &body->family);
    int64_t tables = number_tables(pairs, body, block_count);
    pairs->tables = pn_allocate(tables * pairs->count, sizeof *pairs->tables);
    if (!pairs->tables) {
        return false;
    }
    memset(pairs->tables, UINT8_MAX, (size_t)pairs->count * sizeof *pairs->tables);
    for (int64_t block = 0; block < block_count; block++) {
        if (pairs->table_of[block] >= SHARED_TABLES) {
            fill_table(pairs, body, block);
        }
    }
    return true;
}

void pn_pairs_clear(pn_pairs *pairs) {
    free(pairs->sorted);
    free(pairs->table_of);
    free(pairs->tables);
    *pairs = (pn_pairs){};
}
