/* Which material lies where. Equal materials share a number, so that no interface parts them. */
#ifndef PN_MESHFREE_MATERIALS_H
#define PN_MESHFREE_MATERIALS_H

#include "solver/meshfree/body/solid.h"

enum {
    PN_ANY_MATERIAL = -1,
    PN_MAX_MATERIALS = UINT8_MAX
};

typedef struct pn_materials {
    const pn_lattice *lattice;
    double rounding;
    int region_count;
    pn_lame lame[PN_MAX_MATERIALS];    /* the job's own, and then the regions' */
    uint8_t numbers[PN_MAX_MATERIALS]; /* the first that is equal to each */
    pn_shape *regions[PN_MAX_MATERIALS];
    uint8_t *of; /* by node */
} pn_materials;

/* Gives each node in the solid its material, and warns of a region that holds none. */
pn_status pn_materials_init(pn_materials *materials, const pn_solid *solid, const pn_level *level,
                            pn_context *context);
void pn_materials_clear(pn_materials *materials);

/* Regions are closed, like the solid, so that rounding does not decide for a place on an interface.
 */
int pn_material_at(const pn_materials *materials, int worker, const double place[3]);

/* Whether the cell's corners in the solid are of more than one material. */
bool pn_materials_meet(const pn_materials *materials, const pn_solid *solid, pn_node cell);

#endif
