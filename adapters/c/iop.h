/* The callbacks that connect your product to boskrypt-iop. You fill them in, and name them in product.c.
 *
 * The glue behind this header (iop*.c) reads the requests and writes the replies. It uses no heap, and you need not
 * change it. Every time is in Unix seconds. A pointer that a callback gets is valid only during the call.
 * A reason that it returns must stay valid until the next callback. */
#ifndef IOP_H
#define IOP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    IOP_KEY_BYTES = 32,
    /* This is far more than a POCSAG page holds, because some cases send messages that are too long. */
    IOP_TEXT_BYTES = 2048
};

/* A text in UTF-8, so an umlaut has two bytes. A damaged text may hold NULs, which is why it has a length.
 * A text that you get also ends with a NUL. A text that you fill starts empty. */
typedef struct {
    char bytes[IOP_TEXT_BYTES];
    size_t length;
} iop_text;

/* Adds bytes to the end of a text. If they do not fit, the request fails as with iop_fail. */
void iop_append(iop_text *text, const char *bytes, size_t length);

/* Call this from a callback that cannot do its job, with a string that outlives the call. The case then ends with an
 * error. Never report such trouble as a refusal or as an undecodable message, because that could pass a case. */
void iop_fail(const char *reason);

typedef struct {
    uint32_t ric;
    char sub; /* 'A' to 'D', or 'E' for the fast text alarm. */
} iop_address;

/* ---- The sender ---- */

typedef struct {
    iop_address to;
    const uint8_t *key; /* IOP_KEY_BYTES bytes. NULL means that the sender looks among its imported keys. */
    uint8_t key_index;
    const iop_text *text; /* It may be too long, or hold characters that BOSKRYPT does not have. */
    bool pad;             /* This switches the sender's own random padding on or off. */

    /* These are test hooks. Where one is NULL, the sender uses its own clock or random numbers. */
    const int64_t *time;   /* The time for the IV. It comes only with IOP_SET_TIME. */
    const uint8_t *random; /* The two random bytes of the IV. They come only with IOP_FIXED_IV. */
    const size_t *padding; /* The number of NULs, which overrides `pad`. It comes only with IOP_FIXED_IV. */
} iop_alarm;

typedef struct {
    /* Fills `message` with the Base64 text and returns NULL, or returns the reason for a refusal. */
    const char *(*encrypt)(const iop_alarm *alarm, iop_text *message);
    bool is_sample; /* Only the sample sets this, here and below. */
} iop_sender;

/* ---- The decoder ---- */

typedef enum { IOP_UNDECODABLE, IOP_DAMAGED, IOP_OK } iop_status;

typedef struct {
    iop_text text;
    bool has_iv; /* Set this if you fill in the two fields below. They are then checked too. */
    int64_t time;
    uint8_t key_index;
} iop_decrypted;

typedef struct {
    iop_status (*decrypt)(const uint8_t key[IOP_KEY_BYTES], const iop_text *message, iop_decrypted *decrypted);
    bool is_sample;
} iop_decoder;

/* ---- The receiver ---- */

/* The reactions to an expired message. */
typedef enum { IOP_WARN = 1, IOP_SILENT = 2, IOP_WARNING_ONLY = 4, IOP_DISCARD = 8 } iop_on_expired;

typedef struct {
    iop_address address;
    uint8_t index; /* This is 0 except on sub-address E, which makes its RIC the text RIC. */
    uint8_t bytes[IOP_KEY_BYTES];
} iop_key;

typedef struct {
    int64_t time;
    bool is_crypto_only;
    bool checks_expiry;
    uint32_t expiry_seconds;
    iop_on_expired on_expired;
    uint32_t duplicate_seconds; /* With 0, no duplicate is suppressed. */
    bool has_time_ric;
    uint32_t time_ric;
    char lock_word[2 * 16 + 1]; /* UTF-8. It is empty if the lock is off. */
    char password[2 * 40 + 1];  /* UTF-8. It is empty if the siren needs no password. */
} iop_settings;

