/* The limits of the downloads of a linear system. */
#ifndef PN_RESULT_MATRIX_LIMITS_H
#define PN_RESULT_MATRIX_LIMITS_H

#include "solver/analysis/linear_system.h"

enum {
    PN_LIMIT_MATRIX_UNKNOWNS = 500000,
    PN_LIMIT_MATRIX_ENTRIES = 50000000, /* in both triangles, as estimated */
    PN_LIMIT_MATRIX_BYTES = 1000000000, /* of all open downloads together */
};

static inline bool pn_matrix_is_within_limits(const pn_system_size *size) {
    return size->unknowns <= PN_LIMIT_MATRIX_UNKNOWNS && size->entries <= PN_LIMIT_MATRIX_ENTRIES &&
           size->bytes <= PN_LIMIT_MATRIX_BYTES;
}

#endif
