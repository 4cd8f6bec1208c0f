/* A complete bare-metal port: the nRF51822 of a BBC micro:bit v1, over its UART at 115200 baud.
 * Link with microbit.ld. */
#include "../harness.h"

#define UART(offset) (*(volatile uint32_t *)(0x40002000ul + (offset)))
#define UART_START_RX UART(0x000)
#define UART_START_TX UART(0x008)
#define UART_RX_READY UART(0x108)
#define UART_TX_READY UART(0x11C)
#define UART_ENABLE UART(0x500)
#define UART_TX_PIN UART(0x50C)
#define UART_RX_PIN UART(0x514)
#define UART_RX_DATA UART(0x518)
#define UART_TX_DATA UART(0x51C)
#define UART_BAUD UART(0x524)

#define UART_ENABLED 4
#define UART_BAUD_115200 0x01D7E000ul
#define USB_TX_PIN 24
#define USB_RX_PIN 25
#define MEMORY_BYTES 13312

extern uint32_t stack_top[], data_image[], data_start[], data_end[], bss_end[];

int lb_harness_read_byte(void) {
    while (!UART_RX_READY) {
    }
    UART_RX_READY = 0;
    return (uint8_t)UART_RX_DATA;
}

void lb_harness_write_byte(uint8_t byte) {
    UART_TX_READY = 0;
    UART_TX_DATA = byte;
    while (!UART_TX_READY) {
    }
}

void reset(void) {
    static uint8_t memory[MEMORY_BYTES];
    const uint32_t *image = data_image;
    for (volatile uint32_t *word = data_start; (uintptr_t)word < (uintptr_t)bss_end; word++) {
        *word = (uintptr_t)word < (uintptr_t)data_end ? *image++ : 0;
    }
    UART_TX_PIN = USB_TX_PIN;
    UART_RX_PIN = USB_RX_PIN;
    UART_BAUD = UART_BAUD_115200;
    UART_ENABLE = UART_ENABLED;
    UART_START_TX = 1;
    UART_START_RX = 1;
    lb_harness_serve(memory, sizeof memory);
}

/* A fault restarts the harness, which the host reports as a reset. */
static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors __attribute__((section(".vectors"), used)) = {stack_top, {reset, reset, reset}};
