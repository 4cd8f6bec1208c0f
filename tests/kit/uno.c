/* An Arduino Uno in simavr, with its serial port on standard input and output.
 *
 *     uno FLASH.bin [COUNTS]
 *
 * COUNTS has one ADC count a line, for A0; the run ends with them. A line of -N holds pin 10 high
 * for N ms. Without COUNTS the run ends with standard input. */
#include <poll.h>
#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define CLOCK_HZ 16000000
#define MILLIVOLTS_PER_COUNT 4
#define BYTE_CYCLES 2000
#define STALL_SECONDS 5
#define PIN_10_BIT 2

static avr_t *avr;
static FILE *counts;
static int serial, next;
static avr_cycle_count_t converted;

static avr_cycle_count_t set_lead_off(avr_t *chip, avr_cycle_count_t now, void *level) {
    avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_IOPORT_GETIRQ('B'), PIN_10_BIT), level != NULL);
    return 0;
}

static void read_next(void) {
    if (fscanf(counts, "%d", &next) != 1) {
        exit(EXIT_SUCCESS);
    }
    if (next < 0) {
        set_lead_off(avr, 0, avr);
        avr_cycle_timer_register_usec(avr, (uint32_t)-next * 1000, set_lead_off, NULL);
        read_next();
    }
}

static void convert(avr_irq_t *irq, uint32_t value, void *input) {
    avr_raise_irq(input, (uint32_t)next * MILLIVOLTS_PER_COUNT);
    converted = avr->cycle;
    read_next();
}

static void transmit(avr_irq_t *irq, uint32_t value, void *context) {
    unsigned char byte = (unsigned char)value;
    if (write(serial, &byte, 1) != 1) {
        exit(EXIT_FAILURE);
    }
}

static avr_cycle_count_t receive(avr_t *chip, avr_cycle_count_t now, void *input) {
    struct pollfd waiting = {STDIN_FILENO, POLLIN, 0};
    unsigned char byte;
    if (poll(&waiting, 1, 0) > 0) {
        if (read(STDIN_FILENO, &byte, 1) != 1) {
            exit(EXIT_SUCCESS);
        }
        avr_raise_irq(input, byte);
    }
    return now + BYTE_CYCLES;
}

int main(int count, char **arguments) {
    /* The library prints its own messages on standard output. */
    serial = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    FILE *image = fopen(arguments[1], "rb");
    avr = avr_make_mcu_by_name("atmega328p");
    if (image == NULL || avr_init(avr) != 0) {
        return EXIT_FAILURE;
    }
    avr->codeend = (uint32_t)fread(avr->flash, 1, avr->flashend + 1, image);
    fclose(image);
    avr->frequency = CLOCK_HZ;
    avr->vcc = avr->avcc = avr->aref = 1023 * MILLIVOLTS_PER_COUNT;
    avr->run_cycle_limit = 200;

    uint32_t no_flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_t *adc = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, transmit, NULL);
    if (count > 2 && (counts = fopen(arguments[2], "r")) != NULL) {
        read_next();
        avr_irq_register_notify(adc + ADC_IRQ_OUT_TRIGGER, convert, adc + ADC_IRQ_ADC0);
    } else {
        avr_cycle_timer_register(avr, CLOCK_HZ / 100, receive, uart + UART_IRQ_INPUT);
    }
    while (avr_run(avr) == cpu_Running) {
        if (counts != NULL && avr->cycle - converted > (uint64_t)STALL_SECONDS * CLOCK_HZ) {
            break;
        }
    }
    return EXIT_FAILURE;
}
