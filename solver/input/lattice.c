/* Finds the rectangular lattice on which a list's points lie: along the axes, or else turned.
 *
 * Spacings come from the coordinates, since listed volumes may include a thickness or be only
 * nominal. The volume gives the spacing only along an axis that has a single layer of points. */
#include <inttypes.h>
#include <stdlib.h>

#include "solver/base/decimal.h"
#include "solver/input/formats.h"

enum {
    SAMPLE_POINTS = 8,
    MOST_LAYERS = (1 << PN_CELL_BITS) - 4,
};

constexpr double SAME_LAYER = 0.02;  /* of the distance between neighbours */
constexpr double OFF_LATTICE = 0.05; /* of a spacing: what rounded coordinates may be off by */
constexpr double SAME_VOLUME = 0.02; /* relative */
constexpr double MOST_LONELY = 0.25; /* of the points, with no neighbour along an axis */
constexpr double SQUARENESS = 0.01;  /* the cosine of what passes for a right angle */

typedef struct fit {
    pn_parser *parser;
    const pn_vec *points;
    int64_t count;
    int dimension;
    double *sorted; /* room for a coordinate of every point */
    double pitch;   /* the least distance between neighbours that was seen */
    pn_vec axes[3];
    double first[3], spacing[3]; /* the spacing is 0 for a single layer */
} fit;

/* The way from a point to the nearest other; at right angles to `across`, unless that is zero. */
static pn_vec nearest_step(const fit *lattice, int64_t from, pn_vec across) {
    pn_vec best = {{0}};
    double least = INFINITY;
    for (int64_t i = 0; i < lattice->count; i++) {
        pn_vec step = pn_vec_sub(lattice->points[i], lattice->points[from]);
        double square = pn_vec_dot(step, step);
        if (square > 0 && square < least &&
            fabs(pn_vec_dot(step, across)) <= SQUARENESS * sqrt(square)) {
            least = square;
            best = step;
        }
    }
    return best;
}

/* Returns the sampled point that has the nearest neighbour. */
static int64_t find_pitch(fit *lattice) {
    int64_t best = 0;
    for (int sample = 0; sample < SAMPLE_POINTS; sample++) {
        int64_t from = sample * lattice->count / SAMPLE_POINTS;
        double distance = pn_vec_length(nearest_step(lattice, from, (pn_vec){{0}}));
        if (sample == 0 || distance < lattice->pitch) {
            lattice->pitch = distance;
            best = from;
        }
    }
    return best;
}

/* The farthest point along a row gives the row's direction with the least rounding. */
static pn_vec along_row(const fit *lattice, int64_t from, pn_vec step) {
    pn_vec best = step;
    for (int reach = 4; reach < 4 * MOST_LAYERS; reach *= 4) {
        pn_vec unit = pn_vec_unit(best);
        for (int64_t i = 0; i < lattice->count; i++) {
            pn_vec way = pn_vec_sub(lattice->points[i], lattice->points[from]);
            double length = fabs(pn_vec_dot(way, unit));
            if (length > pn_vec_length(best) && length < reach * pn_vec_length(step) &&
                pn_vec_length(pn_vec_cross(way, unit)) < OFF_LATTICE * lattice->pitch) {
                best = way;
            }
        }
    }
    return pn_vec_unit(best);
}

static bool turn_axes(fit *lattice, int64_t from) {
    pn_vec *axes = lattice->axes;
    axes[0] = along_row(lattice, from, nearest_step(lattice, from, (pn_vec){{0}}));
    if (lattice->dimension == 3) {
        pn_vec second = along_row(lattice, from, nearest_step(lattice, from, axes[0]));
        axes[2] = pn_vec_unit(pn_vec_cross(axes[0], second));
    }
    axes[1] = pn_vec_cross(axes[2], axes[0]);
    return pn_vec_length(axes[1]) > 0;
}

static int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Starts from the least gap between layers, and corrects it by each layer in turn. */
static bool fit_axis(fit *lattice, int axis) {
    double *values = lattice->sorted;
    for (int64_t i = 0; i < lattice->count; i++) {
        values[i] = pn_vec_dot(lattice->points[i], lattice->axes[axis]);
    }
    qsort(values, (size_t)lattice->count, sizeof *values, compare_doubles);
    double spacing = INFINITY;
    for (int64_t i = 1; i < lattice->count; i++) {
        double gap = values[i] - values[i - 1];
        spacing = gap > SAME_LAYER * lattice->pitch ? pn_lesser(spacing, gap) : spacing;
    }
    lattice->first[axis] = values[0];
    lattice->spacing[axis] = 0;
    double length = values[lattice->count - 1] - values[0];
    if (isinf(spacing)) {
        return length <= OFF_LATTICE * lattice->pitch;
    }
    for (int64_t i = 1; i < lattice->count; i++) {
        double layer = round((values[i] - values[0]) / spacing);
        spacing = layer > 0 ? (values[i] - values[0]) / layer : spacing;
    }
    for (int64_t i = 1; i < lattice->count; i++) {
        double layer = (values[i] - values[0]) / spacing;
        if (!(fabs(layer - round(layer)) <= OFF_LATTICE)) {
            return false;
        }
    }
    lattice->spacing[axis] = spacing;
    return length / spacing < MOST_LAYERS;
}

