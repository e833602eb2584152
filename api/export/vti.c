/* Every field in one VTK image file: an XML head, and then raw arrays with x running fastest, each
 * after its size in bytes. Fields have their 3D components, which is what ParaView expects. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/export/source.h"

static const char TAIL[] = "\n  </AppendedData>\n</VTKFile>\n";

typedef struct image_file {
    pn_buffer head;
    pn_field fields[PN_FIELD_COUNT];
    int field_count;
    double values[6 * PN_PIECE_NODES];
    double padded[6 * PN_PIECE_NODES];
} image_file;

static void image_file_free(void *state) {
    pn_buffer_clear(&((image_file *)state)->head);
    free(state);
}

static int64_t array_bytes(pn_field field, int64_t nodes) {
    return nodes * pn_field_components(field, 3) * (int64_t)sizeof(double);
}

static void write_geometry(const pn_selection *selection, pn_buffer *out) {
    const pn_grid *grid = &selection->stored->frame.grid;
    int64_t last[3];
    for (int axis = 0; axis < 3; axis++) {
        last[axis] = grid->cells[axis] / selection->stride;
    }
    pn_buffer_print(out, "  <ImageData Origin=\"");
    for (int axis = 0; axis < 3; axis++) {
        pn_buffer_number(out, grid->min[axis], "", axis < 2 ? ' ' : '"');
    }
    pn_buffer_print(out, " Spacing=\"");
    for (int axis = 0; axis < 3; axis++) {
        double spacing = pn_grid_spacing(grid, axis < grid->dimension ? axis : 0);
        pn_buffer_number(out, spacing * (double)selection->stride, "1", axis < 2 ? ' ' : '"');
    }
    const char *const elements[] = {" WholeExtent", "    <Piece Extent"};
    for (int i = 0; i < 2; i++) {
        pn_buffer_print(out, "%s=\"0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64 "\">\n", elements[i],
                        last[0], last[1], last[2]);
    }
}

static void write_head(const pn_selection *selection, image_file *file) {
    pn_buffer *out = &file->head;
    pn_buffer_print(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"1.0\" "
                         "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n");
    write_geometry(selection, out);
    pn_buffer_print(out, "      <PointData Scalars=\"von_mises\" Vectors=\"displacement\" "
                         "Tensors=\"stress\">\n");
    int64_t offset = 0;
    for (int i = 0; i < file->field_count; i++) {
        pn_field field = file->fields[i];
        pn_buffer_print(out,
                        "        <DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\" "
                        "format=\"appended\" offset=\"%" PRId64 "\"/>\n",
                        pn_field_names[field], pn_field_components(field, 3), offset);
        offset += (int64_t)sizeof(uint64_t) + array_bytes(field, pn_selection_nodes(selection));
    }
    pn_buffer_print(out, "      </PointData>\n    </Piece>\n  </ImageData>\n"
                         "  <AppendedData encoding=\"raw\">\n   _");
}

static int64_t size_vti(const pn_source *source, int64_t piece) {
    const image_file *file = source->state;
    int64_t per_field = pn_selection_pieces(&source->selection);
    int64_t nodes = pn_selection_piece_nodes(&source->selection, piece % per_field);
    size_t framing = (piece == 0 ? file->head.size : 0) +
                     (piece % per_field == 0 ? sizeof(uint64_t) : 0) +
                     (piece == source->pieces - 1 ? sizeof TAIL - 1 : 0);
    return (int64_t)framing + array_bytes(file->fields[piece / per_field], nodes);
}

/* What a 2D field lacks comes last among the 3D components, and is zero. */
static void write_values(pn_selection *selection, image_file *file, int64_t part, pn_buffer *out) {
    int64_t nodes = pn_selection_piece_nodes(selection, part);
    int given = pn_selection_components(selection);
    int wanted = pn_field_components(selection->field, 3);
    pn_selection_read(selection, part * PN_PIECE_NODES, nodes, file->values);
    for (int64_t node = 0; given < wanted && node < nodes; node++) {
        for (int i = 0; i < wanted; i++) {
            file->padded[node * wanted + i] = i < given ? file->values[node * given + i] : 0;
        }
    }
    pn_buffer_append(out, given < wanted ? file->padded : file->values,
                     array_bytes(selection->field, nodes));
}

static void make_vti(pn_source *source, int64_t piece, pn_buffer *out) {
    image_file *file = source->state;
    pn_selection *selection = &source->selection;
    int64_t per_field = pn_selection_pieces(selection);
    selection->field = file->fields[piece / per_field];
    if (piece == 0) {
        pn_buffer_append(out, file->head.bytes, file->head.size);
    }
    if (piece % per_field == 0) {
        uint64_t size = array_bytes(selection->field, pn_selection_nodes(selection));
        pn_buffer_append(out, &size, sizeof size);
    }
    write_values(selection, file, piece % per_field, out);
    if (piece == source->pieces - 1) {
        pn_buffer_append(out, TAIL, sizeof TAIL - 1);
    }
}

bool pn_open_vti(pn_source *source, pn_failure *failure) {
    image_file *file = pn_source_allocate(source, sizeof *file, image_file_free, failure);
    if (!file) {
        return false;
    }
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        if (pn_frame_has(&source->stored.frame, field)) {
            file->fields[file->field_count++] = field;
        }
    }
    pn_selection_arrange(&source->selection, true);
    write_head(&source->selection, file);
    if (file->head.failed) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
        return false;
    }
    source->pieces = file->field_count * pn_selection_pieces(&source->selection);
    source->make = make_vti;
    source->size = size_vti;
    return true;
}
