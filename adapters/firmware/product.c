/* This is the file to edit. It describes your product, and names the callbacks that iop.h declares.
 *
 * It works as it is, on the sample. To put your own decoder in, for example, write:
 *
 *     static iop_status decrypt(const uint8_t key[IOP_KEY_BYTES], const iop_text *message, iop_decrypted *decrypted) {
 *         ... call your code, and give its text to iop_append(&decrypted->text, ...) ...
 *     }
 *     static const iop_decoder my_decoder = {.decrypt = decrypt};
 *
 * Then set `.decoder = &my_decoder` below. As long as one part of the sample is in use, the adapter says so. */
#include "iop.h"
#include "sample.h"

const iop_product product = {
    /* YOUR CODE: the name and version of your product. */
    .name = "Sample implementation (firmware)",
    .version = "1.0",

    /* YOUR CODE: your own callbacks. Remove the line of a role that your product does not have. */
    .sender = &sample_sender,
    .decoder = &sample_decoder,
    .receiver = &sample_receiver,
    /* The sample's key import is off, because it holds a county's keys in 2.5 MB of RAM, which few boards have.
     * To try it, name &sample_key_import here, and add IOP_KEY_FILE below. */
    .key_import = NULL,

    /* YOUR CODE: only what your product has. iop.h also lists the limits that you can declare. */
    .features = IOP_SET_TIME | IOP_FIXED_IV | IOP_FAST_TEXT | IOP_CRYPTO_ONLY | IOP_LOCK | IOP_PASSWORD |
                IOP_POWER_CYCLE,
    .is_siren = false,
    .on_expired = IOP_WARN | IOP_SILENT | IOP_WARNING_ONLY | IOP_DISCARD,
};
