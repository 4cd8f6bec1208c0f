/* The emulator loads each section where it runs, so there is no start-up code. */
MEMORY {
    flash (rx) : ORIGIN = 0x00001000, LENGTH = 1020K
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 1M
}
SECTIONS {
    .text : { *(.text .text.*) } > flash
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > flash
    .data : { *(.data .data.* .sdata .sdata.*) } > ram
    .bss : { *(.bss .bss.* .sbss .sbss.* COMMON) } > ram
    /DISCARD/ : { *(.ARM.exidx* .ARM.extab* .eh_frame*) }
}
