#include "solver/meshfree/body/crossings.h"

#include <math.h>
#include <string.h>

/* In ticks. A slope is taken between lines this far apart, so that no other face enters it. */
constexpr double HAIR = 4;
constexpr double STEEPEST_SLOPE = 16;
constexpr double SLOPE_TOLERANCE = 1e-3;

/* The shape whose boundary is crossed, and the direction along the axis in which it is left. */
typedef struct boundary {
    const pn_shape *shape;
    int sign;
} boundary;

/* The point at these ticks from the centre of the crossing's face. */
static void find_point(const pn_lattice *lattice, const pn_crossing *crossing,
                       const double ticks[3], double point[3]) {
    double place[3];
    pn_voxel_place(lattice, crossing->voxel, place);
    place[crossing->axis] -= 0.5 / lattice->split;
    for (int axis = 0; axis < 3; axis++) {
        place[axis] += ticks[axis] / PN_TICKS;
    }
    pn_lattice_sample_point(lattice, place, point);
}

static void find_point_on_axis(const pn_lattice *lattice, const pn_crossing *crossing,
                               double height, double point[3]) {
    double ticks[3] = {};
    ticks[crossing->axis] = height;
    find_point(lattice, crossing, ticks, point);
}

/* Between two materials it is that of the earlier of their regions, which covers the other. */
static boundary boundary_of(const pn_solid *solid, const pn_crossing *crossing) {
    const pn_materials *materials = solid->materials;
    const pn_label *labels = crossing->labels;
    bool is_interface = labels[0] != PN_VOID && labels[1] != PN_VOID;
    for (int region = 0; is_interface && region < materials->region_count; region++) {
        pn_label number = materials->numbers[region + 1];
        if (number != labels[0] && number != labels[1]) {
            continue;
        }
        int sign = number == labels[0] ? 1 : -1;
        double centre[3];
        find_point_on_axis(solid->lattice, crossing, -sign * pn_voxel_ticks(solid->lattice) / 2.0,
                           centre);
        if (pn_shape_holds(materials->regions[region], centre)) {
            return (boundary){materials->regions[region], sign};
        }
    }
    return (boundary){solid->domain, labels[1] == PN_VOID ? 1 : -1};
}

void pn_crossing_queue_add(pn_crossing_queue *queue, const pn_crossing *crossing, int16_t *height) {
    const pn_lattice *lattice = queue->solid->lattice;
    boundary crossed = boundary_of(queue->solid, crossing);
    int reach = crossed.sign * pn_voxel_ticks(lattice) / 2;
    int ends[2] = {-reach, reach};
    if (pn_crossing_is_on_box(lattice, crossing)) {
        double just_inside[3];
        find_point_on_axis(lattice, crossing, -0.5 * crossed.sign, just_inside);
        if (pn_shape_holds(crossed.shape, just_inside)) {
            return;
        }
        ends[1] = 0;
    }
    int k = queue->count++;
    queue->shapes[k] = crossed.shape;
    queue->heights[k] = height;
    queue->ends[k][0] = (int16_t)ends[0];
    queue->ends[k][1] = (int16_t)ends[1];
    find_point_on_axis(lattice, crossing, ends[0], queue->segments[k].from);
    find_point_on_axis(lattice, crossing, ends[1], queue->segments[k].to);
    if (queue->count == PN_CROSSINGS_AT_ONCE) {
        pn_crossing_queue_flush(queue);
    }
}

