/* Part of the glue: takes requests and sends replies, as plain lines or in frames with a checksum.
 *
 * `boskrypt-iop serial` uses the frames, because a UART may lose or change bytes. The page on firmware in the manual
 * describes them. The rest of the glue sees only bytes whose checksum was right, and sees each of them once. */
#ifndef IOP_LINE_H
#define IOP_LINE_H

#include <stdbool.h>

/* Waits for the next request. Returns false when the input has ended. */
bool iop_line_await_request(void);
/* Returns the next byte of the request. A line feed or a negative number ends it. */
int iop_line_read_byte(void);

/* Sends the reply that `write` makes with iop_line_write_byte. If it gets lost, `write` is called again. */
void iop_line_send_reply(void (*write)(void));
void iop_line_write_byte(char byte);

#endif
