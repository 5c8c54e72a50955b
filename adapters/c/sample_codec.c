/* The sample's message format (Part 1 B6 to B16), and its decoder. */
#include <string.h>

#include "sample.h"

enum {
    IV_BYTES = 8,
    HASH_BYTES = 5,
    PACKED_AT = IV_BYTES + HASH_BYTES,
    MARKER_LENGTH = 4,
    /* The shortest message holds the IV, the hash and the marker. */
    SHORTEST_BYTES = PACKED_AT + 4,
    /* This is longer than any POCSAG page. Of a longer message, only the start is read. */
    LONGEST_BYTES = 768
};

/* The timestamp counts from 2014-01-01 00:00 UTC. */
static const int64_t EPOCH = 1388534400;
static const char BASE64[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* The codes that differ from ASCII, and their characters in UTF-8, two bytes each. */
static const char NATIONAL_CODES[] = "@[\\]{|}~";
static const char NATIONAL_UTF8[] = "\xC2\xA7\xC3\x84\xC3\x96\xC3\x9C\xC3\xA4\xC3\xB6\xC3\xBC\xC3\x9F";

bool sample_is_base64(char character) { return character != '\0' && strchr(BASE64, character); }

bool sample_starts_character(char byte) { return ((uint8_t)byte & 0xC0) != 0x80; }

static uint8_t crc8(const uint8_t iv[IV_BYTES]) {
    unsigned crc = 0;
    for (int i = 0; i < IV_BYTES - 1; i++) {
        crc ^= iv[i];
        for (int bit = 0; bit < 8; bit++) crc = crc << 1 ^ ((crc & 0x80) ? 0x107u : 0);
    }
    return (uint8_t)crc;
}

/* Encrypts or decrypts what follows the IV. The CTR mode of most libraries counts big-endian, so it is not used. */
static void apply_keystream(const uint8_t key[IOP_KEY_BYTES], uint8_t *raw, size_t length) {
    uint8_t stream[LONGEST_BYTES] = {0};
    const size_t block_count = (length - IV_BYTES + SAMPLE_BLOCK_BYTES - 1) / SAMPLE_BLOCK_BYTES;
    for (size_t block = 0; block < block_count; block++) {
        uint8_t *counter = stream + block * SAMPLE_BLOCK_BYTES;
        memcpy(counter, raw, IV_BYTES);
        counter[IV_BYTES] = (uint8_t)block; /* No message has 256 blocks. */
    }
    sample_aes256(key, stream, block_count);
    for (size_t i = IV_BYTES; i < length; i++) raw[i] ^= stream[i - IV_BYTES];
}

/* Returns the 7-bit code of the character that starts at `text`. */
static uint8_t to_code(const char *text) {
    for (size_t i = 0; NATIONAL_CODES[i]; i++) {
        if (strncmp(text, NATIONAL_UTF8 + 2 * i, 2) == 0) return (uint8_t)NATIONAL_CODES[i];
    }
    const bool is_in_set = (uint8_t)*text < 0x80 && !strchr(NATIONAL_CODES, *text);
    return is_in_set ? (uint8_t)*text : '?';
}

static void append_character(iop_text *text, char code) {
    const char *national = code != '\0' ? strchr(NATIONAL_CODES, code) : NULL;
    if (national) {
        iop_append(text, NATIONAL_UTF8 + 2 * (national - NATIONAL_CODES), 2);
    } else {
        iop_append(text, &code, 1);
    }
}

static void append_base64(iop_text *message, const uint8_t *raw, size_t length) {
    for (size_t at = 0; at < length; at += 3) {
        char digits[4] = {'=', '=', '=', '='};
        uint32_t group = 0;
        size_t count = 0;
        for (; count < 3 && at + count < length; count++) group |= (uint32_t)raw[at + count] << (16 - 8 * count);
        for (size_t i = 0; i <= count; i++) digits[i] = BASE64[group >> (18 - 6 * i) & 0x3F];
        iop_append(message, digits, sizeof digits);
    }
}

/* Decodes the whole bytes of a message that may be cut anywhere. Returns 0 if the message is not Base64. */
static size_t read_base64(const iop_text *message, uint8_t *raw, size_t capacity) {
    size_t digit_count = message->length;
    while (digit_count > 0 && message->bytes[digit_count - 1] == '=') digit_count--;
    size_t length = 0;
    uint32_t bits = 0;
    unsigned bit_count = 0;
    for (size_t i = 0; i < digit_count; i++) {
        if (!sample_is_base64(message->bytes[i])) return 0;
        bits = bits << 6 | (uint32_t)(strchr(BASE64, message->bytes[i]) - BASE64);
        bit_count += 6;
        if (bit_count >= 8) {
            bit_count -= 8;
            if (length < capacity) raw[length++] = (uint8_t)(bits >> bit_count);
        }
    }
    return length;
}

bool sample_encrypt(const uint8_t key[IOP_KEY_BYTES], const sample_iv *iv, const char *text, size_t padding,
                    iop_text *message) {
    uint8_t septets[MARKER_LENGTH + SAMPLE_MAX_TEXT] = "ENCR";
    size_t count = 0;
    for (; *text; text++) {
        if (!sample_starts_character(*text)) continue;
        if (count == SAMPLE_MAX_TEXT) return false;
        septets[MARKER_LENGTH + count++] = to_code(text);
    }
    if (padding > SAMPLE_MAX_TEXT - count) return false;

    uint8_t raw[PACKED_AT + sizeof septets] = {0};
    const uint32_t timestamp = (uint32_t)(iv->time - EPOCH);
    for (int i = 0; i < 4; i++) raw[i] = (uint8_t)(timestamp >> 8 * i);
    raw[4] = iv->key_index;
    memcpy(raw + 5, iv->random, sizeof iv->random);
    raw[7] = crc8(raw);

    uint8_t digest[SAMPLE_SHA1_BYTES];
    sample_sha1(septets + MARKER_LENGTH, count, digest);
    memcpy(raw + IV_BYTES, digest, HASH_BYTES);

    const size_t bit_count = 7 * (MARKER_LENGTH + count + padding);
    for (size_t bit = 0; bit < bit_count; bit++) {
        raw[PACKED_AT + bit / 8] |= (uint8_t)((septets[bit / 7] >> bit % 7 & 1) << bit % 8);
    }
    const size_t length = PACKED_AT + (bit_count + 7) / 8;
    apply_keystream(key, raw, length);
    append_base64(message, raw, length);
    return true;
}

uint8_t sample_key_index(const iop_text *message) {
    uint8_t iv[IV_BYTES] = {0};
    read_base64(message, iv, sizeof iv);
    return iv[4];
}

iop_status sample_decrypt(const uint8_t key[IOP_KEY_BYTES], const iop_text *message, iop_decrypted *decrypted) {
    uint8_t raw[LONGEST_BYTES];
    const size_t length = read_base64(message, raw, sizeof raw);
    if (length < SHORTEST_BYTES || crc8(raw) != raw[7]) return IOP_UNDECODABLE;
    apply_keystream(key, raw, length);

    uint8_t septets[LONGEST_BYTES * 8 / 7] = {0};
    size_t end = (length - PACKED_AT) * 8 / 7;
    for (size_t bit = 0; bit < 7 * end; bit++) {
        septets[bit / 7] |= (uint8_t)((raw[PACKED_AT + bit / 8] >> bit % 8 & 1) << bit % 7);
    }
    if (memcmp(septets, "ENCR", MARKER_LENGTH) != 0) return IOP_UNDECODABLE;
    while (septets[end - 1] == 0) end--;
    for (size_t i = MARKER_LENGTH; i < end; i++) append_character(&decrypted->text, (char)septets[i]);

    uint32_t timestamp = 0;
    for (int i = 0; i < 4; i++) timestamp |= (uint32_t)raw[i] << 8 * i;
    /* Times after January 2038 need more than the 32 bits that a `long` has on a microcontroller. */
    const int64_t sent_at = EPOCH + timestamp;
    decrypted->has_iv = true;
    decrypted->time = sent_at;
    decrypted->key_index = raw[4];

    uint8_t digest[SAMPLE_SHA1_BYTES];
    sample_sha1(septets + MARKER_LENGTH, end - MARKER_LENGTH, digest);
    return memcmp(digest, raw + IV_BYTES, HASH_BYTES) == 0 ? IOP_OK : IOP_DAMAGED;
}

const iop_decoder sample_decoder = {.decrypt = sample_decrypt, .is_sample = true};
