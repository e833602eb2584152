/* A convolution over the bonds of a 3D lattice, from some fields to others, in the form in which it
 * takes the fewest operations.
 *
 * The weight of each field in each output is even or odd along every axis, so the sum factors:
 *
 *   1. The lines along z at (±a, ±b) are folded into their four even and odd sums, the slots.
 *   2. For each output and each distance c along z, a row is a weighted sum of slots.
 *   3. The output is the sum of its rows at z + c and z - c.
 *
 * At ratio 3 a field is then read 29 times and not 122, and a weight is applied about 12 times. */
#ifndef PN_MESHFREE_CONVOLUTION_H
#define PN_MESHFREE_CONVOLUTION_H

#include "solver/base/list.h"
#include "solver/meshfree/body/family.h"

enum {
    PN_BLOCK = 8, /* successive nodes, which the kernels take together */
    PN_SPAN = 8,  /* blocks that are folded at once, with their margins */
    PN_RUN_NODES = (PN_SPAN - 1) * PN_BLOCK, /* the most that get their outputs from those */
    PN_MOST_SLOTS = 512,
    PN_MOST_SHIFT = PN_BLOCK,
    PN_MOST_ROWS = 2 * PN_MOST_SHIFT + 1, /* of one output */
    PN_NO_SLOT = -1,
};

/* One field's part in one output. */
typedef struct pn_coupling {
    int field;
    int output;
    int odd;       /* a bit for each axis along which the weight changes sign */
    double weight; /* at the end of the bond that was asked for */
} pn_coupling;

/* Gives coupling i of a convolution, for a bond with no negative offset. */
typedef pn_coupling pn_coupler(const pn_bond *bond, int i);

/* The lines at (±a, ±b). */
typedef struct pn_lines {
    int64_t steps[2]; /* of a and b, as differences of nodes */
    int b;
    int fold_count;
    bool is_foremost; /* no others at this a lie further along y */
} pn_lines;

typedef struct pn_fold {
    int field;
    int slots[4]; /* by the bits of the axes along which the sum is odd */
} pn_fold;

typedef struct pn_shifted_row {
    int shift;   /* c */
    double sign; /* at z - c; zero for c = 0 */
    int term_count;
} pn_shifted_row;

typedef struct pn_row_term {
    double weight;
    int slot;
} pn_row_term;

/* Each list holds the items of those in the one before it, in their order. */
typedef struct pn_convolution {
    pn_list lines;
    pn_list folds;
    pn_list row_counts; /* an int for each output */
    pn_list rows;
    pn_list terms;
    int slot_count;
    int most_rows; /* of one output */
    int margin;    /* in nodes, at each end of a run: half a block or a whole one */
} pn_convolution;

/* False if memory ran out. The convolution is cleared even then. */
bool pn_convolution_init(pn_convolution *convolution, const pn_family *family,
                         const pn_lattice *lattice, pn_coupler *couple, int coupling_count);
void pn_convolution_clear(pn_convolution *convolution);

/* The most blocks that one run of it can take. */
static inline int pn_convolution_run_blocks(const pn_convolution *convolution) {
    return PN_SPAN - 2 * convolution->margin / PN_BLOCK;
}

#endif
