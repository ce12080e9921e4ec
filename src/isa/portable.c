// Two lanes: SSE2 on x86-64, NEON on arm64, plain arithmetic anywhere else.
#include "isa/system.h"

#define LANES 2
#define KERNEL(name) name##_portable
#include "isa/kernels.h"
