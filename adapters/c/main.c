/* Connects the glue to stdin and stdout. Write your own log to stderr, since stdout is for replies only. */
#include <stdio.h>

#include "iop.h"

int iop_read_byte(void) { return getchar(); }

void iop_write_byte(char byte) {
    putchar(byte);
    if (byte == '\n') fflush(stdout);
}

int main(void) {
    while (iop_answer_request()) {
    }
    return 0;
}