/* Settles the entries of one shape, from its first on, and clears their shapes. */
static void flush_shape(pn_crossing_queue *queue, int first) {
    const pn_shape *shape = queue->shapes[first];
    pn_segment segments[PN_CROSSINGS_AT_ONCE];
    int entries[PN_CROSSINGS_AT_ONCE];
    int count = 0;
    for (int k = first; k == first || k < queue->count; k++) {
        if (queue->shapes[k] == shape) {
            queue->shapes[k] = nullptr;
            segments[count] = queue->segments[k];
            entries[count++] = k;
        }
    }
    /* To a quarter of a tick, which tells the nearest one. */
    double tolerance = 0.25 / pn_voxel_ticks(queue->solid->lattice);
    double fractions[PN_CROSSINGS_AT_ONCE];
    pn_shape_find_exits(shape, count, segments, tolerance, fractions);
    for (int i = 0; i < count; i++) {
        const int16_t *ends = queue->ends[entries[i]];
        *queue->heights[entries[i]] = (int16_t)lrint(ends[0] + fractions[i] * (ends[1] - ends[0]));
    }
}

void pn_crossing_queue_flush(pn_crossing_queue *queue) {
    for (int k = 0; k < queue->count; k++) {
        if (queue->shapes[k]) {
            flush_shape(queue, k);
        }
    }
    queue->count = 0;
}

/* Segments along the crossing's axis that reach `reach` either way from the height. The first runs
 * through the crossing, and then two lie `aside` from it along each other axis. */
static int lay_segments(const pn_lattice *lattice, const pn_crossing *crossing, double height,
                        double reach, double aside, pn_segment segments[5]) {
    int count = 2 * lattice->dimension - 1;
    for (int k = 0; k < count; k++) {
        double ticks[3] = {};
        if (k > 0) {
            ticks[(crossing->axis + (k + 1) / 2) % lattice->dimension] = k % 2 ? aside : -aside;
        }
        ticks[crossing->axis] = height - reach;
        find_point(lattice, crossing, ticks, segments[k].from);
        ticks[crossing->axis] = height + reach;
        find_point(lattice, crossing, ticks, segments[k].to);
    }
    return count;
}

/* Whether the boundary keeps its height for a quarter of a voxel, one way along each other axis.
 * That is common, and far quicker to test than a slope is to find. */
static bool is_level(const pn_lattice *lattice, const pn_crossing *crossing, boundary crossed,
                     int height) {
    pn_segment segments[5];
    int count = lay_segments(lattice, crossing, height, crossed.sign, pn_voxel_ticks(lattice) / 4.0,
                             segments);
    double points[8][3];
    uint8_t sides[8];
    for (int k = 1; k < count; k++) {
        memcpy(points[2 * k - 2], segments[k].from, sizeof points[0]);
        memcpy(points[2 * k - 1], segments[k].to, sizeof points[0]);
    }
    pn_shape_classify(crossed.shape, 2 * count - 2, points, sides);
    for (const uint8_t *side = sides; side < sides + 2 * count - 2; side += 4) {
        if (!(side[0] == PN_INSIDE && side[1] != PN_INSIDE) &&
            !(side[2] == PN_INSIDE && side[3] != PN_INSIDE)) {
            return false;
        }
    }
    return true;
}

/* Of the slopes to the two sides, the lesser is taken: the other may run off an edge. */
void pn_crossing_normal(const pn_solid *solid, const pn_crossing *crossing, int height,
                        double normal[3]) {
    const pn_lattice *lattice = solid->lattice;
    boundary crossed = boundary_of(solid, crossing);
    normal[0] = normal[1] = normal[2] = 0;
    normal[crossing->axis] = 1;
    if (is_level(lattice, crossing, crossed, height)) {
        return;
    }
    pn_segment segments[5];
    double fractions[5];
    double reach = crossed.sign * STEEPEST_SLOPE * HAIR;
    int count = lay_segments(lattice, crossing, height, reach, HAIR, segments);
    pn_shape_find_exits(crossed.shape, count, segments, SLOPE_TOLERANCE / (2 * STEEPEST_SLOPE),
                        fractions);
    for (int k = 1; k < count; k += 2) {
        double ahead = fractions[k] - fractions[0];
        double behind = fractions[0] - fractions[k + 1];
        double rise = 2 * reach * (fabs(ahead) < fabs(behind) ? ahead : behind);
        normal[(crossing->axis + (k + 1) / 2) % lattice->dimension] = -rise / HAIR;
    }
    pn_normalise(normal);
}
