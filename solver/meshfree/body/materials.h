/* Which material lies where. Equal materials share a number, so that no interface parts them. */
#ifndef PN_MESHFREE_MATERIALS_H
#define PN_MESHFREE_MATERIALS_H

#include "solver/base/context.h"
#include "solver/meshfree/body/lattice.h"
#include "solver/shape/shape.h"

enum {
    PN_ANY_MATERIAL = -1,
    PN_MAX_MATERIALS = UINT8_MAX
};

typedef struct pn_materials {
    const pn_lattice *lattice;
    int region_count;
    pn_lame lame[PN_MAX_MATERIALS];    /* the job's own, and then the regions' */
    uint8_t numbers[PN_MAX_MATERIALS]; /* the first that is equal to each */
    pn_shape *regions[PN_MAX_MATERIALS];
    uint8_t *of; /* by node */
} pn_materials;

pn_status pn_materials_open(pn_materials *materials, const pn_lattice *lattice,
                            const pn_level *level, pn_error *error);
void pn_materials_clear(pn_materials *materials);

/* Gives each node the material of the first region that holds it. Fails if a region is undefined at
 * a node that is `inside`, and warns of one that holds no such node. */
pn_status pn_materials_assign(pn_materials *materials, const uint8_t *inside, pn_context *context);

/* The materials exactly at up to PN_POINTS_AT_ONCE points. */
void pn_materials_classify(const pn_materials *materials, int count, double (*points)[3],
                           uint8_t *numbers);

/* Regions are closed, like the solid, so that rounding does not decide a place on an interface. */
int pn_material_at(const pn_materials *materials, const double place[3]);

#endif
