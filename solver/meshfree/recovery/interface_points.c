#include "solver/meshfree/recovery/interface_points.h"

#include <string.h>

constexpr double INTERFACE_RANGE = 0.75; /* cells, from the middle of a bond that crosses it */

enum {
    GRAIN = 256
};

void pn_list_interface_point(const pn_body *body, pn_node node, pn_list *list) {
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(body, node, true, neighbours);
    double towards[PN_MAX_NEAR][3];
    int unlike = 0;
    const double *along_axis = nullptr;
    pn_point point = pn_point_of(node, PN_POINT_INTERFACE);
    for (const pn_neighbour *other = neighbours; other < neighbours + count; other++) {
        if (!pn_body_alike(body, node, other->node)) {
            double *way = towards[unlike++];
            for (int axis = 0; axis < 3; axis++) {
                way[axis] = other->sign * other->bond->offset[axis];
            }
            if (!along_axis && pn_dot(way, way) == 1) {
                along_axis = way;
                point.across = other->node;
            }
        }
    }
    if (!along_axis) {
        return;
    }
    double place[3];
    pn_lattice_node_place(&body->lattice, node, place);
    for (int axis = 0; axis < 3 && axis < body->lattice.dimension; axis++) {
        /* On a face of the box, a tilted search could leave it. */
        bool on_box = place[axis] == 0 || place[axis] == (double)body->lattice.grid.cells[axis];
        for (int i = 0; i < unlike && (!on_box || along_axis[axis] != 0); i++) {
            if (pn_dot(towards[i], along_axis) >= 0) {
                point.normal[axis] += towards[i][axis] / body->lattice.h[axis];
            }
        }
        point.offset[axis] = along_axis[axis] / 2;
    }
    pn_normalise(point.normal);
    pn_list_push(list, point);
}

typedef struct settling {
    const pn_body *body;
    pn_points *points;
} settling;

/* Moves the guess onto the interface, along its axis. One that is not found keeps an area of 0. */
static void settle_interface(const pn_body *body, pn_point *point) {
    const pn_lattice *lattice = &body->lattice;
    pn_locator locator = {body, body->materials.of[point->node]};
    pn_tangent tangent = pn_point_tangent(lattice, point);
    double axis[3] = {point->offset[0], point->offset[1], point->offset[2]};
    pn_normalise(axis);
    double range = INTERFACE_RANGE * pn_spacing_along(lattice, axis);
    if (!pn_locate_along(&locator, axis, range, tangent.position)) {
        return;
    }
    if (!pn_locate(&locator, range, &tangent)) {
        memcpy(tangent.normal, axis, sizeof axis);
        if (!pn_locate(&locator, range, &tangent)) {
            return;
        }
    }
    double place[3];
    pn_lattice_node_place(lattice, point->node, place);
    for (int c = 0; c < 3 && c < lattice->dimension; c++) {
        point->offset[c] = pn_snap(tangent.position[c] / lattice->h[c] - place[c]);
        point->normal[c] = pn_snap(tangent.normal[c]);
    }
    point->area = 1;
}

static void settle_interfaces(void *data, int64_t begin, int64_t end, [[maybe_unused]] int worker) {
    const settling *work = data;
    for (pn_point *point = work->points->at + begin; point < work->points->at + end; point++) {
        if (point->kind == PN_POINT_INTERFACE) {
            settle_interface(work->body, point);
        }
    }
}

pn_status pn_settle_interface_points(pn_points *points, const pn_body *body, pn_context *context) {
    return pn_context_for(context, points->count, GRAIN, settle_interfaces,
                          &(settling){body, points});
}
