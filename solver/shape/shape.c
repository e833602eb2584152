#include "solver/shape/shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/rates.h"
#include "solver/problem/sample.h"
#include "solver/shape/part.h"

/* Handing a point to a formula takes as long as evaluating this many of its characters. */
constexpr double CALL_CHARACTERS = 20;

/* In cells: a point of the discrete surface lies within this of the true one. */
constexpr double SURFACE_REACH = 0.3;

struct pn_shape {
    pn_formula *formula; /* with neither this nor the part's facets, it holds everywhere */
    pn_part part;
    double cost;
};

static pn_status open_shape(const pn_level *level, const pn_expression *expression,
                            const pn_facets *facets, pn_shape **shape, pn_error *error) {
    *shape = nullptr;
    pn_shape *made = calloc(1, sizeof *made);
    if (!made) {
        return pn_fail_memory(error, "a shape");
    }
    if (facets) {
        /* A region takes at least the domain's slack, so that they agree on a common face. */
        double slack = fmax(pn_part_slack(facets), level->problem->attached.slack);
        made->part = pn_part_on(facets, &level->grid, slack);
        made->cost = 1 + PN_PART_QUERY_BYTES / CALL_CHARACTERS;
    } else if (expression) {
        made->cost =
            1 + (expression->text ? (double)strlen(expression->text) : 0) / CALL_CHARACTERS;
        /* A shape ends where its own voxels do. */
        pn_scope scope = level->scope;
        scope.domain = nullptr;
        pn_status status = pn_formula_compile(expression, &scope, &made->formula, error);
        if (status != PN_OK) {
            free(made);
            return status;
        }
    }
    *shape = made;
    return PN_OK;
}

pn_status pn_shape_open_domain(const pn_level *level, pn_shape **shape, pn_error *error) {
    const pn_expression *domain = &level->problem->domain;
    return open_shape(level, domain->text ? domain : nullptr, level->problem->attached.domain,
                      shape, error);
}

pn_status pn_shape_open_region(const pn_level *level, size_t region, pn_shape **shape,
                               pn_error *error) {
    const pn_problem *problem = level->problem;
    const pn_region *own = &problem->regions[region];
    const pn_facets *facets =
        own->where_file.is_given ? problem->attached.regions[region] : nullptr;
    return open_shape(level, &own->where, facets, shape, error);
}

void pn_shape_free(pn_shape *shape) {
    if (shape) {
        pn_formula_free(shape->formula);
    }
    free(shape);
}

bool pn_shape_is_everywhere(const pn_shape *shape) {
    return !shape->formula && !shape->part.facets;
}

bool pn_shape_is_part(const pn_shape *shape) {
    return shape->part.facets;
}

double pn_shape_cost(const pn_shape *shape) {
    return shape->cost;
}

static pn_side side_of(double value) {
    if (!isfinite(value)) {
        return PN_UNDEFINED;
    }
    return value != 0 ? PN_INSIDE : PN_OUTSIDE;
}

bool pn_shape_holds(const pn_shape *shape, const double point[3]) {
    if (shape->part.facets) {
        return pn_part_holds(&shape->part, point);
    }
    return !shape->formula || side_of(pn_formula_value(shape->formula, point)) == PN_INSIDE;
}

static int64_t batch_size(int64_t remaining) {
    return remaining < PN_BATCH_POINTS ? remaining : PN_BATCH_POINTS;
}

static void classify_batch(const pn_shape *shape, const pn_batch *batch, uint8_t *sides) {
    if (!shape->formula) {
        memset(sides, PN_INSIDE, (size_t)batch->count);
        return;
    }
    double values[PN_BATCH_POINTS];
    pn_batch_evaluate(batch, shape->formula, values);
    for (int64_t k = 0; k < batch->count; k++) {
        sides[k] = (uint8_t)side_of(values[k]);
    }
}

void pn_shape_classify(const pn_shape *shape, int64_t count, double (*points)[3], uint8_t *sides) {
    if (shape->part.facets) {
        for (int64_t k = 0; k < count; k++) {
            sides[k] = pn_part_holds(&shape->part, points[k]) ? PN_INSIDE : PN_OUTSIDE;
        }
        return;
    }
    pn_batch batch;
    for (int64_t first = 0; first < count; first += PN_BATCH_POINTS) {
        batch.count = batch_size(count - first);
        for (int64_t k = 0; k < batch.count; k++) {
            for (int axis = 0; axis < 3; axis++) {
                batch.coordinates[axis][k] = points[first + k][axis];
            }
        }
        classify_batch(shape, &batch, sides + first);
    }
}

pn_status pn_shape_require_defined(const pn_shape *shape, const double point[3], pn_error *error) {
    double value = 0;
    return shape->formula ? pn_formula_evaluate(shape->formula, point, &value, error) : PN_OK;
}

bool pn_shape_picks(const pn_level *level, size_t condition, const double point[3]) {
    const pn_attachments *attached = &level->problem->attached;
    double reach = SURFACE_REACH * pn_grid_largest_spacing(&level->grid);
    return pn_facets_is_marked(attached->domain, attached->picks[condition], point, reach);
}

/* Each fraction is the middle of an interval that holds the exit, and reaches `radius` from it. */
static void bisect(const pn_shape *shape, int64_t count, const pn_segment *segments,
                   double tolerance, double *fractions) {
    pn_batch batch;
    batch.count = count;
    for (int64_t k = 0; k < count; k++) {
        fractions[k] = 0.5;
    }
    double radius = 0.5;
    while (radius > tolerance) {
        for (int64_t k = 0; k < count; k++) {
            const pn_segment *segment = &segments[k];
            for (int axis = 0; axis < 3; axis++) {
                batch.coordinates[axis][k] =
                    segment->from[axis] + fractions[k] * (segment->to[axis] - segment->from[axis]);
            }
        }
        uint8_t sides[PN_BATCH_POINTS];
        classify_batch(shape, &batch, sides);
        radius /= 2;
        for (int64_t k = 0; k < count; k++) {
            fractions[k] += radius * (2 * (sides[k] == PN_INSIDE) - 1);
        }
    }
}

void pn_shape_find_exits(const pn_shape *shape, int64_t count, const pn_segment *segments,
                         double tolerance, double *fractions) {
    if (shape->part.facets) {
        for (int64_t k = 0; k < count; k++) {
            fractions[k] = pn_part_exit(&shape->part, segments[k].from, segments[k].to);
        }
        return;
    }
    for (int64_t first = 0; first < count; first += PN_BATCH_POINTS) {
        bisect(shape, batch_size(count - first), segments + first, tolerance, fractions + first);
    }
}
