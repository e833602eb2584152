#include "solver/collocation/navier.h"

#include <math.h>

#include "solver/collocation/spectrum.h"

pn_box pn_navier_inputs(const pn_box *offsets, pn_box outputs) {
    for (int axis = 0; axis < outputs.dimension; axis++) {
        outputs.first[axis] -= 2 * (offsets->count[axis] - 1);
        outputs.count[axis] += 4 * (offsets->count[axis] - 1);
    }
    return outputs;
}

pn_convolution_shape pn_navier_shape(const pn_box *offsets, const pn_box *inputs,
                                     const pn_box *outputs, const pn_precision *precision) {
    int64_t reach[3];
    for (int axis = 0; axis < 3; axis++) {
        reach[axis] = 2 * (offsets->count[axis] - 1);
    }
    return (pn_convolution_shape){.grid = pn_convolution_grid(inputs, outputs, reach),
                                  .extent = inputs->count[0],
                                  .precision = precision};
}

typedef struct filling {
    pn_convolution *convolution;
    const pn_convolution_shape *shape;
    double scale;
} filling;

static void fill_row(void *data, const pn_spectrum_row *row) {
    const filling *work = data;
    bool scalar = work->shape->scalar;
    for (int a = 0; a < work->shape->grid.dimension; a++) {
        for (int b = 0; b <= (scalar ? 0 : a); b++) {
            const double *line = scalar ? row->dilatation[a] : row->navier[a][b];
            pn_convolution_set_row(work->convolution, a, b, row->index, line, work->scale);
        }
    }
}

pn_status pn_navier_create(const pn_stencil *stencil, pn_lame lame, double scale,
                           const pn_convolution_shape *shape, pn_workspace *workspace,
                           pn_context *context, pn_convolution **convolution) {
    filling work = {.shape = shape, .scale = scale};
    pn_status status = pn_convolution_create(shape, workspace, context, &work.convolution);
    if (status != PN_OK) {
        return status;
    }
    pn_angles angles = {};
    for (int axis = 0; axis < shape->grid.dimension; axis++) {
        angles.count[axis] = shape->grid.count[axis] / 2 + 1;
        angles.step[axis] = 2 * M_PI / (double)shape->grid.count[axis];
    }
    status = pn_spectrum_sweep(stencil, lame, &angles, fill_row, &work, context);
    if (status != PN_OK) {
        pn_convolution_free(work.convolution);
        return status;
    }
    *convolution = work.convolution;
    return PN_OK;
}

/* The centre of -B's trace is the mean of its symbol, and Σ|D_a(j)| bounds that of D. */
double pn_navier_norm(const pn_stencil *stencil, pn_lame lame) {
    int d = stencil->offsets.dimension;
    double bond = 0;
    double dilatation = 0;
    for (int a = 0; a < d; a++) {
        bond -= stencil->bond[a][a][0];
        for (int64_t j = 0; j < pn_box_size(&stencil->offsets); j++) {
            dilatation += fabs(stencil->dilatation[a][j]) / d;
        }
    }
    dilatation *= 1 << d;
    return 2 * lame.mu * bond + fabs(lame.lambda - lame.mu) * dilatation * dilatation;
}
