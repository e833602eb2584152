#include "solver/shape/occupancy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/shape/shape.h"

enum {
    BATCH = 256
};

/* The samples are as many as this over the shape's cost, which bounds the time. */
constexpr double SAMPLE_BUDGET = 7e6;
constexpr double MOST_SAMPLES = 2.5e6;

static void choose_samples(pn_occupancy *occupancy, double most) {
    pn_box *samples = &occupancy->samples;
    *samples = (pn_box){.dimension = occupancy->box.dimension, .count = {1, 1, 1}};
    memcpy(samples->count, occupancy->box.count, samples->dimension * sizeof(int64_t));
    while ((double)pn_box_size(samples) > most) {
        int longest = 0;
        for (int axis = 1; axis < samples->dimension; axis++) {
            longest = samples->count[axis] > samples->count[longest] ? axis : longest;
        }
        samples->count[longest] = samples->count[longest] * 3 / 4;
    }
    for (int axis = 0; axis < samples->dimension; axis++) {
        samples->count[axis]++;
    }
}

static double nodes_per_sample(const pn_occupancy *occupancy, int axis) {
    return (double)occupancy->box.count[axis] / (double)(occupancy->samples.count[axis] - 1);
}

static double sample_coordinate(const pn_occupancy *occupancy, const pn_grid *grid, int axis,
                                int64_t sample) {
    double node = ((double)sample - 0.5) * nodes_per_sample(occupancy, axis);
    return pn_grid_coordinate(grid, axis, occupancy->box.first[axis] + (int64_t)node);
}

/* The running count along one row. Along each axis, the table's first entries stay zero. */
static void sum_row(pn_occupancy *occupancy, const pn_grid *grid, const pn_shape *domain,
                    int64_t row) {
    int last = occupancy->samples.dimension - 1;
    int64_t length = pn_box_row_length(&occupancy->samples);
    int64_t index[3];
    double start[3] = {};
    pn_box_index(&occupancy->samples, row * length, index);
    for (int axis = 0; axis < last; axis++) {
        if (index[axis] == 0) {
            return;
        }
        start[axis] = sample_coordinate(occupancy, grid, axis, index[axis]);
    }
    int32_t *sums = occupancy->sums + row * length;
    for (int64_t first = 1; first < length; first += BATCH) {
        double points[BATCH][3];
        uint8_t sides[BATCH];
        int64_t count = 0;
        for (; count < BATCH && first + count < length; count++) {
            memcpy(points[count], start, sizeof start);
            points[count][last] = sample_coordinate(occupancy, grid, last, first + count);
        }
        pn_shape_classify(domain, count, points, sides);
        for (int64_t k = 0; k < count; k++) {
            sums[first + k] = sums[first + k - 1] + (sides[k] != PN_OUTSIDE);
        }
    }
}

static void sum_samples(pn_occupancy *occupancy, const pn_grid *grid, const pn_shape *domain) {
    const pn_box *samples = &occupancy->samples;
    int last = samples->dimension - 1;
    int64_t length = pn_box_row_length(samples);
    for (int64_t row = 0; row < pn_box_rows(samples); row++) {
        sum_row(occupancy, grid, domain, row);
    }
    int64_t size = pn_box_size(samples);
    for (int64_t axis = last - 1, stride = length; axis >= 0; stride *= samples->count[axis--]) {
        int64_t block = stride * samples->count[axis];
        for (int64_t first = 0; first < size; first += block) {
            for (int64_t k = first + stride; k < first + block; k++) {
                occupancy->sums[k] += occupancy->sums[k - stride];
            }
        }
    }
}

pn_status pn_occupancy_init(pn_occupancy *occupancy, const pn_level *level, const pn_box *box,
                            pn_error *error) {
    *occupancy = (pn_occupancy){.box = *box};
    pn_shape *domain = nullptr;
    pn_status status = pn_shape_open_domain(level, &domain, error);
    if (status == PN_OK && !pn_shape_is_everywhere(domain) && pn_box_size(box) > 0) {
        choose_samples(occupancy, fmin(MOST_SAMPLES, SAMPLE_BUDGET / pn_shape_cost(domain)));
        occupancy->sums = pn_allocate(pn_box_size(&occupancy->samples), sizeof *occupancy->sums);
        if (occupancy->sums) {
            sum_samples(occupancy, &level->grid, domain);
        } else {
            status = pn_fail_memory(error, "the estimate");
        }
    }
    pn_shape_free(domain);
    return status;
}

void pn_occupancy_clear(pn_occupancy *occupancy) {
    free(occupancy->sums);
    occupancy->sums = nullptr;
}

double pn_occupancy_count(const pn_occupancy *occupancy, const pn_box *part) {
    const pn_box *box = &occupancy->box;
    int64_t bounds[2][3] = {{0}};
    double nodes = 1;
    double samples = 1;
    for (int axis = 0; axis < box->dimension; axis++) {
        double from = (double)(part->first[axis] - box->first[axis]);
        double to = fmin(from + (double)part->count[axis], (double)box->count[axis]);
        from = fmax(0, from);
        if (to <= from) {
            return 0;
        }
        nodes *= to - from;
        if (occupancy->sums) {
            double step = nodes_per_sample(occupancy, axis);
            bounds[0][axis] = (int64_t)(from / step);
            bounds[1][axis] =
                (int64_t)fmin(ceil(to / step), (double)occupancy->samples.count[axis] - 1);
            samples *= (double)(bounds[1][axis] - bounds[0][axis]);
        }
    }
    if (!occupancy->sums) {
        return nodes;
    }
    double solid = 0;
    for (unsigned corner = 0; corner < 1U << box->dimension; corner++) {
        int64_t index[3];
        for (int axis = 0; axis < 3; axis++) {
            index[axis] = bounds[!(corner >> axis & 1)][axis];
        }
        double sum = occupancy->sums[pn_box_offset(&occupancy->samples, index)];
        solid += __builtin_parity(corner) ? -sum : sum;
    }
    return solid * (nodes / samples);
}
