/* A port for emulator/simavr.c, which watches the three general-purpose I/O registers. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "../harness.h"

#define HARNESS_STACK_BYTES 512

extern uint8_t __heap_start;

int lb_harness_read_byte(void) {
    return GPIOR0 ? GPIOR1 : -1;
}

void lb_harness_write_byte(uint8_t byte) {
    GPIOR2 = byte;
}

int main(void) {
    size_t end = RAMEND + 1 - HARNESS_STACK_BYTES;
    size_t start = (size_t)&__heap_start;
    lb_harness_serve(&__heap_start, end > start ? end - start : 0);
    /* Sleeping with interrupts off ends the simulation. */
    cli();
    sleep_enable();
    sleep_cpu();
    return 0;
}
