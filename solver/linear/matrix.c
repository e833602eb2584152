#include "solver/linear/matrix.h"

#include <stdlib.h>

#include "solver/base/memory.h"

pn_status pn_matrix_allocate(pn_matrix *matrix, int64_t size, int64_t entries, pn_error *error) {
    *matrix = (pn_matrix){
        .size = size,
        .starts = pn_allocate(size + 1, sizeof *matrix->starts),
        .rows = pn_allocate(entries, sizeof *matrix->rows),
        .values = pn_allocate(entries, sizeof *matrix->values),
        .nodes = pn_allocate(size, sizeof *matrix->nodes),
    };
    if (!matrix->starts || !matrix->rows || !matrix->values || !matrix->nodes) {
        pn_matrix_clear(matrix);
        return pn_fail_memory(error, "the matrix");
    }
    return PN_OK;
}

void pn_matrix_clear(pn_matrix *matrix) {
    free(matrix->starts);
    free(matrix->rows);
    free(matrix->values);
    free(matrix->nodes);
    *matrix = (pn_matrix){};
}
