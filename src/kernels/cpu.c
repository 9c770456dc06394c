/* What the CPU offers: vector instructions. */
#include "base/base.h"

bool jensen_kernel_available(jensen_kernel kernel)
{
#ifdef __x86_64__
    if (kernel == JENSEN_KERNEL_AVX2)
        return __builtin_cpu_supports("avx2");
    if (kernel == JENSEN_KERNEL_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512bw");
#endif
    return (unsigned)kernel <= JENSEN_KERNEL_PORTABLE;
}
