/* Changing a problem, one key at a time. The reader of JSON and the C setters both go through these
 * steps, so they agree on defaults, on messages and on the implied scheme. */
#ifndef PN_KEYS_SLOT_H
#define PN_KEYS_SLOT_H

#include "solver/problem/keys/value.h"

/* A key in one record of a problem. */
typedef struct pn_slot {
    pn_problem *problem;
    void *record;
    const pn_key *siblings; /* the table that holds the key; nullptr for the job and for an entry */
    const pn_key *key;
    const pn_key *form; /* the first, until another is chosen */
} pn_slot;

pn_slot pn_slot_of_job(pn_problem *problem);
pn_slot pn_slot_of_key(const pn_slot *object, const pn_key *key);
pn_slot pn_slot_of_entry(const pn_slot *list, void *entry);

/* Chooses the form that takes such a value, or else the first, which will refuse it. Fails if the
 * key has none in this dimension, where 0 is unknown. */
pn_status pn_slot_choose_form(pn_slot *slot, const pn_value *value, int dimension,
                              const char *where, pn_error *error);

/* pn_value_convert. Ranges are left to pn_problem_check, but for those that the member relies on.
 */
pn_status pn_slot_convert(const pn_slot *slot, pn_value *value, const char *where, pn_error *error);

/* Marks the form as given: drops what it excludes, and applies what it implies. */
void pn_slot_select(const pn_slot *slot);

/* Stores a converted value. Fails only if memory runs out. */
pn_status pn_slot_store(const pn_slot *slot, int component, const pn_value *value,
                        const char *where, pn_error *error);

#endif
