#include "iop_json.h"

#include <string.h>

#include "iop_line.h"

enum { MAX_UTF8_BYTES = 4 };

/* The next byte, which is read but not yet used. The reader never goes past a line feed, because the harness may wait
 * for the reply before it sends more. */
static int next;
static bool is_broken;

static bool is_at_line_end(void) { return next < 0 || next == '\n'; }

static int take_byte(void) {
    const int byte = next;
    if (is_at_line_end()) {
        is_broken = true;
    } else {
        next = iop_line_read_byte();
    }
    return byte;
}

static void skip_blanks(void) {
    while (next == ' ' || next == '\t' || next == '\r') take_byte();
}

static bool take_if(char wanted) {
    skip_blanks();
    if (is_broken || next != wanted) return false;
    take_byte();
    return true;
}

static void expect(const char *wanted) {
    for (; *wanted; wanted++) {
        if (!take_if(*wanted)) is_broken = true;
    }
}

bool iop_json_begin_line(void) {
    is_broken = false;
    if (!iop_line_await_request()) return false;
    next = iop_line_read_byte();
    return true;
}

bool iop_json_end_line(void) {
    skip_blanks();
    const bool is_well_formed = !is_broken && is_at_line_end();
    while (!is_at_line_end()) take_byte();
    return is_well_formed;
}

void iop_json_open(char bracket) {
    if (!take_if(bracket)) is_broken = true;
}

static bool has_more(char closing_bracket) {
    if (take_if(closing_bracket)) return false;
    take_if(',');
    if (is_at_line_end()) is_broken = true;
    return !is_broken;
}

bool iop_json_next_item(void) { return has_more(']'); }

bool iop_json_next_field(char *name, size_t capacity) {
    if (!has_more('}')) return false;
    if (iop_json_read_string(name, capacity) >= capacity) name[0] = '\0';
    expect(":");
    return !is_broken;
}

bool iop_json_take_null(void) {
    if (!take_if('n')) return false;
    expect("ull");
    return true;
}

bool iop_json_read_bool(void) {
    const bool is_true = take_if('t');
    expect(is_true ? "rue" : "false");
    return is_true;
}

static bool is_at_digit(void) { return next >= '0' && next <= '9'; }

int64_t iop_json_read_integer(void) {
    const bool is_negative = take_if('-');
    int64_t number = 0;
    if (!is_at_digit()) is_broken = true;
    while (!is_broken && is_at_digit()) {
        const int digit = take_byte() - '0';
        if (number > (INT64_MAX - digit) / 10) {
            is_broken = true;
        } else {
            number = number * 10 + digit;
        }
    }
    return is_negative ? -number : number;
}

/* Reads the four hex digits after \u. */
static uint32_t read_code_unit(void) {
    uint32_t unit = 0;
    for (int i = 0; i < 4; i++) {
        const int digit = take_byte();
        const int letter = digit | 0x20;
        if (digit >= '0' && digit <= '9') {
            unit = unit * 16 + (uint32_t)(digit - '0');
        } else if (letter >= 'a' && letter <= 'f') {
            unit = unit * 16 + (uint32_t)(letter - 'a' + 10);
        } else {
            is_broken = true;
        }
    }
    return unit;
}

static size_t encode_utf8(uint32_t code, char bytes[MAX_UTF8_BYTES]) {
    static const uint8_t FIRST_BYTES[] = {0, 0x00, 0xC0, 0xE0, 0xF0};
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length - 1; i > 0; i--) {
        bytes[i] = (char)(0x80 | (code & 0x3F));
        code >>= 6;
    }
    bytes[0] = (char)(FIRST_BYTES[length] | code);
    return length;
}

