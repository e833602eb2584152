/* The cost of a level, from counts of its nodes by kind. The constants are measured. */
#include <math.h>

#include "solver/linear/direct_cost.h"
#include "solver/load/body_force.h"
#include "solver/meshfree/system.h"

enum {
    SAMPLES = 4000
};

typedef struct census {
    int d;
    double box;   /* nodes */
    double nodes; /* in the body */
    double skin;
    double cut;
    double bonds; /* of a node */
    int reach[3];
} census;

/* The body's nodes that have a void or the box's end within this reach, from an even scatter. */
static double count_near_surface(const pn_occupancy *body, const int reach[3]) {
    static const double steps[3] = {0.8191725134, 0.6710436067, 0.5497004779};
    const pn_box *box = &body->box;
    pn_box interior = *box;
    double room = 1;
    for (int axis = 0; axis < box->dimension; axis++) {
        interior.first[axis] = reach[axis];
        interior.count[axis] -= 2 * (int64_t)reach[axis];
        room *= fmax(0, (double)interior.count[axis]);
    }
    double near = pn_occupancy_count(body, box) - pn_occupancy_count(body, &interior);
    double samples = body->sums ? fmin(room, SAMPLES) : 0;
    for (int sample = 0; sample < samples; sample++) {
        pn_box window = *box;
        for (int axis = 0; axis < box->dimension; axis++) {
            window.first[axis] = (int64_t)(fmod(sample * steps[axis], 1) * interior.count[axis]);
            window.count[axis] = 2 * (int64_t)reach[axis] + 1;
        }
        double solid = pn_occupancy_count(body, &window) / (double)pn_box_size(&window);
        near += solid > 0 && solid < 0.9999 ? 0.6 * room / samples : 0;
    }
    return near;
}

/* The cracks' length or area within the box, in cells, as the sum of their shadows on the axes. */
static double measure_cracks(const pn_level *level) {
    pn_frame frame = pn_frame_of(&level->grid);
    double total = 0;
    for (size_t i = 0; i < level->problem->crack_count; i++) {
        const pn_crack *crack = &level->problem->cracks[i];
        double shadows[3] = {0};
        for (size_t p = 0; p < crack->point_count - (frame.dimension == 2); p++) {
            double ends[2][3];
            for (int end = 0; end < 2; end++) {
                pn_frame_place(&frame, crack->points[(p + end) % crack->point_count], ends[end]);
                for (int axis = 0; axis < 3; axis++) {
                    ends[end][axis] = fmin(fmax(ends[end][axis], 0), level->grid.cells[axis]);
                }
            }
            for (int axis = 0; axis < 3; axis++) {
                int next = (axis + 1) % 3;
                double run = ends[1][axis] - ends[0][axis];
                shadows[axis] +=
                    frame.dimension == 2 ? fabs(run) : run * (ends[0][next] + ends[1][next]) / 2;
            }
        }
        total += fabs(shadows[0]) + fabs(shadows[1]) + fabs(shadows[2]);
    }
    return total;
}

static census take_census(const pn_level *level, const pn_occupancy *body) {
    census count = {.d = level->grid.dimension, .box = (double)pn_box_size(&body->box)};
    count.bonds = pn_family_size(level, count.reach);
    count.nodes = pn_occupancy_count(body, &body->box);
    int deep[3] = {count.reach[0] + 1, count.reach[1] + 1, count.reach[2] + 1};
    double cracks = measure_cracks(level);
    double depth = fmax(deep[0], fmax(deep[1], deep[2]));
    count.skin = fmin(count.nodes, count_near_surface(body, deep) + 2 * depth * cracks);
    count.cut = fmin(count.nodes, count_near_surface(body, (int[]){1, 1, 1}) + 3 * cracks);
    return count;
}

