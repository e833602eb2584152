#include "api/wire/builder.h"

cJSON *pn_add_item(pn_builder *builder, cJSON *parent, const char *key, cJSON *item) {
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item)) {
        return item;
    }
    cJSON_Delete(item);
    builder->failed = true;
    return nullptr;
}

cJSON *pn_add_object(pn_builder *builder, cJSON *parent, const char *key) {
    return pn_add_item(builder, parent, key, cJSON_CreateObject());
}

cJSON *pn_add_list(pn_builder *builder, cJSON *parent, const char *key) {
    return pn_add_item(builder, parent, key, cJSON_CreateArray());
}

void pn_add_number(pn_builder *builder, cJSON *parent, const char *key, double value) {
    pn_add_item(builder, parent, key, cJSON_CreateNumber(value));
}

void pn_add_text(pn_builder *builder, cJSON *parent, const char *key, const char *text) {
    pn_add_item(builder, parent, key, cJSON_CreateString(text));
}

char *pn_builder_finish(const pn_builder *builder, cJSON *tree, bool indented) {
    char *text = builder->failed ? nullptr : pn_json_print(tree, indented);
    cJSON_Delete(tree);
    return text;
}
