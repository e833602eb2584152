/* The threads of one solve. Workers soon sleep between loops, so that jobs can share cores. */
#ifndef PN_BASE_TEAM_H
#define PN_BASE_TEAM_H

#include <stdint.h>

/* Put before a hot loop's function: it is compiled for several instruction sets, and the loader
 * picks one. The resolvers run before ThreadSanitizer is ready, so its builds go without. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define PN_VECTORISED [[gnu::target_clones("arch=x86-64-v3", "default")]]
#else
#define PN_VECTORISED
#endif

/* For a kernel whose callers pass constants, such as the dimension, so that its loops unroll. */
#define PN_SPECIALISED [[gnu::always_inline]] static inline

enum {
    PN_MAX_THREADS = 256
};

typedef struct pn_team pn_team;

/* Does the items in [begin, end). `worker` is below pn_team_size, and indexes scratch space. */
typedef void pn_loop_body(void *data, int64_t begin, int64_t end, int worker);

/* nullptr is a valid team, of the caller alone: that is what one thread or a failure yields. */
pn_team *pn_team_create(int threads);
void pn_team_free(pn_team *team);
int pn_team_size(const pn_team *team);

/* Covers [0, count) in pieces of `grain` items, and returns when all are done. The pieces do not
 * depend on the team's size: sums kept per piece (begin / grain) give the same bits on any team. */
void pn_team_for(pn_team *team, int64_t count, int64_t grain, pn_loop_body *body, void *data);

#endif
