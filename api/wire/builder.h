/* Building JSON that is whole or absent. cJSON's own functions drop a member silently when memory
 * runs out; these remember that, so a caller has to look only once, at the end. */
#ifndef PN_WIRE_BUILDER_H
#define PN_WIRE_BUILDER_H

#include "api/wire/json.h"

/* Starts zeroed. */
typedef struct pn_builder {
    bool failed;
} pn_builder;

/* Gives the item to an object, or with a nullptr key to a list. Parent and item may be nullptr,
 * from an earlier failure. Returns the item, or nullptr. */
cJSON *pn_add_item(pn_builder *builder, cJSON *parent, const char *key, cJSON *item);

cJSON *pn_add_object(pn_builder *builder, cJSON *parent, const char *key);
cJSON *pn_add_list(pn_builder *builder, cJSON *parent, const char *key);
void pn_add_number(pn_builder *builder, cJSON *parent, const char *key, double value);
void pn_add_text(pn_builder *builder, cJSON *parent, const char *key, const char *text);

/* Deletes the tree and returns its text, for free(); nullptr if memory ran out at any point. */
char *pn_builder_finish(const pn_builder *builder, cJSON *tree, bool indented);

#endif
