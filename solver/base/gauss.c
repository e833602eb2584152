/* Golub and Welsch: the points are the eigenvalues of the recurrence's tridiagonal matrix, and the
 * weights the squares of the eigenvectors' first entries. */
#include "solver/base/gauss.h"

#include <math.h>
#include <stddef.h>

/* LAPACK. The last argument is Fortran's hidden length of the first. */
void dstev_(const char *job, const int *size, double *diagonal, double *beside, double *vectors,
            const int *leading, double *work, int *info, size_t job_length);

pn_gauss pn_gauss_rule(int count, double power) {
    pn_gauss rule = {.count = count};
    double beside[PN_MAX_GAUSS_POINTS];
    rule.points[0] = (power + 1) / (power + 2);
    for (int k = 1; k < count; k++) {
        double s = 2 * k + power;
        rule.points[k] = 0.5 + 0.5 * power * power / (s * (s + 2));
        beside[k - 1] = k * (k + power) / (s * sqrt((s - 1) * (s + 1)));
    }

    double vectors[PN_MAX_GAUSS_POINTS * PN_MAX_GAUSS_POINTS];
    double work[2 * PN_MAX_GAUSS_POINTS];
    int info = 0;
    dstev_("V", &count, rule.points, beside, vectors, &count, work, &info, 1);
    for (int k = 0; k < count; k++) {
        double first = vectors[k * count];
        rule.weights[k] = info == 0 ? first * first / (power + 1) : NAN;
    }
    return rule;
}