/* Reads one byte or one escape sequence of a string. Returns the number of bytes, which is 0 at the end. */
static size_t read_piece(char bytes[MAX_UTF8_BYTES]) {
    static const char LETTERS[] = "\"\\/bfnrt";
    static const char MEANINGS[] = "\"\\/\b\f\n\r\t";
    if (is_broken) return 0;
    int byte = take_byte();
    if (is_broken || byte == '"') return 0;
    if (byte != '\\') {
        bytes[0] = (char)byte;
        return 1;
    }
    byte = take_byte();
    if (byte == 'u') {
        uint32_t code = read_code_unit();
        if (code >= 0xD800 && code < 0xDC00) { /* This is the first half of a surrogate pair. */
            expect("\\u");
            code = 0x10000 + ((code & 0x3FF) << 10) + (read_code_unit() & 0x3FF);
        }
        return encode_utf8(code, bytes);
    }
    const char *letter = byte > 0 ? strchr(LETTERS, byte) : NULL;
    if (!letter) {
        is_broken = true;
        return 0;
    }
    bytes[0] = MEANINGS[letter - LETTERS];
    return 1;
}

size_t iop_json_read_string(char *bytes, size_t capacity) {
    char piece[MAX_UTF8_BYTES];
    size_t length = 0;
    size_t stored = 0;
    expect("\"");
    for (size_t count = read_piece(piece); count > 0; count = read_piece(piece)) {
        length += count;
        if (length < capacity) {
            memcpy(bytes + stored, piece, count);
            stored = length;
        }
    }
    bytes[stored] = '\0';
    return length;
}

void iop_json_stream_string(void (*take)(const char *bytes, size_t length)) {
    char pieces[64];
    size_t length = 0;
    size_t count;
    expect("\"");
    do {
        count = read_piece(pieces + length);
        length += count;
        if (length > 0 && (count == 0 || length + MAX_UTF8_BYTES > sizeof pieces)) {
            take(pieces, length);
            length = 0;
        }
    } while (count > 0);
}

/* This counts brackets and does not recurse, so deep nesting cannot overflow the stack. */
void iop_json_skip_value(void) {
    size_t depth = 0;
    while (!is_broken) {
        const bool closes = next == '}' || next == ']';
        if (depth == 0 && (closes || next == ',')) return;
        if (next == '"') {
            char nothing[1];
            iop_json_read_string(nothing, sizeof nothing);
            continue;
        }
        if (next == '{' || next == '[') depth++;
        if (closes) depth--;
        take_byte();
    }
}

void iop_json_write(const char *json) {
    for (; *json; json++) iop_line_write_byte(*json);
}

void iop_json_write_name(const char *name) {
    iop_json_write(",\"");
    iop_json_write(name);
    iop_json_write("\":");
}

/* The printf of a small C library often cannot print 64 bits. */
void iop_json_write_integer(int64_t number) {
    char digits[20];
    size_t count = 0;
    uint64_t rest = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    do {
        digits[count++] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0);
    if (number < 0) iop_line_write_byte('-');
    while (count > 0) iop_line_write_byte(digits[--count]);
}

void iop_json_write_string(const char *bytes, size_t length) {
    static const char HEX_DIGITS[] = "0123456789abcdef";
    iop_line_write_byte('"');
    for (size_t i = 0; i < length; i++) {
        const uint8_t byte = (uint8_t)bytes[i];
        if (byte < 0x20 || byte == 0x7F || byte == '"' || byte == '\\') {
            iop_json_write("\\u00");
            iop_line_write_byte(HEX_DIGITS[byte / 16]);
            iop_line_write_byte(HEX_DIGITS[byte % 16]);
        } else {
            iop_line_write_byte(bytes[i]);
        }
    }
    iop_line_write_byte('"');
}

void iop_json_write_flags(unsigned bits, const char *const *names, size_t count) {
    const char *separator = "";
    iop_line_write_byte('[');
    for (size_t i = 0; i < count; i++) {
        if (bits >> i & 1) {
            iop_json_write(separator);
            iop_json_write_string(names[i], strlen(names[i]));
            separator = ",";
        }
    }
    iop_line_write_byte(']');
}
