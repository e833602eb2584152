#include "solver/meshfree/cost/sizing.h"

#include <math.h>

#include "solver/base/memory.h"
#include "solver/collocation/force/body_force.h"
#include "solver/meshfree/system.h"

enum {
    FACES_OF_A_CELL = 16,     /* about the most that a cut cell has */
    CUTS_OF_A_WALL = 2,       /* the cut cells on a line that crosses it */
    SAMPLES_OF_A_CELL = 9,    /* at which a shape is asked in every cell */
    SAMPLES_AT_A_CURVE = 200, /* and in a cell at a curved surface */
    TRIALS_OF_A_TIP = 30      /* nodes behind it, each of which looks through all segments */
};

/* Each array by node has a plane of padding. */
double pn_array_bytes(const pn_sizing *job, int arrays) {
    double plane = job->count.box / (double)(job->level->grid.cells[0] + 1);
    return arrays * (job->count.box + plane) * sizeof(double);
}

double pn_vector_bytes(const pn_sizing *job, int vectors) {
    return vectors * job->count.nodes * job->count.d * sizeof(double);
}

double pn_state_bytes(const pn_sizing *job) {
    return pn_array_bytes(job, pn_state_array_count(job->count.d)) +
           job->count.cut * sizeof *(pn_state){}.cut_duals;
}

double pn_frame_bytes(const pn_sizing *job) {
    int d = job->count.d;
    int vectors = job->level->problem->dynamics.is_given ? 2 : 1;
    int scalars = 2; /* the dilatation and the damage */
    int values = vectors * d + 2 * pn_field_components(PN_FIELD_STRESS, d) + scalars;
    return job->count.box * (2 * sizeof(float) + values * sizeof(double));
}

static bool is_convolved(const pn_sizing *job) {
    return !pn_problem_is_graded(job->level->problem) &&
           pn_convolving_pays(job->count.d, job->count.inner_bonds, job->count.reach);
}

/* The blocks of the skin keep their own terms. Along the box's faces a few records serve them all:
 * one for each distance from a face along x and y, and for each place in a block along z. A thin
 * wall across z touches a block on every line, however few nodes it has there. */
static double own_terms_bytes(const pn_sizing *job) {
    const pn_census *count = &job->count;
    double flat = 2 * PN_BLOCK * (2.0 * count->reach[0] + 3) * (2.0 * count->reach[1] + 3);
    double touched = PN_SKIN_BLOCK_SPREAD / PN_BLOCK;
    double records = fmin(count->skin * touched, flat + count->curved_skin * touched);
    records = fmax(records, count->curved / CUTS_OF_A_WALL);
    double each = sizeof(pn_skin_block) + count->inner_bonds;
    return is_convolved(job) ? each * fmin(records, count->box / PN_BLOCK) : 0;
}

double pn_product_seconds(const pn_sizing *job) {
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    double bonds = count->inner_bonds * (is_convolved(job) ? PN_CONVOLVED_BOND_SHARE : 1);
    double node = rates->node_product + bonds * rates->bulk_bond;
    return (count->nodes * node + count->skin * bonds * rates->skin_bond +
            count->cut * rates->cut_product) /
           job->speedup;
}

static double shape_seconds(const pn_expression *formula, const pn_shape_file *file) {
    return file->is_given ? PN_PART_QUERY_SECONDS : pn_expression_seconds(formula, 1);
}

/* Graded moduli and the temperature are averaged over the cells, and sampled for the stress. */
static double medium_seconds(const pn_sizing *job) {
    const pn_problem *problem = job->level->problem;
    double point = 0;
    for (size_t i = 0; i <= problem->region_count; i++) {
        const pn_material *material = pn_problem_material(problem, i);
        if (pn_material_is_graded(material)) {
            point = fmax(point, pn_expression_seconds(material->graded, 2));
        }
    }
    point += problem->temperature.text ? pn_expression_seconds(&problem->temperature, 1) : 0;
    return point * (job->count.box * PN_MEDIUM_NODE_POINTS + job->count.cut * PN_MEDIUM_CUT_POINTS);
}

