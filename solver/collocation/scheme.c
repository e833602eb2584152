#include "solver/collocation/quadrature/rule.h"
#include "solver/collocation/system.h"
#include "solver/shape/occupancy.h"

/* Larger grids learn of an empty domain when they are built. */
enum {
    CHECK_DOMAIN_UP_TO_NODES = 100000
};

static pn_status check_lattice(const pn_level *level, pn_error *error) {
    pn_profile profile;
    pn_lattice_rule lattice;
    pn_status status = pn_profile_open(&profile, level, error);
    if (status == PN_OK) {
        status = pn_lattice_rule_init(&lattice, level, &profile, nullptr, error);
    }
    pn_profile_close(&profile);
    return status;
}

static void check_domain(const pn_level *level, pn_notes *faults) {
    pn_box interior = pn_grid_box(&level->grid, -1);
    pn_occupancy body;
    if (pn_box_size(&interior) > CHECK_DOMAIN_UP_TO_NODES ||
        pn_occupancy_init(&body, level, &interior, nullptr) != PN_OK) {
        return;
    }
    if (pn_box_size(&interior) == 0) {
        pn_notes_add(faults, "/grid/cells", "each axis needs two cells, to have a node inside");
    } else if (pn_occupancy_count(&body, &interior) == 0) {
        pn_notes_add(faults, "/domain", PN_EMPTY_DOMAIN);
    }
    pn_occupancy_clear(&body);
}

static void check(const pn_level *level, pn_notes *faults) {
    pn_error error;
    if (level->problem->scheme == PN_SCHEME_QUASI_DISCRETE &&
        check_lattice(level, &error) != PN_OK) {
        pn_notes_add_error(faults, &error);
    }
    check_domain(level, faults);
}

const pn_scheme pn_collocation_scheme = {
    .check = check,
    .estimate = pn_collocation_estimate,
    .build = pn_collocation_build,
    .load = pn_collocation_load,
    .start = pn_coarse_start,
    .finish = pn_collocation_finish,
};
