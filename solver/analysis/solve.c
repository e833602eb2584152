#include "solver/analysis/solve.h"

#include <stdlib.h>

#include "solver/analysis/estimate.h"
#include "solver/base/memory.h"
#include "solver/linear/solver.h"
#include "solver/result/errors.h"

/* Rounding may hold the residual above the tolerance. That is worth a word only if the residual is
 * large in itself, or if the tolerance was this far out of reach. */
constexpr double HARMLESS_RESIDUAL = 1e-6;
constexpr double OUT_OF_REACH = 1e4;

static void warn_of_defaults(const pn_problem *problem, pn_notes *warnings) {
    pn_attachments_warn(&problem->attached, warnings);
    if (problem->is_verification) {
        pn_notes_add(warnings, "",
                     "the job gives no body_force, constraint or exact, so the verification "
                     "problem was solved: u = (Σ t²(1-t)², 0), with t from 0 to 1 across the box");
    }
    if (pn_is_clamped_by_default(problem)) {
        pn_notes_add(warnings, "/domain",
                     "the job has no `boundary`, so the body is clamped all round. For free or "
                     "loaded surfaces add `boundary`; to keep the clamp without this warning, give "
                     "a `constraint` of zeros");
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

static void warn_of_rounding(const pn_convergence *solver, double tolerance, pn_notes *warnings) {
    double residual = solver->relative_residual;
    bool is_large = residual > fmax(tolerance, HARMLESS_RESIDUAL);
    if (is_large || residual > OUT_OF_REACH * tolerance) {
        pn_notes_add(warnings, "/solver/tolerance",
                     "rounding holds the relative residual at %.1e, above the tolerance of %g. %s",
                     residual, tolerance,
                     is_large ? "The system is ill-conditioned: look for a very slender part, a "
                                "loose support, or materials of very different stiffness"
                              : "Double precision allows no better, so ask for less");
    }
}

static pn_status solve(const pn_level *level, pn_system *system, const double *b, double *x,
                       pn_convergence *convergence) {
    const pn_problem *problem = level->problem;
    const pn_scheme *scheme = pn_scheme_of(problem);
    pn_method method = PN_METHOD_AUTO;
    pn_solver *solver = nullptr;
    pn_status status = pn_choose_method(level, &method, &system->context->error);
    if (status == PN_OK && method == PN_METHOD_ITERATIVE && scheme->start) {
        status = scheme->start(system, x);
    }
    if (status == PN_OK) {
        status = pn_solver_create(system, method, &solver);
    }
    if (status == PN_OK) {
        pn_stopping stopping = {problem->tolerance, problem->max_iterations};
        status = pn_solver_solve(solver, b, x, stopping, convergence);
    }
    pn_solver_free(solver);
    system->context->progress.iteration = 0;
    return status;
}

static pn_status solve_and_finish(const pn_level *level, pn_system *system, double start,
                                  pn_frame *frame, pn_report *report) {
    const pn_scheme *scheme = pn_scheme_of(level->problem);
    pn_context *context = system->context;
    double *b = pn_allocate(system->size, sizeof *b);
    double *x = pn_allocate(system->size, sizeof *x);
    pn_status status =
        b && x ? scheme->load(system, b) : pn_fail_memory(&context->error, "the loads");
    report->unknowns = system->size;
    report->seconds.assemble = pn_now() - start;
    if (status == PN_OK) {
        status = solve(level, system, b, x, &report->solver);
    }
    free(b);
    report->seconds.solve = pn_now() - start - report->seconds.assemble;
    if (status == PN_OK) {
        warn_of_rounding(&report->solver, level->problem->tolerance, &context->warnings);
        status = pn_context_stage(context, "evaluate", PN_SOLVE_ENDS_AT);
    }
    if (status == PN_OK) {
        status = scheme->finish(system, x, frame, report);
    }
    free(x);
    if (status == PN_OK && frame->basis == PN_BASIS_NODAL) {
        pn_report_find_max_displacement(report, level->problem, frame);
    }
    return status == PN_OK ? check_range(report, &context->error) : status;
}

static pn_status drop(pn_status status, pn_frame *frame, pn_report *report) {
    pn_frame_clear(frame);
    pn_report_clear(report);
    return status;
}

static void stop_clock(pn_timing *seconds, double start) {
    seconds->total = pn_now() - start;
    seconds->evaluate = seconds->total - seconds->assemble - seconds->solve;
}

pn_status pn_solve_at(const pn_level *level, pn_context *context, pn_frame *frame,
                      pn_report *report) {
    const pn_problem *problem = level->problem;
    double start = pn_now();
    pn_system *system = nullptr;
    pn_status status = pn_context_stage(context, "assemble", 0);
    if (status == PN_OK) {
        status = pn_scheme_of(problem)->build(level, context, &system);
    }
    if (status != PN_OK) {
        return status;
    }
    *frame = pn_frame_of(level);
    *report = (pn_report){.scheme = problem->scheme, .grid = level->grid, .horizon = level->delta};
    status = solve_and_finish(level, system, start, frame, report);
    system->operations->free(system);
    if (status == PN_OK && context->warnings.incomplete) {
        status = pn_fail_memory(&context->error, "a warning");
    }
    if (status != PN_OK) {
        return drop(status, frame, report);
    }
    stop_clock(&report->seconds, start);
    report->warnings = context->warnings;
    context->warnings = (pn_notes){};
    return PN_OK;
}

pn_status pn_solve_level(const pn_problem *problem, int refinement, pn_context *context,
                         pn_frame *frame, pn_report *report) {
    double start = pn_now();
    warn_of_defaults(problem, &context->warnings);
    pn_level level;
    pn_status status = pn_level_init(&level, problem, refinement, &context->error);
    if (status == PN_OK) {
        status = pn_solve_at(&level, context, frame, report);
    }
    if (status != PN_OK) {
        return status;
    }
    status = pn_measure_errors(&level, frame, &report->errors, context);
    stop_clock(&report->seconds, start);
    return status == PN_OK ? PN_OK : drop(status, frame, report);
}
