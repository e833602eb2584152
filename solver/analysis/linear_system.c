#include "solver/analysis/linear_system.h"

#include "solver/base/memory.h"
#include "solver/scheme.h"

static pn_status find_finest(const pn_problem *problem, pn_level *level, pn_error *error) {
    return pn_level_init(level, problem, problem->levels > 0 ? problem->levels - 1 : 0, error);
}

pn_status pn_linear_system_estimate(const pn_problem *problem, pn_system_size *size,
                                    pn_error *error) {
    pn_level level;
    pn_level_estimate estimate = {};
    pn_status status = find_finest(problem, &level, error);
    if (status == PN_OK) {
        status = pn_scheme_of(problem)->estimate(&level, 1, &estimate, error);
    }
    double lower_entries = (estimate.matrix_entries + estimate.unknowns) / 2;
    *size = (pn_system_size){
        .unknowns = estimate.unknowns,
        .entries = estimate.matrix_entries,
        .bytes = lower_entries * (sizeof(int64_t) + sizeof(double)) +
                 estimate.methods[PN_METHOD_ITERATIVE].bytes,
    };
    return status;
}

pn_status pn_linear_system_assemble(const pn_problem *problem, pn_context *context,
                                    pn_matrix *lower, double **rhs) {
    const pn_scheme *scheme = pn_scheme_of(problem);
    pn_level level;
    pn_system *system = nullptr;
    pn_status status = find_finest(problem, &level, &context->error);
    if (status == PN_OK) {
        status = scheme->build(&level, context, &system);
    }
    if (status != PN_OK) {
        return status;
    }
    *rhs = pn_allocate(system->size, sizeof **rhs);
    status = *rhs ? scheme->load(system, *rhs) : pn_fail_memory(&context->error, "the loads");
    if (status == PN_OK) {
        status = system->operations->assemble(system, PN_FORM_LOWER, lower);
    }
    system->operations->free(system);
    return status;
}
