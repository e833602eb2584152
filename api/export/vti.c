/* Every field in one VTK image file: an XML head, and then raw arrays with x running fastest, each
 * after its size in bytes. Fields have their 3D components, which is what ParaView expects.
 *
 * A node outside the body is marked as hidden, and so is each cell that touches it. In the meshfree
 * scheme its values are zero, since a NaN would spoil a warp or a range. */
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "api/export/source.h"
#include "api/export/vtk.h"
#include "solver/base/memory.h"

/* VTK's flags in the array vtkGhostType. */
enum {
    DUPLICATE_CELL = 1,
    HIDDEN_POINT = 2,
    HIDDEN_CELL = 32,
};

typedef enum array_kind {
    FIELD,
    POINT_FLAGS,
    CELL_FLAGS,
} array_kind;

typedef struct image_array {
    array_kind kind;
    pn_field field;
    int64_t items;
    int64_t item_bytes;
    int64_t first_piece;
} image_array;

typedef struct image_file {
    pn_buffer head;
    image_array arrays[PN_FIELD_COUNT + 2];
    int array_count;
    int64_t nodes[3]; /* along x, y and z */
    int64_t cells[3];
    uint8_t *outside; /* a bit for each node; nullptr if the body fills the box by its nature */
    bool knows_outside;
    double values[6 * PN_PIECE_NODES];
    double padded[6 * PN_PIECE_NODES];
} image_file;

static void image_file_free(void *state) {
    image_file *file = state;
    pn_buffer_clear(&file->head);
    free(file->outside);
    free(file);
}

static void write_geometry(const pn_selection *selection, const image_file *file, pn_buffer *out) {
    const pn_grid *grid = &selection->stored->frame.grid;
    pn_buffer_print(out, "  <ImageData Origin=\"");
    for (int axis = 0; axis < 3; axis++) {
        pn_buffer_number(out, grid->min[axis], "", axis < 2 ? ' ' : '"');
    }
    pn_buffer_print(out, " Spacing=\"");
    for (int axis = 0; axis < 3; axis++) {
        double spacing = pn_grid_spacing(grid, axis < grid->dimension ? axis : 0);
        pn_buffer_number(out, spacing * (double)selection->stride, "1", axis < 2 ? ' ' : '"');
    }
    pn_buffer_print(out, " WholeExtent=\"0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64 "\">\n",
                    file->nodes[0] - 1, file->nodes[1] - 1, file->nodes[2] - 1);
}

/* The frame's time or factor, which ParaView can show as an annotation. */
static void write_mark(const pn_source *source, pn_buffer *out) {
    const cJSON *frames = cJSON_GetObjectItemCaseSensitive(source->result, "frames");
    const cJSON *frame = cJSON_GetArrayItem(frames, (int)source->frame);
    if (!frame) {
        return;
    }
    const char *name = cJSON_GetObjectItemCaseSensitive(frame, "time") ? "time" : "factor";
    pn_buffer_print(out,
                    "    <FieldData>\n      <DataArray type=\"Float64\" Name=\"%s\" "
                    "NumberOfTuples=\"1\" format=\"ascii\">",
                    name);
    pn_buffer_number(out, cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(frame, name)), "0",
                     '<');
    pn_buffer_print(out, "/DataArray>\n    </FieldData>\n");
}

static void write_declaration(const image_array *array, int64_t offset, pn_buffer *out) {
    if (array->kind == FIELD) {
        pn_vtk_name_field(array->field, out);
    } else {
        pn_buffer_print(out, "        <DataArray type=\"UInt8\" Name=\"vtkGhostType\"");
    }
    pn_buffer_print(out, " format=\"appended\" offset=\"%" PRId64 "\"/>\n", offset);
}

