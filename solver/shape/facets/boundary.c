/* The boundary of a mesh: the sides of its elements, each turned outward, less those that cancel.
 * Every element's own boundary is closed, so the sum is closed whatever the mesh is like. */
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/surface.h"

constexpr double SAME_NODE = 1e-6; /* of the part's size */

enum {
    REVERSED = 1 << PN_SIDE_ITSELF, /* an element's flag, beside one for each side that stays */
};

/* A side's corners from the least one on, in the direction that puts the lesser neighbour next. */
typedef struct side_key {
    int32_t corners[4];
    int32_t sign; /* 1 if that direction faces outward, -1 if inward; 0 if the side has collapsed */
    int32_t code;
} side_key;

typedef struct boundary {
    pn_facets_work *work;
    const pn_mesh *mesh;
    int32_t *welded; /* by node */
    uint8_t *flags;  /* by element */
    int64_t *ends;   /* by node: where the sides whose least corner it is end in `codes` */
    int32_t *codes;
} boundary;

static side_key key_of(const boundary *search, int32_t code) {
    pn_mesh_face face = pn_mesh_face_of(search->mesh, code);
    int32_t ring[4] = {};
    int count = 0;
    int least = 0;
    for (int i = 0; i < face.corner_count; i++) {
        int32_t node = search->welded[face.corners[i]];
        if (node != search->welded[face.corners[(i + 1) % face.corner_count]]) {
            least = count > 0 && node < ring[least] ? count : least;
            ring[count++] = node;
        }
    }
    side_key key = {{-1, -1, -1, -1}, 0, code};
    if (count == 0 || count < search->work->facets->dimension ||
        (count == 4 && (ring[0] == ring[2] || ring[1] == ring[3]))) {
        return key;
    }
    bool runs_on =
        count == 2 ? least == 0 : ring[(least + 1) % count] < ring[(least + count - 1) % count];
    for (int i = 0; i < count; i++) {
        key.corners[i] = ring[(least + (runs_on ? i : count - i)) % count];
    }
    key.sign = runs_on == !(search->flags[code / PN_SIDE_CODES] & REVERSED) ? 1 : -1;
    return key;
}

/* A positive multiple of the volume that the sides enclose as they run. */
static double signed_volume(const boundary *search, int32_t element) {
    const pn_facets *facets = search->work->facets;
    pn_vec apex = pn_facets_vertex(facets, pn_mesh_nodes_of(search->mesh, element)[0]);
    double volume = 0;
    for (int side = 0; side < pn_mesh_side_count(search->mesh, element); side++) {
        pn_mesh_face face = pn_mesh_face_of(search->mesh, element * PN_SIDE_CODES + side);
        pn_vec x[4];
        for (int i = 0; i < 4; i++) {
            int corner = i < face.corner_count ? i : face.corner_count - 1;
            x[i] = pn_vec_sub(pn_facets_vertex(facets, face.corners[corner]), apex);
        }
        pn_vec centre = pn_vec_add(pn_vec_add(x[0], x[1]), pn_vec_add(x[2], x[3]));
        pn_vec area = pn_vec_cross(pn_vec_sub(x[2], x[0]), pn_vec_sub(x[3], x[1]));
        volume +=
            face.corner_count == 2 ? pn_vec_cross(x[0], x[1]).at[2] : pn_vec_dot(centre, area);
    }
    return volume;
}

static pn_status weld_nodes(boundary *search) {
    const pn_mesh *mesh = search->mesh;
    const pn_facets *facets = search->work->facets;
    bool *is_used = pn_allocate(mesh->nodes.count, sizeof *is_used);
    if (!is_used) {
        return PN_NO_MEMORY;
    }
    for (int32_t e = 0; e < mesh->elements.count; e++) {
        for (int i = 0; search->work->taken[e] && i < pn_mesh_element(mesh, e)->node_count; i++) {
            is_used[pn_mesh_nodes_of(mesh, e)[i]] = true;
        }
    }
    double moved = pn_facets_weld(facets, is_used, SAME_NODE * facets->size, search->welded);
    free(is_used);
    if (moved >= 0) {
        pn_notes_add(search->work->warnings, "",
                     "nodes that coincide are merged, so the elements "
                     "there are joined, and a seam between them is no crack");
    }
    return isnan(moved) ? PN_NO_MEMORY : PN_OK;
}

