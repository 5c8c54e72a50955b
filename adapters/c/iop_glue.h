/* What the files of the glue share. Your code does not need this header. */
#ifndef IOP_GLUE_H
#define IOP_GLUE_H

#include "iop.h"

#define IOP_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The names of the values of iop_on_expired, from the lowest bit up. */
extern const char *const iop_on_expired_names[4];

/* The fields of all ops. The two that can be very long, `keys` and `xml`, go to the product while they are read. */
typedef struct {
    bool has_id;
    int64_t id;
    char op[16];
    iop_address address;
    bool has_key;
    uint8_t key[IOP_KEY_BYTES];
    uint8_t key_index;
    iop_text text; /* This holds `text` or `message`. No op has both. */
    bool pad;
    bool has_time;
    int64_t time;
    bool has_random;
    uint8_t random[2];
    bool has_padding;
    size_t padding;
    bool is_bad[IOP_TEXT_BYTES];
    uint32_t seconds;
    iop_settings settings;
    bool has_keys;
    bool has_xml;
} iop_request;

/* Reads the object on the current line. */
void iop_read_request(iop_request *request);

/* Writes the fields of the reply to `hello`. */
void iop_write_hello(void);

#endif
