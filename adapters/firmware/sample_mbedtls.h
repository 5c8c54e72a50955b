/* The configuration of Mbed TLS for the sample: AES and SHA-1 only, with their tables in flash. */
#define MBEDTLS_AES_C
#define MBEDTLS_AES_ROM_TABLES
#define MBEDTLS_AES_FEWER_TABLES
#define MBEDTLS_SHA1_C
