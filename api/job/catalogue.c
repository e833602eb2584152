#include "api/job/catalogue.h"

#include <string.h>

#include "api/wire/json.h"
#include "solver/base/spelling.h"

extern const pn_embedded pn_openapi_files[];

char *pn_examples_json(void) {
    cJSON *answer = cJSON_CreateObject();
    cJSON *examples = cJSON_AddArrayToObject(answer, "examples");
    for (const pn_embedded *file = pn_example_files; examples && file->name; file++) {
        pn_excerpt id = pn_excerpt_of(file->name, strlen(file->name), sizeof id.text);
        *strrchr(id.text, '.') = '\0';
        cJSON *job = pn_json_parse(file->bytes);
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(job, "name"));
        cJSON *example = cJSON_CreateObject();
        cJSON_AddStringToObject(example, "id", id.text);
        cJSON_AddStringToObject(example, "name", name ? name : id.text);
        if (!cJSON_AddItemToObject(example, "job", job)) {
            cJSON_Delete(job);
        }
        cJSON_AddItemToArray(examples, example);
    }
    char *text = pn_json_print(answer, false);
    cJSON_Delete(answer);
    return text;
}

const char *pn_openapi_json(void) {
    return pn_openapi_files[0].bytes;
}
