/* Small symmetric systems that may be singular, such as those of least squares. */
#ifndef PN_LINEAR_DENSE_H
#define PN_LINEAR_DENSE_H

enum {
    PN_DENSE_MAX = 12
};

/* The caller sets `size` and the lower triangle, which must be positive semidefinite. */
typedef struct pn_dense {
    int size;
    double at[PN_DENSE_MAX][PN_DENSE_MAX];
    bool dropped[PN_DENSE_MAX];
} pn_dense;

void pn_dense_reset(pn_dense *matrix, int size);

/* Adds weight · v vᵀ. */
static inline void pn_dense_add(pn_dense *matrix, double weight, const double *v) {
    for (int i = 0; i < matrix->size; i++) {
        for (int j = 0; j <= i; j++) {
            matrix->at[i][j] += weight * v[i] * v[j];
        }
    }
}

/* Cholesky, in place. Drops each unknown whose column depends on the earlier ones: its pivot is
 * below `tolerance` times its diagonal. Returns how many were dropped. */
int pn_dense_factorize(pn_dense *matrix, double tolerance);

/* Overwrites the right-hand side with the solution in which the dropped unknowns are zero. */
void pn_dense_solve(const pn_dense *factor, double *x);

/* The null vector that has 1 at a dropped unknown, and zeros after it. */
void pn_dense_null_vector(const pn_dense *factor, int dropped, double *x);

#endif
