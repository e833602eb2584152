#include <math.h>

#include "api/job/read/sections.h"
#include "solver/base/memory.h"

/* The form of which most is given. */
static pn_material_form find_form(const pn_item *item) {
    pn_material_form best = PN_MATERIAL_UNSET;
    int most = 0;
    for (int form = PN_MATERIAL_UNSET + 1; form < PN_MATERIAL_COUNT; form++) {
        int given = (pn_body_member(item->json, pn_material_names[form][0]) != NULL) +
                    (pn_body_member(item->json, pn_material_names[form][1]) != NULL);
        if (given > most) {
            most = given;
            best = form;
        }
    }
    return best;
}

static bool read_constants(const pn_item *item, pn_material *material) {
    static const char *const keys[] = {"young", "poisson", "lambda", "mu",
                                       "bulk",  "shear",   "plane"};
    if (!pn_read_object(item, keys, PN_COUNT(keys),
                        "an object such as {\"young\": 210e9, \"poisson\": 0.3}")) {
        return false;
    }
    *material = (pn_material){find_form(item), {NAN, NAN}};
    const char *const *chosen = pn_material_names[material->form];
    for (int form = PN_MATERIAL_UNSET + 1; form < PN_MATERIAL_COUNT; form++) {
        for (int i = 0; i < 2; i++) {
            pn_item constant = pn_item_member(item, pn_material_names[form][i]);
            if (form == (int)material->form) {
                pn_read_number(&constant, &material->constants[i]);
            } else if (constant.json) {
                pn_fault(item->faults, constant.path.text,
                         "\"%s\" does not go with \"%s\" and \"%s\"; give one pair of constants",
                         pn_material_names[form][i], chosen[0], chosen[1]);
            }
        }
    }
    return true;
}

static bool read_plane(const pn_item *plane, const pn_draft *draft, int *plane_stress) {
    if (plane->json && draft->dimension == 3) {
        pn_fault(plane->faults, plane->path.text, "only a 2D job has a plane, and the grid is 3D");
        return false;
    }
    return pn_read_choice(plane, pn_plane_names, 2, plane_stress);
}

void pn_read_material(const pn_item *item, const pn_draft *draft) {
    pn_item plane = pn_item_member(item, "plane");
    int plane_stress = 0;
    if (read_constants(item, &draft->problem->material) &&
        read_plane(&plane, draft, &plane_stress)) {
        draft->problem->plane_stress = plane_stress;
    }
}

static void read_region(const pn_item *item, const pn_draft *draft, void *entry) {
    pn_region *region = entry;
    static const char *const keys[] = {"where", "material"};
    if (!pn_read_object(item, keys, PN_COUNT(keys), "an object with \"where\" and \"material\"")) {
        return;
    }
    pn_item where = pn_item_member(item, "where");
    pn_item material = pn_item_member(item, "material");
    pn_item plane = pn_item_member(&material, "plane");
    pn_item_require(&where, "a condition that holds in the region, such as \"x > 0.5\"");
    pn_read_formula(&where, &region->where);
    int plane_stress = 0;
    if (read_constants(&material, &region->material) && read_plane(&plane, draft, &plane_stress) &&
        plane_stress != draft->problem->plane_stress &&
        !pn_is_unknown(item->faults, "/material/plane")) {
        pn_fault(item->faults, plane.path.text,
                 "regions inherit the plane of the job's \"material\", which is \"%s\"",
                 pn_plane_names[draft->problem->plane_stress]);
    }
}

void pn_read_regions(const pn_item *item, const pn_draft *draft) {
    static const pn_list_form form = {"a list of regions", PN_LIMIT_REGIONS, sizeof(pn_region),
                                      read_region};
    draft->problem->regions = pn_read_entries(item, draft, &form, &draft->problem->region_count);
}
