#include "meter.h"

#define THUMB_WIDE_FROM 0xE8 /* the high byte of a 32-bit instruction's first halfword */
#define RISCV_WIDE_BITS 3

static uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

void lb_meter_arrive(lb_meter *meter, uint32_t address, uint32_t bytes) {
    lb_meter_entry *entry = meter->inside;
    if (entry != NULL && address == meter->return_address) {
        entry->calls++;
        entry->instructions += meter->instructions;
        entry->cycles += meter->cycles;
        entry->worst_instructions = larger(entry->worst_instructions, meter->instructions);
        entry->worst_cycles = larger(entry->worst_cycles, meter->cycles);
        meter->inside = NULL;
    }
    for (size_t i = 0; meter->inside == NULL && i < meter->entry_count; i++) {
        if (meter->entries[i].address == address) {
            meter->inside = &meter->entries[i];
            meter->return_address = meter->next_address;
            meter->instructions = meter->cycles = 0;
            meter->stack_top = 0;
        }
    }
    meter->next_address = address + bytes;
}

void lb_meter_count(lb_meter *meter, uint32_t address, uint32_t cycles) {
    if (meter->inside != NULL) {
        meter->executed[address / 2]++;
        meter->instructions++;
        meter->cycles += cycles;
    }
}

void lb_meter_stack(lb_meter *meter, uint32_t stack_pointer) {
    if (meter->inside != NULL) {
        meter->stack_top = (uint32_t)larger(meter->stack_top, stack_pointer);
        uint32_t depth = meter->stack_top - stack_pointer;
        meter->inside->stack_bytes = larger(meter->inside->stack_bytes, depth);
    }
}

void lb_meter_on_block(void *engine, uint64_t address, uint32_t bytes, void *context) {
    lb_meter *meter = (lb_meter *)context;
    uint32_t at = (uint32_t)address;
    (void)engine;
    lb_meter_arrive(meter, at, bytes);
    while (meter->inside != NULL && at < address + bytes) {
        bool wide = meter->thumb ? meter->flash[at + 1] >= THUMB_WIDE_FROM
                                 : (meter->flash[at] & RISCV_WIDE_BITS) == RISCV_WIDE_BITS;
        lb_meter_count(meter, at, 0);
        at += wide ? 4 : 2;
    }
}

void lb_meter_on_instruction(void *engine, uint64_t address, uint32_t bytes, void *context) {
    lb_meter *meter = (lb_meter *)context;
    (void)address;
    (void)bytes;
    if (meter->inside != NULL) {
        uint32_t stack_pointer = 0;
        meter->read_register(engine, meter->stack_register, &stack_pointer);
        lb_meter_stack(meter, stack_pointer);
    }
}
