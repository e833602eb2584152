#include "solver/meshfree/mechanics/damage.h"

#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"

enum {
    POLL_NODES = 4096
};

static const pn_body *body_of(const pn_damage *damage) {
    return &damage->op->model->body;
}

/* nullptr if memory ran out. */
static pn_damaged_node *find_or_add(pn_damage *damage, pn_node node) {
    if (damage->index_of[node]) {
        return pn_damage_of(damage, node);
    }
    const pn_body *body = body_of(damage);
    pn_damaged_node fresh = {.node = node, .intact_sum = NAN, .skin_share = 1};
    for (int link = 0; link < 2 * body->family.count; link++) {
        if (pn_link_is_bonded(body, node, link)) {
            fresh.intact_mass += body->family.bonds[link / 2].share *
                                 damage->op->volume[pn_link_end(body, node, link)];
        }
    }
    pn_list_push(&damage->nodes, fresh);
    if (damage->nodes.incomplete) {
        return nullptr;
    }
    damage->index_of[node] = (int32_t)damage->nodes.count;
    return pn_damage_of(damage, node);
}

/* The first of the record's bonds whose link is not below this one. */
static int64_t position_of(const pn_damaged_node *record, int link) {
    int64_t low = 0;
    int64_t high = record->bonds.count;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        if (pn_soft_bonds(record)[middle].link < link) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

double pn_damage_integrity(const pn_damage *damage, const pn_body *body, pn_node node, int link) {
    const pn_damaged_node *record = pn_damage_of(damage, node);
    int64_t at = record ? position_of(record, link) : 0;
    if (record && at < record->bonds.count && pn_soft_bonds(record)[at].link == link) {
        return pn_soft_bonds(record)[at].integrity;
    }
    return pn_link_is_bonded(body, node, link);
}

static bool set_end(pn_damage *damage, pn_node node, pn_soft_bond bond) {
    pn_damaged_node *record = find_or_add(damage, node);
    if (!record) {
        return false;
    }
    int64_t at = position_of(record, bond.link);
    int64_t after = record->bonds.count - at;
    if (after == 0 || pn_soft_bonds(record)[at].link != bond.link) {
        pn_list_push(&record->bonds, bond);
        if (record->bonds.incomplete) {
            return false;
        }
        pn_soft_bond *bonds = record->bonds.items;
        memmove(bonds + at + 1, bonds + at, (size_t)after * sizeof *bonds);
    }
    ((pn_soft_bond *)record->bonds.items)[at] = bond;
    record->worst = fmaxf(record->worst, 1 - bond.integrity);
    record->is_live |= bond.integrity < 1;
    return true;
}

bool pn_damage_weaken(pn_damage *damage, pn_node node, int link, float integrity) {
    pn_node other = pn_link_end(body_of(damage), node, link);
    return set_end(damage, node, (pn_soft_bond){link, integrity}) &&
           set_end(damage, other, (pn_soft_bond){link ^ 1, integrity});
}

static bool fade_node(pn_damage *damage, pn_node node, float share) {
    pn_damaged_node *record = find_or_add(damage, node);
    if (!record) {
        return false;
    }
    for (int64_t i = 0; damage->plain_share[node] == 0 && i < record->bonds.count; i++) {
        pn_node other = pn_link_end(body_of(damage), node, pn_soft_bonds(record)[i].link);
        pn_damage_of(damage, other)->is_live = true;
    }
    record->is_live = true;
    damage->plain_share[node] = share;
    return true;
}

bool pn_damage_fade(pn_damage *damage) {
    const pn_lattice *lattice = &body_of(damage)->lattice;
    for (int64_t i = 0; i < damage->nodes.count; i++) {
        pn_damaged_node *record = (pn_damaged_node *)damage->nodes.items + i;
        float worst = record->worst;
        if (worst == record->worst_spread || !damage->near_skin[record->node]) {
            continue;
        }
        record->worst_spread = worst;
        pn_box own = pn_lattice_around(lattice, record->node, 0);
        pn_box window = pn_lattice_widen(lattice, &own, damage->fade_reach);
        for (pn_walk at = pn_walk_over(lattice, window); at.more; pn_walk_on(&at)) {
            if (damage->plain_share[at.node] < worst && !fade_node(damage, at.node, worst)) {
                return false;
            }
        }
    }
    return true;
}

/* Lists the bridges from the node to later ones. */
static bool add_bridges(pn_damage *damage, pn_node node) {
    const pn_body *body = body_of(damage);
    int64_t index[3];
    pn_box_index(&body->lattice.box, node, index);
    double from[3] = {(double)index[0], (double)index[1], (double)index[2]};
    for (int b = 0; b < body->family.count; b++) {
        const int *n = body->family.bonds[b].offset;
        int64_t there[3] = {index[0] + n[0], index[1] + n[1], index[2] + n[2]};
        double to[3] = {(double)there[0], (double)there[1], (double)there[2]};
        pn_node other = node + body->family.bonds[b].step;
        if (!pn_body_bonded(body, node, 0, b) && pn_box_holds(&body->lattice.box, there) &&
            body->pieces[other] == body->pieces[node] && !pn_body_alike(body, node, other) &&
            pn_body_sees(body, from, to) && !pn_damage_weaken(damage, node, 2 * b, 1)) {
            return false;
        }
    }
    return true;
}

pn_status pn_damage_init(pn_damage *damage, const pn_operator *op, pn_context *context) {
    const pn_body *body = &op->model->body;
    pn_node size = body->lattice.size;
    *damage = (pn_damage){.op = op};
    damage->index_of = pn_allocate(size, sizeof *damage->index_of);
    damage->plain_share = pn_allocate(size, sizeof *damage->plain_share);
    damage->near_skin = pn_allocate(size, 1);
    if (!damage->index_of || !damage->plain_share || !damage->near_skin) {
        return pn_fail_memory(&context->error, "the damage");
    }
    for (int axis = 0; axis < body->lattice.dimension; axis++) {
        damage->fade_reach[axis] = body->family.reach[axis] + 1;
    }
    pn_status status = PN_OK;
    for (pn_node node = 0; status == PN_OK && node < size; node++) {
        bool skin = pn_body_has(body, node, PN_SKIN);
        damage->plain_share[node] = !skin;
        damage->near_skin[node] = skin;
        if (skin && body->materials.region_count > 0 && !add_bridges(damage, node)) {
            return pn_fail_memory(&context->error, "the damage");
        }
        status = node % POLL_NODES ? PN_OK : pn_context_poll(context);
    }
    pn_lattice_dilate(&body->lattice, damage->fade_reach, 1, 1, damage->near_skin);
    return status;
}

static void forget_nodes(pn_damage *damage) {
    pn_damaged_node *records = damage->nodes.items;
    for (int64_t i = 0; i < damage->nodes.count; i++) {
        damage->index_of[records[i].node] = 0;
        pn_list_clear(&records[i].bonds);
    }
    pn_list_clear(&damage->nodes);
}

void pn_damage_clear(pn_damage *damage) {
    forget_nodes(damage);
    free(damage->index_of);
    free(damage->plain_share);
    free(damage->near_skin);
    *damage = (pn_damage){};
}

static void transfer_record(pn_damage *damage, pn_damaged_node *record, pn_archive *archive) {
    PN_TRANSFER(archive, record->is_live);
    PN_TRANSFER(archive, record->worst);
    PN_TRANSFER(archive, record->worst_spread);
    PN_TRANSFER(archive, damage->plain_share[record->node]);
    pn_archive_list(archive, &record->bonds, sizeof(pn_soft_bond));
}

void pn_damage_transfer(pn_damage *damage, pn_archive *archive) {
    int64_t count = damage->nodes.count;
    PN_TRANSFER(archive, count);
    if (archive->is_reading) {
        forget_nodes(damage);
    }
    for (int64_t i = 0; i < count && !archive->failed; i++) {
        pn_node node = archive->is_reading ? 0 : ((pn_damaged_node *)damage->nodes.items)[i].node;
        PN_TRANSFER(archive, node);
        pn_damaged_node *record = archive->failed ? nullptr : find_or_add(damage, node);
        archive->failed |= !record;
        if (record) {
            transfer_record(damage, record, archive);
        }
    }
}
