// Lets a computer check liftbeat on this board against the Python reference:
//
//     liftbeat verify --port /dev/ttyACM0
#include <liftbeat.h>

#include "harness.h"

// For the largest subject's state. `liftbeat verify` says so if one needs more.
#if defined(__AVR__)
const size_t MEMORY_BYTES = 512;
#else
const size_t MEMORY_BYTES = 8192;
#endif

int lb_harness_read_byte(void) {
    while (Serial.available() == 0) {
        yield();
    }
    return Serial.read();
}

void lb_harness_write_byte(uint8_t byte) {
    Serial.write(byte);
}

void setup() {
    Serial.begin(115200);
}

void loop() {
    static uint8_t memory[MEMORY_BYTES];
    lb_harness_serve(memory, sizeof memory);
}
