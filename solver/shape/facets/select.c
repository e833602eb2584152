/* From a set's name to its elements, or to the facets that it covers. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/hash.h"
#include "solver/input/span.h"
#include "solver/shape/facets/surface.h"

enum {
    MOST_NAMES_SHOWN = 6,
    LONGEST_NAME_SHOWN = 48,
};

/* A set's members, for looking up. */
typedef struct members {
    bool *elements; /* only those that make up the part */
    bool *nodes;
    pn_hash faces; /* sides, and elements that are themselves faces */
    bool has_elements, has_nodes;
} members;

typedef enum rule {
    BY_FACES,
    BY_ALL_NODES_AND_ELEMENTS,
    BY_ALL_NODES,
    BY_CORNERS,
    BY_ELEMENTS,
} rule;

uint64_t pn_facets_face_key(const int32_t *corners, int count) {
    uint64_t key = 0;
    for (int i = 0; i < count; i++) {
        key += i == 0 || corners[i] != corners[i - 1] ? pn_hash_mix(0, (uint64_t)corners[i]) : 0;
    }
    return key;
}

static pn_excerpt shown(const char *name) {
    return pn_excerpt_of(name, strlen(name), LONGEST_NAME_SHOWN);
}

static void refuse_name(const pn_mesh *mesh, const char *name, pn_error *error) {
    const pn_mesh_set *sets = mesh->sets.items;
    pn_guess guess = {name};
    pn_excerpt excerpts[MOST_NAMES_SHOWN];
    const char *names[MOST_NAMES_SHOWN];
    size_t count = 0;
    for (int64_t i = 0; i < mesh->sets.count; i++) {
        pn_guess_offer(&guess, sets[i].name);
        if (!sets[i].is_internal && count++ < MOST_NAMES_SHOWN) {
            excerpts[count - 1] = shown(sets[i].name);
            names[count - 1] = excerpts[count - 1].text;
        }
    }
    if (count == 0) {
        pn_error_set(error, PN_INVALID, "",
                     "the file has no set \"%s\", and no named sets at all. "
                     "Pick a face by a point that is \"near\" it",
                     shown(name).text);
        return;
    }
    pn_error_set(error, PN_INVALID, "", "the file has no set \"%s\"%s%s%s Use %s%s",
                 shown(name).text, guess.best ? "; did you mean \"" : ".",
                 guess.best ? guess.best : "", guess.best ? "\"?" : "",
                 pn_alternatives(names, count < MOST_NAMES_SHOWN ? count : MOST_NAMES_SHOWN).text,
                 count > MOST_NAMES_SHOWN ? ", or another that the file's document lists" : "");
}

/* A name in the same case is preferred. */
static const pn_mesh_set *find_set(const pn_mesh *mesh, const char *name) {
    const pn_mesh_set *sets = mesh->sets.items;
    const pn_mesh_set *found = nullptr;
    for (int64_t i = 0; i < mesh->sets.count; i++) {
        if (strcmp(sets[i].name, name) == 0) {
            return &sets[i];
        }
        found = !found && pn_span_is(pn_span_of(name), sets[i].name) ? &sets[i] : found;
    }
    return found;
}

static int64_t element_count(const pn_input *input) {
    return input->kind == PN_INPUT_POINTS ? input->cells.keys.count : input->mesh.elements.count;
}

static bool makes_up_part(const pn_input *input, int64_t element) {
    return input->kind == PN_INPUT_POINTS ||
           pn_mesh_dimension_of(&input->mesh, element) ==
               (input->kind == PN_INPUT_MESH ? input->dimension : 2);
}

static bool add_face(members *found, const pn_mesh *mesh, int32_t code) {
    pn_mesh_face face = pn_mesh_face_of(mesh, code);
    return pn_hash_put(&found->faces, pn_facets_face_key(face.corners, face.corner_count), 0);
}

static bool add_member(members *found, const pn_input *input, pn_member_kind kind, int32_t member) {
    if (kind == PN_MEMBER_NODE) {
        found->has_nodes = found->nodes[member] = true;
    } else if (kind == PN_MEMBER_SIDE) {
        return add_face(found, &input->mesh, member);
    } else if (makes_up_part(input, member)) {
        found->has_elements = found->elements[member] = true;
    } else if (pn_mesh_dimension_of(&input->mesh, member) == input->dimension - 1) {
        return add_face(found, &input->mesh, member * PN_SIDE_CODES + PN_SIDE_ITSELF);
    }
    return true;
}

/* The caller clears `found` whatever the outcome. */
static pn_status find_members(const pn_input *input, const char *name, members *found,
                              pn_error *error) {
    const pn_mesh_set *set = find_set(&input->mesh, name);
    if (!set) {
        refuse_name(&input->mesh, name, error);
        return PN_INVALID;
    }
    found->elements = pn_allocate(element_count(input), sizeof *found->elements);
    found->nodes = pn_allocate(input->mesh.nodes.count, sizeof *found->nodes);
    bool has_memory = found->elements && found->nodes;
    for (int kind = 0; kind < PN_MEMBER_KINDS; kind++) {
        for (int64_t i = 0; i < set->members[kind].count && has_memory; i++) {
            has_memory =
                add_member(found, input, kind, ((const int32_t *)set->members[kind].items)[i]);
        }
    }
    return has_memory ? PN_OK : pn_fail_memory(error, "a set");
}

