/* The point at which a few planes meet, for a vertex on an edge or a corner. Lengths are in voxels,
 * from where the vertex began. */
#ifndef PN_MESHFREE_CORNER_H
#define PN_MESHFREE_CORNER_H

enum {
    PN_MAX_PLANES = 12 /* the faces that meet at a vertex */
};

/* In the order of priority. */
typedef enum pn_plane_kind {
    PN_PLANE_OF_BOX,
    PN_PLANE_OF_SURFACE,
    PN_PLANE_OF_INTERFACE,
    PN_PLANE_KINDS,
} pn_plane_kind;

typedef struct pn_plane {
    pn_plane_kind kind;
    double point[3];
    double normal[3]; /* of length 1, with either sign */
} pn_plane;

/* Moves the position onto one plane after another, each time within those before. Planes that are
 * nearly parallel count as their mean, and one that is out of reach is passed over. Returns on how
 * many it ends. */
int pn_find_corner(const pn_plane *planes, int count, double position[3]);

#endif
