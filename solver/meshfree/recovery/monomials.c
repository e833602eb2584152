#include "solver/meshfree/recovery/monomials.h"

enum {
    POWERS = 2 * PN_DEGREE + 1
};

typedef uint8_t numbering[POWERS][POWERS][POWERS];

static void add_monomial(pn_monomials *monomials, numbering numbers, int m, int powers[3]) {
    numbers[powers[0]][powers[1]][powers[2]] = (uint8_t)m;
    int last = 0;
    for (int axis = 0; axis < 3; axis++) {
        monomials->powers[m][axis] = (uint8_t)powers[axis];
        last = powers[axis] > 0 ? axis : last;
    }
    if (m > 0) {
        powers[last]--;
        monomials->parent[m] = numbers[powers[0]][powers[1]][powers[2]];
        monomials->axis[m] = (uint8_t)last;
    }
}

void pn_monomials_init(pn_monomials *monomials, int dimension) {
    *monomials = (pn_monomials){.dimension = dimension};
    numbering numbers = {{{0}}};
    int count = 0;
    for (int degree = 0; degree < POWERS; degree++) {
        for (int x = degree; x >= 0; x--) {
            int most_z = dimension == 3 ? degree - x : 0;
            for (int z = 0; z <= most_z; z++) {
                add_monomial(monomials, numbers, count++, (int[]){x, degree - x - z, z});
            }
        }
        monomials->up_to[degree] = count;
    }
    for (int m = 0; m < monomials->up_to[PN_DEGREE]; m++) {
        for (int n = 0; n < monomials->up_to[PN_DEGREE]; n++) {
            const uint8_t *a = monomials->powers[m];
            const uint8_t *b = monomials->powers[n];
            monomials->product[m][n] = numbers[a[0] + b[0]][a[1] + b[1]][a[2] + b[2]];
        }
    }
}
