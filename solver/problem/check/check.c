#include "solver/base/memory.h"
#include "solver/problem/check/topics.h"

static void check_solver(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    if (!(problem->tolerance > 0 && problem->tolerance < 1)) {
        pn_fault(checker->faults, "/solver/tolerance",
                 "the tolerance is a relative residual between 0 and 1, not %g",
                 problem->tolerance);
    }
    if (problem->max_iterations < 1) {
        pn_fault(checker->faults, "/solver/max_iterations", "at least one iteration is needed");
    }
}

/* Refuses what the scheme would ignore. */
static void check_scheme(const pn_checker *checker) {
    const pn_problem *problem = checker->problem;
    const struct {
        const char *key;
        bool given;
        pn_scheme_kind scheme;
    } owned[] = {
        {"quadrature_points", problem->quadrature_points != 0, PN_SCHEME_QUASI_DISCRETE},
        {"boundary", problem->condition_count > 0, PN_SCHEME_MESHFREE},
        {"cracks", problem->crack_count > 0, PN_SCHEME_MESHFREE},
        {"regions", problem->region_count > 0, PN_SCHEME_MESHFREE},
    };
    if (pn_is_unknown(checker->faults, "/scheme")) {
        return;
    }
    for (size_t i = 0; i < PN_COUNT(owned); i++) {
        if (owned[i].given && problem->scheme != owned[i].scheme) {
            pn_fault(checker->faults, pn_path_of("/%s", owned[i].key).text,
                     "only the scheme \"%s\" takes \"%s\", and this job's scheme is \"%s\"",
                     pn_scheme_names[owned[i].scheme], owned[i].key,
                     pn_scheme_names[problem->scheme]);
        }
    }
    if (problem->scheme == PN_SCHEME_MESHFREE && pn_vector_is_given(problem->constraint)) {
        pn_fault(checker->faults, "/constraint",
                 "the meshfree scheme takes no \"constraint\"; to hold the surface, add "
                 "{\"on\": \"all\", \"displacement\": [...]} to \"boundary\"");
    }
}

void pn_problem_check(const pn_problem *problem, pn_notes *faults) {
    pn_checker checker = {.problem = problem, .faults = faults};
    check_scheme(&checker);
    pn_check_grid(&checker);
    pn_check_materials(&checker);
    pn_check_parameters(&checker);
    pn_check_horizon(&checker);
    pn_check_kernel(&checker);
    pn_check_fields(&checker);
    pn_check_surfaces(&checker);
    pn_check_probes(&checker);
    check_solver(&checker);
}
