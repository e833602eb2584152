#include "solver/meshfree/body/voxels.h"

#include <string.h>

enum {
    MAX_WINDOW = 125 /* 5³, or 9² */
};

uint64_t pn_voxels_at_vertices(const pn_voxels *voxels, const int64_t index[3],
                               pn_label labels[PN_VOXELS][PN_MAX_CORNERS]) {
    const pn_lattice *lattice = voxels->lattice;
    int side = lattice->split + 1;
    bool has_z = lattice->dimension == 3;
    /* The cell's voxels and the layers below them, with x running fastest. */
    pn_label window[MAX_WINDOW] = {};
    int count = 0;
    for (int z = -has_z; z < (has_z ? lattice->split : 1); z++) {
        for (int y = -1; y < lattice->split; y++) {
            for (int x = -1; x < lattice->split; x++) {
                int64_t voxel[3] = {index[0] * lattice->split + x, index[1] * lattice->split + y,
                                    index[2] * lattice->split + z};
                window[count++] = pn_voxel_label(voxels, voxel);
            }
        }
    }
    if (memcmp(window, window + 1, (size_t)count - 1) == 0) {
        return 0;
    }
    uint64_t mixed = 0;
    for (int within = 0; within < PN_VOXELS; within++) {
        int64_t at[3];
        pn_voxel_index(lattice, (int64_t[3]){}, within, at);
        const pn_label *lowest = window + at[0] + side * (at[1] + side * at[2]);
        bool differ = false;
        for (int corner = 0; corner < 1 << lattice->dimension; corner++) {
            pn_label label =
                lowest[(corner & 1) + side * ((corner >> 1 & 1) + side * (corner >> 2))];
            labels[within][corner] = label;
            differ |= label != *lowest;
        }
        mixed |= (uint64_t)differ << within;
    }
    return mixed;
}
