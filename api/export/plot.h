/* A log-log plot against the grid spacing, as SVG, with lines of slope 1 and 2 to compare with. */
#ifndef PN_EXPORT_PLOT_H
#define PN_EXPORT_PLOT_H

#include "api/wire/buffer.h"

typedef struct pn_series {
    const char *label;
    const double *values; /* one for each h; those that are not positive are left out */
} pn_series;

typedef struct pn_plot {
    const char *title;    /* any UTF-8 */
    const char *quantity; /* of the vertical axis */
    const double *h;      /* each half the one before */
    int count;
    const pn_series *series;
    int series_count;
} pn_plot;

void pn_plot_draw(const pn_plot *plot, pn_buffer *out);

#endif
