/* The exact solution, from which the error field is derived on demand. */
#ifndef PN_RESULT_EXACT_H
#define PN_RESULT_EXACT_H

#include "solver/base/grid.h"
#include "solver/formula/formula.h"

typedef struct pn_exact pn_exact;

/* Refers to neither the expressions nor the scope afterwards. */
pn_status pn_exact_create(const pn_expression *components, const pn_scope *scope, pn_exact **exact,
                          pn_error *error);
void pn_exact_free(pn_exact *exact);

/* If so, it must not outlive the job's files. */
bool pn_exact_reads_array(const pn_exact *exact);

/* Subtracts it from the vectors at the nodes first, first + stride, ... of the closed box, and
 * leaves NaN where it is not finite. */
void pn_exact_subtract(const pn_exact *exact, const pn_grid *grid, int64_t first, int64_t stride,
                       int64_t count, double *values);

#endif
