/* What VTK's XML files share: raw arrays after the head, each after its size in bytes. */
#ifndef PN_EXPORT_VTK_H
#define PN_EXPORT_VTK_H

#include "api/wire/buffer.h"
#include "solver/result/frame.h"

#define PN_VTK_DATA "  <AppendedData encoding=\"raw\">\n   _"
#define PN_VTK_TAIL "\n  </AppendedData>\n</VTKFile>\n"

/* Starts a field's DataArray element, with its 3D components and their names. */
static inline void pn_vtk_name_field(pn_field field, pn_buffer *out) {
    int components = pn_field_components(field, 3);
    pn_buffer_print(out,
                    "        <DataArray type=\"Float64\" Name=\"%s\" NumberOfComponents=\"%d\"",
                    pn_field_names[field], components);
    for (int i = 0; components > 1 && i < components; i++) {
        pn_buffer_print(out, " ComponentName%d=\"%s\"", i, pn_component_name(field, i));
    }
}

#endif
