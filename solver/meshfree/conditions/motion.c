#include "solver/meshfree/conditions/motion.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void pn_motion_arm(const pn_lattice *lattice, pn_node origin, pn_node node, double arm[3]) {
    double start[3];
    pn_lattice_node_place(lattice, origin, start);
    pn_lattice_node_place(lattice, node, arm);
    double h = fmax(lattice->h[0], fmax(lattice->h[1], lattice->h[2]));
    for (int axis = 0; axis < 3; axis++) {
        arm[axis] = (arm[axis] - start[axis]) * lattice->h[axis] / h;
    }
}

void pn_motion_basis(int dimension, double weight, const double arm[3], int component,
                     double values[6]) {
    memset(values, 0, 6 * sizeof *values);
    values[component] = weight;
    if (dimension == 2) {
        values[2] = component == 0 ? -arm[1] : arm[0];
    } else {
        values[3 + (component + 1) % 3] = arm[(component + 2) % 3];
        values[3 + (component + 2) % 3] = -arm[(component + 1) % 3];
    }
}

static int largest_of(const double *v, int count) {
    int largest = 0;
    for (int i = 1; i < count; i++) {
        largest = fabs(v[i]) > fabs(v[largest]) ? i : largest;
    }
    return largest;
}

pn_text pn_motion_name(const pn_lattice *lattice, pn_node origin, const double motion[6]) {
    int d = lattice->dimension;
    double spin[3] = {motion[3], motion[4], d == 2 ? motion[2] : motion[5]};
    double rate = sqrt(pn_dot(spin, spin));
    int axis = largest_of(spin, 3);
    pn_text name;
    if (rate == 0) {
        snprintf(name.text, sizeof name.text, "translation along %c", "xyz"[largest_of(motion, d)]);
    } else if (d == 2) {
        double centre[3];
        double h = fmax(lattice->h[0], lattice->h[1]);
        pn_lattice_node_place(lattice, origin, centre);
        centre[0] = round(16 * (centre[0] - motion[1] / spin[2] * h / lattice->h[0])) / 16;
        centre[1] = round(16 * (centre[1] + motion[0] / spin[2] * h / lattice->h[1])) / 16;
        snprintf(name.text, sizeof name.text, "rotation about z at %.60s",
                 pn_lattice_describe(lattice, centre).text);
    } else if (fabs(spin[axis]) > 0.9999 * rate) {
        snprintf(name.text, sizeof name.text, "rotation about %c", "xyz"[axis]);
    } else {
        snprintf(name.text, sizeof name.text, "rotation about the direction (%.3g, %.3g, %.3g)",
                 spin[0] / rate, spin[1] / rate, spin[2] / rate);
    }
    return name;
}