/* The first pass counts the sides at each node, and the second lists them. */
static void list_sides(boundary *search) {
    for (int32_t e = 0; e < search->mesh->elements.count; e++) {
        for (int side = 0; search->work->taken[e] && side < pn_mesh_side_count(search->mesh, e);
             side++) {
            side_key key = key_of(search, e * PN_SIDE_CODES + side);
            if (key.sign != 0 && search->codes) {
                search->codes[search->ends[key.corners[0]]++] = key.code;
            } else if (key.sign != 0) {
                search->ends[key.corners[0] + 1]++;
            }
        }
    }
}

static int compare_keys(const void *a, const void *b) {
    const side_key *first = a;
    const side_key *second = b;
    for (int i = 1; i < 4; i++) {
        if (first->corners[i] != second->corners[i]) {
            return first->corners[i] < second->corners[i] ? -1 : 1;
        }
    }
    return 0;
}

static void keep_uncancelled(boundary *search, side_key *keys, int64_t count) {
    qsort(keys, (size_t)count, sizeof *keys, compare_keys);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        int sum = 0;
        for (; end < count && compare_keys(&keys[first], &keys[end]) == 0; end++) {
            sum += keys[end].sign;
        }
        for (int64_t i = first; i < end; i++) {
            if (sum * keys[i].sign > 0) {
                sum -= keys[i].sign;
                search->flags[keys[i].code / PN_SIDE_CODES] |= 1 << keys[i].code % PN_SIDE_CODES;
            }
        }
    }
}

static pn_status flag_sides(boundary *search) {
    const pn_mesh *mesh = search->mesh;
    for (int32_t e = 0; e < mesh->elements.count; e++) {
        search->flags[e] = search->work->taken[e] && signed_volume(search, e) < 0 ? REVERSED : 0;
    }
    list_sides(search);
    int64_t most = 0;
    for (int64_t node = 0; node < mesh->nodes.count; node++) {
        most = search->ends[node + 1] > most ? search->ends[node + 1] : most;
        search->ends[node + 1] += search->ends[node];
    }
    search->codes = pn_allocate(search->ends[mesh->nodes.count], sizeof *search->codes);
    side_key *keys = search->codes ? pn_allocate(most, sizeof *keys) : nullptr;
    if (!keys) {
        return PN_NO_MEMORY;
    }
    list_sides(search);
    for (int64_t node = 0, next = 0; node < mesh->nodes.count; node++) {
        int64_t count = 0;
        while (next < search->ends[node]) {
            keys[count++] = key_of(search, search->codes[next++]);
        }
        keep_uncancelled(search, keys, count);
    }
    free(keys);
    return PN_OK;
}

static pn_status find_boundary(boundary *search, pn_list *faces) {
    const pn_mesh *mesh = search->mesh;
    search->welded = pn_allocate(mesh->nodes.count, sizeof *search->welded);
    search->flags = pn_allocate(mesh->elements.count, sizeof *search->flags);
    search->ends = pn_allocate(mesh->nodes.count + 1, sizeof *search->ends);
    if (!search->welded || !search->flags || !search->ends || weld_nodes(search) != PN_OK ||
        flag_sides(search) != PN_OK) {
        return PN_NO_MEMORY;
    }
    for (int32_t e = 0; e < mesh->elements.count; e++) {
        for (int side = 0; side < PN_SIDE_ITSELF; side++) {
            if (search->flags[e] & 1 << side) {
                pn_boundary_face face = {e * PN_SIDE_CODES + side, search->flags[e] & REVERSED};
                pn_list_push(faces, face);
            }
        }
    }
    return PN_OK;
}

pn_status pn_facets_from_elements(pn_facets_work *work) {
    const pn_input *input = work->facets->input;
    boundary search = {work, &input->mesh};
    pn_list faces = {};
    pn_status status = input->kind == PN_INPUT_MESH ? find_boundary(&search, &faces) : PN_OK;
    for (int32_t e = 0; input->kind == PN_INPUT_SURFACE && e < input->mesh.elements.count; e++) {
        pn_boundary_face face = {e * PN_SIDE_CODES + PN_SIDE_ITSELF, false};
        pn_list_append(&faces, &face, work->taken[e], sizeof face);
    }
    free(search.flags);
    free(search.ends);
    free(search.codes);
    if (status == PN_OK) {
        status =
            faces.incomplete ? PN_NO_MEMORY : pn_facets_from_faces(work, &faces, search.welded);
    }
    free(search.welded);
    pn_list_clear(&faces);
    return status;
}