static uint64_t key_of(const fit *lattice, pn_vec point) {
    uint64_t key = 0;
    for (int k = 0; k < 3; k++) {
        double offset = pn_vec_dot(point, lattice->axes[k]) - lattice->first[k];
        double layer = lattice->spacing[k] > 0 ? round(offset / lattice->spacing[k]) : 0;
        key |= (uint64_t)(layer + 1) << (k * PN_CELL_BITS);
    }
    return key;
}

/* Staggered and graded points fit a finer lattice, but leave every other cell of it empty. Returns
 * the largest share of points that have no neighbour along an axis. */
static double place_points(fit *lattice, int64_t *repeated) {
    pn_parser *parser = lattice->parser;
    pn_list *list = &parser->input->cells.keys;
    pn_hash cells = {};
    list->count = 0;
    for (int64_t i = 0; i < lattice->count; i++) {
        uint64_t key = key_of(lattice, lattice->points[i]);
        pn_parser_push(parser, list, key);
        pn_parser_put(parser, &cells, key, 0);
    }
    *repeated = lattice->count - cells.count;
    const uint64_t *keys = list->items;
    double worst = 0;
    for (int k = 0; k < 3; k++) {
        uint64_t step = (uint64_t)1 << (k * PN_CELL_BITS);
        int64_t lonely = 0;
        for (int64_t i = 0; i < list->count && lattice->spacing[k] > 0; i++) {
            lonely += pn_hash_get(&cells, keys[i] + step) == PN_HASH_ABSENT &&
                      pn_hash_get(&cells, keys[i] - step) == PN_HASH_ABSENT;
        }
        worst = pn_greater(worst, (double)lonely / (double)lattice->count);
    }
    pn_hash_clear(&cells);
    return worst;
}

/* Gives single layers their thickness, and returns a cell's volume. */
static double complete_spacing(fit *lattice, double volume) {
    double known = 1;
    int missing = 0;
    for (int k = 0; k < lattice->dimension; k++) {
        known *= lattice->spacing[k] > 0 ? lattice->spacing[k] : 1;
        missing += lattice->spacing[k] == 0;
    }
    double thickness =
        volume > 0 && missing > 0 ? pow(volume / known, 1.0 / missing) : lattice->pitch;
    for (int k = 0; k < lattice->dimension; k++) {
        if (lattice->spacing[k] == 0) {
            lattice->spacing[k] = thickness;
            known *= thickness;
        }
    }
    return known;
}

static void store_cells(const fit *lattice) {
    pn_point_cells *cells = &lattice->parser->input->cells;
    pn_vec origin = {{0}};
    for (int k = 0; k < 3; k++) {
        /* The first point is the centre of cell 1. */
        origin =
            pn_vec_step(origin, lattice->first[k] - 1.5 * lattice->spacing[k], lattice->axes[k]);
        memcpy(cells->steps[k], pn_vec_scale(lattice->spacing[k], lattice->axes[k]).at,
               sizeof cells->steps[k]);
    }
    memcpy(cells->origin, origin.at, sizeof cells->origin);
}

static bool fit_along_axes(fit *lattice, const double *volumes) {
    for (int k = 0; k < lattice->dimension; k++) {
        if (!fit_axis(lattice, k)) {
            return false;
        }
    }
    int64_t repeated = 0;
    double lonely = place_points(lattice, &repeated);
    double least = INFINITY;
    double most = 0;
    for (int64_t i = 0; volumes && i < lattice->count; i++) {
        least = pn_lesser(least, volumes[i]);
        most = pn_greater(most, volumes[i]);
    }
    double cell = complete_spacing(lattice, most);
    bool volumes_agree =
        volumes && most < (1 + SAME_VOLUME) * cell && least > (1 - SAME_VOLUME) * cell;
    if (lonely > MOST_LONELY && !volumes_agree) {
        return false;
    }
    if (volumes && !volumes_agree) {
        pn_parser_warn(lattice->parser,
                       "each point is taken as a whole cell of the lattice, of %s "
                       "%s, though the list gives volumes from %s to %s",
                       lattice->dimension == 2 ? "area" : "volume", pn_decimal_of(cell).text,
                       pn_decimal_of(least).text, pn_decimal_of(most).text);
    }
    if (repeated > 0) {
        pn_parser_warn(lattice->parser, "%" PRId64 " points repeat others", repeated);
    }
    store_cells(lattice);
    return true;
}

void pn_fit_lattice(pn_parser *parser, const pn_vec *points, const double *volumes, int64_t count) {
    fit lattice = {parser, points, count, parser->input->dimension,
                   .axes = {{{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}}};
    lattice.sorted = pn_parser_allocate(parser, (double)count, sizeof(double));
    if (!lattice.sorted) {
        return;
    }
    int64_t typical = find_pitch(&lattice);
    if (!fit_along_axes(&lattice, volumes) &&
        !(turn_axes(&lattice, typical) && fit_along_axes(&lattice, volumes))) {
        pn_parser_refuse(
            parser,
            "the points are scattered: they do not lie on one regular lattice. Use the "
            "mesh that they came from, or turn them into voxels with `python -c "
            "\"import numpy as n; n.save('part.npy', n.histogramdd(n.loadtxt("
            "'points.txt', comments=('#', 'header'))[:, :%d], 64)[0] > 0)\"`",
            lattice.dimension);
    }
    free(lattice.sorted);
}
