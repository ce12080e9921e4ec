#include "base/dispatch.h"

bool isa_supported(const instruction_set isa) {
#ifdef HAVE_X86_KERNELS
  if (isa == ISA_AVX2) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  }
  if (isa == ISA_AVX512) {
    return __builtin_cpu_supports("avx512f") &&
           __builtin_cpu_supports("avx512dq");
  }
#endif
  return isa == ISA_PORTABLE;
}
