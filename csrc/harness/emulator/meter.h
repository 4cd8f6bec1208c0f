/* Counts what the core's calls execute in an emulator. It runs on the host. */
#ifndef LIFTBEAT_HARNESS_METER_H
#define LIFTBEAT_HARNESS_METER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LB_METER_MAX_ENTRIES 16

typedef struct {
    uint64_t address;
    uint64_t calls;
    uint64_t instructions;
    uint64_t cycles;
    uint64_t worst_instructions;
    uint64_t worst_cycles;
    uint64_t stack_bytes;
} lb_meter_entry;

/* A call runs from an entry's address until control is back behind the calling instruction.
 * The fields from `inside` on start at zero. */
typedef struct {
    lb_meter_entry entries[LB_METER_MAX_ENTRIES];
    size_t entry_count;
    uint64_t *executed; /* by halfword of flash */
    const uint8_t *flash;
    bool thumb;
    int (*read_register)(void *, int, void *);
    int stack_register;
    lb_meter_entry *inside;
    uint32_t next_address;
    uint32_t return_address;
    uint32_t stack_top;
    uint64_t instructions;
    uint64_t cycles;
} lb_meter;

/* Control has reached `address`, and will run straight on for `bytes`. */
void lb_meter_arrive(lb_meter *meter, uint32_t address, uint32_t bytes);
void lb_meter_count(lb_meter *meter, uint32_t address, uint32_t cycles);
void lb_meter_stack(lb_meter *meter, uint32_t stack_pointer);

/* Unicorn's hooks. Its hook for instructions skips those that an IT block cancels, so they are
 * counted by block, and it only watches the stack. */
void lb_meter_on_block(void *engine, uint64_t address, uint32_t bytes, void *meter);
void lb_meter_on_instruction(void *engine, uint64_t address, uint32_t bytes, void *meter);

#endif