static double formula_seconds(const pn_sizing *job) {
    const pn_problem *problem = job->level->problem;
    const pn_census *count = &job->count;
    double samples = count->box * SAMPLES_OF_A_CELL + count->curved * SAMPLES_AT_A_CURVE;
    double voxels = count->box <= PN_SMALL_GRID ? count->box * PN_VOXELS : 0;
    double seconds =
        pn_problem_has_domain(problem)
            ? (samples + voxels) * shape_seconds(&problem->domain, &problem->domain_file)
            : 0;
    for (size_t i = 0; i < problem->region_count; i++) {
        seconds +=
            samples * shape_seconds(&problem->regions[i].where, &problem->regions[i].where_file);
    }
    seconds /= job->speedup;
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_condition *condition = &problem->conditions[i];
        seconds += FACES_OF_A_CELL * count->cut *
                   (pn_expression_seconds(&condition->where, 1) +
                    pn_expression_seconds(condition->values, PN_COUNT(condition->values)));
    }
    return seconds + medium_seconds(job) +
           pn_body_force_seconds(job->level, count->nodes, job->threads);
}

static pn_cost crack_points_cost(const pn_sizing *job) {
    const pn_problem *problem = job->level->problem;
    double points = 0;
    for (size_t i = 0; i < problem->crack_count; i++) {
        points += (double)problem->cracks[i].point_count;
    }
    double trials = 2 * (double)problem->crack_count * TRIALS_OF_A_TIP;
    return (pn_cost){points * PN_CRACK_POINT_RATE.bytes,
                     points * (PN_CRACK_POINT_RATE.seconds + trials * PN_CRACK_TRIAL_SECONDS)};
}

static double stencil_seconds(const pn_census *count) {
    double reach = (count->reach[0] + count->reach[1] + count->reach[2]) / 3.0;
    return count->bonds * reach * pn_link_count(count->d) / PN_MAX_LINKS * PN_STENCIL_SECONDS;
}

pn_cost pn_model_cost(const pn_sizing *job) {
    const pn_problem *problem = job->level->problem;
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    int arrays = PN_OPERATOR_ARRAYS + (problem->temperature.text ? 1 : 0) +
                 (pn_problem_is_graded(problem) ? 2 : 0);
    double bytes = count->box * rates->box_node.bytes + count->cut * rates->cut_cell.bytes +
                   count->curved * rates->curved_cell.bytes +
                   count->bonds * (count->skin * PN_MASK_BOND_BYTES + sizeof(pn_bond)) +
                   count->inner_bonds * count->skin * PN_TABLE_BOND_BYTES + own_terms_bytes(job) +
                   pn_array_bytes(job, arrays) + pn_state_bytes(job) + pn_vector_bytes(job, 1) +
                   pn_body_force_bytes(job->level);
    double shared = count->skin * count->inner_bonds * rates->bond_setup +
                    count->cut * rates->cut_cell.seconds +
                    count->curved * rates->curved_cell.seconds;
    pn_cost cracks = crack_points_cost(job);
    return (pn_cost){
        .bytes = PN_CENSUS_MARGIN * bytes + cracks.bytes,
        .seconds = count->box * rates->box_node.seconds + shared / job->speedup +
                   formula_seconds(job) + stencil_seconds(count) + cracks.seconds,
    };
}

pn_cost pn_recovery_cost(const pn_sizing *job) {
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    const pn_problem *problem = job->level->problem;
    double fitted = (double)problem->probe_count * count->cut / fmax(1, count->nodes);
    double shared = count->cut * rates->fitted_cell.seconds + count->curved * rates->fitted_curve;
    bool has_medium = problem->temperature.text || pn_problem_is_graded(problem);
    double forces = has_medium ? pn_array_bytes(job, count->d) : 0;
    return (pn_cost){
        .bytes = pn_frame_bytes(job) + forces + count->box * rates->field_node.bytes +
                 count->cut * rates->fitted_cell.bytes,
        .seconds = count->box * rates->field_node.seconds + shared / job->speedup +
                   fitted * rates->fitted_probe,
    };
}

static pn_lame lame_of(const pn_level *level, size_t material) {
    return pn_typical_lame(level->problem, material, &level->scope);
}

