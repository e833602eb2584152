#include "solver/problem/problem.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

const char *const pn_scheme_names[PN_SCHEME_COUNT] = {"collocation", "quasi_discrete", "meshfree"};
const char *const pn_method_names[PN_METHOD_COUNT] = {"auto", "cholmod", "umfpack", "iterative"};
const char *const pn_kernel_names[PN_KERNEL_COUNT] = {"inverse",  "constant", "conical",
                                                      "gaussian", "power",    "formula"};
const char *const pn_force_names[PN_FORCE_COUNT] = {NULL, "manufactured_local",
                                                    "manufactured_nonlocal"};
const char *const pn_condition_names[PN_CONDITION_COUNT] = {"displacement", "traction", "force",
                                                            "pressure", "stress"};
const char *const pn_surface_names[PN_SURFACE_COUNT] = {"xmin", "xmax", "ymin",   "ymax",
                                                        "zmin", "zmax", "domain", "cracks"};
const char *const pn_plane_names[2] = {"strain", "stress"};
const char *const pn_material_names[PN_MATERIAL_COUNT][2] = {
    [PN_MATERIAL_YOUNG_POISSON] = {"young", "poisson"},
    [PN_MATERIAL_LAMBDA_MU] = {"lambda", "mu"},
    [PN_MATERIAL_BULK_SHEAR] = {"bulk", "shear"},
};

const char *pn_version(void) {
    return PN_VERSION;
}

pn_status pn_problem_create(int dimension, const int64_t *cells, const double *min,
                            const double *max, pn_problem **problem, pn_error *error) {
    *problem = NULL;
    if ((dimension != 2 && dimension != 3) || !cells) {
        return pn_fail(error, PN_INVALID, "/grid/cells", "a grid has cells on two or three axes");
    }
    pn_problem *made = malloc(sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "a problem");
    }
    *made = (pn_problem){.grid.dimension = dimension, .tolerance = 1e-10, .max_iterations = 10000};
    for (int axis = 0; axis < dimension; axis++) {
        made->grid.cells[axis] = cells[axis];
        made->grid.min[axis] = min ? min[axis] : 0;
        made->grid.max[axis] = max ? max[axis] : 1;
    }
    *problem = made;
    return PN_OK;
}

pn_status pn_problem_set_parameter(pn_problem *problem, const char *name, double value,
                                   pn_error *error) {
    for (size_t i = 0; i < problem->parameter_count; i++) {
        if (strcmp(problem->parameters[i].name, name) == 0) {
            problem->parameters[i].value = value;
            return PN_OK;
        }
    }
    pn_parameter *parameters =
        realloc(problem->parameters, (problem->parameter_count + 1) * sizeof *parameters);
    problem->parameters = parameters ? parameters : problem->parameters;
    char *copy = parameters ? strdup(name) : NULL;
    if (!copy) {
        return pn_fail_memory(error, "a parameter");
    }
    parameters[problem->parameter_count++] = (pn_parameter){copy, value};
    return PN_OK;
}

static void free_texts(pn_expression *expressions, size_t count) {
    for (size_t i = 0; i < count; i++) {
        free(expressions[i].text);
    }
}

void pn_problem_free(pn_problem *problem) {
    if (!problem) {
        return;
    }
    free(problem->horizon.length.text);
    free(problem->kernel.rho.text);
    free(problem->domain.text);
    free_texts(problem->body_force, 3);
    free_texts(problem->constraint, 3);
    free_texts(problem->exact, 3);
    for (size_t i = 0; i < problem->parameter_count; i++) {
        free(problem->parameters[i].name);
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        free(problem->conditions[i].where.text);
        free_texts(problem->conditions[i].values, PN_COUNT(problem->conditions[i].values));
    }
    for (size_t i = 0; i < problem->crack_count; i++) {
        free(problem->cracks[i].points);
    }
    for (size_t i = 0; i < problem->region_count; i++) {
        free(problem->regions[i].where.text);
    }
    free(problem->parameters);
    free(problem->conditions);
    free(problem->cracks);
    free(problem->regions);
    free(problem->probes);
    free(problem);
}
