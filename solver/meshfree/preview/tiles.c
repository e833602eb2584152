#include "solver/meshfree/preview/tiles.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/meshfree/conditions/boundary.h"
#include "solver/meshfree/preview/outline.h"

/* The cosine of the widest angle between a tile's largest face and another. */
constexpr double LEAST_ALIGNMENT = 0.9;

typedef struct labelled_face {
    pn_tile_label label;
    double normal[3];
    double area;
    bool is_taken;
} labelled_face;

typedef struct tiler {
    pn_tiling *tiling;
    const pn_body *body;
    const pn_cells *cells;
    pn_rules rules;
    pn_list faces; /* those of one cell */
    pn_outline outline;
} tiler;

typedef struct corner {
    double place[3];
} corner;

/* The body's own labels will not do, since regions of equal materials share one. */
static int region_at(const pn_body *body, pn_node node) {
    double place[3];
    double point[3];
    pn_lattice_node_place(&body->lattice, node, place);
    pn_lattice_point(&body->lattice, place, point);
    for (int i = 0; i < body->materials.region_count && body->solid.inside[node]; i++) {
        if (pn_shape_holds(body->materials.regions[i], point)) {
            return i;
        }
    }
    return PN_NO_REGION;
}

static pn_status find_regions(pn_tiling *tiling, const pn_body *body, pn_error *error) {
    if (body->materials.region_count == 0) {
        return PN_OK;
    }
    tiling->regions = pn_allocate(body->lattice.size, sizeof *tiling->regions);
    if (!tiling->regions) {
        return pn_fail_memory(error, "the regions");
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        tiling->regions[node] = region_at(body, node);
    }
    return PN_OK;
}

static pn_status label_face(tiler *self, pn_face_site site, pn_error *error) {
    pn_site_geometry measured = pn_site_measure(self->body, self->cells, &site);
    unsigned surfaces = measured.geometry.surfaces;
    const int *regions = self->tiling->regions;
    labelled_face face = {
        {(int)surfaces, regions ? regions[self->cells->cut[site.cut].node] : PN_NO_REGION}};
    memcpy(face.normal, measured.geometry.area, sizeof face.normal);
    face.area = pn_normalise(face.normal);
    int *winners = face.label.conditions;
    pn_status status = pn_rules_match(&self->rules, surfaces, measured.point, winners, error);
    if (status == PN_OK) {
        status = pn_rules_match_partners(&self->rules, surfaces, measured.point, winners,
                                         winners + 3, error);
    }
    pn_list_push(&self->faces, face);
    return status;
}

static void add_tile(tiler *self, pn_node node, const pn_tile_label *label,
                     const pn_vertex *vertices, int64_t count) {
    const pn_lattice *lattice = &self->body->lattice;
    pn_surface_tile tile = {*label, self->tiling->corners.count, count};
    pn_list_push(&self->tiling->tiles, tile);
    for (int64_t k = 0; k < count; k++) {
        corner point;
        pn_lattice_node_place(lattice, node, point.place);
        for (int axis = 0; axis < lattice->dimension; axis++) {
            point.place[axis] += (double)vertices[k].at[axis] / PN_TICKS;
        }
        pn_list_push(&self->tiling->corners, point);
    }
}

/* In 2D a polygon is a strip along z, and its lower side is the outline of the body. */
static void add_polygon(tiler *self, pn_node node, const pn_tile_label *label) {
    const pn_vertex *vertices = self->outline.corners.items;
    int64_t count = self->outline.corners.count;
    if (self->body->lattice.dimension == 3) {
        if (count >= 3) {
            add_tile(self, node, label, vertices, count);
        }
        return;
    }
    int top = INT16_MIN;
    for (int64_t k = 0; k < count; k++) {
        top = vertices[k].at[2] > top ? vertices[k].at[2] : top;
    }
    for (int64_t k = 0; k < count; k++) {
        pn_vertex ends[2] = {vertices[k], vertices[(k + 1) % count]};
        if (ends[0].at[2] < top && ends[1].at[2] < top) {
            add_tile(self, node, label, ends, 2);
        }
    }
}

static const labelled_face *largest_left(const pn_list *list) {
    const labelled_face *faces = list->items;
    const labelled_face *largest = nullptr;
    for (int64_t i = 0; i < list->count; i++) {
        if (!faces[i].is_taken && (!largest || faces[i].area > largest->area)) {
            largest = &faces[i];
        }
    }
    return largest;
}

static bool belongs_with(const labelled_face *face, const labelled_face *seed) {
    return face == seed || (memcmp(&face->label, &seed->label, sizeof face->label) == 0 &&
                            pn_dot(face->normal, seed->normal) > LEAST_ALIGNMENT);
}

static void join_faces(tiler *self, const pn_cell *cell) {
    labelled_face *faces = self->faces.items;
    for (const labelled_face *seed; (seed = largest_left(&self->faces));) {
        for (int64_t i = 0; i < self->faces.count; i++) {
            if (!faces[i].is_taken && belongs_with(&faces[i], seed)) {
                faces[i].is_taken = true;
                pn_outline_add(&self->outline, &cell->faces[i].quad);
            }
        }
        while (pn_outline_take(&self->outline)) {
            add_polygon(self, cell->node, &seed->label);
        }
    }
}

static pn_status tile_cells(tiler *self, pn_error *error) {
    for (int32_t cut = 0; cut < self->cells->count; cut++) {
        const pn_cell *cell = &self->cells->cut[cut];
        self->faces.count = 0;
        for (int face = 0; face < cell->face_count; face++) {
            pn_status status = label_face(self, (pn_face_site){cut, face}, error);
            if (status != PN_OK) {
                return status;
            }
        }
        join_faces(self, cell);
    }
    if (self->faces.incomplete || pn_outline_is_incomplete(&self->outline) ||
        self->tiling->tiles.incomplete || self->tiling->corners.incomplete) {
        return pn_fail_memory(error, "the surface");
    }
    return PN_OK;
}

static int compare_tiles(const void *left, const void *right) {
    const pn_surface_tile *a = left;
    const pn_surface_tile *b = right;
    int order = memcmp(&a->label, &b->label, sizeof a->label);
    return order ? order : (a->first > b->first) - (a->first < b->first);
}

pn_status pn_tiling_build(pn_tiling *tiling, const pn_body *body, const pn_cells *cells,
                          pn_error *error) {
    tiler self = {tiling, body, cells};
    pn_status status = find_regions(tiling, body, error);
    if (status == PN_OK) {
        status = pn_rules_init(&self.rules, body->level, error);
    }
    if (status == PN_OK) {
        status = tile_cells(&self, error);
    }
    if (status == PN_OK && tiling->tiles.count > 0) {
        qsort(tiling->tiles.items, (size_t)tiling->tiles.count, sizeof(pn_surface_tile),
              compare_tiles);
    }
    pn_rules_clear(&self.rules);
    pn_list_clear(&self.faces);
    pn_outline_clear(&self.outline);
    return status;
}

void pn_tiling_clear(pn_tiling *tiling) {
    pn_list_clear(&tiling->tiles);
    pn_list_clear(&tiling->corners);
    free(tiling->regions);
    *tiling = (pn_tiling){};
}
