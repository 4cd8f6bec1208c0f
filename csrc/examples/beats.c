/* Prints the beats of an ECG at 360 Hz, given as one ADC count a line on standard input. */
#include <stdio.h>

#include "liftbeat.h"

#define RATE_HZ 360

static void print_beat(const lb_beat *beat) {
    printf("%lu,%d,%d\n", (unsigned long)beat->sample, beat->polarity, beat->confidence);
}

int main(void) {
    lb_multiscale detector;
    lb_beat beat;
    short count;

    if (lb_multiscale_self_test(&detector) != LB_OK ||
        lb_multiscale_init(&detector, RATE_HZ) != LB_OK) {
        return 1;
    }
    puts("sample,polarity,confidence");
    while (scanf("%hd", &count) == 1) {
        if (lb_multiscale_push(&detector, count, &beat)) {
            print_beat(&beat);
        }
    }
    while (lb_multiscale_finish(&detector, &beat)) {
        print_beat(&beat);
    }
    return 0;
}
