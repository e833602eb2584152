#include "solver/shape/facets/triangle.h"

pn_vec pn_triangle_centre(const pn_triangle *triangle) {
    pn_vec middle = pn_vec_mix(triangle->corners[0], triangle->corners[1], 0.5);
    return triangle->dimension == 2 ? middle : pn_vec_mix(middle, triangle->corners[2], 1.0 / 3);
}

int pn_triangle_longest_side(const pn_triangle *triangle, double *length) {
    int longest = 0;
    double most = 0;
    for (int side = 0; side < 3; side++) {
        pn_vec edge = pn_vec_sub(triangle->corners[(side + 1) % 3], triangle->corners[side]);
        if (pn_vec_dot(edge, edge) > most) {
            most = pn_vec_dot(edge, edge);
            longest = side;
        }
    }
    *length = sqrt(most);
    return longest;
}

static pn_vec nearest_on_edges(const pn_triangle *triangle, pn_vec point) {
    pn_vec best = triangle->corners[0];
    double least = INFINITY;
    for (int i = 0; i < (triangle->dimension == 2 ? 1 : 3); i++) {
        pn_vec start = triangle->corners[i];
        pn_vec edge = pn_vec_sub(triangle->corners[(i + 1) % 3], start);
        double along = pn_vec_dot(pn_vec_sub(point, start), edge);
        double t = along > 0 ? pn_lesser(along / pn_vec_dot(edge, edge), 1) : 0;
        pn_vec foot = pn_vec_step(start, t, edge);
        pn_vec way = pn_vec_sub(point, foot);
        if (pn_vec_dot(way, way) < least) {
            least = pn_vec_dot(way, way);
            best = foot;
        }
    }
    return best;
}

pn_vec pn_triangle_nearest(const pn_triangle *triangle, pn_vec point) {
    const pn_vec *corners = triangle->corners;
    pn_vec first = pn_vec_sub(corners[1], corners[0]);
    pn_vec second = pn_vec_sub(corners[2], corners[0]);
    pn_vec normal = pn_vec_cross(first, second);
    double square = pn_vec_dot(normal, normal);
    if (triangle->dimension == 3 && square > 0) {
        pn_vec way = pn_vec_sub(point, corners[0]);
        double u = pn_vec_dot(pn_vec_cross(way, second), normal) / square;
        double v = pn_vec_dot(pn_vec_cross(first, way), normal) / square;
        if (1 - u - v >= 0 && u >= 0 && v >= 0) {
            return pn_vec_step(pn_vec_step(corners[0], u, first), v, second);
        }
    }
    return nearest_on_edges(triangle, point);
}

/* The exact sign of au bv - av bu, once the origin has moved by (e, e^2) for a vanishing e.
 * Rounding keeps the order of two products, and fma gives what it dropped. */
static int side_of_origin(double au, double av, double bu, double bv) {
    double left = au * bv;
    double right = av * bu;
    if (left == right) {
        left = fma(au, bv, -left);
        right = fma(av, bu, -right);
    }
    if (left == right) {
        left = av != bv ? av : bu;
        right = av != bv ? bv : au;
    }
    return (left > right) - (left < right);
}

/* au bv - av bu to full precision, by Kahan's method. */
static double determinant(double au, double av, double bu, double bv) {
    double right = av * bu;
    return fma(au, bv, -right) - fma(av, bu, -right);
}

static int pierce_segment(pn_vec a, pn_vec b, int axis, double *distance) {
    double au = a.at[1 - axis];
    double bu = b.at[1 - axis];
    if ((au > 0) == (bu > 0)) {
        return 0;
    }
    *distance = a.at[axis] + (b.at[axis] - a.at[axis]) * au / (au - bu);
    return (bu > 0) == (axis == 0) ? 1 : -1;
}

/* A vertex is rounded alike for all its facets when the point is subtracted, and the signs after
 * that are exact, so no line slips between two facets. */
