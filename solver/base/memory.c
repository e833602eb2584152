#include "solver/base/memory.h"

#include <stdlib.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20
};

void *pn_allocate(int64_t count, size_t size) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count, size, &bytes)) {
        return NULL;
    }
    char *block = calloc(1, bytes > 0 ? bytes : 1);
#ifdef MADV_HUGEPAGE
    if (block && bytes >= 2 * (size_t)HUGE_PAGE) {
        size_t skip = -(uintptr_t)block % HUGE_PAGE;
        madvise(block + skip, (bytes - skip) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#endif
    return block;
}
