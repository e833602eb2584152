#include "solver/problem/problem.h"

#include <stdlib.h>

#include "solver/problem/check/faults.h"
#include "solver/problem/keys/key.h"

const char *const pn_scheme_names[PN_SCHEME_COUNT] = {"collocation", "quasi_discrete", "meshfree"};
const char *const pn_method_names[PN_METHOD_COUNT] = {"auto", "cholmod", "umfpack", "iterative"};
const char *const pn_kernel_names[PN_KERNEL_COUNT] = {"inverse",  "constant", "conical",
                                                      "gaussian", "power",    "formula"};
const char *const pn_force_names[PN_FORCE_COUNT] = {nullptr, "manufactured_local",
                                                    "manufactured_nonlocal"};
const char *const pn_surface_names[PN_SURFACE_ALL + 1] = {
    "xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "domain", "cracks", "all"};
const char *const pn_growth_end_names[PN_ENDS_COUNT] = {"parted", "peak", "max_factor",
                                                        "no tension"};
const char *const pn_plane_names[2] = {"strain", "stress"};

const char *pn_version(void) {
    return PN_VERSION;
}

pn_status pn_problem_create(int dimension, const int64_t *cells, const double *min,
                            const double *max, pn_problem **problem, pn_error *error) {
    *problem = nullptr;
    if ((dimension != 2 && dimension != 3) || !cells) {
        return pn_fail(error, PN_INVALID, "/grid/cells", "a grid has cells on two or three axes");
    }
    pn_problem *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "a problem");
    }
    pn_key_reset(&pn_job_key, made);
    pn_grid unit = made->grid;
    made->grid = (pn_grid){.dimension = dimension};
    for (int axis = 0; axis < dimension; axis++) {
        made->grid.cells[axis] = cells[axis];
        made->grid.min[axis] = min ? min[axis] : unit.min[axis];
        made->grid.max[axis] = max ? max[axis] : unit.max[axis];
    }
    made->has_cells = true;
    made->has_min = min;
    made->has_max = max;
    *problem = made;
    return PN_OK;
}

const char *pn_problem_blame(const pn_problem *problem, const char *where) {
    return problem->spacing > 0 && pn_path_within(where, "/grid/cells") ? "/grid/spacing" : where;
}

void pn_problem_free(pn_problem *problem) {
    if (problem) {
        pn_attachments_clear(&problem->attached);
        pn_key_reset(&pn_job_key, problem);
        free(problem);
    }
}
