/* An operator that is diagonal in the sine basis of a box, for each component of a vector field.
 * It works in single precision, as suits a preconditioner. */
#ifndef PN_COLLOCATION_SINE_H
#define PN_COLLOCATION_SINE_H

#include "solver/collocation/fourier/layout.h"

typedef struct pn_sine pn_sine;

/* The box of `nodes` is widened by up to margin[axis] nodes on each side. */
pn_status pn_sine_create(const pn_node_set *nodes, const double margin[3], pn_workspace *workspace,
                         pn_context *context, pn_sine **sine);
void pn_sine_free(pn_sine *sine);

/* Mode m of an axis has the angle π (1 - m / length), for 0 <= m < length. */
int64_t pn_sine_length(const pn_sine *sine, int axis);

/* Sets the eigenvalues along the last axis; index[] holds m on the others. */
void pn_sine_set_row(pn_sine *sine, int component, const int64_t index[2], const double *line);

/* out = scale * operator(in), on the nodes that it was made for. */
void pn_sine_apply(pn_sine *sine, const double *in, double *out, double scale);

/* For estimates: what the operator owns. Its workspace is about as large. */
double pn_sine_bytes(const pn_box *box);

#endif
