#include "solver/meshfree/evolution/loading.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

/* η: bonds soften as at 1 + η times the factor. It is small near the peak. Before that it is a
 * multiple of the factor's last rise, and after it what the factor has fallen, which lets a crack
 * run. Its floor rises with each solve, for long stable growth. */
constexpr double CLIMB = 1.5;
constexpr double FIRST_OVERSHOOT = 0.02;
constexpr double OVERSHOOT_GROWTH = 1.015;
constexpr double MOST_OVERSHOOT = 0.2;

/* The factor swings as a crack moves from cell to cell. So the peak is behind only when the factor
 * is below this share of it, and as much has broken since as was softening then. */
constexpr double PAST_PEAK = 0.95;

/* The first bonds around a tip break at up to a fifth less than the crack bears. It has its full
 * resistance from this maturity on, in 2D and in 3D. */
constexpr double FORMED[] = {0.5, 0.3};

/* Without a `max_factor`, loading ends at this many times the first factor. */
constexpr double MOST_GROWTH = 100;

/* A stretch below this share of the mean strain is the solver's error, and no tension. */
constexpr double LEAST_TENSION = 1e-6;

/* The part has separated when a piece with this share of its nodes is new, when this share of its
 * loads lies on loose fragments, or when its stiffness has fallen by this factor. */
constexpr double NOTABLE_PIECE = 0.01;
constexpr double LOOSE_LOADS = 0.1;
constexpr double COLLAPSE = 1e5;

enum {
    RELEASES = 8,    /* at most, one after another between two solves */
    PEAK_SOLVES = 30 /* about how many find a peak */
};

static const pn_problem *problem_of(const pn_loading *loading) {
    return loading->simulation.model->body.level->problem;
}

static int64_t size_of(const pn_loading *loading) {
    return loading->simulation.system->base.size;
}

/* Evaluates `scale` times the solution, with no free rigid motion. That is left in `spare`. */
static pn_status evaluate(pn_loading *loading, double scale) {
    for (int64_t i = 0; i < size_of(loading); i++) {
        loading->spare[i] = scale * loading->x[i];
    }
    return pn_meshfree_adopt(loading->simulation.system, loading->spare, scale);
}

static int32_t notable_nodes(const pn_loading *loading) {
    const pn_body *body = &loading->simulation.model->body;
    return (int32_t)fmax(NOTABLE_PIECE * body->count,
                         fmin(2 * body->family.count, body->count / 4.0));
}

/* A load on a loose fragment would have no equilibrium. The pieces have just been found. */
static void drop_loose_loads(pn_loading *loading) {
    const pn_model *model = loading->simulation.model;
    const pn_pieces *pieces = &loading->pieces;
    int32_t notable = notable_nodes(loading);
    double all = 0;
    double lost = 0;
    for (pn_node node = 0; node < model->body.lattice.size; node++) {
        if (!pn_body_has(&model->body, node, PN_ACTIVE)) {
            continue;
        }
        const pn_damaged_node *root = pn_damage_of(pieces->damage, pieces->roots[node]);
        bool is_loose = pieces->sizes[pieces->roots[node]] < notable && root && root->worst == 1;
        for (int c = 0; c < model->body.lattice.dimension; c++) {
            int64_t unknown = pn_model_unknown(model, node, c);
            loading->loads.force[unknown] = is_loose ? 0 : model->loads.force[unknown];
            all += fabs(model->loads.force[unknown]);
            lost += is_loose ? fabs(model->loads.force[unknown]) : 0;
        }
    }
    loading->simulation.lost_load = lost / all;
}

static void look_for_separation(pn_loading *loading) {
    pn_loading_course *course = &loading->course;
    if (loading->simulation.fracture.broken == course->broken || course->is_separated) {
        return;
    }
    course->broken = loading->simulation.fracture.broken;
    pn_pieces_find(&loading->pieces);
    if (loading->is_forced) {
        drop_loose_loads(loading);
    }
    course->is_separated =
        pn_pieces_count(&loading->pieces, notable_nodes(loading)) > course->first_pieces ||
        loading->simulation.lost_load > LOOSE_LOADS;
}

