/* Sizes and memory that the convolution and the sine transform share. */
#ifndef PN_COLLOCATION_LAYOUT_H
#define PN_COLLOCATION_LAYOUT_H

#include "solver/base/context.h"
#include "solver/base/node_set.h"

/* Vectors at the nodes of a set, to be multiplied by `scale` as they are read or written. Single
 * precision needs that: a job's units can lie outside its range. */
typedef struct pn_operand {
    const pn_node_set *nodes;
    double *values;
    double scale;
    bool add; /* an output is added to the values that are there */
} pn_operand;

/* Memory that transforms use in turn, and that holds nothing between their calls. Starts zeroed. */
typedef struct pn_workspace {
    void *block;
    char *bytes; /* aligned to 64 */
    size_t size;
} pn_workspace;

pn_status pn_workspace_reserve(pn_workspace *workspace, size_t size, pn_error *error);
void pn_workspace_clear(pn_workspace *workspace);

/* The smallest length from `least` on that FFTW's estimated plans transform quickly. */
int64_t pn_fast_length(int64_t least);

/* The complex lanes of a panel of this length, such that a few panels fit the second-level cache,
 * and a whole number of them covers `columns` with little waste. A multiple of 8. */
int64_t pn_panel_lanes(int64_t length, int64_t columns);

/* Copies `count` rows of `size` bytes, a multiple of 64, between arrays of different pitch. */
void pn_copy_rows(char *to, size_t to_pitch, const char *from, size_t from_pitch, int64_t count,
                  size_t size);

#endif
