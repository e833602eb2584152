/* The stencils as convolutions. */
#ifndef PN_COLLOCATION_NAVIER_H
#define PN_COLLOCATION_NAVIER_H

#include "solver/collocation/fourier/convolution.h"
#include "solver/collocation/stencil.h"

/* The box that L reads to give values in `outputs`: twice the stencil's reach wider. */
pn_box pn_navier_inputs(const pn_box *offsets, pn_box outputs);

pn_convolution_shape pn_navier_shape(const pn_box *offsets, const pn_box *inputs,
                                     const pn_box *outputs, const pn_precision *precision);

/* Convolves with scale * (-L), or with scale * D if the shape is scalar. */
pn_status pn_navier_create(const pn_stencil *stencil, pn_lame lame, double scale,
                           const pn_convolution_shape *shape, pn_workspace *workspace,
                           pn_context *context, pn_convolution **convolution);

/* Between the largest eigenvalue of -L and a few times that. */
double pn_navier_norm(const pn_stencil *stencil, pn_lame lame);

#endif