static pn_lame lame_of(const pn_level *level, size_t material) {
    const pn_problem *problem = level->problem;
    return material
               ? pn_material_lame(&problem->regions[material - 1].material, problem->plane_stress)
               : level->lame;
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

/* They grow as the root of the condition number, which λ/μ and unequal spacings raise. */
static double count_iterations(const pn_level *level) {
    const pn_problem *problem = level->problem;
    double volumetric = 1;
    for (size_t i = 0; i <= problem->region_count; i++) {
        volumetric = fmax(volumetric, lame_of(level, i).lambda / lame_of(level, i).mu);
    }
    double fineness = level->delta / pn_grid_smallest_spacing(&level->grid);
    double decades = fmin(16, fmax(1, -log10(problem->tolerance)));
    double iterations = 3 * decades * sqrt((volumetric + 2) / 3 * fmax(1, fineness / 3));
    return fmin(iterations * pow(contrast_of(level), 0.04), (double)problem->max_iterations);
}

static double speed_of(int threads) {
    return 1 + 0.7 * (threads - 1);
}

static double product_seconds(const census *count) {
    return count->bonds * (count->nodes * 4e-10 + count->skin * (count->d == 2 ? 6e-9 : 9e-9));
}

static double state_bytes(const census *count) {
    return count->box * 8 * (2 * count->d + 1 + 2 * count->d * count->d);
}

/* The model, the operator and five vectors, and the time to build them and to find the fields. */
static pn_cost common_cost(const pn_level *level, const census *count, int threads) {
    bool planar = count->d == 2;
    double masks = count->skin * 24 * ceil(count->bonds / 128) + count->bonds * 160;
    double cells = count->cut * (planar ? 1500 : 3600);
    double serial = count->box * 1e-7 + count->cut * (planar ? 3e-6 : 5e-6);
    double shared = count->box * (level->problem->domain.text ? 2.5e-7 : 5e-8) +
                    count->skin * (count->bonds * 2e-8 + (planar ? 3e-6 : 1.5e-5)) +
                    count->cut * (planar ? 1e-5 : 2e-5) + 2 * product_seconds(count);
    return (pn_cost){
        .bytes = count->box * 47 + state_bytes(count) + count->nodes * count->d * 48 + masks +
                 cells + pn_body_force_bytes(level),
        .seconds = serial + shared / speed_of(threads) +
                   pn_body_force_seconds(level, count->nodes, threads),
    };
}

static pn_cost multigrid_cost(const pn_level *level, const census *count, int threads) {
    bool planar = count->d == 2;
    double coarsest =
        pn_multigrid_coarsest(count->d, count->nodes, contrast_of(level) > PN_TRUSS_CONTRAST);
    double rows = count->cut * (planar ? 5000 : 5000);
    double cycle = count->nodes * (planar ? 4e-8 : 2.5e-7);
    return (pn_cost){
        .bytes = count->nodes * ((planar ? 150 : 180) + threads) + rows +
                 coarsest * (planar ? 4000 : 25000),
        .seconds = (8 * cycle + count_iterations(level) * (cycle + product_seconds(count))) /
                   speed_of(threads),
    };
}

pn_status pn_meshfree_estimate(const pn_level *level, int threads, pn_level_estimate *estimate,
                               pn_error *error) {
    pn_box box = pn_grid_box(&level->grid, 0);
    pn_occupancy body;
    pn_status status = pn_occupancy_init(&body, level, &box, error);
    if (status) {
        return status;
    }
    census count = take_census(level, &body);
    int d = count.d;
    estimate->unknowns = d * round(count.nodes);
    estimate->solution_bytes = count.box * (4 + 8 * (d + 2 + 4 * d));
    pn_cost common = common_cost(level, &count, threads);
    pn_cost solvers[PN_METHOD_COUNT] = {[PN_METHOD_ITERATIVE] =
                                            multigrid_cost(level, &count, threads)};

    /* A row reaches two horizons, and two nodes more in the skin. */
    double skin_share = count.nodes > 0 ? count.skin / count.nodes : 0;
    pn_sparsity sparsity = {.per_node = d, .row_entries = d * (d == 2 ? M_PI : 4 * M_PI / 3)};
    for (int axis = 0; axis < d; axis++) {
        sparsity.reach[axis] = 2 * count.reach[axis] + (skin_share > 0.3);
        sparsity.row_entries *= 2 * count.reach[axis] + 1.5 * skin_share;
    }
    double assembling = d * count.bonds * count.bonds *
                        (count.nodes * 8e-9 + count.skin * (d == 2 ? 2e-8 : 3e-8)) /
                        speed_of(threads);
    for (pn_method method = PN_METHOD_CHOLMOD; method <= PN_METHOD_UMFPACK; method++) {
        pn_direct_cost direct = pn_direct_cost_of(method, &body, &sparsity, threads);
        estimate->matrix_entries = direct.matrix_entries;
        solvers[method] =
            (pn_cost){direct.bytes + threads * state_bytes(&count), direct.seconds + assembling};
    }
    for (pn_method method = PN_METHOD_CHOLMOD; method < PN_METHOD_COUNT; method++) {
        estimate->methods[method] = (pn_cost){
            .bytes = common.bytes + fmax(solvers[method].bytes, estimate->solution_bytes),
            .seconds = common.seconds + solvers[method].seconds,
        };
    }
    pn_occupancy_clear(&body);
    return PN_OK;
}
