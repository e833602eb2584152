#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "solver/base/decimal.h"
#include "solver/base/memory.h"
#include "solver/shape/facets/surface.h"

/* As shares of the part's size. Files often have only six digits. */
constexpr double TOUCHING = 1e-5;
constexpr double MOST_NOISE = 1e-4;
constexpr double NO_THICKNESS = 1e-9;

constexpr double ROUNDING = 32 * DBL_EPSILON;
constexpr double SMALLEST_SIZE = 1e-25;
constexpr double LARGEST_COORDINATE = 1e30;
constexpr double FARTHEST = 1e8; /* from the origin, in sizes */

void pn_facets_add(pn_facets *facets, int32_t a, int32_t b, int32_t c, int32_t origin,
                   bool is_reversed) {
    pn_facet_entry entry = {{is_reversed ? b : a, is_reversed ? a : b, c}, origin};
    if (facets->dimension == 2) {
        entry.vertices[2] = entry.vertices[1];
    }
    facets->entries.incomplete |= facets->entries.count >= PN_MOST_FACETS;
    if (a != b && (facets->dimension == 2 || (b != c && c != a))) {
        pn_list_push(&facets->entries, entry);
    }
}

pn_vec pn_facets_place(const pn_facets_work *work, pn_vec point) {
    pn_vec placed = {{0}};
    for (int k = 0; k < work->facets->dimension; k++) {
        placed.at[k] = work->options->scale[k] * point.at[k] + work->options->shift[k];
    }
    return placed;
}

pn_point_text pn_facets_point_text(const pn_facets_work *work, pn_vec point) {
    constexpr double SHOWN_DIGITS = 5;
    pn_decimal parts[3] = {{""}, {""}, {""}};
    for (int k = 0; k < work->facets->dimension; k++) {
        double scale = work->options->scale[k];
        double per_unit = pow(10, SHOWN_DIGITS - ceil(log10(work->facets->size / fabs(scale))));
        double value = (point.at[k] - work->options->shift[k]) / scale;
        parts[k] = pn_decimal_of(round(value * per_unit) / per_unit + 0.0);
    }
    pn_point_text place;
    snprintf(place.text, sizeof place.text, "(%.26s, %.26s%s%.26s)", parts[0].text, parts[1].text,
             parts[2].text[0] ? ", " : "", parts[2].text);
    return place;
}

/* Takes the lengths that count as small from the box. */
static pn_status measure(pn_facets_work *work, pn_vec_box box) {
    pn_facets *facets = work->facets;
    double farthest = 0;
    double farthest_in_file = 0;
    for (int k = 0; k < facets->dimension; k++) {
        double shift = work->options->shift[k];
        farthest = fmax(farthest, fmax(fabs(box.low.at[k]), fabs(box.high.at[k])));
        farthest_in_file =
            fmax(farthest_in_file, fmax(fabs(box.low.at[k] - shift), fabs(box.high.at[k] - shift)));
    }
    facets->box = box;
    facets->size = pn_vec_box_size(&box);
    if (!(facets->size >= SMALLEST_SIZE)) {
        return pn_fail(work->error, PN_INVALID, "", "the part has no volume");
    }
    if (farthest > LARGEST_COORDINATE || farthest > FARTHEST * facets->size) {
        return pn_fail(work->error, PN_INVALID, "",
                       "the part lies too far from the origin to compute with");
    }
    facets->rounding = ROUNDING * (facets->size + farthest);
    facets->noise = fmin(FLT_EPSILON * farthest_in_file, MOST_NOISE * facets->size);
    facets->tolerance = TOUCHING * facets->size + 2 * facets->noise;
    return PN_OK;
}

static pn_status measure_facets(pn_facets_work *work) {
    pn_vec_box box = pn_vec_box_empty();
    for (int64_t f = 0; f < work->facets->entries.count; f++) {
        pn_triangle triangle = pn_facets_triangle(work->facets, f);
        for (int i = 0; i < 3; i++) {
            pn_vec_box_add(&box, triangle.corners[i]);
        }
    }
    return measure(work, box);
}

static pn_status place_nodes(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    const pn_mesh *mesh = &facets->input->mesh;
    pn_list_append(&facets->vertices, mesh->nodes.items, mesh->nodes.count, sizeof(pn_vec));
    if (facets->vertices.incomplete) {
        return PN_NO_MEMORY;
    }
    pn_vec *vertices = facets->vertices.items;
    for (int64_t i = 0; i < facets->vertices.count; i++) {
        vertices[i] = pn_facets_place(work, vertices[i]);
    }
    pn_vec_box box = pn_vec_box_empty();
    for (int64_t e = 0; e < mesh->elements.count; e++) {
        for (int i = 0; work->taken[e] && i < pn_mesh_element(mesh, e)->node_count; i++) {
            pn_vec_box_add(&box, vertices[pn_mesh_nodes_of(mesh, e)[i]]);
        }
    }
    return measure(work, box);
}

