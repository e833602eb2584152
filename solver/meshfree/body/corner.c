#include "solver/meshfree/body/corner.h"

#include "solver/meshfree/body/lattice.h"

/* Planes within 20° of one another are the same. */
constexpr double SAME_COSINE = 0.94;
constexpr double DISTINCT_SINE = 0.34;

/* How far a vertex may move along each axis: a voxel, and a little for rounding. */
constexpr double REACH = 1.001;

/* The directions in which the position is already fixed, orthonormal. */
typedef struct basis {
    int count;
    double directions[3][3];
} basis;

/* The part of the normal that is still free. Returns its length. */
static double find_free_part(const basis *fixed, const double normal[3], double part[3]) {
    for (int axis = 0; axis < 3; axis++) {
        part[axis] = normal[axis];
        for (int i = 0; i < fixed->count; i++) {
            part[axis] -= pn_dot(normal, fixed->directions[i]) * fixed->directions[i][axis];
        }
    }
    return sqrt(pn_dot(part, part));
}

/* The unused plane of this kind that adds the most to the basis, or -1 if none adds enough. */
static int choose_plane(const pn_plane *planes, int count, const bool *used, pn_plane_kind kind,
                        const basis *fixed) {
    constexpr double tie = 1e-3; /* so that rounding does not choose */
    int best = -1;
    double most = DISTINCT_SINE;
    for (int i = 0; i < count; i++) {
        double part[3];
        if (!used[i] && planes[i].kind == kind) {
            double length = find_free_part(fixed, planes[i].normal, part);
            if (length > most + tie) {
                best = i;
                most = length;
            }
        }
    }
    return best;
}

/* The mean of the planes that are the same as the chosen one. Marks them as used. */
static pn_plane merge_planes(const pn_plane *planes, int count, const pn_plane *chosen,
                             bool *used) {
    pn_plane mean = {.kind = chosen->kind};
    int members = 0;
    for (int i = 0; i < count; i++) {
        double cosine = pn_dot(planes[i].normal, chosen->normal);
        if (used[i] || planes[i].kind != chosen->kind || fabs(cosine) < SAME_COSINE) {
            continue;
        }
        used[i] = true;
        members++;
        for (int axis = 0; axis < 3; axis++) {
            mean.point[axis] += planes[i].point[axis];
            mean.normal[axis] += copysign(1, cosine) * planes[i].normal[axis];
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        mean.point[axis] /= members;
    }
    pn_normalise(mean.normal);
    return mean;
}

static void move_onto(const pn_plane *plane, basis *fixed, double position[3]) {
    double *direction = fixed->directions[fixed->count];
    double gap[3];
    double moved[3];
    find_free_part(fixed, plane->normal, direction);
    pn_difference(plane->point, position, gap);
    double distance = pn_dot(gap, plane->normal) / pn_normalise(direction);
    for (int axis = 0; axis < 3; axis++) {
        moved[axis] = position[axis] + distance * direction[axis];
        if (!(fabs(moved[axis]) <= REACH)) {
            return;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        position[axis] = moved[axis];
    }
    fixed->count++;
}

int pn_find_corner(const pn_plane *planes, int count, double position[3]) {
    bool used[PN_MAX_PLANES] = {false};
    basis fixed = {};
    for (pn_plane_kind kind = 0; kind < PN_PLANE_KINDS; kind++) {
        while (fixed.count < 3) {
            int chosen = choose_plane(planes, count, used, kind, &fixed);
            if (chosen < 0) {
                break;
            }
            pn_plane plane = merge_planes(planes, count, &planes[chosen], used);
            move_onto(&plane, &fixed, position);
        }
    }
    return fixed.count;
}
