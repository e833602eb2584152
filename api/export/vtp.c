/* The body's surface with every field, as VTK polygonal data. A piece is one array's share of one
 * plane of the grid. Fields are extrapolated linearly from the nodes to the surface. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/export/contour.h"
#include "api/export/source.h"
#include "api/export/vtk.h"
#include "solver/base/memory.h"

typedef enum array_kind {
    FIELD,
    POINTS,
    CONNECTIVITY,
    OFFSETS,
} array_kind;

typedef struct surface_array {
    array_kind kind;
    pn_field field;
    int64_t item_bytes;
    const int64_t *firsts; /* the number of each plane's first item, and then their count */
} surface_array;

typedef struct surface_file {
    pn_buffer head;
    pn_contour contour;
    int64_t planes;
    int64_t *first_vertices;
    int64_t *first_triangles;
    surface_array arrays[PN_FIELD_COUNT + 3];
    int array_count;
} surface_file;

static void surface_file_free(void *state) {
    surface_file *file = state;
    pn_buffer_clear(&file->head);
    pn_contour_clear(&file->contour);
    free(file->first_vertices);
    free(file->first_triangles);
    free(file);
}

static void write_head(surface_file *file) {
    static const char *const openings[] = {
        [POINTS] = "      </PointData>\n      <Points>\n"
                   "        <DataArray type=\"Float64\" NumberOfComponents=\"3\"",
        [CONNECTIVITY] = "      </Points>\n      <Polys>\n"
                         "        <DataArray type=\"Int64\" Name=\"connectivity\"",
        [OFFSETS] = "        <DataArray type=\"Int64\" Name=\"offsets\"",
    };
    pn_buffer *out = &file->head;
    pn_buffer_print(out,
                    "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" "
                    "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n  <PolyData>\n"
                    "    <Piece NumberOfPoints=\"%" PRId64 "\" NumberOfPolys=\"%" PRId64 "\">\n"
                    "      <PointData Scalars=\"von_mises\" Vectors=\"displacement\">\n",
                    file->first_vertices[file->planes], file->first_triangles[file->planes]);
    int64_t offset = 0;
    for (int i = 0; i < file->array_count; i++) {
        const surface_array *array = &file->arrays[i];
        if (array->kind == FIELD) {
            pn_vtk_name_field(array->field, out);
        } else {
            pn_buffer_print(out, "%s", openings[array->kind]);
        }
        pn_buffer_print(out, " format=\"appended\" offset=\"%" PRId64 "\"/>\n", offset);
        offset += (int64_t)sizeof(uint64_t) + array->firsts[file->planes] * array->item_bytes;
    }
    pn_buffer_print(out, "      </Polys>\n    </Piece>\n  </PolyData>\n" PN_VTK_DATA);
}

static int64_t size_vtp(const pn_source *source, int64_t piece) {
    const surface_file *file = source->state;
    const surface_array *array = &file->arrays[piece / file->planes];
    int64_t plane = piece % file->planes;
    size_t framing = (piece == 0 ? file->head.size : 0) + (plane == 0 ? sizeof(uint64_t) : 0) +
                     (piece == source->pieces - 1 ? sizeof PN_VTK_TAIL - 1 : 0);
    return (int64_t)framing + (array->firsts[plane + 1] - array->firsts[plane]) * array->item_bytes;
}

static void find_point(const pn_selection *selection, const pn_vertex *vertex, double point[3]) {
    const pn_grid *grid = &selection->stored->frame.grid;
    int64_t index[3];
    pn_selection_index(selection, vertex->node, index);
    pn_grid_point(grid, index, point);
    point[vertex->axis] +=
        vertex->shift * (double)selection->stride * pn_grid_spacing(grid, vertex->axis);
}

static void find_values(pn_selection *selection, const pn_vertex *vertex, double *values) {
    pn_selection_read(selection, vertex->node, 1, values);
    if (vertex->behind < 0) {
        return;
    }
    double behind[6];
    pn_selection_read(selection, vertex->behind, 1, behind);
    for (int i = 0; i < pn_selection_components(selection); i++) {
        values[i] += fabs(vertex->shift) * (values[i] - behind[i]);
    }
    if (selection->field == PN_FIELD_VON_MISES) {
        values[0] = fmax(values[0], 0);
    } else if (selection->field == PN_FIELD_DAMAGE) {
        values[0] = fmin(fmax(values[0], 0), 1);
    }
}

