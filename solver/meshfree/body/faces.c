#include "solver/meshfree/body/cells.h"

/* Where the domain only touches the box, as a disc does its square, the outermost steps of its
 * staircase lie in the box's face, with their centres outside the solid. They belong to both. */
pn_face_geometry pn_face_measure(const pn_body *body, const pn_cell *cell, const pn_face *face) {
    const pn_lattice *lattice = &body->lattice;
    pn_face_geometry result = {.size = pn_face_area(lattice, face),
                               .surfaces = 1U << face->surface};
    double place[3];
    pn_lattice_node_place(lattice, cell->node, place);
    pn_face_offset(lattice, face, result.centre);
    result.area[face->axis] = face->sign * result.size;
    for (int axis = 0; axis < 3; axis++) {
        place[axis] += result.centre[axis];
        result.moment[face->axis][axis] =
            result.area[face->axis] * result.centre[axis] * lattice->h[axis];
    }
    if (face->surface == PN_SURFACE_CRACKS) {
        double normal[3];
        pn_facet_normal(&body->cracks.facets[face->facet], lattice, normal);
        result.size *= fabs(normal[face->axis]);
    } else if (face->surface == PN_SURFACE_DOMAIN || !pn_solid_holds(&body->solid, 0, place)) {
        result.surfaces |= 1U << PN_SURFACE_DOMAIN;
        result.size *= pn_solid_cosine(&body->solid, 0, place, face->axis, face->sign);
    }
    return result;
}
