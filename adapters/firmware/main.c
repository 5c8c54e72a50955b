/* Connects the glue to a UART. This one is UART 0 of Arm's MPS2 board with a Cortex-M3, which QEMU emulates.
 *
 * YOUR CODE: your own UART driver in iop_read_byte and iop_write_byte, and the loop of main in a task of your firmware.
 * Up to 532 bytes arrive at full speed. So on real hardware, collect them in an interrupt or by DMA. */
#include "iop.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CONTROL REGISTER(0x40004008u)
#define UART_CLEAR_INTERRUPT REGISTER(0x4000400Cu)
#define UART_BAUD_DIVIDER REGISTER(0x40004010u)
#define NVIC_ENABLE REGISTER(0xE000E100u)
#define NVIC_CLEAR_PENDING REGISTER(0xE000E280u)

enum { CLOCK_HZ = 25000000, BAUD = 115200 };
enum { STATE_TX_FULL = 1, STATE_RX_FULL = 2 };
enum { CONTROL_TX = 1, CONTROL_RX = 2, CONTROL_RX_INTERRUPT = 8 };
enum { UART_RX_INTERRUPT = 2, NVIC_UART_RX = 1 };

int iop_read_byte(void) {
    while (!(UART_STATE & STATE_RX_FULL)) {
        /* The processor sleeps until a byte arrives. The interrupt only wakes it, and needs no handler. */
        __asm__ volatile("wfi");
        UART_CLEAR_INTERRUPT = UART_RX_INTERRUPT;
        NVIC_CLEAR_PENDING = NVIC_UART_RX;
    }
    return (int)(UART_DATA & 0xFF);
}

void iop_write_byte(char byte) {
    while (UART_STATE & STATE_TX_FULL) {
    }
    UART_DATA = (uint8_t)byte;
}

int main(void) {
    __asm__ volatile("cpsid i");
    UART_BAUD_DIVIDER = CLOCK_HZ / BAUD;
    UART_CONTROL = CONTROL_TX | CONTROL_RX | CONTROL_RX_INTERRUPT;
    NVIC_ENABLE = NVIC_UART_RX;

    /* `boskrypt-iop serial` skips every line that is no reply, so your firmware may log to the same UART. */
    for (const char *banner = "The firmware has started.\r\n"; *banner; banner++) iop_write_byte(*banner);

    while (iop_answer_request()) {
    }
    return 0;
}
