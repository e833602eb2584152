#include "solver/linear/dense.h"

#include <math.h>
#include <string.h>

void pn_dense_reset(pn_dense *matrix, int size) {
    matrix->size = size;
    memset(matrix->at, 0, (size_t)size * sizeof matrix->at[0]);
}

int pn_dense_factorize(pn_dense *matrix, double tolerance) {
    int dropped = 0;
    for (int i = 0; i < matrix->size; i++) {
        double *row = matrix->at[i];
        double pivot = row[i];
        for (int j = 0; j < i; j++) {
            for (int k = 0; k < j; k++) {
                row[j] -= row[k] * matrix->at[j][k];
            }
            row[j] = matrix->dropped[j] ? 0 : row[j] / matrix->at[j][j];
            pivot -= row[j] * row[j];
        }
        matrix->dropped[i] = !(pivot > tolerance * row[i]);
        row[i] = matrix->dropped[i] ? 0 : sqrt(pivot);
        dropped += matrix->dropped[i];
    }
    return dropped;
}

/* Solves with the transpose of the factor's first `size` rows. */
static void substitute_back(const pn_dense *factor, int size, double *x) {
    for (int i = size - 1; i >= 0; i--) {
        x[i] = factor->dropped[i] ? 0 : x[i] / factor->at[i][i];
        for (int j = 0; j < i; j++) {
            x[j] -= factor->at[i][j] * x[i];
        }
    }
}

void pn_dense_solve(const pn_dense *factor, double *x) {
    for (int i = 0; i < factor->size; i++) {
        for (int j = 0; j < i; j++) {
            x[i] -= factor->at[i][j] * x[j];
        }
        x[i] = factor->dropped[i] ? 0 : x[i] / factor->at[i][i];
    }
    substitute_back(factor, factor->size, x);
}

void pn_dense_null_vector(const pn_dense *factor, int dropped, double *x) {
    for (int i = 0; i < factor->size; i++) {
        x[i] = i < dropped ? -factor->at[dropped][i] : i == dropped;
    }
    substitute_back(factor, dropped, x);
}
