/* The monomials in 2 or 3 variables, numbered by rising degree. */
#ifndef PN_MESHFREE_MONOMIALS_H
#define PN_MESHFREE_MONOMIALS_H

#include <stdint.h>

/* The counts are those of 3D, rounded up to whole vectors. */
enum {
    PN_DEGREE = 4, /* of a fitted displacement */
    PN_CUBICS = 20,
    PN_QUARTICS = 36,
    PN_SEXTICS = 84,
    PN_OCTICS = 168,
};

typedef struct pn_monomials {
    int dimension;
    int up_to[2 * PN_DEGREE + 1]; /* how many have at most this degree */
    uint8_t powers[PN_OCTICS][3];
    /* Each but the first is an earlier one times a coordinate. */
    uint8_t parent[PN_OCTICS];
    uint8_t axis[PN_OCTICS];
    /* The product of two of degree 4 at most. Monomial 1 + a is the coordinate a. */
    uint8_t product[PN_QUARTICS][PN_QUARTICS];
} pn_monomials;

void pn_monomials_init(pn_monomials *monomials, int dimension);

/* The values at x of those up to this degree, times `scale`. */
static inline void pn_monomials_at(const pn_monomials *monomials, int degree, const double x[3],
                                   double scale, double *values) {
    values[0] = scale;
    for (int m = 1; m < monomials->up_to[degree]; m++) {
        values[m] = values[monomials->parent[m]] * x[monomials->axis[m]];
    }
}

/* The coefficient of monomial m in the polynomial's derivative along an axis. */
static inline double pn_derivative(const pn_monomials *monomials, const double *polynomial, int m,
                                   int axis) {
    return (monomials->powers[m][axis] + 1) * polynomial[monomials->product[m][1 + axis]];
}

#endif
