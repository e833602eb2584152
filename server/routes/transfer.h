/* Sends content that is fixed once it is open, with its ranges and conditions. Each piece is made
 * off the loop when the client has taken the last, so a transfer holds a thread only while it
 * reads, and a fixed amount of memory. */
#ifndef PN_SERVER_TRANSFER_H
#define PN_SERVER_TRANSFER_H

#include "server/http/range.h"
#include "server/routes/routes.h"

typedef struct pn_transfer pn_transfer;

/* All but the last run off the loop. */
typedef struct pn_transfer_source {
    /* Sets the type and the size, or the request's failure. A size that only reading can tell is
     * left at -1. */
    pn_handler *open;
    /* Returns the count: less than `capacity` only at the end, and -1 on failure. */
    int64_t (*read)(pn_transfer *transfer, int64_t offset, char *buffer, size_t capacity);
    void (*close)(pn_transfer *transfer); /* even if it was never opened */
    pn_handler *add_headers;
} pn_transfer_source;

/* The first member of the request's state. */
struct pn_transfer {
    char etag[PN_FILE_ID_SIZE + 2];
    const char *content_type;
    int64_t size;

    const pn_transfer_source *source;
    pn_lane *lane;
    pn_work_item disposal;
    bool is_partial;
    pn_range range;
    int64_t measured; /* so far, while the size is being found */
    int64_t offset;   /* of the piece within the content */
    int64_t filled;   /* -1 after a failure */
    int64_t sent;
    bool is_last;
    char *piece;
};

/* Makes the request's state, as pn_request_state does. */
void *pn_transfer_create(pn_request *request, size_t state_size, const pn_transfer_source *source);

/* The ETag is set before this call, or when the source opens. */
void pn_transfer_start(pn_request *request);

#endif
