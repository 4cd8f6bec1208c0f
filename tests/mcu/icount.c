/* Times the detector on QEMU's microbit, where with -icount the timer counts instructions.
 * SAMPLES and RATE_HZ come from the test. Writes two counts of ticks to the UART. */
#include "liftbeat.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define TIMER_START REGISTER(0x40008000ul)
#define TIMER_CAPTURE REGISTER(0x40008040ul)
#define TIMER_BIT_MODE REGISTER(0x40008508ul)
#define TIMER_PRESCALER REGISTER(0x40008510ul)
#define TIMER_VALUE REGISTER(0x40008540ul)
#define UART_START_TX REGISTER(0x40002008ul)
#define UART_ENABLE REGISTER(0x40002500ul)
#define UART_TX_DATA REGISTER(0x4000251Cul)
#define RESET_CONTROL REGISTER(0xE000ED0Cul)

typedef bool push_call(lb_multiscale *s, int16_t sample, lb_beat *row);

static const int16_t samples[] = {SAMPLES};
extern uint32_t stack_top[];

/* Two instructions: the loop around it shows what is not the detector's. */
static bool idle(lb_multiscale *s, int16_t sample, lb_beat *row) {
    return false;
}

static uint32_t now(void) {
    TIMER_CAPTURE = 1;
    return TIMER_VALUE;
}

__attribute__((noipa)) static void measure(push_call *push) {
    lb_multiscale state;
    lb_beat beat;
    lb_multiscale_init(&state, RATE_HZ);
    uint32_t start = now();
    for (size_t i = 0; i < sizeof samples / sizeof samples[0]; i++) {
        push(&state, samples[i], &beat);
    }
    uint32_t ticks = now() - start;
    for (int bits = 0; bits < 32; bits += 8) {
        UART_TX_DATA = (uint8_t)(ticks >> bits);
    }
}

void reset(void) {
    UART_ENABLE = 4;
    UART_START_TX = 1;
    TIMER_BIT_MODE = 3;
    TIMER_PRESCALER = 0;
    TIMER_START = 1;
    measure(lb_multiscale_push);
    measure(idle);
    /* With -no-reboot, this ends QEMU. */
    RESET_CONTROL = 0x05FA0004ul;
    for (;;) {
    }
}

static const struct {
    uint32_t *stack;
    void (*reset)(void);
} vectors __attribute__((section(".vectors"), used)) = {stack_top, reset};
