#include "solver/problem/check/topics.h"

void pn_problem_check(const pn_problem *problem, pn_notes *faults) {
    pn_checker checker = {.problem = problem, .faults = faults};
    pn_check_grid(&checker);
    pn_check_keys(&checker);
    pn_check_materials(&checker);
    pn_check_parameters(&checker);
    pn_check_horizon(&checker);
    pn_check_kernel(&checker);
    pn_check_fields(&checker);
    pn_check_analyses(&checker);
    pn_check_surfaces(&checker);
    pn_check_probes(&checker);
}
