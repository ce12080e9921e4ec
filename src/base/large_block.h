// Memory for a block that may run to many megabytes.
#ifndef SHORTLAG_LARGE_BLOCK_H
#define SHORTLAG_LARGE_BLOCK_H

#include <stddef.h>

// As malloc(): the caller frees it, and NULL means failure.
void *large_block(size_t bytes);

#endif
