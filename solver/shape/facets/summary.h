/* What a file's document says of its content. */
#ifndef PN_SHAPE_FACETS_SUMMARY_H
#define PN_SHAPE_FACETS_SUMMARY_H

#include "solver/input/input.h"

typedef struct pn_input_summary {
    const char *format;
    pn_notes warnings;
    bool is_array;
    int dimension; /* of a shape, or the number of an array's axes */

    double low[3], high[3];
    double volume;     /* an area in 2D */
    const char **sets; /* the names belong to the input */
    int64_t set_count;

    int64_t shape[3];
    double range[2];
} pn_input_summary;

/* Builds a shape's surface to measure it, so it fails wherever pn_facets_build would, as on a gap.
 * A failure leaves nothing to clear. */
pn_status pn_input_summarize(const pn_input *input, pn_input_summary *summary, pn_error *error);
void pn_input_summary_clear(pn_input_summary *summary);

#endif
