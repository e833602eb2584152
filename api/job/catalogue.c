#include "api/job/catalogue.h"

#include <pthread.h>
#include <string.h>

#include "api/job/schema.h"
#include "solver/base/spelling.h"

/* api/openapi.json, which leaves the schema of a job to the table of keys. */
extern const pn_embedded pn_openapi_files[];

char *pn_examples_json(void) {
    pn_builder builder = {};
    cJSON *answer = cJSON_CreateObject();
    cJSON *examples = pn_add_list(&builder, answer, "examples");
    for (const pn_embedded *file = pn_example_files; file->name; file++) {
        pn_excerpt id = pn_excerpt_of(file->name, strlen(file->name), sizeof id.text);
        *strrchr(id.text, '.') = '\0';
        cJSON *job = pn_json_parse(file->bytes);
        const char *name = cJSON_GetStringValue(cJSON_GetObjectItem(job, "name"));
        cJSON *example = pn_add_object(&builder, examples, nullptr);
        pn_add_text(&builder, example, "id", id.text);
        pn_add_text(&builder, example, "name", name ? name : id.text);
        pn_add_item(&builder, example, "job", job);
    }
    return pn_builder_finish(&builder, answer, false);
}

static char *complete_openapi(void) {
    pn_builder builder = {};
    cJSON *document = pn_json_parse(pn_openapi_files[0].bytes);
    cJSON *components = cJSON_GetObjectItem(document, "components");
    pn_add_job_schemas(&builder, cJSON_GetObjectItem(components, "schemas"));
    return pn_builder_finish(&builder, document, true);
}

const char *pn_openapi_json(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static char *completed;
    pthread_mutex_lock(&lock);
    if (!completed) {
        completed = complete_openapi();
    }
    const char *text = completed ? completed : pn_openapi_files[0].bytes;
    pthread_mutex_unlock(&lock);
    return text;
}
