/* A block of numbers, kept in the type that its file had, and indexed [x][y][z]. */
#ifndef PN_INPUT_ARRAY_H
#define PN_INPUT_ARRAY_H

#include <stddef.h>
#include <stdint.h>

typedef enum pn_sample_type {
    PN_SAMPLE_U8,
    PN_SAMPLE_U16,
    PN_SAMPLE_U32,
    PN_SAMPLE_U64,
    PN_SAMPLE_I8,
    PN_SAMPLE_I16,
    PN_SAMPLE_I32,
    PN_SAMPLE_I64,
    PN_SAMPLE_F16,
    PN_SAMPLE_F32,
    PN_SAMPLE_F64,
} pn_sample_type;

typedef struct pn_array {
    int rank;         /* 1, 2 or 3 */
    int64_t shape[3]; /* 1 beyond the rank */
    double range[2];  /* the least and greatest finite values */
    pn_sample_type type;
    int64_t strides[3]; /* in samples */
    void *samples;
} pn_array;

/* Both take a place in the array's box, from 0 to 1 along each axis. A place beyond the box takes
 * the value at its edge, and axes beyond the rank are ignored. */
double pn_array_by_cells(const pn_array *array, const double place[3]); /* constant in a voxel */
double pn_array_by_nodes(const pn_array *array, const double place[3]); /* linear between nodes */

/* The sample at a position in `samples`. */
double pn_array_sample(const pn_array *array, int64_t position);
size_t pn_sample_size(pn_sample_type type);

#endif
