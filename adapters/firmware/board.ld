/* The memory of Arm's MPS2 board. There is no heap, so code that calls malloc does not link. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

ENTRY(on_reset)

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* The stack comes first, so that an overflow leaves the RAM and does not overwrite a variable. */
    .stack (NOLOAD) : { . += 5K; stack_top = .; } > RAM

    .data : { *(.data*) } > RAM AT > FLASH
    data_start = ADDR(.data);
    data_size = SIZEOF(.data);
    data_in_flash = LOADADDR(.data);

    .bss (NOLOAD) : { *(.bss*) *(COMMON) } > RAM
    bss_start = ADDR(.bss);
    bss_size = SIZEOF(.bss);
}