static double contrast_of(const pn_level *level) {
    double stiffest = 0;
    double softest = INFINITY;
    for (size_t i = 0; i <= level->problem->region_count; i++) {
        stiffest = fmax(stiffest, lame_of(level, i).mu);
        softest = fmin(softest, lame_of(level, i).mu);
    }
    return stiffest / softest;
}

/* The box's shortest side is the thickness, and the next one the width. */
static double bending_of(const pn_grid *grid) {
    double thickness = INFINITY;
    int thinnest = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (grid->max[axis] - grid->min[axis] < thickness) {
            thickness = grid->max[axis] - grid->min[axis];
            thinnest = axis;
        }
    }
    double width = INFINITY;
    for (int other = 1; other < 3; other++) {
        int axis = (thinnest + other) % 3;
        double cells = fmin((double)grid->cells[axis], PN_BENDING_CELLS);
        width = fmin(width, cells * pn_grid_spacing(grid, axis));
    }
    return PN_ITERATIONS_PER_THINNESS * pow(width / thickness, 2);
}

/* The iterations grow as the root of the condition number. Against a body with λ = μ at the usual
 * ratio, that is raised by (λ + 2μ)/3μ, by a horizon of more cells, by long cells and by curved
 * surfaces. */
static double hardness_of(const pn_sizing *job) {
    const pn_level *level = job->level;
    double volumetric = 1;
    for (size_t i = 0; i <= level->problem->region_count; i++) {
        volumetric = fmax(volumetric, (lame_of(level, i).lambda / lame_of(level, i).mu + 2) / 3);
    }
    double longest = pn_grid_largest_spacing(&level->grid);
    double width = fmax(1, level->delta / longest / PN_USUAL_RATIO);
    double aspect = longest / pn_grid_smallest_spacing(&level->grid);
    double cells = fmax(sqrt(aspect), PN_ITERATIONS_PER_ASPECT * aspect);
    if (level->grid.dimension == 3) {
        cells = fmax(cells, bending_of(&level->grid));
    }
    double materials = 1 + PN_ITERATIONS_PER_CONTRAST_DECADE * log10(contrast_of(level));
    double curves = 1 + PN_ITERATIONS_PER_CURVED * job->count.curved / fmax(1, job->count.nodes);
    return sqrt(volumetric * width) * cells * materials * curves;
}

static double coarsest_nodes(const pn_sizing *job) {
    const pn_census *count = &job->count;
    double most =
        pn_multigrid_coarsest(count->d, count->nodes, contrast_of(job->level) > PN_TRUSS_CONTRAST);
    double nodes = count->nodes;
    for (int halvings = 1; nodes > most; halvings++) {
        nodes = count->nodes;
        for (int axis = 0; axis < count->d; axis++) {
            double cells = (double)job->level->grid.cells[axis];
            nodes *= (ldexp(cells, -halvings) + 1) / (cells + 1);
        }
    }
    return fmin(most, PN_COARSENING_MARGIN * nodes);
}

pn_multigrid_cost pn_multigrid_cost_of(const pn_sizing *job) {
    const pn_census *count = &job->count;
    const pn_meshfree_rates *rates = job->rates;
    double coarsest = coarsest_nodes(job);
    double cycle = (count->nodes * rates->multigrid_node.seconds +
                    count->curved * rates->multigrid_row.seconds) /
                   job->speedup;
    double lines = count->nodes / (double)(job->level->grid.cells[count->d - 1] + 1);
    double own_rows = count->curved + fmin(count->nodes / 2, PN_OWN_ROWS_OF_A_LINE * lines);
    double small = own_rows * rates->multigrid_row.bytes;
    double large = count->nodes * (rates->multigrid_node.bytes + job->threads) +
                   coarsest * rates->coarsest_node.bytes;
    double solve = coarsest * rates->coarsest_node.seconds;
    return (pn_multigrid_cost){
        .bytes = small + large,
        .retained_bytes = small + PN_MULTIGRID_RETAINED * large,
        .setup_seconds = PN_MULTIGRID_SETUP_CYCLES * cycle + PN_COARSEST_SETUP_SOLVES * solve,
        .iteration_seconds = cycle + solve + pn_product_seconds(job),
        .hardness = hardness_of(job),
    };
}
