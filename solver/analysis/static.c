#include "solver/analysis/static.h"

#include <cblas.h>
#include <stdlib.h>

#include "solver/linear/methods.h"
#include "solver/result/errors.h"

static void warn_of_defaults(const pn_problem *problem, pn_notes *warnings) {
    if (problem->is_verification) {
        pn_notes_add(warnings, "",
                     "the job gives no body_force, constraint or exact, so the verification "
                     "problem was solved: u = (Σ t²(1-t)², 0), with t from 0 to 1 across the box");
    }
}

static pn_status check_range(const pn_report *report, pn_error *error) {
    if (isfinite(report->strain_energy) && isfinite(report->peak_von_mises) &&
        report->peak_von_mises >= 0) {
        return PN_OK;
    }
    return pn_fail(error, PN_INVALID, "",
                   "the stress or the energy leaves the range of double precision; give the job in "
                   "other units");
}

static pn_status solve_and_finish(const pn_level *level, pn_system *system, pn_solution *solution) {
    const pn_problem *problem = level->problem;
    pn_context *context = system->context;
    pn_report *report = &solution->report;
    pn_method method = PN_METHOD_AUTO;
    double *x = NULL;
    double start = pn_now();
    pn_status status = pn_choose_method(level, &method, &context->error);
    if (status == PN_OK) {
        pn_stopping stopping = {problem->tolerance, problem->max_iterations};
        status = pn_solve_system(system, method, stopping, &x, &report->solver);
    }
    report->unknowns = system->size;
    report->seconds.solve = pn_now() - start;
    context->progress.iteration = 0;
    if (status == PN_OK) {
        status = pn_context_stage(context, "evaluate", 0.9);
    }
    if (status == PN_OK) {
        status = pn_scheme_of(problem)->finish(system, x, solution);
    }
    free(x);
    return status == PN_OK ? check_range(report, &context->error) : status;
}

static pn_status build(const pn_problem *problem, int refinement, pn_level *level,
                       pn_context *context, pn_system **system) {
    pn_status status = pn_level_init(level, problem, refinement, &context->error);
    if (status == PN_OK) {
        status = pn_context_stage(context, "assemble", 0);
    }
    return status == PN_OK ? pn_scheme_of(problem)->build(level, context, system) : status;
}

pn_status pn_solve_level(const pn_problem *problem, int refinement, pn_context *context,
                         pn_solution **solution) {
    double start = pn_now();
    pn_solution *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(&context->error, "the solution");
    }
    warn_of_defaults(problem, &context->warnings);
    pn_level level;
    pn_system *system = NULL;
    pn_status status = build(problem, refinement, &level, context, &system);
    if (status == PN_OK) {
        made->grid = level.grid;
        made->lame = level.lame;
        made->plane_stress = problem->plane_stress;
        made->report = (pn_report){.scheme = problem->scheme, .horizon = level.delta};
        made->report.seconds.assemble = pn_now() - start;
        status = solve_and_finish(&level, system, made);
        system->operations->free(system);
    }
    if (status == PN_OK) {
        status = pn_measure_errors(&level, made, context);
    }
    if (status != PN_OK) {
        pn_solution_free(made);
        return status;
    }
    pn_timing *seconds = &made->report.seconds;
    seconds->total = pn_now() - start;
    seconds->evaluate = seconds->total - seconds->assemble - seconds->solve;
    made->report.warnings = context->warnings;
    context->warnings = (pn_notes){0};
    *solution = made;
    return PN_OK;
}

pn_status pn_assemble_level(const pn_problem *problem, int refinement, pn_context *context,
                            pn_matrix *lower, double **rhs) {
    pn_level level;
    pn_system *system = NULL;
    pn_status status = build(problem, refinement, &level, context, &system);
    if (status != PN_OK) {
        return status;
    }
    status = system->operations->assemble(system, PN_FORM_LOWER, lower);
    if (status == PN_OK) {
        *rhs = system->rhs;
        system->rhs = NULL;
    }
    system->operations->free(system);
    return status;
}

void pn_set_blas_threads(int threads) {
    openblas_set_num_threads(threads);
}