static void write_head(const pn_source *source, image_file *file) {
    pn_buffer *out = &file->head;
    /* From version 2.0 on, VTK takes vtkGhostType as it stands. */
    pn_buffer_print(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\" version=\"2.2\" "
                         "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n");
    write_geometry(&source->selection, file, out);
    write_mark(source, out);
    pn_buffer_print(out,
                    "    <Piece Extent=\"0 %" PRId64 " 0 %" PRId64 " 0 %" PRId64 "\">\n"
                    "      <PointData Scalars=\"von_mises\" Vectors=\"displacement\" "
                    "Tensors=\"stress\">\n",
                    file->nodes[0] - 1, file->nodes[1] - 1, file->nodes[2] - 1);
    int64_t offset = 0;
    for (const image_array *array = file->arrays; array < file->arrays + file->array_count;
         array++) {
        if (array->kind == CELL_FLAGS) {
            pn_buffer_print(out, "      </PointData>\n      <CellData>\n");
        }
        write_declaration(array, offset, out);
        offset += (int64_t)sizeof(uint64_t) + array->items * array->item_bytes;
    }
    pn_buffer_print(out, "      </%s>\n    </Piece>\n  </ImageData>\n" PN_VTK_DATA,
                    file->outside ? "CellData" : "PointData");
}

static const image_array *array_of(const image_file *file, int64_t piece) {
    const image_array *array = &file->arrays[file->array_count - 1];
    while (array->first_piece > piece) {
        array--;
    }
    return array;
}

static int64_t piece_items(const image_array *array, int64_t piece) {
    int64_t left = array->items - (piece - array->first_piece) * PN_PIECE_NODES;
    return left < PN_PIECE_NODES ? left : PN_PIECE_NODES;
}

static int64_t size_vti(const pn_source *source, int64_t piece) {
    const image_file *file = source->state;
    const image_array *array = array_of(file, piece);
    size_t framing = (piece == 0 ? file->head.size : 0) +
                     (piece == array->first_piece ? sizeof(uint64_t) : 0) +
                     (piece == source->pieces - 1 ? sizeof PN_VTK_TAIL - 1 : 0);
    return (int64_t)framing + piece_items(array, piece) * array->item_bytes;
}

static void find_outside(pn_selection *selection, image_file *file) {
    selection->field = PN_FIELD_DEPTH;
    for (int64_t piece = 0; piece < pn_selection_pieces(selection); piece++) {
        int64_t first = piece * PN_PIECE_NODES;
        int64_t count = pn_selection_piece_nodes(selection, piece);
        pn_selection_read(selection, first, count, file->values);
        for (int64_t node = first; node < first + count; node++) {
            file->outside[node / CHAR_BIT] |= (file->values[node - first] < 0) << node % CHAR_BIT;
        }
    }
    file->knows_outside = true;
}

static bool is_outside(const image_file *file, int64_t node) {
    return file->outside && file->outside[node / CHAR_BIT] >> node % CHAR_BIT & 1;
}

static bool touches_outside(const image_file *file, int64_t cell) {
    int64_t first = 0;
    int64_t steps[3];
    int64_t stride = 1;
    for (int axis = 0; axis < 3; axis++) {
        first += cell % file->cells[axis] * stride;
        cell /= file->cells[axis];
        steps[axis] = file->nodes[axis] > 1 ? stride : 0;
        stride *= file->nodes[axis];
    }
    for (int corner = 0; corner < 8; corner++) {
        if (is_outside(file, first + (corner & 1) * steps[0] + (corner >> 1 & 1) * steps[1] +
                                 (corner >> 2) * steps[2])) {
            return true;
        }
    }
    return false;
}

static void write_flags(const image_file *file, array_kind kind, int64_t first, int64_t count,
                        pn_buffer *out) {
    /* VTK 9.1 leaves a cell of a flat image out only if it is a duplicate. In a solid that mark
     * would also take away the faces beside the cell. */
    int cell_flags = file->nodes[2] > 1 ? HIDDEN_CELL : HIDDEN_CELL | DUPLICATE_CELL;
    uint8_t flags[PN_PIECE_NODES];
    for (int64_t i = 0; i < count; i++) {
        flags[i] = kind == POINT_FLAGS ? HIDDEN_POINT * is_outside(file, first + i)
                                       : cell_flags * touches_outside(file, first + i);
    }
    pn_buffer_append(out, flags, (size_t)count);
}