static pn_status make_facets(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    bool has_nodes = facets->input->kind != PN_INPUT_POINTS;
    pn_status status = has_nodes ? place_nodes(work) : pn_facets_from_cells(work);
    if (status == PN_OK && has_nodes) {
        status = pn_facets_from_elements(work);
    }
    return facets->entries.incomplete || facets->vertices.incomplete ? PN_NO_MEMORY : status;
}

static pn_status build_tree(pn_facets_work *work) {
    pn_facets *facets = work->facets;
    const int32_t *shells = work->shell_count > 1 ? work->shells : nullptr;
    return pn_tree_build(&facets->tree, facets->vertices.items, facets->entries.items, shells,
                         pn_facets_count(facets))
               ? PN_OK
               : PN_NO_MEMORY;
}

static pn_status check_volume(pn_facets_work *work) {
    const pn_facets *facets = work->facets;
    if (facets->volume > NO_THICKNESS * pow(facets->size, facets->dimension)) {
        return PN_OK;
    }
    return pn_fail(work->error, PN_INVALID, "",
                   "the part has no volume: its surface encloses nothing");
}

static pn_status check_options(pn_facets_work *work) {
    const pn_facets *facets = work->facets;
    if (facets->input->kind == PN_INPUT_ARRAY) {
        return pn_fail(work->error, PN_INVALID, "",
                       "the file holds an array, not a shape. Name it "
                       "in \"arrays\", and write the shape as a formula, such as \"scan > 0\"");
    }
    for (int k = 0; k < facets->dimension; k++) {
        if (!isnormal(work->options->scale[k]) || !isfinite(work->options->shift[k])) {
            return pn_fail(work->error, PN_INVALID, "",
                           "the scale and the shift must be finite, and the scale not 0");
        }
    }
    return PN_OK;
}

pn_status pn_facets_build(const pn_input *input, const pn_facets_options *options,
                          pn_notes *warnings, pn_facets **facets, pn_error *error) {
    static const pn_facets_options AS_IT_STANDS = {.scale = {1, 1, 1}};
    static pn_status (*const steps[])(pn_facets_work *) = {check_options,
                                                           pn_facets_take,
                                                           make_facets,
                                                           measure_facets,
                                                           pn_facets_close,
                                                           measure_facets,
                                                           build_tree,
                                                           pn_facets_nest,
                                                           pn_facets_smooth,
                                                           pn_facets_find_contacts,
                                                           pn_facets_build_octree,
                                                           pn_facets_expose,
                                                           check_volume};
    *facets = nullptr;
    pn_facets_work work = {.facets = pn_allocate(1, sizeof(pn_facets)),
                           .options = options ? options : &AS_IT_STANDS,
                           .warnings = warnings,
                           .error = error};
    if (!work.facets) {
        return pn_fail_memory(error, "the part's surface");
    }
    work.facets->input = input;
    work.facets->dimension = input->dimension;
    pn_status status = PN_OK;
    for (size_t i = 0; i < PN_COUNT(steps) && status == PN_OK; i++) {
        status = steps[i](&work);
    }
    free(work.taken);
    free(work.twins);
    free(work.shells);
    free(work.touched);
    if (status != PN_OK) {
        pn_facets_free(work.facets);
        return status == PN_NO_MEMORY ? pn_fail_memory(error, "the part's surface") : status;
    }
    *facets = work.facets;
    return PN_OK;
}

void pn_facets_free(pn_facets *facets) {
    if (!facets) {
        return;
    }
    pn_list_clear(&facets->vertices);
    pn_list_clear(&facets->entries);
    free(facets->patches);
    free(facets->bends);
    pn_tree_clear(&facets->tree);
    pn_list_clear(&facets->octree.codes);
    pn_list_clear(&facets->octree.slabs);
    free(facets->gaps);
    free(facets->exposure);
    pn_list_clear(&facets->pieces);
    free(facets);
}

int32_t pn_facets_count(const pn_facets *facets) {
    return (int32_t)facets->entries.count;
}

double pn_facets_volume(const pn_facets *facets) {
    return facets->volume;
}

void pn_facets_bounds(const pn_facets *facets, double low[3], double high[3]) {
    for (int k = 0; k < 3; k++) {
        low[k] = facets->box.low.at[k];
        high[k] = facets->box.high.at[k];
    }
}

double pn_facets_noise(const pn_facets *facets) {
    return facets->noise;
}

double pn_facets_bytes(const pn_facets *facets) {
    size_t by_facet = sizeof(pn_facet_entry) + sizeof *facets->patches + 3 * sizeof *facets->bends +
                      sizeof *facets->tree.order + sizeof *facets->gaps + sizeof *facets->exposure;
    return (double)(facets->entries.count * by_facet + facets->vertices.count * sizeof(pn_vec) +
                    facets->tree.nodes.count * sizeof(pn_tree_node) +
                    facets->octree.codes.count * sizeof(uint32_t) +
                    facets->octree.slabs.count * sizeof(pn_slab) +
                    facets->pieces.count * sizeof(pn_facet_piece));
}
