// Vector kernels are written once, in the *_lanes.h files, and compiled for
// each instruction set in src/isa. These macros declare and call the copies.
#ifndef SHORTLAG_DISPATCH_H
#define SHORTLAG_DISPATCH_H

#include <stdbool.h>

// Windows is left out because GCC there misaligns AVX values on the stack.
#if defined(__x86_64__) && !defined(_WIN32)
#define HAVE_X86_KERNELS 1
#endif

// The widest vector. Every buffer that a kernel sees is padded to it.
enum { MAX_LANES = 8 };

typedef enum { ISA_PORTABLE, ISA_AVX2, ISA_AVX512, ISA_COUNT } instruction_set;

bool isa_supported(instruction_set isa);

#define DECLARE_KERNEL(type, name, ...)                                        \
  type name##_portable(__VA_ARGS__);                                           \
  type name##_avx2(__VA_ARGS__);                                               \
  type name##_avx512(__VA_ARGS__)

#ifdef HAVE_X86_KERNELS
#define DISPATCH(isa, name)                                                    \
  ((isa) == ISA_AVX512 ? name##_avx512                                         \
   : (isa) == ISA_AVX2 ? name##_avx2                                           \
                       : name##_portable)
#else
#define DISPATCH(isa, name) ((void)(isa), name##_portable)
#endif

#endif
