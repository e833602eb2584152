#include "server/check/message.h"

#include <stdlib.h>
#include <string.h>

typedef struct failure_head {
    pn_failure_kind kind;
    int line;
    int column;
    int fault_count;
} failure_head;

bool pn_message_reserve(pn_message *message, size_t size) {
    if (!message->broken && message->capacity - message->size < size) {
        size_t capacity = 2 * message->size + size;
        char *larger = realloc(message->bytes, capacity);
        message->broken = !larger;
        if (larger) {
            message->bytes = larger;
            message->capacity = capacity;
        }
    }
    return !message->broken;
}

void pn_message_clear(pn_message *message) {
    free(message->bytes);
    *message = (pn_message){};
}

void pn_message_put(pn_message *message, const void *value, size_t size) {
    if (size > 0 && pn_message_reserve(message, size)) {
        memcpy(message->bytes + message->size, value, size);
        message->size += size;
    }
}

void pn_message_take(pn_message *message, void *value, size_t size) {
    message->broken |= size > message->size - message->taken;
    if (!message->broken) {
        memcpy(value, message->bytes + message->taken, size);
        message->taken += size;
    }
}

void pn_message_put_text(pn_message *message, const char *text) {
    if (text) {
        pn_message_put(message, text, strlen(text) + 1);
    } else {
        message->broken = true;
    }
}

void pn_message_move_text(pn_message *message, char *text) {
    pn_message_put_text(message, text);
    free(text);
}

const char *pn_message_take_text(pn_message *message) {
    if (message->broken) {
        return "";
    }
    const char *text = message->bytes + message->taken;
    const char *end = memchr(text, '\0', message->size - message->taken);
    if (!end) {
        message->broken = true;
        return "";
    }
    message->taken += (size_t)(end + 1 - text);
    return text;
}

void pn_message_put_failure(pn_message *message, const pn_failure *failure) {
    failure_head head = {failure->kind, failure->line, failure->column, (int)failure->faults.count};
    pn_message_put(message, &head, sizeof head);
    pn_message_put_text(message, failure->detail);
    for (size_t i = 0; i < failure->faults.count; i++) {
        pn_message_put_text(message, failure->faults.items[i].where);
        pn_message_put_text(message, failure->faults.items[i].text);
    }
}

void pn_message_take_failure(pn_message *message, pn_failure *failure) {
    failure_head head = {};
    pn_message_take(message, &head, sizeof head);
    if ((unsigned)head.kind >= PN_FAILURE_KIND_COUNT) {
        message->broken = true;
        return;
    }
    pn_failure_set(failure, head.kind, "%s", pn_message_take_text(message));
    failure->line = head.line;
    failure->column = head.column;
    for (int i = 0; i < head.fault_count && !message->broken; i++) {
        const char *where = pn_message_take_text(message);
        pn_notes_add(&failure->faults, where, "%s", pn_message_take_text(message));
    }
}
