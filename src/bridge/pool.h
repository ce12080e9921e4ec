// What the entry points of pools share.
#ifndef SHORTLAG_BRIDGE_POOL_H
#define SHORTLAG_BRIDGE_POOL_H

#include "bridge/pack.h"
#include "infer/pool_changes.h"

// Of a list that must have some.
int count_cases(SEXP cases);

SEXP pack_pooled(const pooled_changes *p, int studies);

#endif
