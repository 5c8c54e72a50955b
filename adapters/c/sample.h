/* A sample implementation of BOSKRYPT. Delete all files named sample* once your own code is in place. */
#ifndef SAMPLE_H
#define SAMPLE_H

#include "iop.h"

/* The parts that product.c names. */
extern const iop_sender sample_sender;
extern const iop_decoder sample_decoder;
extern const iop_receiver sample_receiver;
extern const iop_key_import sample_key_import;

/* ---- sample_codec.c: the message format ---- */

enum { SAMPLE_MAX_TEXT = 180 };

typedef struct {
    int64_t time;
    uint8_t key_index;
    uint8_t random[2];
} sample_iv;

/* Returns false if text and padding together have more than SAMPLE_MAX_TEXT characters. */
bool sample_encrypt(const uint8_t key[IOP_KEY_BYTES], const sample_iv *iv, const char *text, size_t padding,
                    iop_text *message);
iop_status sample_decrypt(const uint8_t key[IOP_KEY_BYTES], const iop_text *message, iop_decrypted *decrypted);
/* Returns the key index in the IV, which is not encrypted. */
uint8_t sample_key_index(const iop_text *message);
bool sample_is_base64(char character);
/* Returns false for the second and later bytes of a character in UTF-8. */
bool sample_starts_character(char byte);

/* ---- sample_keys.c: keys and their import ---- */

typedef struct {
    const iop_key *entries;
    size_t count;
} sample_keys;

/* An accepted key file replaces both. A reset of the receiver replaces only its own. */
extern sample_keys sample_sender_keys;
extern sample_keys sample_receiver_keys;

/* Returns NULL if there is no such key. The index counts only on sub-address E. */
const uint8_t *sample_find_key(sample_keys keys, iop_address address, uint8_t index);

/* ---- sample_xml.c: as much XML as a key file needs ---- */

/* The reader calls `visit` for each start tag. `depth` is 0 for the root element. */
void sample_xml_begin(void (*visit)(const char *name, size_t depth));
void sample_xml_feed(const char *bytes, size_t length);
/* Returns whether the file was well-formed and whole. */
bool sample_xml_finish(void);
/* During `visit`, this returns the value of an attribute, or NULL. */
const char *sample_xml_attribute(const char *name);

/* ---- sample_platform.c: the crypto library, the clock and random numbers ---- */

enum { SAMPLE_BLOCK_BYTES = 16, SAMPLE_SHA1_BYTES = 20 };

/* Encrypts each block on its own (ECB), in place. */
void sample_aes256(const uint8_t key[IOP_KEY_BYTES], uint8_t *blocks, size_t block_count);
void sample_sha1(const uint8_t *bytes, size_t length, uint8_t digest[SAMPLE_SHA1_BYTES]);
uint16_t sample_random(void);
int64_t sample_now(void);

#endif
