/* Completes a problem as it was read or set: reads its files, and works out its grid. */
#ifndef PN_SHAPE_FILES_ATTACH_H
#define PN_SHAPE_FILES_ATTACH_H

#include "solver/problem/problem.h"
#include "solver/shape/files/files.h"

/* Comes before pn_problem_check, and adds faults as that does. It changes only the grid and the
 * attachments, which the files must outlive. */
void pn_files_attach(pn_files *files, pn_problem *problem, pn_notes *faults);

/* The dimension of a file's shape, or the axes of its array; 0 if it cannot be read. */
int pn_files_dimension(pn_files *files, const char *name);

#endif