static void clear_members(members *found) {
    free(found->elements);
    free(found->nodes);
    pn_hash_clear(&found->faces);
}

static bool has_all(const members *found, const int32_t *nodes, int count) {
    for (int i = 0; i < count; i++) {
        if (nodes[i] >= 0 && !found->nodes[nodes[i]]) {
            return false;
        }
    }
    return true;
}

/* A set of nodes alone stands for the elements that have all their nodes in it. */
static bool take_members(pn_facets_work *work, const members *found) {
    const pn_input *input = work->facets->input;
    bool has_any = false;
    for (int64_t e = 0; e < element_count(input); e++) {
        work->taken[e] = found->has_elements
                             ? found->elements[e]
                             : found->has_nodes && makes_up_part(input, e) &&
                                   has_all(found, pn_mesh_nodes_of(&input->mesh, e),
                                           pn_mesh_element(&input->mesh, e)->node_count);
        has_any |= work->taken[e];
    }
    return has_any;
}

pn_status pn_facets_take(pn_facets_work *work) {
    const pn_input *input = work->facets->input;
    const char *name = work->options->set;
    work->taken = pn_allocate(element_count(input), sizeof *work->taken);
    if (!work->taken) {
        return PN_NO_MEMORY;
    }
    if (!name) {
        for (int64_t e = 0; e < element_count(input); e++) {
            work->taken[e] = makes_up_part(input, e);
        }
        return PN_OK;
    }
    members found = {};
    pn_status status = find_members(input, name, &found, work->error);
    if (status == PN_OK && !take_members(work, &found)) {
        status = pn_fail(work->error, PN_INVALID, "",
                         "the set \"%s\" holds no whole elements of the "
                         "part, so it has no volume",
                         shown(name).text);
    }
    clear_members(&found);
    return status;
}

static bool covers(const pn_input *input, const members *found, rule way, int32_t origin) {
    bool has_element =
        found->elements[input->kind == PN_INPUT_POINTS ? origin : origin / PN_SIDE_CODES];
    if (way == BY_ELEMENTS) {
        return has_element;
    }
    pn_mesh_face face = pn_mesh_face_of(&input->mesh, origin);
    if (way == BY_FACES) {
        return pn_hash_get(&found->faces, pn_facets_face_key(face.corners, face.corner_count)) !=
               PN_HASH_ABSENT;
    }
    return has_all(found, face.corners, face.corner_count) &&
           (way == BY_CORNERS || has_all(found, face.middles, face.corner_count)) &&
           (way != BY_ALL_NODES_AND_ELEMENTS || has_element);
}

/* Chooses nothing, and is false, if all that the rule covers is buried. */
static bool choose(const pn_facets *facets, const members *found, rule way, bool *chosen) {
    bool shows = false;
    for (int32_t f = 0; f < facets->entries.count && !shows; f++) {
        shows = (!facets->exposure || facets->exposure[f] != PN_BURIED) &&
                covers(facets->input, found, way, pn_facets_entry(facets, f)->origin);
    }
    for (int32_t f = 0; f < facets->entries.count && shows; f++) {
        chosen[f] |= covers(facets->input, found, way, pn_facets_entry(facets, f)->origin);
    }
    return shows;
}

/* The narrowest kind of member decides. For a face, Abaqus/CAE writes its nodes and the elements
 * behind it under one name, and those elements reach round its edges. */
static bool choose_members(const pn_facets *facets, const members *found, bool *chosen) {
    if (found->faces.count > 0) {
        return choose(facets, found, BY_FACES, chosen);
    }
    if (!found->has_nodes) {
        return choose(facets, found, BY_ELEMENTS, chosen);
    }
    return choose(facets, found, BY_ALL_NODES_AND_ELEMENTS, chosen) ||
           choose(facets, found, BY_ALL_NODES, chosen) || choose(facets, found, BY_CORNERS, chosen);
}

pn_status pn_facets_select_set(const pn_facets *facets, const char *name, bool *chosen,
                               pn_error *error) {
    members found = {};
    pn_status status = find_members(facets->input, name, &found, error);
    if (status == PN_OK && !choose_members(facets, &found, chosen)) {
        status = pn_fail(error, PN_INVALID, "",
                         "the set \"%s\" covers no face of the part's surface: "
                         "it is empty, lies inside, or holds only points or edges",
                         shown(name).text);
    }
    clear_members(&found);
    return status;
}

void pn_facets_select_patch(const pn_facets *facets, const double point[3], bool *chosen) {
    int32_t patch = facets->patches[pn_facets_nearest(facets, point).facet];
    for (int32_t f = 0; f < facets->entries.count; f++) {
        chosen[f] |= facets->patches[f] == patch;
    }
}
