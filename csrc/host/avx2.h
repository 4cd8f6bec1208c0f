/* AVX2, chosen at run time, so that one build runs on any processor of its architecture.
 *
 * Where HOST_AVX2 is defined, a function marked WITH_AVX2 may use the intrinsics, and may be called
 * once host_has_avx2() is true. */
#ifndef LIFTBEAT_HOST_AVX2_H
#define LIFTBEAT_HOST_AVX2_H

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>
#define HOST_AVX2
#define WITH_AVX2 __attribute__((target("avx2")))
/* For code that both forms share: inlined into a WITH_AVX2 function, it is vectorised too. */
#define INLINED inline __attribute__((always_inline))
#define host_has_avx2() (__builtin_cpu_supports("avx2") != 0)
#else
#define INLINED inline
#define host_has_avx2() 0
#endif

#endif
