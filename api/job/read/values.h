/* Reading the values of a request. Each function returns true if it stored a value. If the value is
 * absent it returns false and changes nothing; if it is wrong it also adds a fault. */
#ifndef PN_READ_VALUES_H
#define PN_READ_VALUES_H

#include "api/job/job.h"
#include "solver/problem/check/faults.h"
#include "solver/problem/keys/value.h"

/* A place in a request, and what stands there. Paths spell known keys in lower case. */
typedef struct pn_item {
    const cJSON *json; /* nullptr if absent */
    pn_path path;
    pn_notes *faults;
} pn_item;

pn_item pn_item_member(const pn_item *object, const char *key);
pn_item pn_item_entry(const pn_item *map, const cJSON *entry);
pn_item pn_item_element(const pn_item *list, const cJSON *element, size_t index);

/* An absent item is null. */
pn_value pn_item_value(const pn_item *item);

/* True for PN_OK. Otherwise the error's message becomes the item's fault. */
bool pn_item_accept(const pn_item *item, pn_status status, const pn_error *error);

/* Adds the fault that the item is not what is wanted, such as "a number". Returns false. */
bool pn_item_refuse(const pn_item *item, const char *wanted);

/* Adds a fault if the item is absent. */
bool pn_item_require(const pn_item *item, const char *wanted);

/* Checks that a list or an object has at most `limit` entries. */
bool pn_item_fits(const pn_item *item, size_t limit);

/* Checks that the item is an object that has no keys but these, each once at most. */
bool pn_read_object(const pn_item *item, const char *const *keys, size_t count, const char *wanted);

/* The same for an object of the table of keys. */
bool pn_read_keys(const pn_item *item, const pn_key *object);

/* Zeroed room for the entries of a list, for free(); nullptr unless it is one of at most `limit`.
 */
void *pn_read_list(const pn_item *item, size_t limit, size_t entry_size, size_t *count,
                   const char *wanted);

/* Free text, for free(); empty if it is absent or wrong, and nullptr if memory ran out. */
char *pn_read_name(const pn_item *item);

/* Checks that the item is a list with an entry for each axis. A dimension of 0 is unknown. */
bool pn_read_axes(const pn_item *item, int dimension, const char *entries);
bool pn_read_point(const pn_item *item, int dimension, double point[3]);

/* Moves the faults into the failure, with `root` before each pointer and keys as the request spells
 * them. False if there are none. */
bool pn_publish_faults(pn_notes *faults, const cJSON *request, const char *root,
                       pn_failure *failure);

/* Sets the failure's detail from its faults. */
void pn_summarise_faults(pn_failure *failure);

#endif
