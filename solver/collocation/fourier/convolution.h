/* Zero-padded convolution of a vector field with stencils that are even or odd along each axis. */
#ifndef PN_COLLOCATION_CONVOLUTION_H
#define PN_COLLOCATION_CONVOLUTION_H

#include "solver/collocation/fourier/layout.h"
#include "solver/collocation/fourier/precision.h"

typedef struct pn_convolution pn_convolution;

/* The periodic grid: it starts at box.first, and box.count are its lengths. */
pn_box pn_convolution_grid(const pn_box *inputs, const pn_box *outputs, const int64_t reach[3]);

/* With `scalar`, a vector goes to a scalar, and component a has an imaginary symbol that is odd
 * along a. Otherwise it goes to a vector, by a real symmetric symbol whose entry (a, b) is odd
 * along a and b if they differ. `extent` is the most nodes along axis 0 that an operand reaches. */
typedef struct pn_convolution_shape {
    pn_box grid;
    int64_t extent;
    bool scalar;
    const pn_precision *precision;
} pn_convolution_shape;

pn_status pn_convolution_create(const pn_convolution_shape *shape, pn_workspace *workspace,
                                pn_context *context, pn_convolution **convolution);
void pn_convolution_free(pn_convolution *convolution);

/* Sets scale * line as one row of the symbol's entry (a, b), b <= a; a scalar's entries are (a, 0).
 * The angles are 2π m / length for 0 <= m <= length / 2, and index[] holds m on the slow axes. */
void pn_convolution_set_row(pn_convolution *convolution, int a, int b, const int64_t index[2],
                            const double *line, double scale);

/* out(k) = Σ_j stencil(j) in(k + j) */
void pn_convolution_apply(pn_convolution *convolution, const pn_operand *in, const pn_operand *out);

/* For estimates: the shared workspace, and what the convolution owns. */
double pn_convolution_workspace_bytes(const pn_convolution_shape *shape, int threads);
double pn_convolution_table_bytes(const pn_convolution_shape *shape);

#endif
