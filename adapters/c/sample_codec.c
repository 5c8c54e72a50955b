#include "sample_codec.h"

#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TEXT = 180, IV_BYTES = 8, HASH_BYTES = 5, MARKER_LENGTH = 4, SHORTEST = 17 };
static const long long EPOCH = 1388534400;

/* The codes that differ from ASCII, and their characters in UTF-8, two bytes each. */
static const char NATIONAL_CODES[] = "@[\\]{|}~";
static const char NATIONAL_UTF8[] = "\xC2\xA7\xC3\x84\xC3\x96\xC3\x9C\xC3\xA4\xC3\xB6\xC3\xBC\xC3\x9F";

/* A failing library must not look like an undecodable message. */
static void require(int succeeded) {
    if (succeeded != 1) abort();
}

void sample_choose_random(sample_iv *iv) {
    /* Counting up from a random start repeats no IV within 65536 messages. */
    static uint16_t count;
    static bool has_started;
    if (!has_started) require(RAND_bytes((unsigned char *)&count, sizeof count));
    has_started = true;
    count++;
    memcpy(iv->random, &count, sizeof count);
}

size_t sample_choose_padding(const char *text) {
    unsigned char byte = 0;
    require(RAND_bytes(&byte, 1));
    return strlen(text) < 30 ? byte % 31u : 0;
}

static uint8_t crc8(const uint8_t iv[IV_BYTES]) {
    unsigned crc = 0;
    for (int i = 0; i < IV_BYTES - 1; i++) {
        crc ^= iv[i];
        for (int bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc & 0x80 ? 0x107u : 0);
    }
    return (uint8_t)crc;
}

/* Encrypts or decrypts what follows the IV. EVP's CTR mode counts big-endian, so it is not used. */
static void apply_keystream(const uint8_t key[32], uint8_t *raw, size_t length) {
    EVP_CIPHER_CTX *aes = EVP_CIPHER_CTX_new();
    require(aes && EVP_EncryptInit_ex(aes, EVP_aes_256_ecb(), NULL, key, NULL));
    uint8_t counter[16] = {0}, stream[32] = {0};
    memcpy(counter, raw, IV_BYTES);
    for (size_t i = 0; IV_BYTES + i < length; i++) {
        if (i % 16 == 0) {
            int written = 0;
            counter[IV_BYTES] = (uint8_t)(i / 16); /* no message has 256 blocks */
            require(EVP_EncryptUpdate(aes, stream, &written, counter, sizeof counter));
        }
        raw[IV_BYTES + i] ^= stream[i % 16];
    }
    EVP_CIPHER_CTX_free(aes);
}

static void hash(const uint8_t *codes, size_t count, uint8_t out[HASH_BYTES]) {
    uint8_t digest[EVP_MAX_MD_SIZE];
    require(EVP_Digest(codes, count, digest, NULL, EVP_sha1(), NULL));
    memcpy(out, digest, HASH_BYTES);
}

/* The code of the character that starts at `text`. */
static uint8_t to_code(const char *text) {
    for (size_t i = 0; NATIONAL_CODES[i]; i++) {
        if (strncmp(text, NATIONAL_UTF8 + 2 * i, 2) == 0) return (uint8_t)NATIONAL_CODES[i];
    }
    return (uint8_t)*text >= 0x80 || strchr(NATIONAL_CODES, *text) ? '?' : (uint8_t)*text;
}

bool sample_encrypt(const uint8_t key[32], sample_iv iv, const char *text, size_t padding,
                    char message[MESSAGE_CAPACITY]) {
    uint8_t septets[MARKER_LENGTH + MAX_TEXT] = "ENCR", raw[256] = {0};
    size_t count = 0;
    for (; *text; text++) {
        if (((uint8_t)*text & 0xC0) == 0x80) continue; /* the rest of a UTF-8 character */
        if (count == MAX_TEXT) return false;
        septets[MARKER_LENGTH + count++] = to_code(text);
    }
    if (padding > MAX_TEXT - count) return false;

    for (int i = 0; i < 4; i++) raw[i] = (uint8_t)((uint32_t)(iv.time - EPOCH) >> 8 * i);
    raw[4] = iv.key_index;
    memcpy(raw + 5, iv.random, 2);
    raw[7] = crc8(raw);
    hash(septets + MARKER_LENGTH, count, raw + IV_BYTES);
    const size_t bits = 7 * (MARKER_LENGTH + count + padding);
    for (size_t bit = 0; bit < bits; bit++) {
        raw[IV_BYTES + HASH_BYTES + bit / 8] |= (uint8_t)((septets[bit / 7] >> bit % 7 & 1) << bit % 8);
    }
    const size_t length = IV_BYTES + HASH_BYTES + (bits + 7) / 8;
    apply_keystream(key, raw, length);
    EVP_EncodeBlock((unsigned char *)message, raw, (int)length);
    return true;
}

/* The whole bytes of a message that may be cut anywhere; 0 if it is not Base64. */
static size_t whole_bytes(const char *message, uint8_t raw[MESSAGE_CAPACITY]) {
    const size_t digits = strspn(message, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
    if (digits > MESSAGE_CAPACITY || message[digits + strspn(message + digits, "=")]) return 0;
    unsigned char filled[MESSAGE_CAPACITY];
    memset(filled, 'A', sizeof filled);
    memcpy(filled, message, digits);
    require(EVP_DecodeBlock(raw, filled, (int)((digits + 3) / 4 * 4)) >= 0);
    return digits * 3 / 4;
}

sample_status sample_decrypt(const uint8_t key[32], const char *message, sample_decrypted *out) {
    uint8_t raw[MESSAGE_CAPACITY], septets[MESSAGE_CAPACITY] = {0}, wanted[HASH_BYTES];
    const size_t length = whole_bytes(message, raw);
    if (length < SHORTEST || crc8(raw) != raw[7]) return SAMPLE_UNDECODABLE;
    apply_keystream(key, raw, length);
    size_t end = (length - IV_BYTES - HASH_BYTES) * 8 / 7;
    for (size_t bit = 0; bit < 7 * end; bit++) {
        septets[bit / 7] |= (uint8_t)((raw[IV_BYTES + HASH_BYTES + bit / 8] >> bit % 8 & 1) << bit % 7);
    }
    if (memcmp(septets, "ENCR", MARKER_LENGTH) != 0) return SAMPLE_UNDECODABLE;
    while (septets[end - 1] == 0) end--;

    out->iv = (sample_iv){.time = EPOCH, .key_index = raw[4], .random = {raw[5], raw[6]}};
    for (int i = 0; i < 4; i++) out->iv.time += (long long)raw[i] << 8 * i;
    out->length = 0;
    for (size_t i = MARKER_LENGTH; i < end; i++) {
        const char *national = septets[i] ? strchr(NATIONAL_CODES, septets[i]) : NULL;
        const char *bytes = national ? NATIONAL_UTF8 + 2 * (national - NATIONAL_CODES) : (char *)&septets[i];
        const size_t size = national ? 2 : 1;
        memcpy(out->text + out->length, bytes, size);
        out->length += size;
    }
    hash(septets + MARKER_LENGTH, end - MARKER_LENGTH, wanted);
    return memcmp(wanted, raw + IV_BYTES, HASH_BYTES) == 0 ? SAMPLE_OK : SAMPLE_DAMAGED;
}
