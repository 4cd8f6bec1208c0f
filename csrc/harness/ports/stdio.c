/* A port for any system with standard input and output: `liftbeat verify --command PROGRAM`. */
#include <stdio.h>

#include "../harness.h"

#define MEMORY_BYTES (16ul << 20)

static int harness_unflushed;

int lb_harness_read_byte(void) {
    if (harness_unflushed) {
        harness_unflushed = 0;
        fflush(stdout);
    }
    return getchar();
}

void lb_harness_write_byte(uint8_t byte) {
    harness_unflushed = 1;
    putchar(byte);
}

int main(void) {
    static uint8_t memory[MEMORY_BYTES];
    lb_harness_serve(memory, sizeof memory);
    return 0;
}
