/* The Fourier symbols of the stencils, on a whole lattice of wave numbers at once. */
#ifndef PN_COLLOCATION_SPECTRUM_H
#define PN_COLLOCATION_SPECTRUM_H

#include "solver/collocation/stencil.h"

/* The angles kh = first + m step, for 0 <= m < count, on each axis. */
typedef struct pn_angles {
    int64_t count[3];
    double first[3];
    double step[3];
} pn_angles;

/* The symbols along the last axis; index[] holds m on the others. */
typedef struct pn_spectrum_row {
    int64_t index[2];
    double *navier[3][3];  /* of -L; [a][b] is [b][a] */
    double *dilatation[3]; /* of D_a, over the imaginary unit */
} pn_spectrum_row;

/* Called from the team's threads, once for each row. It may overwrite the row. */
typedef void pn_spectrum_sink(void *data, const pn_spectrum_row *row);

pn_status pn_spectrum_sweep(const pn_stencil *stencil, pn_lame lame, const pn_angles *angles,
                            pn_spectrum_sink *sink, void *data, pn_context *context);

#endif
