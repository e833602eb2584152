/* A request body on its way from bytes to strict JSON. */
#ifndef PN_BODY_TEXT_H
#define PN_BODY_TEXT_H

#include "api/wire/failure.h"

/* UTF-8 with no zero byte but the one that ends it, for free(): the file without a byte-order mark,
 * and out of any form upload around it. nullptr on failure. */
char *pn_body_decode(const char *bytes, size_t size, pn_failure *failure);

/* The same document as JSON that cJSON reads faithfully, for free(). nullptr on failure. */
char *pn_body_clean(const char *text, pn_failure *failure);

/* Fails with a syntax error at the line and column of `place`, a position in `text`. */
void pn_body_refuse(pn_failure *failure, const char *text, const char *place, const char *format,
                    ...) PN_PRINTF(4, 5);

#endif