int pn_triangle_pierce(const pn_triangle *triangle, pn_vec point, int axis, double *distance) {
    if (triangle->dimension == 2) {
        return pierce_segment(pn_vec_sub(triangle->corners[0], point),
                              pn_vec_sub(triangle->corners[1], point), axis, distance);
    }
    int across = (axis + 1) % 3;
    int up = (axis + 2) % 3;
    double u[3], v[3];
    for (int i = 0; i < 3; i++) {
        u[i] = triangle->corners[i].at[across] - point.at[across];
        v[i] = triangle->corners[i].at[up] - point.at[up];
    }
    int sign = side_of_origin(u[0], v[0], u[1], v[1]);
    if (sign == 0 || side_of_origin(u[1], v[1], u[2], v[2]) != sign ||
        side_of_origin(u[2], v[2], u[0], v[0]) != sign) {
        return 0;
    }
    double sum = 0;
    double total = 0;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        double weight = determinant(u[j], v[j], u[k], v[k]);
        sum += weight * (triangle->corners[i].at[axis] - point.at[axis]);
        total += weight;
    }
    *distance = total != 0 ? sum / total : 0;
    return sign;
}

/* Shortens a segment to what lies over the facet, widened by the tolerance. */
static bool clip(const pn_triangle *triangle, pn_vec normal, double tolerance, pn_vec ends[2]) {
    for (int side = 0; side < triangle->dimension; side++) {
        pn_vec outward = pn_vec_unit(pn_triangle_outward(triangle, normal, side));
        double a = pn_vec_dot(outward, pn_vec_sub(ends[0], triangle->corners[side])) - tolerance;
        double b = pn_vec_dot(outward, pn_vec_sub(ends[1], triangle->corners[side])) - tolerance;
        if (a > 0 && b > 0) {
            return false;
        }
        if (a > 0 || b > 0) {
            ends[b > 0] = pn_vec_mix(ends[0], ends[1], a / (a - b));
        }
    }
    return true;
}

static bool overlaps_flat(const pn_triangle *triangle, pn_vec normal, const pn_triangle *other,
                          double tolerance) {
    for (int i = 0; i < 3; i++) {
        pn_vec ends[2] = {other->corners[i], other->corners[(i + 1) % 3]};
        if (clip(triangle, normal, tolerance, ends)) {
            return true;
        }
    }
    pn_vec centre = pn_triangle_centre(triangle);
    return pn_vec_distance(pn_triangle_nearest(other, centre), centre) <= tolerance;
}

pn_meeting pn_triangle_meet(const pn_triangle *triangle, const pn_triangle *other, double tolerance,
                            pn_vec cut[2]) {
    pn_vec normal = pn_triangle_normal(triangle);
    double heights[3];
    for (int i = 0; i < 3; i++) {
        heights[i] = pn_vec_dot(normal, pn_vec_sub(other->corners[i], triangle->corners[0]));
        heights[i] = fabs(heights[i]) <= tolerance ? 0 : heights[i];
    }
    if (heights[0] == 0 && heights[1] == 0 && heights[2] == 0) {
        bool touches =
            pn_vec_dot(normal, normal) > 0 && overlaps_flat(triangle, normal, other, tolerance);
        return touches ? PN_MEETING_TOUCH : PN_MEETING_NONE;
    }
    int count = 0;
    for (int i = 0; i < 3 && count < 2; i++) {
        double next = heights[(i + 1) % 3];
        if (heights[i] == 0) {
            cut[count++] = other->corners[i];
        } else if (next != 0 && (next > 0) != (heights[i] > 0)) {
            cut[count++] = pn_vec_mix(other->corners[i], other->corners[(i + 1) % 3],
                                      heights[i] / (heights[i] - next));
        }
    }
    if (count == 0) {
        return PN_MEETING_NONE;
    }
    cut[1] = cut[count - 1];
    if (!clip(triangle, normal, tolerance, cut)) {
        return PN_MEETING_NONE;
    }
    bool is_line = triangle->dimension == 2 || pn_vec_distance(cut[0], cut[1]) > tolerance;
    return is_line ? PN_MEETING_CUT : PN_MEETING_TOUCH;
}
