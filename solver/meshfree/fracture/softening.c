/* A vector pass gives the largest stretch of each node's bonds, which rules most nodes out. Only
 * the rest are judged bond by bond. Each bond is judged once, from its earlier end. */
#include "solver/meshfree/fracture/softening.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/mechanics/plain.h"

enum {
    GRAIN = 128 /* blocks */
};

typedef struct weakening {
    pn_node node;
    int32_t link;
    float integrity;
    float overload;
} weakening;

typedef struct scan {
    pn_fracture *fracture;
    const pn_state *state;
    double scale;    /* of the state; 0 only measures */
    double overload; /* bonds up to this are of no interest */
    pn_list *found;
} scan;

static bool has_lost_a_bond(const pn_damage *damage, pn_node node) {
    const pn_damaged_node *record = pn_damage_of(damage, node);
    return record && record->worst == 1;
}

/* A point's own stress would tear it out at once. So the bonds around it wait for a crack that
 * began elsewhere, as the one does that runs up to the load on a bent beam. */
static bool is_guarded(const pn_fracture *fracture, pn_node node, pn_node other) {
    const uint8_t *flags = fracture->law.flags;
    if (!((flags[node] | flags[other]) & PN_GUARDED)) {
        return false;
    }
    return fracture->origin == PN_NO_NODE || flags[fracture->origin] & PN_BESIDE_POINT ||
           !(has_lost_a_bond(&fracture->damage, node) || has_lost_a_bond(&fracture->damage, other));
}

/* The layer of nodes under a held face would peel off too early. So its bonds wait until their
 * inner node has lost another, and those within the layer until one of their ends has. */
static bool must_wait(const pn_fracture *fracture, pn_node node, pn_node other) {
    bool held[2] = {fracture->law.flags[node] & PN_HELD, fracture->law.flags[other] & PN_HELD};
    if (!held[0] && !held[1]) {
        return false;
    }
    bool lost[2] = {has_lost_a_bond(&fracture->damage, node),
                    has_lost_a_bond(&fracture->damage, other)};
    return held[0] && held[1] ? !lost[0] && !lost[1] : !lost[held[0]];
}

static void judge_bond(scan *work, pn_node node, int link, float integrity) {
    const pn_law *law = &work->fracture->law;
    pn_drive drive = pn_law_drive(law, work->state, node, link);
    double overload = pn_law_overload(drive, integrity);
    pn_node other = pn_link_end(law->body, node, link);
    if (overload <= work->overload || must_wait(work->fracture, node, other) ||
        is_guarded(work->fracture, node, other)) {
        return;
    }
    if (work->scale == 0) {
        work->overload = overload;
        return;
    }
    weakening change = {node, link, pn_law_integrity(drive, work->scale),
                        (float)(overload * work->scale)};
    if (change.integrity < integrity) {
        pn_list_push(work->found, change);
    }
}

/* The listed bonds include the bridges, of which the vector pass knows nothing. */
static void judge_node(scan *work, pn_node node, bool all_bonds) {
    const pn_body *body = work->fracture->law.body;
    const pn_damaged_node *record = pn_damage_of(&work->fracture->damage, node);
    const pn_soft_bond *listed = record ? pn_soft_bonds(record) : nullptr;
    int64_t count = record ? record->bonds.count : 0;
    for (int64_t i = 0; i < count; i++) {
        if (listed[i].link % 2 == 0 && listed[i].integrity > 0) {
            judge_bond(work, node, listed[i].link, listed[i].integrity);
        }
    }
    double least = work->overload * work->fracture->law.unit / work->fracture->law.bounds[node];
    int64_t next = 0;
    for (int link = 0; all_bonds && link < 2 * body->family.count; link += 2) {
        while (next < count && listed[next].link < link) {
            next++;
        }
        if ((next == count || listed[next].link != link) && pn_link_is_bonded(body, node, link) &&
            pn_link_tension(work->state, node, link) > least) {
            judge_bond(work, node, link, 1);
        }
    }
}

PN_VECTORISED static void scan_blocks(void *data, int64_t begin, int64_t end,
                                      [[maybe_unused]] int worker) {
    scan work = *(const scan *)data;
    pn_fracture *fracture = work.fracture;
    const pn_operator *op = work.state->op;
    work.found = &fracture->found[begin / GRAIN];
    for (int64_t block = begin; block < end; block++) {
        double stretches[PN_BLOCK];
        if (!op->blocks[block]) {
            continue;
        }
        work.state->kernels->stretch(work.state, block, stretches);
        for (int lane = 0; lane < PN_BLOCK; lane++) {
            pn_node node = (pn_node)(block * PN_BLOCK + lane);
            if (op->volume[node] == 0) {
                continue;
            }
            bool is_suspect =
                stretches[lane] * fracture->law.bounds[node] > work.overload * fracture->law.unit;
            if (is_suspect || fracture->damage.index_of[node]) {
                judge_node(&work, node, is_suspect);
            }
        }
    }
    fracture->overloads[begin / GRAIN] = work.overload;
}

