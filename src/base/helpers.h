// Threads that help the main one. They sleep between jobs and never spin, which
// would slow every other process that needs their cores.
#ifndef SHORTLAG_HELPERS_H
#define SHORTLAG_HELPERS_H

enum { MAX_THREADS = 256 };

// Runs `work` on this thread and on up to `threads` - 1 others, and returns
// when all have ended. A helper that wakes too late is not waited for, so each
// run of `work` must go on until nothing is left. A forked child has no
// helpers, and must ask for one thread.
void share_work(void (*work)(void *data), void *data, int threads);

// Ends the helpers, before their code is unloaded.
void dismiss_helpers(void);

#endif
