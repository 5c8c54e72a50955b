import java.security.GeneralSecurityException;
import java.util.Optional;

/** What the adapter needs from your product. If a method cannot do its job, let it throw. */
interface Codec {
    /** The time is in Unix seconds. A text is intact if its hash is right. */
    record Decrypted(String text, long time, int keyIndex, boolean isIntact) {
    }

    /** Returns the Base64 text, or nothing if the text is too long. It uses its own clock and random numbers. */
    Optional<String> encrypt(byte[] key, int keyIndex, String text, boolean pads) throws GeneralSecurityException;

    /** Returns nothing unless the CRC and the marker are right. The message may be cut anywhere. */
    Optional<Decrypted> decrypt(byte[] key, String message) throws GeneralSecurityException;

    /** Only the sample overrides this. */
    default boolean isSample() {
        return false;
    }
}
