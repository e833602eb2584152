/* Fourier analysis of the collocation schemes: the symbols of -L, and the stability constant. */
#ifndef PN_COLLOCATION_SYMBOLS_H
#define PN_COLLOCATION_SYMBOLS_H

#include "solver/base/context.h"
#include "solver/problem/level.h"

typedef enum pn_symbol_kind {
    PN_SYMBOL_LOCAL,       /* μ|k|² I + (λ+μ) k⊗k */
    PN_SYMBOL_NONLOCAL,    /* M(k), by the scheme's own rule */
    PN_SYMBOL_COLLOCATION, /* the transform of the stencil */
    PN_SYMBOL_GALERKIN,    /* Σ_r M(k_r) Π_j sinc⁸(k_rj h_j/2), over the aliases k_r of k */
    PN_SYMBOL_COUNT,
} pn_symbol_kind;

typedef struct pn_wave {
    double k[3];
    double symbols[PN_SYMBOL_COUNT][3][3];
} pn_wave;

/* The smallest c with collocation v = c galerkin v among the sampled k, and where it is. */
typedef struct pn_stability {
    double constant;
    double k[3];
    int64_t samples;
} pn_stability;

/* The predicted seconds of pn_symbols_analyse. */
pn_status pn_symbols_estimate(const pn_level *level, const pn_wave *waves, size_t count,
                              double *seconds, pn_error *error);

/* Fills in the symbols of each wave from its `k`. The level's scheme is not the meshfree one. */
pn_status pn_symbols_analyse(const pn_level *level, pn_wave *waves, size_t count,
                             pn_stability *stability, pn_context *context);

#endif
