#include "solver/shape/facets/edges.h"

#include <stdlib.h>

#include "solver/base/memory.h"

enum {
    SHORT_LIST = 24 /* that insertion sorts faster than qsort */
};

static int compare_items(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void sort(uint64_t *items, int32_t count) {
    if (count > SHORT_LIST) {
        qsort(items, (size_t)count, sizeof *items, compare_items);
        return;
    }
    for (int32_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        int32_t j = i;
        for (; j > 0 && items[j - 1] > item; j--) {
            items[j] = items[j - 1];
        }
        items[j] = item;
    }
}

/* Counts the half-edges at each vertex, or lists them. In 2D a segment's end counts as rising. */
static void distribute(pn_edges *edges, const pn_facets *facets, bool lists) {
    for (int32_t f = 0; f < facets->entries.count; f++) {
        const int32_t *vertices = pn_facets_entry(facets, f)->vertices;
        for (int side = 0; side < facets->dimension; side++) {
            int32_t from = vertices[side];
            int32_t to = facets->dimension == 2 ? from : vertices[(side + 1) % 3];
            bool rises = facets->dimension == 2 ? side == 1 : from < to;
            int32_t low = rises ? from : to;
            uint64_t high = (uint64_t)(rises ? to : from);
            if (lists) {
                edges->items[edges->ends[low]++] =
                    high << 32 | (uint64_t)(3 * f + side) << 1 | rises;
            } else {
                edges->ends[low + 1]++;
            }
        }
    }
}

pn_status pn_edges_list(pn_edges *edges, const pn_facets *facets) {
    pn_edges_clear(edges);
    edges->ends = pn_allocate(facets->vertices.count + 1, sizeof *edges->ends);
    edges->items = pn_allocate(facets->dimension * facets->entries.count, sizeof *edges->items);
    if (!edges->ends || !edges->items) {
        return PN_NO_MEMORY;
    }
    edges->vertex_count = (int32_t)facets->vertices.count;
    distribute(edges, facets, false);
    for (int32_t v = 0; v < edges->vertex_count; v++) {
        edges->ends[v + 1] += edges->ends[v];
    }
    distribute(edges, facets, true);
    for (int32_t v = 0, first = 0; v < edges->vertex_count; first = edges->ends[v++]) {
        sort(edges->items + first, edges->ends[v] - first);
    }
    return PN_OK;
}

void pn_edges_clear(pn_edges *edges) {
    free(edges->ends);
    free(edges->items);
    *edges = (pn_edges){};
}

bool pn_edges_next(const pn_edges *edges, pn_edge *edge) {
    int64_t first = edge->items ? edge->items - edges->items + edge->count : 0;
    while (edge->low < edges->vertex_count && first >= edges->ends[edge->low]) {
        edge->low++;
    }
    if (edge->low == edges->vertex_count) {
        return false;
    }
    *edge = (pn_edge){edge->low, (int32_t)(edges->items[first] >> 32), edges->items + first};
    while (first + edge->count < edges->ends[edge->low] &&
           (int32_t)(edges->items[first + edge->count] >> 32) == edge->high) {
        edge->balance += edges->items[first + edge->count++] & 1 ? 1 : -1;
    }
    return true;
}
