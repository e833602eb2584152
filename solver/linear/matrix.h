#ifndef PN_LINEAR_MATRIX_H
#define PN_LINEAR_MATRIX_H

#include "solver/base/error.h"

/* A square sparse matrix in compressed columns, with rows sorted within each. */
typedef struct pn_matrix {
    int64_t size;
    int64_t *starts; /* size + 1 */
    int64_t *rows;
    double *values;
    int32_t (*nodes)[3]; /* the grid index of each unknown, for the nested dissection */
} pn_matrix;

pn_status pn_matrix_allocate(pn_matrix *matrix, int64_t size, int64_t entries, pn_error *error);
void pn_matrix_clear(pn_matrix *matrix);

#endif
