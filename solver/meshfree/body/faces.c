#include "solver/meshfree/body/cells.h"

#include <string.h>

pn_face_geometry pn_face_measure(const pn_body *body, const pn_cell *, const pn_face *face) {
    const pn_lattice *lattice = &body->lattice;
    const int16_t (*corners)[3] = face->quad.corners;
    int count = memcmp(corners[2], corners[3], sizeof corners[0]) == 0 ? 3 : 4;
    pn_face_geometry result = {.surfaces = face->surfaces};
    pn_integrals sums = {};
    pn_quad_integrate(&face->quad, &sums);
    for (int i = 0; i < 3 && i < lattice->dimension; i++) {
        double unit = lattice->cell_volume / lattice->h[i];
        result.area[i] = sums.area[i] / PN_INTEGRAL_SCALE * unit;
        for (int j = 0; j < 3; j++) {
            result.moment[i][j] = sums.moment[i][j] / PN_INTEGRAL_SCALE * unit * lattice->h[j];
        }
        for (int k = 0; k < count; k++) {
            result.centre[i] += corners[k][i];
        }
        result.centre[i] /= count * PN_TICKS;
    }
    if (face->facet == PN_NO_FACET) {
        result.size = sqrt(pn_dot(result.area, result.area));
    } else {
        double normal[3];
        pn_facet_normal(&body->cracks.facets[face->facet], lattice, normal);
        result.size = fabs(pn_dot(normal, result.area));
    }
    return result;
}