static void write_plane(surface_file *file, const surface_array *array, int64_t plane,
                        pn_buffer *out) {
    pn_contour *contour = &file->contour;
    if (array->kind == OFFSETS) {
        for (int64_t i = array->firsts[plane]; i < array->firsts[plane + 1]; i++) {
            pn_buffer_append(out, &(int64_t){3 * (i + 1)}, sizeof(int64_t));
        }
        return;
    }
    if (array->kind == CONNECTIVITY) {
        pn_contour_find_triangles(contour, plane, file->first_vertices[plane]);
        if (contour->triangles.count > 0) {
            pn_buffer_append(out, contour->triangles.items,
                             (size_t)(contour->triangles.count * array->item_bytes));
        }
        return;
    }
    pn_contour_find_vertices(contour, plane);
    contour->selection->field = array->field;
    for (int64_t i = 0; i < contour->vertices.count; i++) {
        const pn_vertex *vertex = (const pn_vertex *)contour->vertices.items + i;
        double values[6] = {};
        if (array->kind == POINTS) {
            find_point(contour->selection, vertex, values);
        } else {
            find_values(contour->selection, vertex, values);
        }
        pn_buffer_append(out, values, (size_t)array->item_bytes);
    }
}

static void make_vtp(pn_source *source, int64_t piece, pn_buffer *out) {
    surface_file *file = source->state;
    const surface_array *array = &file->arrays[piece / file->planes];
    if (piece == 0) {
        pn_buffer_append(out, file->head.bytes, file->head.size);
    }
    if (piece % file->planes == 0) {
        uint64_t size = (uint64_t)(array->firsts[file->planes] * array->item_bytes);
        pn_buffer_append(out, &size, sizeof size);
    }
    write_plane(file, array, piece % file->planes, out);
    if (piece == source->pieces - 1) {
        pn_buffer_append(out, PN_VTK_TAIL, sizeof PN_VTK_TAIL - 1);
    }
    out->failed |= file->contour.vertices.incomplete || file->contour.triangles.incomplete;
}

/* False if memory runs out. */
static bool count_items(surface_file *file, pn_selection *selection) {
    pn_contour *contour = &file->contour;
    file->planes = selection->counts[0];
    file->first_vertices = pn_allocate(file->planes + 1, sizeof(int64_t));
    file->first_triangles = pn_allocate(file->planes + 1, sizeof(int64_t));
    if (!pn_contour_init(contour, selection) || !file->first_vertices || !file->first_triangles) {
        return false;
    }
    for (int64_t plane = 0; plane < file->planes; plane++) {
        pn_contour_find_triangles(contour, plane, 0);
        file->first_vertices[plane + 1] = file->first_vertices[plane] + contour->vertices.count;
        file->first_triangles[plane + 1] = file->first_triangles[plane] + contour->triangles.count;
    }
    return !contour->vertices.incomplete && !contour->triangles.incomplete;
}

/* Every number has eight bytes. */
static void add_array(surface_file *file, array_kind kind, pn_field field, int numbers) {
    const int64_t *firsts = kind <= POINTS ? file->first_vertices : file->first_triangles;
    file->arrays[file->array_count++] =
        (surface_array){kind, field, numbers * (int64_t)sizeof(double), firsts};
}

static bool lay_out(surface_file *file, pn_selection *selection) {
    if (!count_items(file, selection)) {
        return false;
    }
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        if (pn_frame_has(&selection->stored->frame, field)) {
            add_array(file, FIELD, field, pn_field_components(field, 3));
        }
    }
    add_array(file, POINTS, PN_FIELD_DEPTH, 3);
    add_array(file, CONNECTIVITY, PN_FIELD_DEPTH, 3);
    add_array(file, OFFSETS, PN_FIELD_DEPTH, 1);
    write_head(file);
    return !file->head.failed;
}

bool pn_open_vtp(pn_source *source, pn_failure *failure) {
    surface_file *file = pn_source_allocate(source, sizeof *file, surface_file_free, failure);
    if (!file) {
        return false;
    }
    if (!lay_out(file, &source->selection)) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
        return false;
    }
    source->pieces = file->array_count * file->planes;
    source->make = make_vtp;
    source->size = size_vtp;
    return true;
}
