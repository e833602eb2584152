#include "solver/analysis/estimate.h"

#include "solver/analysis/accuracy.h"
#include "solver/analysis/disk.h"
#include "solver/base/rates.h"
#include "solver/scheme.h"

/* `auto` must choose alike on every machine, so that a job gives the same numbers everywhere. */
enum {
    CHOOSING_THREADS = 2
};

/* It passes over a direct method that needs more than this. */
constexpr double MOST_DIRECT_BYTES = 2e9;

const pn_scheme *pn_scheme_of(const pn_problem *problem) {
    static const pn_scheme *const schemes[PN_SCHEME_COUNT] = {
        [PN_SCHEME_COLLOCATION] = &pn_collocation_scheme,
        [PN_SCHEME_QUASI_DISCRETE] = &pn_collocation_scheme,
        [PN_SCHEME_MESHFREE] = &pn_meshfree_scheme,
    };
    return schemes[problem->scheme];
}

/* Growth's solves start from the last one, and dynamics has none. */
static pn_method asked_method(const pn_problem *problem) {
    return pn_problem_has_history(problem) ? PN_METHOD_ITERATIVE : problem->method;
}

static pn_method fastest(const pn_level_estimate *estimate) {
    pn_method best = PN_METHOD_ITERATIVE;
    for (pn_method method = PN_METHOD_CHOLMOD; method <= PN_METHOD_UMFPACK; method++) {
        pn_cost cost = estimate->methods[method];
        if (cost.seconds < estimate->methods[best].seconds && cost.bytes <= MOST_DIRECT_BYTES) {
            best = method;
        }
    }
    return best;
}

pn_status pn_choose_method(const pn_level *level, pn_method *method, pn_error *error) {
    *method = asked_method(level->problem);
    if (*method != PN_METHOD_AUTO) {
        return PN_OK;
    }
    pn_level_estimate estimate = {};
    pn_status status =
        pn_scheme_of(level->problem)->estimate(level, CHOOSING_THREADS, &estimate, error);
    *method = fastest(&estimate);
    return status;
}

static pn_status estimate_level(const pn_problem *problem, int refinement, int threads,
                                pn_level_estimate *estimate, pn_method *method, pn_error *error) {
    pn_level level;
    pn_status status = pn_level_init(&level, problem, refinement, error);
    if (status == PN_OK) {
        status = pn_scheme_of(problem)->estimate(&level, threads, estimate, error);
    }
    if (status == PN_OK && asked_method(problem) == PN_METHOD_AUTO && threads == CHOOSING_THREADS) {
        *method = fastest(estimate);
        return PN_OK;
    }
    return status == PN_OK ? pn_choose_method(&level, method, error) : status;
}

/* A result lists the probes, and the cracks and conditions, which are no longer. A study adds them
 * for each level and for the limit, and writes all that it has after each level. So does each
 * frame, as long as that takes a small share of the run's `seconds`. */
static pn_cost result_cost(const pn_problem *problem, double frames, double seconds) {
    int d = problem->grid.dimension;
    double levels = problem->levels;
    double items = (double)(problem->probe_count + problem->crack_count + problem->condition_count);
    double numbers = items * (d * d + 2 * d + 2);
    double copies = levels > 0 ? levels + 2 : 1;
    double once = numbers * PN_RESULT_NUMBER_RATE.seconds;
    double writing = levels > 0 ? once * levels * (levels + 5) / 2
                                : fmin(frames * once, 2 * once + PN_LISTING_SHARE * seconds);
    double figures = levels > 0 ? items * PN_PROBE_FIGURES_BYTES : 0;
    return (pn_cost){numbers * copies * PN_RESULT_NUMBER_RATE.bytes + figures, writing};
}

pn_status pn_problem_estimate(const pn_problem *problem, int threads, pn_estimate *estimate,
                              pn_error *error) {
    *estimate = (pn_estimate){.seconds = problem->attached.seconds};
    double previous_solution = 0;
    for (int refinement = 0; refinement == 0 || refinement < problem->levels; refinement++) {
        pn_level_estimate level = {};
        pn_status status =
            estimate_level(problem, refinement, threads, &level, &estimate->method, error);
        if (status != PN_OK) {
            return status;
        }
        pn_cost cost = level.methods[estimate->method];
        bool direct = estimate->method != PN_METHOD_ITERATIVE;
        double fixed =
            PN_PROCESS_BYTES + threads * (direct ? PN_BLAS_THREAD_BYTES : PN_THREAD_BYTES);
        if (problem->array_count > 0 && pn_vector_is_given(problem->exact)) {
            fixed += level.solution_bytes; /* bounds the error field, which is stored then */
        }
        double bytes = fixed + problem->attached.bytes + fmin(cost.bytes, PN_MOST_ROUNDING_BYTES) +
                       PN_ALLOCATOR_MARGIN * (cost.bytes + previous_solution);
        estimate->unknowns = level.unknowns;
        estimate->memory_bytes = fmax(estimate->memory_bytes, ceil(bytes));
        /* The check's coarse grid fits in the memory that the solve has freed. */
        estimate->seconds += (1 + pn_check_share(problem)) * cost.seconds;
        estimate->uninterruptible_seconds =
            fmax(estimate->uninterruptible_seconds, direct ? cost.seconds : 0);
        estimate->steps = ceil(level.steps);
        previous_solution = level.solution_bytes;
    }
    estimate->frames = pn_most_frames(problem);
    pn_cost result =
        result_cost(problem, fmin(estimate->frames, estimate->steps + 1), estimate->seconds);
    estimate->memory_bytes += ceil(result.bytes);
    estimate->seconds += result.seconds;
    estimate->disk_bytes = pn_disk_bytes(problem, estimate->steps);
    return PN_OK;
}