typedef struct {
    iop_address to;
    const iop_text *message; /* The text on air. It need not be Base64. */
    const bool *is_bad;      /* For each character (not byte), whether its POCSAG checksum failed. */
} iop_page;

/* What the device did. It starts as "nothing". */
typedef struct {
    bool alarm; /* The pager rang, or the siren was driven. */
    bool shows_text;
    iop_text display; /* The text of the message, without the device's own words. */
    bool warns_expired;
    bool warns_damaged;
    bool asks_to_confirm_time;
} iop_reaction;

typedef struct {
    /* A test starts with these three, in this order. `erase` forgets everything, a lock too. */
    void (*erase)(void);
    void (*add_key)(const iop_key *key);
    void (*program)(const iop_settings *settings);

    void (*receive)(const iop_page *page, iop_reaction *reaction);
    /* Moves the clock and all timers on. A device that cannot do that waits, and declares `real_time`. */
    void (*advance)(uint32_t seconds);
    /* The wearer accepts a clock change. This may be NULL if the device never asks. */
    void (*confirm)(void);
    /* Returns the device's time. This may be NULL if the clock cannot be read. */
    int64_t (*clock)(void);
    /* With IOP_POWER_CYCLE: the device loses its RAM and starts again, and its clock is then `time`.
     * Behind `boskrypt-iop serial`, this may restart the processor and never return. */
    void (*power_cycle)(int64_t time);
    bool is_sample;
} iop_receiver;

/* ---- Key import, with IOP_KEY_FILE ---- */

/* The XML file of Part 2 arrives in pieces, since it may have more than 1 MB. It replaces the keys of the sender and
 * of the receiver. */
typedef struct {
    void (*begin)(void);
    void (*feed)(const char *bytes, size_t length);
    /* Returns NULL if the file is accepted, or the reason for a refusal. */
    const char *(*finish)(void);
    bool is_sample;
} iop_key_import;

/* ---- The product ---- */

/* The optional features. The page on the adapter protocol in the manual explains them, and the limits below. */
enum {
    IOP_SET_TIME = 1 << 0,
    IOP_FIXED_IV = 1 << 1,
    IOP_FAST_TEXT = 1 << 2,
    IOP_KEY_FILE = 1 << 3,
    IOP_CRYPTO_ONLY = 1 << 4,
    IOP_LOCK = 1 << 5,
    IOP_LOCK_ERASES_KEYS = 1 << 6,
    IOP_TIME_MENU = 1 << 7,
    IOP_PASSWORD = 1 << 8,
    IOP_POWER_CYCLE = 1 << 9
};

typedef struct {
    const uint32_t *values;
    size_t count;
} iop_numbers;

typedef struct {
    const char *name;
    const char *version;
    const char *vendor;

    /* A role that the product does not have is NULL. */
    const iop_sender *sender;
    const iop_decoder *decoder;
    const iop_receiver *receiver;
    const iop_key_import *key_import;

    unsigned features;
    bool is_siren;
    unsigned on_expired; /* All values of iop_on_expired that can be programmed. */

    /* These are the product's limits. One that is left at zero is not declared. */
    uint32_t max_text;
    uint32_t index_keys;
    uint32_t max_rics;
    uint32_t max_keys;
    uint32_t max_password;
    iop_numbers expiry_limits;
    iop_numbers duplicate_periods;
    iop_numbers index_map;
    bool has_no_unlock;
    bool real_time;
} iop_product;

/* product.c defines this. */
extern const iop_product product;

/* ---- The connection, which main.c provides ---- */

/* Waits for the next byte from the harness. Returns a negative number when the input has ended. */
int iop_read_byte(void);
/* Sends one byte. After a line feed, all bytes must really go out. */
void iop_write_byte(char byte);

/* Reads one request and answers it. Returns false when the input has ended. */
bool iop_answer_request(void);

#ifdef __cplusplus
}
#endif

#endif