static pn_status solve(pn_loading *loading) {
    pn_system *system = &loading->simulation.system->base;
    const pn_problem *problem = problem_of(loading);
    memset(loading->spare, 0, (size_t)size_of(loading) * sizeof *loading->spare);
    pn_status status = pn_meshfree_load(system, loading->spare);
    if (status != PN_OK) {
        return status;
    }
    pn_stopping stopping = {problem->tolerance, problem->max_iterations};
    return pn_resolver_solve(&loading->resolver, system, loading->spare, loading->x, stopping,
                             loading->course.solves++ == 0);
}

/* Sums the work along the straight path from the last state to `factor` times the evaluated one,
 * whose displacement is in `spare`. What the strain energy has not gained, softening released. */
static void account(pn_loading *loading, double factor) {
    pn_simulation *simulation = &loading->simulation;
    const pn_model *model = simulation->model;
    const pn_pin *pins = model->boundary.pins.items;
    double internal = 0;
    double external = 0;
    for (pn_node node = 0; node < model->body.lattice.size; node++) {
        for (int c = 0;
             pn_body_has(&model->body, node, PN_ACTIVE) && c < model->body.lattice.dimension; c++) {
            int64_t i = pn_model_unknown(model, node, c);
            double move = factor * loading->spare[i] - loading->last_u[i];
            double force = factor * simulation->state->force[c][node];
            double load = factor * loading->loads.force[i];
            internal += (loading->last_force[i] + force) * move / 2;
            external += (loading->last_loads[i] + load) * move / 2;
            loading->last_u[i] = factor * loading->spare[i];
            loading->last_force[i] = force;
            loading->last_loads[i] = load;
            loading->spare[i] = move;
        }
    }
    for (const pn_pin *pin = pins; pin < pins + model->boundary.pins.count; pin++) {
        int64_t i = pn_model_unknown(model, pin->node, pin->component);
        external += (loading->last_force[i] - loading->last_loads[i]) * loading->spare[i] / 2;
        loading->last_loads[i] = loading->last_force[i];
    }
    double prescribed = pn_work_meter_advance(&simulation->meter, simulation->state, factor);
    double strain = factor * factor * loading->course.energy;
    pn_energies *energy = &simulation->energy;
    if (simulation->fracture.origin != PN_NO_NODE) {
        energy->fracture += internal + prescribed - (strain - energy->strain);
    }
    energy->strain = strain;
    energy->work += external + prescribed;
    loading->course.factor = factor;
}

/* Over the size of the box. A body that only expands or turns has no energy to measure strain by.
 */
static double largest_motion(const pn_loading *loading) {
    const pn_grid *grid = &loading->simulation.model->body.lattice.grid;
    double diagonal[3];
    pn_difference(grid->max, grid->min, diagonal);
    double largest = 0;
    for (int64_t i = 0; i < size_of(loading); i++) {
        largest = fmax(largest, fabs(loading->x[i]));
    }
    return largest / sqrt(pn_dot(diagonal, diagonal));
}

/* The factor that the evaluated body bears; INFINITY if no bond is in tension. */
static double find_critical_factor(pn_loading *loading) {
    pn_simulation *simulation = &loading->simulation;
    double overload =
        pn_fracture_overload(&simulation->fracture, simulation->state, simulation->context->team);
    double strain = fmax(pn_mean_strain(&simulation->model->body, loading->course.energy),
                         largest_motion(loading));
    return overload * simulation->fracture.law.unit > LEAST_TENSION * strain ? 1 / overload
                                                                             : INFINITY;
}

static bool is_past_peak(const pn_loading *loading, double factor) {
    const pn_fracture *fracture = &loading->simulation.fracture;
    int d = problem_of(loading)->grid.dimension;
    return factor < PAST_PEAK * loading->course.peak_factor &&
           fracture->cut > loading->course.peak_clear &&
           pn_fracture_maturity(fracture) > FORMED[d - 2];
}

/* Chooses the factor at which the solved body stands, and says whether that is the end. */
static double choose_factor(pn_loading *loading, double factor) {
    const pn_growth *settings = &problem_of(loading)->growth;
    pn_loading_course *course = &loading->course;
    double most =
        settings->max_factor > 0 ? settings->max_factor : MOST_GROWTH * course->first_factor;
    if (isinf(factor)) {
        course->ended = PN_ENDS_WITHOUT_TENSION;
        factor = settings->max_factor > 0 ? most : course->solves > 1 ? course->factor : 1;
    } else if (factor > most) {
        course->ended = PN_ENDS_AT_MAX_FACTOR;
        factor = most;
    } else if (course->solves == 1) {
        course->first_factor = factor;
    }
    course->rise = course->peak_factor > 0 ? factor / course->peak_factor - 1 : 0;
    if (factor > course->peak_factor) {
        course->peak_factor = factor;
        course->peak_clear = loading->simulation.fracture.reached;
    }
    if (course->ended == PN_ENDS_COUNT && settings->until == PN_ENDS_AT_PEAK &&
        is_past_peak(loading, factor)) {
        course->ended = PN_ENDS_AT_PEAK;
    }
    return factor;
}

