#include "solver/base/memory.h"

#include <stdckdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* In a virtual machine one huge page can cost less than the faults of a quarter of its small ones.
 */
constexpr size_t HUGE_PAGE = 2 << 20;
constexpr size_t WORTH_A_HUGE_PAGE = 512 << 10;

/* AddressSanitizer would miss an overrun into a block's rounded end. */
#ifdef __SANITIZE_ADDRESS__
constexpr bool CHECKS_BOUNDS = true;
#else
constexpr bool CHECKS_BOUNDS = false;
#endif

static void *allocate_huge(size_t bytes) {
    size_t whole = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    void *block = nullptr;
    if (posix_memalign(&block, HUGE_PAGE, whole) != 0) {
        return nullptr;
    }
    madvise(block, whole - bytes > HUGE_PAGE - WORTH_A_HUGE_PAGE ? whole - HUGE_PAGE : whole,
            MADV_HUGEPAGE);
    /* Dropped pages come back as zeros, in whichever thread first needs them. */
    if (madvise(block, whole, MADV_DONTNEED) != 0) {
        memset(block, 0, bytes);
    }
    return block;
}

void *pn_allocate(int64_t count, size_t size) {
    size_t bytes = 0;
    if (count < 0 || ckd_mul(&bytes, count, size) || bytes > SIZE_MAX / 2) {
        return nullptr;
    }
    if (bytes >= WORTH_A_HUGE_PAGE && !CHECKS_BOUNDS) {
        return allocate_huge(bytes);
    }
    return calloc(1, bytes > 0 ? bytes : 1);
}

void pn_release(void *part, size_t bytes) {
    size_t before = -(uintptr_t)part % HUGE_PAGE;
    size_t pages = bytes > before ? (bytes - before) / HUGE_PAGE * HUGE_PAGE : 0;
    if (pages > 0 && madvise((char *)part + before, pages, MADV_DONTNEED) == 0) {
        memset(part, 0, before);
        memset((char *)part + before + pages, 0, bytes - before - pages);
    } else {
        memset(part, 0, bytes);
    }
}
