/* Runs a program, at one point or at many. It allocates nothing, and takes 64 KB of stack. */
#ifndef PN_FORMULA_MACHINE_H
#define PN_FORMULA_MACHINE_H

#include "solver/formula/program.h"

/* Arrays that are constant in each voxel are read at `site`, and all else at `point`. */
double pn_machine_value(const pn_program *program, const double point[3], const double site[3]);
void pn_machine_values(const pn_program *program, int64_t count, const double *const coordinates[3],
                       double *values);

#endif
