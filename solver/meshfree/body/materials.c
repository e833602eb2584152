#include "solver/meshfree/body/materials.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/list.h"
#include "solver/base/memory.h"

typedef struct painting {
    pn_materials *materials;
    const pn_solid *solid;
} painting;

/* 1 + the first region that the place is not outside, or 0. */
static int region_at(const pn_materials *materials, const double place[3], bool *finite) {
    double point[3];
    pn_lattice_point(materials->lattice, place, point);
    *finite = true;
    for (int i = 0; i < materials->region_count; i++) {
        uint8_t side = PN_OUTSIDE;
        pn_shape_classify(materials->regions[i], 1, &point, &side);
        if (side != PN_OUTSIDE) {
            *finite = side == PN_INSIDE;
            return i + 1;
        }
    }
    return 0;
}

int pn_material_at(const pn_materials *materials, int worker, const double place[3]) {
    (void)worker;
    int first = 0;
    for (int corner = -1;
         materials->region_count > 0 && first != 1 && corner < 1 << materials->lattice->dimension;
         corner++) {
        double near[3];
        bool finite = true;
        pn_nudge(materials->lattice, place, corner, materials->rounding, near);
        int region = region_at(materials, near, &finite);
        first = finite && region > 0 && (first == 0 || region < first) ? region : first;
    }
    return materials->numbers[first];
}

bool pn_materials_meet(const pn_materials *materials, const pn_solid *solid, pn_node cell) {
    int seen = PN_ANY_MATERIAL;
    for (int i = 0; materials->region_count > 0 && i < 1 << materials->lattice->dimension; i++) {
        pn_node corner = pn_lattice_corner(materials->lattice, cell, i);
        if (solid->inside[corner]) {
            if (seen != PN_ANY_MATERIAL && seen != materials->of[corner]) {
                return true;
            }
            seen = materials->of[corner];
        }
    }
    return false;
}

/* Leaves the region, or PN_MAX_MATERIALS where a formula is not finite. */
static void paint(void *data, int64_t begin, int64_t end, int worker) {
    (void)worker;
    const painting *work = data;
    for (pn_node node = (pn_node)begin; node < end; node++) {
        if (work->solid->inside[node]) {
            double place[3];
            bool finite = true;
            pn_lattice_node_place(work->materials->lattice, node, place);
            int region = region_at(work->materials, place, &finite);
            work->materials->of[node] = (uint8_t)(finite ? region : PN_MAX_MATERIALS);
        }
    }
}

static pn_status refuse_node(const pn_materials *materials, pn_node node, pn_error *error) {
    double place[3];
    double point[3];
    bool finite = true;
    pn_lattice_node_place(materials->lattice, node, place);
    pn_lattice_point(materials->lattice, place, point);
    int region = region_at(materials, place, &finite) - 1;
    return pn_shape_require_defined(materials->regions[region], point, error);
}

static pn_status renumber(pn_materials *materials, const pn_problem *problem, pn_context *context) {
    bool used[PN_MAX_MATERIALS] = {false};
    for (pn_node node = 0; node < materials->lattice->size; node++) {
        if (materials->of[node] == PN_MAX_MATERIALS) {
            return refuse_node(materials, node, &context->error);
        }
        used[materials->of[node]] = true;
        materials->of[node] = materials->numbers[materials->of[node]];
    }
    for (int i = 0; i < materials->region_count; i++) {
        if (!used[i + 1]) {
            pn_notes_add(&context->warnings, problem->regions[i].where.where,
                         "region %d holds no node, so its material is not used: it is outside the "
                         "body, too thin for the grid, or covered by an earlier region",
                         i);
        }
    }
    return PN_OK;
}

/* Only a node at an interface can be on it, so only those are judged again, as closed. */
static pn_status settle_interfaces(pn_materials *materials, const pn_solid *solid,
                                   pn_context *context) {
    const pn_lattice *lattice = materials->lattice;
    pn_list nodes = {0};
    for (pn_walk at = pn_walk_over(lattice, lattice->box); at.more; pn_walk_on(&at)) {
        bool mixed =
            pn_lattice_has_cell(lattice, at.index) && pn_materials_meet(materials, solid, at.node);
        for (int corner = 0; mixed && corner < 1 << lattice->dimension; corner++) {
            pn_node node = pn_lattice_corner(lattice, at.node, corner);
            pn_list_push(&nodes, node);
        }
    }
    pn_status status = nodes.incomplete ? pn_fail_memory(&context->error, "the materials") : PN_OK;
    for (int64_t i = 0; !status && i < nodes.count; i++) {
        pn_node node = ((const pn_node *)nodes.items)[i];
        double place[3];
        pn_lattice_node_place(lattice, node, place);
        materials->of[node] = (uint8_t)pn_material_at(materials, 0, place);
        status = i % 4096 ? PN_OK : pn_context_poll(context);
    }
    pn_list_clear(&nodes);
    return status;
}

static void list_materials(pn_materials *materials, const pn_level *level) {
    const pn_problem *problem = level->problem;
    pn_lame *lame = materials->lame;
    lame[0] = level->lame;
    for (int i = 1; i <= materials->region_count; i++) {
        lame[i] = pn_typical_lame(problem, (size_t)i, &level->scope);
        uint8_t first = 0;
        while (first < i && !pn_materials_are_equal(pn_problem_material(problem, first),
                                                    pn_problem_material(problem, (size_t)i),
                                                    problem->plane_stress)) {
            first++;
        }
        materials->numbers[i] = first;
    }
}

pn_status pn_materials_init(pn_materials *materials, const pn_solid *solid, const pn_level *level,
                            pn_context *context) {
    const pn_problem *problem = level->problem;
    *materials = (pn_materials){.lattice = solid->lattice, .rounding = solid->rounding};
    if (problem->region_count >= PN_MAX_MATERIALS) {
        return pn_fail(&context->error, PN_INVALID, "/regions", "at most %d regions are allowed",
                       PN_MAX_MATERIALS - 1);
    }
    int count = materials->region_count = (int)problem->region_count;
    list_materials(materials, level);
    materials->of = pn_allocate(solid->lattice->size, 1);
    if (!materials->of) {
        return pn_fail_memory(&context->error, "the materials");
    }
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < count; i++) {
        status = pn_shape_open_region(level, (size_t)i, &materials->regions[i], &context->error);
    }
    if (status != PN_OK || count == 0) {
        return status;
    }
    status =
        pn_context_for(context, solid->lattice->size, 1024, paint, &(painting){materials, solid});
    if (status == PN_OK) {
        status = renumber(materials, problem, context);
    }
    return status == PN_OK ? settle_interfaces(materials, solid, context) : status;
}

void pn_materials_clear(pn_materials *materials) {
    for (int i = 0; i < materials->region_count; i++) {
        pn_shape_free(materials->regions[i]);
    }
    free(materials->of);
    *materials = (pn_materials){0};
}
