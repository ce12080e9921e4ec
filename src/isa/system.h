// The outside headers that kernels use. They come before the instruction set
// is switched, so that only our own functions are compiled for it.
#ifndef SHORTLAG_SYSTEM_H
#define SHORTLAG_SYSTEM_H

#include "base/dispatch.h"

#include <R_ext/Utils.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#ifdef __SSE2__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#endif
