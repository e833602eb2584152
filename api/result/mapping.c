#include "api/result/mapping.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static thread_local pn_mapping *volatile entered;
static struct sigaction earlier_action;

static bool replace_with_zeros(pn_mapping *mapping, const siginfo_t *fault) {
    return mapping && fault->si_code > 0 &&
           (uintptr_t)fault->si_addr - (uintptr_t)mapping->bytes < mapping->size &&
           mmap(mapping->bytes, mapping->size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED,
                -1, 0) != MAP_FAILED;
}

/* Any other SIGBUS has the effect that it would have had without this handler. */
static void on_bus_error(int signal, siginfo_t *fault, [[maybe_unused]] void *context) {
    int saved = errno;
    pn_mapping *mapping = entered;
    if (replace_with_zeros(mapping, fault)) {
        mapping->is_lost = true;
    } else {
        sigaction(signal, &earlier_action, nullptr);
        raise(signal);
    }
    errno = saved;
}

static void install_handler(void) {
    struct sigaction action = {.sa_sigaction = on_bus_error, .sa_flags = SA_SIGINFO};
    sigemptyset(&action.sa_mask);
    sigaction(SIGBUS, &action, &earlier_action);
}

int pn_mapping_open(pn_mapping *mapping, int file, size_t size) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handler);
    char *bytes = mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0);
    if (bytes == MAP_FAILED) {
        return errno;
    }
    *mapping = (pn_mapping){.bytes = bytes, .size = size, .file = file};
    return 0;
}

void pn_mapping_close(pn_mapping *mapping) {
    if (mapping->bytes) {
        munmap(mapping->bytes, mapping->size);
        close(mapping->file);
    }
    *mapping = (pn_mapping){};
}

void pn_mapping_enter(pn_mapping *mapping) {
    entered = mapping;
    atomic_signal_fence(memory_order_seq_cst);
}

void pn_mapping_leave(void) {
    atomic_signal_fence(memory_order_seq_cst);
    entered = nullptr;
}

/* The rest of the page in which a shrunken file ends reads as zeros, with no signal. A file that
 * another machine has removed from a network disk has no size, and raises the signal instead. */
bool pn_mapping_is_whole(const pn_mapping *mapping) {
    struct stat status;
    bool has_shrunk = mapping->bytes && fstat(mapping->file, &status) == 0 &&
                      (size_t)status.st_size < mapping->size;
    return !mapping->is_lost && !has_shrunk;
}

void pn_mapping_release(const pn_mapping *mapping) {
    madvise(mapping->bytes, mapping->size, MADV_DONTNEED);
}
