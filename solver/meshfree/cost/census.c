#include "solver/meshfree/cost/census.h"

#include <math.h>

#include "solver/meshfree/body/family.h"
#include "solver/shape/shape.h"

enum {
    SAMPLES = 4000
};

constexpr double ALL_SOLID = 0.9999; /* a share of 1, up to rounding */

static pn_box interior_of(const pn_box *box, const int reach[3]) {
    pn_box interior = *box;
    for (int axis = 0; axis < 3; axis++) {
        int64_t count = box->count[axis] - 2 * (int64_t)reach[axis];
        interior.first[axis] = reach[axis];
        interior.count[axis] = count > 0 ? count : 0;
    }
    return interior;
}

static double count_near_box(const pn_occupancy *body, const int reach[3]) {
    pn_box interior = interior_of(&body->box, reach);
    return pn_occupancy_count(body, &body->box) - pn_occupancy_count(body, &interior);
}

/* The other nodes of the body that have a void within this reach. */
static double count_near_voids(const pn_occupancy *body, const int reach[3]) {
    pn_box interior = interior_of(&body->box, reach);
    double room = (double)pn_box_size(&interior);
    double samples = body->sums ? fmin(room, SAMPLES) : 0;
    double near = 0;
    for (int sample = 0; sample < samples; sample++) {
        pn_box window = body->box;
        for (int axis = 0; axis < 3; axis++) {
            window.first[axis] = (int64_t)(pn_scatter(sample, axis) * (double)interior.count[axis]);
            window.count[axis] = 2 * (int64_t)reach[axis] + 1;
        }
        double solid = pn_occupancy_count(body, &window) / (double)pn_box_size(&window);
        near += solid < ALL_SOLID ? solid * room / samples : 0;
    }
    return near;
}

/* Adds the number of grid edges that the region's outline crosses. */
static pn_status measure_region(const pn_level *level, size_t region, double *edges,
                                pn_error *error) {
    pn_lattice lattice = pn_lattice_of(&level->grid);
    pn_shape *where = nullptr;
    pn_status status = pn_shape_open_region(level, region, &where, error);
    for (int sample = 0; status == PN_OK && sample < SAMPLES; sample++) {
        double point[3];
        for (int axis = 0; axis < 3; axis++) {
            double cells = fmax(0, (double)level->grid.cells[axis] - 1);
            point[axis] =
                level->grid.min[axis] + pn_scatter(sample, axis) * cells * lattice.h[axis];
        }
        bool inside = pn_shape_holds(where, point);
        point[sample % lattice.dimension] += lattice.h[sample % lattice.dimension];
        if (inside != pn_shape_holds(where, point)) {
            *edges += (double)lattice.dimension * lattice.size / SAMPLES;
        }
    }
    pn_shape_free(where);
    return status;
}

/* The cracks' length or area within the box, in cells, as the sum of their shadows on the axes. */
static double measure_cracks(const pn_level *level) {
    pn_lattice lattice = pn_lattice_of(&level->grid);
    double total = 0;
    for (size_t i = 0; i < level->problem->crack_count; i++) {
        const pn_crack *crack = &level->problem->cracks[i];
        double shadows[3] = {};
        for (size_t p = 0; p < crack->point_count - (lattice.dimension == 2); p++) {
            double ends[2][3];
            for (int end = 0; end < 2; end++) {
                pn_lattice_place(&lattice, crack->points[(p + end) % crack->point_count],
                                 ends[end]);
                for (int axis = 0; axis < 3; axis++) {
                    ends[end][axis] = fmin(fmax(ends[end][axis], 0), level->grid.cells[axis]);
                }
            }
            for (int axis = 0; axis < 3; axis++) {
                int next = (axis + 1) % 3;
                double run = ends[1][axis] - ends[0][axis];
                shadows[axis] +=
                    lattice.dimension == 2 ? fabs(run) : run * (ends[0][next] + ends[1][next]) / 2;
            }
        }
        total += fabs(shadows[0]) + fabs(shadows[1]) + fabs(shadows[2]);
    }
    return total;
}

static double count_inner_bonds(const pn_census *count, const pn_box *box) {
    double room = 1;
    for (int axis = 0; axis < count->d; axis++) {
        room *= fmin(2.0 * count->reach[axis] + 1, (double)box->count[axis]);
    }
    return fmin(count->bonds, room);
}

pn_status pn_census_take(pn_census *count, const pn_level *level, const pn_occupancy *body,
                         pn_error *error) {
    *count = (pn_census){.d = level->grid.dimension, .box = (double)pn_box_size(&body->box)};
    count->bonds = pn_family_size(level, count->reach);
    count->inner_bonds = count_inner_bonds(count, &body->box);
    count->nodes = pn_occupancy_count(body, &body->box);
    double crossed = measure_cracks(level);
    pn_status status = PN_OK;
    for (size_t i = 0; status == PN_OK && i < level->problem->region_count; i++) {
        status = measure_region(level, i, &crossed, error);
    }
    int has_z = count->d == 3;
    int near[3] = {1, 1, has_z};
    int deep[3] = {count->reach[0] + 1, count->reach[1] + 1, count->reach[2] + has_z};
    double depth = fmax(deep[0], fmax(deep[1], deep[2]));
    count->curved_skin = fmin(count->nodes, count_near_voids(body, deep) + 2 * depth * crossed);
    count->skin = fmin(count->nodes, count_near_box(body, deep) + count->curved_skin);
    count->curved = fmin(count->nodes, count_near_voids(body, near) + 2 * crossed);
    count->cut = fmin(count->nodes, count_near_box(body, near) + count->curved);
    return status;
}