/* Under a force a separated body has no equilibrium, and stays where it last had one. Prescribed
 * displacements go on to break the last bonds between its pieces. */
static pn_status end_parted(pn_loading *loading) {
    pn_loading_course *course = &loading->course;
    pn_status status = evaluate(loading, 1);
    course->energy = pn_state_energy(loading->simulation.state);
    course->ended = PN_ENDS_PARTED;
    account(loading, course->factor);
    return status;
}

static double choose_overshoot(const pn_loading_course *course) {
    double least = FIRST_OVERSHOOT * pow(OVERSHOOT_GROWTH, (double)course->solves - 1);
    double climbing = fmin(MOST_OVERSHOOT / 2, CLIMB * course->rise);
    double running = course->peak_factor / course->factor - 1;
    return fmin(MOST_OVERSHOOT, fmax(least, fmax(climbing, running)));
}

/* A bond that breaks can release others that were waiting by a support or a point. They soften at
 * once, or the factor would fall to what they bear. */
static pn_status soften(pn_loading *loading) {
    const pn_loading_course *course = &loading->course;
    pn_simulation *simulation = &loading->simulation;
    double overshoot = choose_overshoot(course);
    const pn_boundary *boundary = &simulation->model->boundary;
    bool some_wait = boundary->supports.count + boundary->pins.count + boundary->point_loads.count;
    int rounds = some_wait ? RELEASES : 1;
    int64_t broken = -1;
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < rounds && simulation->fracture.broken > broken; i++) {
        bool softened = false;
        broken = simulation->fracture.broken;
        status =
            pn_fracture_soften(&simulation->fracture, simulation->state,
                               (1 + overshoot) * course->factor, &softened, simulation->context);
    }
    return status;
}

static bool has_collapsed(const pn_loading_course *course) {
    return course->energy > COLLAPSE * course->first_energy ||
           COLLAPSE * course->energy < course->first_energy;
}

/* Goes back to the last state's displacement, at the factor 1. */
static void recall_solution(pn_loading *loading) {
    for (int64_t i = 0; i < size_of(loading); i++) {
        loading->x[i] = loading->last_u[i] / loading->course.factor;
    }
}

pn_status pn_loading_advance(pn_loading *loading) {
    pn_loading_course *course = &loading->course;
    pn_status status = course->solves > 0 ? soften(loading) : PN_OK;
    if (status != PN_OK) {
        return status;
    }
    look_for_separation(loading);
    if (course->is_separated && loading->is_forced) {
        return end_parted(loading);
    }
    status = solve(loading);
    if (status == PN_NOT_CONVERGED && loading->is_forced &&
        loading->simulation.fracture.broken > 0) {
        loading->simulation.context->error = (pn_error){};
        course->has_mechanism = true;
        recall_solution(loading);
        return end_parted(loading);
    }
    if (status == PN_OK) {
        status = evaluate(loading, 1);
    }
    if (status != PN_OK) {
        return status;
    }
    course->energy = pn_state_energy(loading->simulation.state);
    if (course->solves == 1) {
        course->first_energy = course->energy;
    }
    double factor = find_critical_factor(loading);
    if (has_collapsed(course) || (course->is_separated && factor > course->peak_factor)) {
        if (course->energy > course->first_energy) {
            recall_solution(loading);
        }
        return end_parted(loading);
    }
    account(loading, choose_factor(loading, factor));
    return PN_OK;
}

double pn_loading_progress(const pn_loading *loading) {
    const pn_loading_course *course = &loading->course;
    const pn_body *body = &loading->simulation.model->body;
    const pn_grid *grid = &body->lattice.grid;
    if (problem_of(loading)->growth.until == PN_ENDS_AT_PEAK) {
        return 1 - exp2(-(double)course->solves / PEAK_SOLVES);
    }
    double length = 0;
    for (int axis = 0; axis < grid->dimension; axis++) {
        length = fmax(length, grid->max[axis] - grid->min[axis]);
    }
    double section = body->count * body->lattice.cell_volume / length;
    double ratio = course->energy / course->first_energy;
    double softer = 1 - fmin(ratio, 1 / ratio);
    return (softer + 1 - exp(-2 * loading->simulation.fracture.area / section)) / 2;
}

