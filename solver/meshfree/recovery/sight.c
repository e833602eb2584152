#include "solver/meshfree/recovery/sight.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

constexpr double OFF_CENTRE = 0.75; /* how far a view's centre usually is from its anchor */

constexpr uint32_t NODE_IS_ACTIVE = UINT32_C(1) << PN_MAX_NEAR; /* so that no links are 0 */

constexpr double FLATTENING = 1.1; /* of a ball that holds too many nodes, at each try */

enum {
    NO_RAY = -1
};

static int square_of(const int8_t n[3]) {
    return n[0] * n[0] + n[1] * n[1] + n[2] * n[2];
}

/* Numbers the offsets within reach, and one beyond, in the lattice's order. */
static int slot_of(const pn_sight *sight, const int8_t n[3]) {
    int slot = 0;
    for (int axis = 0; axis < 3; axis++) {
        slot = slot * (2 * sight->reach[axis] + 3) + n[axis] + sight->reach[axis] + 1;
    }
    return slot;
}

static int by_length(const void *a, const void *b) {
    const int8_t *m = ((const pn_ray *)a)->offset;
    const int8_t *n = ((const pn_ray *)b)->offset;
    return square_of(m) != square_of(n) ? square_of(m) - square_of(n) : memcmp(m, n, 3);
}

/* The two near bonds that point most nearly along the ray, and end on it from a nearer offset. */
static void link_ray(const pn_sight *sight, const pn_family *family, const int16_t *ray_at,
                     pn_ray *ray) {
    double best[2] = {-1, -1};
    for (int i = 0; i < 2 * family->near_count; i++) {
        const int *n = family->bonds[i / 2].offset;
        int sign = i % 2 ? -1 : 1;
        int8_t from[3];
        double along = 0;
        for (int axis = 0; axis < 3; axis++) {
            from[axis] = (int8_t)(ray->offset[axis] - sign * n[axis]);
            along += sign * n[axis] * ray->offset[axis];
        }
        along /= sqrt(n[0] * n[0] + n[1] * n[1] + n[2] * n[2]);
        int16_t before = ray_at[slot_of(sight, from)];
        if (before == NO_RAY || square_of(from) >= square_of(ray->offset) || along <= best[1]) {
            continue;
        }
        int rank = along > best[0] ? 0 : 1;
        best[1] = best[0];
        ray->before[1] = ray->before[0];
        ray->bond[1] = ray->bond[0];
        best[rank] = along;
        ray->before[rank] = before;
        ray->bond[rank] = (uint8_t)i;
    }
    if (best[1] < 0) {
        ray->before[1] = ray->before[0];
        ray->bond[1] = ray->bond[0];
    }
}

/* With no cell shorter than `least`. False if there are too many. */
static bool list_rays(pn_sight *sight, const pn_lattice *lattice, double length, double least) {
    pn_box box = {.dimension = 3};
    for (int axis = 0; axis < 3; axis++) {
        sight->metric[axis] =
            fmax(least, lattice->h[axis] / pn_grid_largest_spacing(&lattice->grid));
        double cells = fmin(length / sight->metric[axis], (double)lattice->grid.cells[axis]);
        sight->reach[axis] = (int)cells;
        box.first[axis] = -sight->reach[axis];
        box.count[axis] = 2 * sight->reach[axis] + 1;
    }
    sight->count = 0;
    for (pn_walk at = pn_walk_over(lattice, box); at.more; pn_walk_on(&at)) {
        pn_ray ray = {{(int8_t)at.index[0], (int8_t)at.index[1], (int8_t)at.index[2]},
                      .step = at.node};
        const int8_t *n = ray.offset;
        if (pn_sight_square(sight, (double[]){n[0], n[1], n[2]}) >= length * length) {
            continue;
        }
        if (sight->count == PN_MAX_IN_SIGHT) {
            return false;
        }
        sight->rays[sight->count++] = ray;
    }
    return true;
}

static bool lay_rays(pn_sight *sight, const pn_body *body, double radius) {
    double length = radius + OFF_CENTRE;
    double least = length / PN_SIGHT_REACH;
    while (!list_rays(sight, &body->lattice, length, least)) {
        least *= FLATTENING;
    }
    qsort(sight->rays, (size_t)sight->count, sizeof *sight->rays, by_length);
    const int *reach = sight->reach;
    int slots = (2 * reach[0] + 3) * (2 * reach[1] + 3) * (2 * reach[2] + 3);
    int16_t *ray_at = pn_allocate(slots, sizeof *ray_at);
    if (!ray_at) {
        return false;
    }
    for (int slot = 0; slot < slots; slot++) {
        ray_at[slot] = NO_RAY;
    }
    for (int r = 0; r < sight->count; r++) {
        link_ray(sight, &body->family, ray_at, &sight->rays[r]);
        ray_at[slot_of(sight, sight->rays[r].offset)] = (int16_t)r;
    }
    for (int slot = 0, listed = 0; slot < slots; slot++) {
        if (ray_at[slot] != NO_RAY) {
            sight->ordered[listed++] = ray_at[slot];
        }
    }
    free(ray_at);
    return true;
}

static uint32_t links_of(const pn_body *body, pn_node node) {
    uint32_t links = 0;
    for (int i = 0; i < 2 * body->family.near_count; i++) {
        pn_node step = body->family.bonds[i / 2].step;
        if (pn_body_bonded(body, node, i % 2, i / 2) &&
            pn_body_alike(body, node, i % 2 ? node - step : node + step)) {
            links |= UINT32_C(1) << i;
        }
    }
    return links;
}

bool pn_sight_init(pn_sight *sight, const pn_body *body, double radius) {
    if (!lay_rays(sight, body, radius)) {
        return false;
    }
    sight->links = pn_allocate(body->lattice.size, sizeof *sight->links);
    uint32_t all = (UINT32_C(1) << 2 * body->family.near_count) - 1;
    for (pn_node node = 0; sight->links && node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            sight->links[node] =
                NODE_IS_ACTIVE | (pn_body_has(body, node, PN_SKIN) ? links_of(body, node) : all);
        }
    }
    return sight->links != nullptr;
}

void pn_sight_clear(pn_sight *sight) {
    free(sight->links);
    sight->links = nullptr;
}

void pn_sight_look(const pn_sight *sight, pn_node anchor, const double centre[3], double radius,
                   pn_view *view) {
    const uint32_t *links = sight->links + anchor;
    uint32_t seen[PN_MAX_IN_SIGHT]; /* by ray: its node's links, or 0 if that is out of sight */
    seen[0] = links[0];
    for (int r = 1; r < sight->count; r++) {
        const pn_ray *ray = &sight->rays[r];
        uint32_t reached =
            (seen[ray->before[0]] >> ray->bond[0] | seen[ray->before[1]] >> ray->bond[1]) & 1;
        seen[r] = reached ? links[ray->step] : 0;
    }
    view->anchor = anchor;
    memcpy(view->centre, centre, sizeof view->centre);
    int count = 0;
    for (int i = 0; i < sight->count; i++) {
        int r = sight->ordered[i];
        if (!seen[r]) {
            continue;
        }
        const pn_ray *ray = &sight->rays[r];
        const int8_t *n = ray->offset;
        double away[3] = {n[0] - centre[0], n[1] - centre[1], n[2] - centre[2]};
        double square = pn_sight_square(sight, away);
        view->nodes[count] = (pn_seen){anchor + ray->step, {n[0], n[1], n[2]}, square};
        count += square < radius * radius || r == 0;
    }
    view->count = count;
}