/* What a 2D field lacks comes last among the 3D components, and is zero. */
static void write_values(pn_selection *selection, image_file *file, int64_t first, int64_t count,
                         pn_buffer *out) {
    int given = pn_selection_components(selection);
    int wanted = pn_field_components(selection->field, 3);
    bool lacks_values = selection->stored->frame.basis == PN_BASIS_NODAL;
    pn_selection_read(selection, first, count, file->values);
    for (int64_t node = 0; node < count; node++) {
        int known = lacks_values && is_outside(file, first + node) ? 0 : given;
        for (int i = 0; i < wanted; i++) {
            file->padded[node * wanted + i] = i < known ? file->values[node * given + i] : 0;
        }
    }
    pn_buffer_append(out, file->padded, (size_t)(count * wanted) * sizeof(double));
}

static void make_vti(pn_source *source, int64_t piece, pn_buffer *out) {
    image_file *file = source->state;
    pn_selection *selection = &source->selection;
    const image_array *array = array_of(file, piece);
    if (file->outside && !file->knows_outside) {
        find_outside(selection, file);
    }
    if (piece == 0) {
        pn_buffer_append(out, file->head.bytes, file->head.size);
    }
    if (piece == array->first_piece) {
        uint64_t size = (uint64_t)(array->items * array->item_bytes);
        pn_buffer_append(out, &size, sizeof size);
    }
    int64_t first = (piece - array->first_piece) * PN_PIECE_NODES;
    if (array->kind == FIELD) {
        selection->field = array->field;
        write_values(selection, file, first, piece_items(array, piece), out);
    } else {
        write_flags(file, array->kind, first, piece_items(array, piece), out);
    }
    if (piece == source->pieces - 1) {
        pn_buffer_append(out, PN_VTK_TAIL, sizeof PN_VTK_TAIL - 1);
    }
}

static void add_array(pn_source *source, image_array array) {
    image_file *file = source->state;
    array.first_piece = source->pieces;
    file->arrays[file->array_count++] = array;
    source->pieces += (array.items + PN_PIECE_NODES - 1) / PN_PIECE_NODES;
}

/* False if memory runs out. */
static bool add_arrays(pn_source *source, image_file *file) {
    const pn_frame *frame = &source->selection.stored->frame;
    for (int axis = 0; axis < 3; axis++) {
        file->nodes[axis] = frame->grid.cells[axis] / source->selection.stride + 1;
        file->cells[axis] = file->nodes[axis] > 1 ? file->nodes[axis] - 1 : 1;
    }
    int64_t nodes = pn_selection_nodes(&source->selection);
    for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
        if (pn_frame_has(frame, field)) {
            int64_t bytes = pn_field_components(field, 3) * (int64_t)sizeof(double);
            add_array(source, (image_array){FIELD, field, nodes, bytes});
        }
    }
    if (frame->basis != PN_BASIS_NODAL && !frame->arrays[PN_FIELD_DEPTH]) {
        return true;
    }
    int64_t cells = file->cells[0] * file->cells[1] * file->cells[2];
    add_array(source, (image_array){POINT_FLAGS, .items = nodes, .item_bytes = 1});
    add_array(source, (image_array){CELL_FLAGS, .items = cells, .item_bytes = 1});
    file->outside = pn_allocate(nodes / CHAR_BIT + 1, 1);
    return file->outside;
}

bool pn_open_vti(pn_source *source, pn_failure *failure) {
    image_file *file = pn_source_allocate(source, sizeof *file, image_file_free, failure);
    if (!file || (source->index.is_series && !pn_source_read_result(source, failure))) {
        return false;
    }
    pn_selection_arrange(&source->selection, true);
    file->head.failed = !add_arrays(source, file);
    write_head(source, file);
    if (file->head.failed) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the download");
        return false;
    }
    source->make = make_vti;
    source->size = size_vti;
    return true;
}