pn_status pn_loading_observe(pn_loading *loading, pn_frame *frame, pn_report *report,
                             pn_history *history) {
    const pn_loading_course *course = &loading->course;
    const pn_convergence *last = &loading->resolver.convergence;
    history->growth.first_factor = course->first_factor;
    history->growth.peak_factor = course->peak_factor;
    history->growth.solves = course->solves;
    history->growth.ended = course->ended;
    pn_status status = evaluate(loading, course->factor);
    if (status == PN_OK) {
        status = pn_simulation_observe(&loading->simulation, frame, report, history);
    }
    report->solver = (pn_convergence){PN_METHOD_ITERATIVE, loading->resolver.iterations,
                                      last->relative_residual};
    if (course->has_mechanism) {
        pn_notes_add(
            &report->warnings, "/growth",
            "loading ended where no equilibrium was found, as when loaded nodes hang by a "
            "few bonds. If the damage lies at a load, protect that place with \"unbreakable\"");
    }
    if (course->ended == PN_ENDS_AT_MAX_FACTOR && problem_of(loading)->growth.max_factor == 0) {
        pn_notes_add(&report->warnings, "/growth/max_factor",
                     "the part still held at %g times the factor of its first softening, where "
                     "loading ends unless \"max_factor\" says otherwise",
                     MOST_GROWTH);
    }
    return status == PN_OK ? evaluate(loading, 1) : status;
}

void pn_loading_transfer(pn_loading *loading, pn_archive *archive) {
    size_t bytes = (size_t)size_of(loading) * sizeof(double);
    double *const vectors[] = {loading->x, loading->last_u, loading->last_force,
                               loading->last_loads, loading->loads.force};
    PN_TRANSFER(archive, loading->course);
    PN_TRANSFER(archive, loading->resolver.iterations);
    PN_TRANSFER(archive, loading->resolver.convergence.relative_residual);
    for (size_t i = 0; i < PN_COUNT(vectors); i++) {
        pn_archive_bytes(archive, vectors[i], bytes);
    }
    pn_simulation_transfer(&loading->simulation, archive);
    if (archive->is_reading && !archive->failed) {
        archive->failed = evaluate(loading, 1) != PN_OK;
    }
}

pn_status pn_loading_init(pn_loading *loading, const pn_level *level, pn_context *context) {
    *loading = (pn_loading){.course = {.first_factor = NAN, .ended = PN_ENDS_COUNT}};
    pn_simulation *simulation = &loading->simulation;
    pn_status status = pn_simulation_init(simulation, level, context);
    if (status != PN_OK) {
        return status;
    }
    const pn_model *model = simulation->model;
    double **vectors[] = {&loading->x, &loading->spare, &loading->last_u, &loading->last_force,
                          &loading->last_loads};
    for (size_t i = 0; i < PN_COUNT(vectors); i++) {
        *vectors[i] = pn_allocate(size_of(loading), sizeof(double));
        if (!*vectors[i]) {
            return pn_fail_memory(&context->error, "the solver's vectors");
        }
    }
    status = pn_loads_init(&loading->loads, &model->body, &model->cells, &model->boundary,
                           &context->error);
    if (status == PN_OK) {
        status = pn_pieces_init(&loading->pieces, &simulation->fracture.damage, &context->error);
    }
    if (status != PN_OK) {
        return status;
    }
    pn_loads_copy(&loading->loads, &model->loads);
    simulation->state->loads = &loading->loads;
    for (int64_t i = 0; i < size_of(loading); i++) {
        loading->is_forced |= model->loads.force[i] != 0;
    }
    pn_pieces_find(&loading->pieces);
    loading->course.first_pieces = pn_pieces_count(&loading->pieces, notable_nodes(loading));
    return PN_OK;
}

void pn_loading_clear(pn_loading *loading) {
    pn_resolver_clear(&loading->resolver);
    pn_pieces_clear(&loading->pieces);
    pn_loads_clear(&loading->loads);
    pn_simulation_clear(&loading->simulation);
    free(loading->x);
    free(loading->spare);
    free(loading->last_u);
    free(loading->last_force);
    free(loading->last_loads);
    *loading = (pn_loading){};
}
