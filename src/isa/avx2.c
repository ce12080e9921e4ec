#include "isa/system.h"

#ifdef HAVE_X86_KERNELS
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))),              \
                             apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#define KERNEL(name) name##_avx2
#include "isa/kernels.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
