/* What a compiler may call by itself, for toolchains that come without a C library. */
#include <stddef.h>

/* For -fstack-protector. The trap is reported as a crash. */
const size_t __stack_chk_guard = 0x5AFE00FFu;

void __stack_chk_fail(void) {
    __builtin_trap();
}

void *memset(void *destination, int value, size_t count) {
    /* Volatile, or the compiler would turn each loop into a call of its own function. */
    volatile unsigned char *to = destination;
    while (count-- > 0) {
        *to++ = (unsigned char)value;
    }
    return destination;
}

void *memcpy(void *destination, const void *source, size_t count) {
    volatile unsigned char *to = destination;
    const unsigned char *from = source;
    while (count-- > 0) {
        *to++ = *from++;
    }
    return destination;
}

void *memmove(void *destination, const void *source, size_t count) {
    volatile unsigned char *to = destination;
    const unsigned char *from = source;
    if (to < from) {
        return memcpy(destination, source, count);
    }
    while (count-- > 0) {
        to[count] = from[count];
    }
    return destination;
}
