#ifndef PN_MESHFREE_HOOKE_H
#define PN_MESHFREE_HOOKE_H

#include "solver/meshfree/body/family.h"

/* σ = λ θ I + 2 μ ε, with both tensors in the family's order. Returns θ = tr ε. */
static inline double pn_hooke(pn_lame lame, int dimension, const double strain[6],
                              double stress[6]) {
    double dilatation = strain[0] + strain[1] + (dimension == 3 ? strain[2] : 0);
    for (int p = 0; p < pn_tensor_size(dimension); p++) {
        stress[p] = 2 * lame.mu * strain[p] + (p < dimension ? lame.lambda * dilatation : 0);
    }
    return dilatation;
}

#endif
