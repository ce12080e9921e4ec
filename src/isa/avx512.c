#include "isa/system.h"

#ifdef HAVE_X86_KERNELS
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,fma"))),  \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,fma")
#endif

#define LANES 8
#define KERNEL(name) name##_avx512
#include "isa/kernels.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
