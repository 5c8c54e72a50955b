/* Starts a Cortex-M. Your own firmware already has such a file, and a linker script like board.ld. */
#include <stdint.h>
#include <string.h>

#include "iop.h"

/* board.ld defines these. The address of a name that ends in _size is that size in bytes. */
extern char data_in_flash[], data_start[], data_size[], bss_start[], bss_size[], stack_top[];

int main(void);
void on_reset(void);

void on_reset(void) {
    memcpy(data_start, data_in_flash, (uintptr_t)data_size);
    memset(bss_start, 0, (uintptr_t)bss_size);
    main();
}

/* The request stays without a reply, so its case cannot pass. The restart lets the following cases run. */
static void on_fault(void) {
    static const uint32_t REQUEST_RESET = 0x05FA0004u;
    for (const char *words = "\r\nHardFault\r\n"; *words; words++) iop_write_byte(*words);
    *(volatile uint32_t *)0xE000ED0Cu = REQUEST_RESET;
    for (;;) {
    }
}

/* The table holds the first stack pointer, then the handlers of reset, NMI and HardFault. */
__attribute__((section(".vectors"), used)) static const uintptr_t VECTORS[] = {
    (uintptr_t)stack_top, (uintptr_t)on_reset, (uintptr_t)on_fault, (uintptr_t)on_fault};
