#include "iop_line.h"

#include <string.h>

#include "iop.h"

/* A frame is '@', a letter for its kind, its number, its content, '*', the CRC-32 of all in between, and a line feed. */
enum { OPEN = 'O', PART = 'P', LAST_PART = 'L', QUERY = 'Q' };
enum { ACCEPTED = 'a', REPLY = 'r', MISSING = 'm', UNKNOWN = 'u' };
enum { HEX_DIGITS = 8, HEAD_BYTES = 1 + HEX_DIGITS, TAIL_BYTES = 1 + HEX_DIGITS };
enum { ESCAPE = '~', ESCAPED_BIT = 0x20 };

#define PART_BYTES 512
#define TEXT_OF(number) #number
#define TEXT(number) TEXT_OF(number)

/* The last frame that arrived, without its '@'. Its content is used from `position` up to `end`. */
static char frame[HEAD_BYTES + PART_BYTES + TAIL_BYTES];
static size_t position;
static size_t end;

/* The last frame that was used. A restart forgets it, and then no frame is used until the harness starts anew. */
static struct {
    bool exists;
    char kind;
    uint32_t number;
    void (*write_reply)(void); /* This is NULL unless the frame ended a request whose reply can still be made. */
} used;

static enum { STARTS_PLAIN, PLAIN, IN_FRAMES, ABANDONED } current_request;
static uint32_t written_crc;

static uint32_t add_to_crc(uint32_t crc, char byte) {
    crc = ~crc ^ (uint8_t)byte;
    for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ ((crc & 1) ? 0xEDB88320u : 0);
    return ~crc;
}

void iop_line_write_byte(char byte) {
    written_crc = add_to_crc(written_crc, byte);
    iop_write_byte(byte);
}

static const char DIGITS[] = "0123456789abcdef";

static void write_hex(uint32_t number) {
    for (int shift = 4 * (HEX_DIGITS - 1); shift >= 0; shift -= 4) iop_line_write_byte(DIGITS[(number >> shift) & 0xF]);
}

static bool read_hex(const char *digits, uint32_t *number) {
    *number = 0;
    for (size_t i = 0; i < HEX_DIGITS; i++) {
        const char *digit = digits[i] ? strchr(DIGITS, digits[i]) : NULL;
        if (!digit) return false;
        *number = *number << 4 | (uint32_t)(digit - DIGITS);
    }
    return true;
}

static void send_frame(char kind, uint32_t number, void (*write_content)(void)) {
    iop_write_byte('@');
    written_crc = 0;
    iop_line_write_byte(kind);
    write_hex(number);
    if (write_content) write_content();
    iop_write_byte('*');
    write_hex(written_crc);
    iop_write_byte('\n');
}

static void write_part_bytes(void) {
    for (const char *digit = TEXT(PART_BYTES); *digit; digit++) iop_line_write_byte(*digit);
}

/* Gives the same answer each time that it is called. */
static void answer_used_frame(void) {
    if (used.kind == LAST_PART) {
        send_frame(used.write_reply ? REPLY : UNKNOWN, used.number, used.write_reply);
    } else {
        send_frame(ACCEPTED, used.number, used.kind == OPEN ? write_part_bytes : NULL);
    }
}

/* Reads what follows an '@'. Returns whether it is an intact frame. */
static bool read_frame(uint32_t *number) {
    size_t length = 0;
    for (int byte = iop_read_byte(); byte >= 0 && byte != '\n' && byte != '\r'; byte = iop_read_byte()) {
        if (byte == '@') {
            length = 0; /* The frame before this one has lost its end. */
        } else if (length < sizeof frame) {
            frame[length++] = (char)byte;
        }
    }
    if (length < HEAD_BYTES + TAIL_BYTES) return false;
    position = HEAD_BYTES;
    end = length - TAIL_BYTES;
    uint32_t crc = 0;
    uint32_t sent_crc;
    for (size_t i = 0; i < end; i++) crc = add_to_crc(crc, frame[i]);
    return frame[end] == '*' && read_hex(frame + end + 1, &sent_crc) && sent_crc == crc && read_hex(frame + 1, number);
}

/* Reads a frame, and answers it unless it is the next part of a request. Returns whether it is that. */
static bool take_frame(void) {
    uint32_t number;
    if (!read_frame(&number)) {
        if (used.exists) send_frame(MISSING, used.number + 1, NULL);
        return false;
    }
    const char kind = frame[0];
    const bool is_part = kind == PART || kind == LAST_PART;
    /* Where the line echoes, our own frames come back. */
    if (!is_part && kind != OPEN && kind != QUERY) return false;

    const bool is_next = used.exists && number == used.number + 1;
    if (kind == OPEN || (is_part && is_next)) {
        used.exists = true;
        used.kind = kind;
        used.number = number;
        used.write_reply = NULL;
        if (is_part) return true;
    }
    if (used.exists && number == used.number) {
        answer_used_frame();
    } else {
        send_frame(is_next ? MISSING : UNKNOWN, number, NULL);
    }
    return false;
}

/* Returns false if the harness has given up on the request, and starts anew. */
static bool await_next_part(void) {
    int previous = 0;
    for (int byte = iop_read_byte(); byte >= 0; previous = byte, byte = iop_read_byte()) {
        /* This is the `hello` of another process, which repeats it. A '{' alone may be noise. */
        if (previous == '{' && byte == '"') break;
        if (byte != '@') continue;
        if (take_frame()) return true;
        if (used.kind == OPEN) return false;
    }
    used.exists = false;
    return false;
}

bool iop_line_await_request(void) {
    /* A UART may deliver noise, above all when the port is opened. */
    for (int byte = iop_read_byte(); byte >= 0; byte = iop_read_byte()) {
        if (byte == '{') {
            current_request = STARTS_PLAIN;
            used.write_reply = NULL;
            return true;
        }
        if (byte == '@' && take_frame()) {
            current_request = IN_FRAMES;
            return true;
        }
    }
    return false;
}

int iop_line_read_byte(void) {
    if (current_request == PLAIN) return iop_read_byte();
    if (current_request == STARTS_PLAIN) {
        current_request = PLAIN;
        return '{';
    }
    while (current_request == IN_FRAMES && position == end && used.kind == PART) {
        /* The harness sends more only now, so the callbacks may take their time. */
        answer_used_frame();
        if (!await_next_part()) current_request = ABANDONED;
    }
    if (current_request == ABANDONED || position == end) return '\n';
    const uint8_t byte = (uint8_t)frame[position++];
    return byte == ESCAPE && position < end ? (uint8_t)frame[position++] ^ ESCAPED_BIT : byte;
}

void iop_line_send_reply(void (*write)(void)) {
    if (current_request == PLAIN) {
        write();
        iop_write_byte('\n');
    } else if (current_request == IN_FRAMES) {
        used.write_reply = write;
        answer_used_frame();
    }
}
