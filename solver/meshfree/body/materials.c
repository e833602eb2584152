#include "solver/meshfree/body/materials.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/problem/check/faults.h"
#include "solver/shape/nodes.h"

void pn_materials_classify(const pn_materials *materials, int count, double (*points)[3],
                           uint8_t *numbers) {
    memset(numbers, 0, (size_t)count);
    for (int region = materials->region_count - 1; region >= 0; region--) {
        uint8_t sides[PN_POINTS_AT_ONCE];
        pn_shape_classify(materials->regions[region], count, points, sides);
        for (int k = 0; k < count; k++) {
            numbers[k] = sides[k] == PN_INSIDE ? materials->numbers[region + 1] : numbers[k];
        }
    }
}

int pn_material_at(const pn_materials *materials, const double place[3]) {
    if (materials->region_count == 0) {
        return 0;
    }
    double points[1 + PN_MAX_CORNERS][3];
    int count =
        pn_lattice_surround(materials->lattice, place, materials->lattice->rounding, points);
    for (int region = 0; region < materials->region_count; region++) {
        uint8_t sides[1 + PN_MAX_CORNERS];
        pn_shape_classify(materials->regions[region], count, points, sides);
        if (memchr(sides, PN_INSIDE, (size_t)count)) {
            return materials->numbers[region + 1];
        }
    }
    return 0;
}

/* Leaves 1 + the region in `of`, at the nodes that it is the first to hold. */
static pn_status assign_region(pn_materials *materials, int region, const uint8_t *inside,
                               uint8_t *sides, pn_context *context) {
    const pn_lattice *lattice = materials->lattice;
    const pn_shape *shape = materials->regions[region];
    pn_status status =
        pn_shape_at_nodes(shape, &lattice->grid, &lattice->box, PN_ANY_VALUE, sides, context);
    if (status != PN_OK) {
        return status;
    }
    bool is_used = false;
    for (pn_node node = 0; node < lattice->size; node++) {
        if (!inside[node] || materials->of[node] != 0 || sides[node] == PN_OUTSIDE) {
            continue;
        }
        if (sides[node] == PN_UNDEFINED) {
            double place[3];
            double point[3];
            pn_lattice_node_place(lattice, node, place);
            pn_lattice_point(lattice, place, point);
            return pn_shape_require_defined(shape, point, &context->error);
        }
        materials->of[node] = (uint8_t)(region + 1);
        is_used = true;
    }
    if (!is_used) {
        pn_notes_add(&context->warnings, pn_path_of("/regions/%d/where", region).text,
                     "region %d holds no node, so its material is not used: it is outside the "
                     "body, too thin for the grid, or covered by an earlier region",
                     region);
    }
    return PN_OK;
}

static void warn_if_covered(const pn_materials *materials, const uint8_t *inside,
                            pn_context *context) {
    for (pn_node node = 0; node < materials->lattice->size; node++) {
        if (inside[node] && materials->of[node] == 0) {
            return;
        }
    }
    pn_notes_add(&context->warnings, "/material",
                 "the regions hold every node, so the job's own material is not used. Check their "
                 "sizes and units, or make one region's material the job's own");
}

pn_status pn_materials_assign(pn_materials *materials, const uint8_t *inside, pn_context *context) {
    pn_node size = materials->lattice->size;
    materials->of = pn_allocate(size, 1);
    uint8_t *sides = pn_allocate(size, 1);
    pn_status status =
        materials->of && sides ? PN_OK : pn_fail_memory(&context->error, "the materials");
    for (int i = 0; status == PN_OK && i < materials->region_count; i++) {
        status = assign_region(materials, i, inside, sides, context);
    }
    for (pn_node node = 0; status == PN_OK && materials->region_count > 0 && node < size; node++) {
        materials->of[node] = materials->numbers[materials->of[node]];
    }
    if (status == PN_OK && materials->region_count > 0) {
        warn_if_covered(materials, inside, context);
    }
    free(sides);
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

pn_status pn_materials_open(pn_materials *materials, const pn_lattice *lattice,
                            const pn_level *level, pn_error *error) {
    *materials = (pn_materials){.lattice = lattice};
    if (level->problem->region_count >= PN_MAX_MATERIALS) {
        return pn_fail(error, PN_INVALID, "/regions", "at most %d regions are allowed",
                       PN_MAX_MATERIALS - 1);
    }
    materials->region_count = (int)level->problem->region_count;
    list_materials(materials, level);
    pn_status status = PN_OK;
    for (int i = 0; status == PN_OK && i < materials->region_count; i++) {
        status = pn_shape_open_region(level, (size_t)i, &materials->regions[i], error);
    }
    return status;
}

void pn_materials_clear(pn_materials *materials) {
    for (int i = 0; i < materials->region_count; i++) {
        pn_shape_free(materials->regions[i]);
    }
    free(materials->of);
    *materials = (pn_materials){};
}