double pn_fracture_overload(pn_fracture *fracture, const pn_state *state, pn_team *team) {
    /* The bonds that are softening already give a floor, which spares the scan most nodes. */
    scan work = {fracture, state};
    const pn_damaged_node *records = fracture->damage.nodes.items;
    for (int64_t i = 0; i < fracture->damage.nodes.count; i++) {
        judge_node(&work, records[i].node, false);
    }
    pn_team_for(team, state->op->block_count, GRAIN, scan_blocks, &work);
    for (int64_t piece = 0; piece < fracture->piece_count; piece++) {
        work.overload = fmax(work.overload, fracture->overloads[piece]);
    }
    return work.overload;
}

static void tally(pn_fracture *fracture, const weakening *change) {
    const pn_operator *op = fracture->damage.op;
    double before =
        pn_damage_integrity(&fracture->damage, &op->model->body, change->node, change->link);
    double whole = pn_law_crack_area(op, change->node, change->link);
    double area = whole * (pn_law_spent(change->integrity) - pn_law_spent(before));
    double energy = pn_law_fracture_energy(&fracture->law, change->node, change->link);
    fracture->area += area;
    fracture->due += energy > 0 ? area * energy : INFINITY;
    fracture->reached += before == 1 ? whole : 0;
    fracture->cut += change->integrity == 0 ? whole : 0;
    fracture->broken += change->integrity == 0;
}

/* False if memory ran out. */
static bool apply_found(pn_fracture *fracture, bool *softened) {
    bool is_first = fracture->origin == PN_NO_NODE;
    bool whole = true;
    float highest = 0;
    for (pn_list *found = fracture->found; found < fracture->found + fracture->piece_count;
         found++) {
        const weakening *changes = found->items;
        whole = whole && !found->incomplete;
        for (int64_t i = 0; whole && i < found->count; i++) {
            weakening change = changes[i];
            tally(fracture, &change);
            whole = pn_damage_weaken(&fracture->damage, change.node, change.link, change.integrity);
            *softened = true;
            if (is_first && change.overload > highest) {
                highest = change.overload;
                fracture->origin = change.node;
            }
        }
        found->count = 0;
    }
    return whole && (!*softened || pn_damage_fade(&fracture->damage));
}

pn_status pn_fracture_soften(pn_fracture *fracture, const pn_state *state, double scale,
                             bool *softened, pn_context *context) {
    *softened = false;
    pn_team_for(context->team, state->op->block_count, GRAIN, scan_blocks,
                &(scan){fracture, state, scale, 1 / scale});
    return apply_found(fracture, softened) ? PN_OK : pn_fail_memory(&context->error, "the damage");
}

pn_status pn_fracture_init(pn_fracture *fracture, const pn_operator *op, pn_context *context) {
    *fracture = (pn_fracture){.origin = PN_NO_NODE};
    int64_t pieces = (op->block_count + GRAIN - 1) / GRAIN;
    fracture->found = pn_allocate(pieces, sizeof *fracture->found);
    fracture->overloads = pn_allocate(pieces, sizeof *fracture->overloads);
    if (!fracture->found || !fracture->overloads) {
        return pn_fail_memory(&context->error, "the damage");
    }
    fracture->piece_count = pieces;
    pn_status status = pn_law_init(&fracture->law, op->model, context);
    return status == PN_OK ? pn_damage_init(&fracture->damage, op, context) : status;
}

/* A crack takes bonds from the nodes within a horizon of it. So one that has run the length a
 * gives about a/(a + δ). */
double pn_fracture_maturity(const pn_fracture *fracture) {
    const pn_body *body = fracture->law.body;
    const pn_damaged_node *records = fracture->damage.nodes.items;
    double volume = 0;
    for (int64_t i = 0; i < fracture->damage.nodes.count; i++) {
        volume += records[i].worst == 1 ? fracture->damage.op->volume[records[i].node] : 0;
    }
    volume *= body->lattice.cell_volume;
    return volume > 0 ? 2 * body->level->delta * fracture->cut / volume : 0;
}

void pn_fracture_clear(pn_fracture *fracture) {
    for (int64_t piece = 0; piece < fracture->piece_count; piece++) {
        pn_list_clear(&fracture->found[piece]);
    }
    free(fracture->found);
    free(fracture->overloads);
    pn_law_clear(&fracture->law);
    pn_damage_clear(&fracture->damage);
    *fracture = (pn_fracture){};
}

void pn_fracture_transfer(pn_fracture *fracture, pn_archive *archive) {
    PN_TRANSFER(archive, fracture->origin);
    PN_TRANSFER(archive, fracture->area);
    PN_TRANSFER(archive, fracture->reached);
    PN_TRANSFER(archive, fracture->cut);
    PN_TRANSFER(archive, fracture->due);
    PN_TRANSFER(archive, fracture->broken);
    pn_damage_transfer(&fracture->damage, archive);
}
