#include "solver/meshfree/cost/histories.h"

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/meshfree/cost/steps.h"
#include "solver/result/history.h"

enum {
    STABILITY_PRODUCTS = 16, /* that find the stable step */
    DYNAMICS_VECTORS = 2,    /* the loads at a time, and what they are found from */
    GROWTH_VECTORS = 9,      /* those of pn_loading, and of conjugate gradients */
    HEAT_ARRAYS = 4          /* the heat at a time, what it is found from, and two for its work */
};

static bool can_break(const pn_sizing *job) {
    return pn_problem_has_property(job->level->problem, PN_PROPERTY_LIMIT);
}

/* Nobody knows beforehand how much will break, so there is room for every bond to soften at once.
 */
static double fracture_bytes(const pn_sizing *job) {
    const pn_census *count = &job->count;
    double damage = PN_DAMAGED_NODE_BYTES + count->inner_bonds * PN_DAMAGED_BOND_BYTES;
    return can_break(job) ? count->box * PN_LAW_NODE_BYTES + count->nodes * damage : 0;
}

/* The time of the damage is that of one crack across the body, half grown on average. */
static double fracture_seconds(const pn_sizing *job) {
    const pn_census *count = &job->count;
    double section = pow(count->nodes, 1 - 1.0 / count->d);
    double damaged = fmin(count->nodes, section * count->reach[0]);
    double bonds = count->inner_bonds *
                   (count->nodes * PN_SCANNED_BOND_SECONDS + damaged * PN_DAMAGED_BOND_SECONDS);
    return can_break(job) ? bonds / job->speedup : 0;
}

/* The model, the frames and the history. */
static pn_cost common_cost(const pn_sizing *job, double frames, double rows) {
    const pn_problem *problem = job->level->problem;
    pn_cost model = pn_model_cost(job);
    pn_cost frame = pn_recovery_cost(job);
    double heat = problem->temperature.text ? pn_array_bytes(job, HEAT_ARRAYS) : 0;
    double row = job->count.cut * PN_ROW_CELL_SECONDS +
                 (double)pn_history_columns(problem) * PN_ROW_VALUE_SECONDS;
    double storing = PN_STORED_FRAME_SECONDS + pn_frame_bytes(job) * PN_STORED_BYTE_SECONDS;
    return (pn_cost){
        .bytes = model.bytes + frame.bytes + heat + fracture_bytes(job),
        .seconds = model.seconds + frames * (frame.seconds + storing) + rows * row,
    };
}

/* The time to evaluate the expressions at one point if any names t, and else 0. */
static double timed_seconds(const pn_level *level, const pn_expression *expressions, int count) {
    pn_scope scope = level->scope;
    scope.has_time = true;
    bool is_timed = false;
    for (int i = 0; i < count && !is_timed; i++) {
        pn_formula *formula = nullptr;
        is_timed = expressions[i].text &&
                   pn_formula_compile(&expressions[i], &scope, &formula, nullptr) == PN_OK &&
                   pn_formula_is_timed(formula);
        pn_formula_free(formula);
    }
    return is_timed ? PN_TIMED_POINT_SECONDS + pn_expression_seconds(expressions, count) : 0;
}

/* A load that depends on the time is compiled and added anew at each step. */
static double timed_loads_seconds(const pn_sizing *job) {
    const pn_level *level = job->level;
    const pn_problem *problem = level->problem;
    const pn_census *count = &job->count;
    double volume = timed_seconds(level, problem->body_force, count->d) +
                    timed_seconds(level, &problem->temperature, 1);
    double seconds = volume * (count->nodes + count->cut * PN_TIMED_CELL_POINTS);
    double slowest = 0;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        double point = timed_seconds(level, condition->values, PN_COUNT(condition->values));
        seconds += point * PN_COMPILING_POINTS;
        slowest = fmax(slowest, condition->surfaces ? point : 0);
    }
    return seconds + slowest * count->cut;
}

pn_status pn_estimate_dynamics(const pn_sizing *job, pn_level_estimate *estimate, pn_error *error) {
    const pn_problem *problem = job->level->problem;
    pn_status status = pn_predict_steps(job->level, &estimate->steps, error);
    double steps = estimate->steps;
    pn_cost common = common_cost(job, fmin(problem->dynamics.frames, steps + 1),
                                 fmin(steps, (double)pn_history_most_rows(problem)));
    double product = pn_product_seconds(job);
    double step = product + fracture_seconds(job) + timed_loads_seconds(job) +
                  job->count.box * job->count.d * PN_VERLET_SECONDS / job->speedup;
    estimate->methods[PN_METHOD_ITERATIVE] = (pn_cost){
        .bytes = common.bytes + pn_array_bytes(job, 1 + job->count.d) +
                 pn_vector_bytes(job, DYNAMICS_VECTORS),
        .seconds = common.seconds + STABILITY_PRODUCTS * product + steps * step,
    };
    return status;
}

/* A crack that parts the body crosses the box's second longest side. */
static double count_solves(const pn_level *level) {
    const int64_t *cells = level->grid.cells;
    double across = fmin((double)cells[0], (double)cells[1]);
    if (level->grid.dimension == 3) {
        across = fmax(across, fmin(fmax((double)cells[0], (double)cells[1]), (double)cells[2]));
    }
    bool parts = level->problem->growth.until == PN_ENDS_PARTED;
    return PN_SOLVES_TO_A_PEAK + (parts ? PN_SOLVES_PER_CRACKED_CELL * across : 0);
}

/* The frames are made while multigrid is held, and damage gives its nodes rows of their own. */
void pn_estimate_growth(const pn_sizing *job, pn_level_estimate *estimate) {
    double solves = estimate->steps = count_solves(job->level);
    pn_cost common = common_cost(job, fmin(job->level->problem->growth.frames, solves), solves);
    pn_multigrid_cost multigrid = pn_multigrid_cost_of(job);
    double iterations = PN_ITERATIONS_PER_RESOLVE * multigrid.hardness;
    double solve = iterations * multigrid.iteration_seconds + 2 * fracture_seconds(job) +
                   PN_SETUPS_PER_RESOLVE * multigrid.setup_seconds;
    double rows = PN_DAMAGED_ROW_SHARE * job->count.nodes * job->rates->multigrid_row.bytes;
    estimate->methods[PN_METHOD_ITERATIVE] = (pn_cost){
        .bytes = common.bytes + multigrid.bytes + rows + pn_vector_bytes(job, GROWTH_VECTORS),
        .seconds = common.seconds + solves * solve,
    };
}
