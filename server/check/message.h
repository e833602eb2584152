/* Values in a row, as the daemon and a check process send them to each other. Both are the same
 * program, so structures travel as they lie in memory. */
#ifndef PN_SERVER_MESSAGE_H
#define PN_SERVER_MESSAGE_H

#include "api/wire/failure.h"

/* Starts zeroed. After a call has failed, `broken` is set and later calls do nothing. */
typedef struct pn_message {
    char *bytes;
    size_t size;
    size_t capacity;
    size_t taken;
    bool broken;
} pn_message;

/* Makes room for this many bytes beyond `size`. */
bool pn_message_reserve(pn_message *message, size_t size);
void pn_message_clear(pn_message *message);

void pn_message_put(pn_message *message, const void *value, size_t size);
void pn_message_take(pn_message *message, void *value, size_t size);

/* Putting nullptr, as from an allocation that failed, breaks the message. Text that is taken lies
 * within the message, and is empty if the message is broken. */
void pn_message_put_text(pn_message *message, const char *text);
const char *pn_message_take_text(pn_message *message);

/* The same, and then frees the text. */
void pn_message_move_text(pn_message *message, char *text);

void pn_message_put_failure(pn_message *message, const pn_failure *failure);
void pn_message_take_failure(pn_message *message, pn_failure *failure);

#endif
