/* The upper 128 KB of the flash hold NVRAM and the volume. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 128K
  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 16K
}

ENTRY(on_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) . = ALIGN(4); } > FLASH
  .data : { data_start = .; *(.data*) . = ALIGN(4); data_end = .; } > RAM AT > FLASH
  .bss (NOLOAD) : {
    bss_start = .;
    *(EXCLUDE_FILE(*backend_aot*) .bss*) *(COMMON) *(.bss.instance)
    . = ALIGN(4); bss_end = .;
  } > RAM
  /* The back end clears what the profile needs of the module's memory. The rest lies next to the stack. */
  .module (NOLOAD) : { *(.bss.pjl_linear_memory) module_end = .; } > RAM
  .stray (NOLOAD) : { *(.bss*) } > RAM
  ASSERT(SIZEOF(.stray) == 0, "a variable of the back end would not be cleared")
  /DISCARD/ : { *(.ARM.exidx*) }
  data_source = LOADADDR(.data);
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
  ASSERT(stack_top - module_end >= 1280, "less than 1.25 KB of RAM is left for the stack")
}
