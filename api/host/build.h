/* What tells one build of this program from another. */
#ifndef PN_HOST_BUILD_H
#define PN_HOST_BUILD_H

#include <stddef.h>

/* The linker's hash of the program; failing that, the release. In static storage. */
const unsigned char *pn_build_id(size_t *size);

#endif
