import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/** A sample of the BOSKRYPT message format. Delete it once your own code is in place. */
final class SampleCodec implements Codec {
    private static final int MAX_TEXT = 180;
    private static final int IV_BYTES = 8;
    private static final int HASH_BYTES = 5;
    private static final int PACKED_AT = IV_BYTES + HASH_BYTES;
    private static final long EPOCH = 1_388_534_400L;
    private static final String MARKER = "ENCR";
    private static final String NATIONAL = "§ÄÖÜäöüß";
    private static final String NATIONAL_CODES = "@[\\]{|}~";

    private final SecureRandom random = new SecureRandom();
    // A counter with an odd step repeats no value within 65536 messages (B14). Its start and its step are random, so
    // that a restarted sender does not run through the same values again.
    private final short step = (short) (random.nextInt() | 1);
    private short count = (short) random.nextInt();

    @Override
    public boolean isSample() {
        return true;
    }

    @Override
    public Optional<String> encrypt(byte[] key, int keyIndex, String text, boolean pads)
            throws GeneralSecurityException {
        var codes = new StringBuilder();
        text.codePoints().forEach(character -> codes.append(toCode(character)));
        if (codes.length() > MAX_TEXT) {
            return Optional.empty();
        }
        String septets = MARKER + codes + "\0".repeat(pads && codes.length() < 30 ? random.nextInt(31) : 0);
        byte[] raw = new byte[PACKED_AT + (7 * septets.length() + 7) / 8];
        var header = ByteBuffer.wrap(raw).order(ByteOrder.LITTLE_ENDIAN);
        count += step;
        header.putInt((int) (Instant.now().getEpochSecond() - EPOCH)).put((byte) keyIndex).putShort(count);
        header.put(crc8(raw)).put(hash(codes.toString()));
        for (int bit = 0; bit < 7 * septets.length(); bit++) {
            raw[PACKED_AT + bit / 8] |= (byte) ((septets.charAt(bit / 7) >> bit % 7 & 1) << bit % 8);
        }
        applyKeystream(key, raw);
        return Optional.of(Base64.getEncoder().encodeToString(raw));
    }

    @Override
    public Optional<Decrypted> decrypt(byte[] key, String message) throws GeneralSecurityException {
        String digits = message.replaceAll("=+\\z", "");
        if (!digits.matches("[A-Za-z0-9+/]{23,}")) {
            return Optional.empty();
        }
        byte[] raw = Arrays.copyOf(Base64.getDecoder().decode(digits + "A".repeat(-digits.length() & 3)),
                digits.length() * 3 / 4);
        applyKeystream(key, raw);
        char[] septets = new char[(raw.length - PACKED_AT) * 8 / 7];
        for (int bit = 0; bit < 7 * septets.length; bit++) {
            septets[bit / 7] |= (char) ((raw[PACKED_AT + bit / 8] >> bit % 8 & 1) << bit % 7);
        }
        if (crc8(raw) != raw[7] || !new String(septets).startsWith(MARKER)) {
            return Optional.empty();
        }
        String codes = new String(septets).substring(MARKER.length()).replaceAll("\0+\\z", "");
        String text = codes;
        for (int at = 0; at < NATIONAL.length(); at++) {
            text = text.replace(NATIONAL_CODES.charAt(at), NATIONAL.charAt(at));
        }
        long time = EPOCH + Integer.toUnsignedLong(ByteBuffer.wrap(raw).order(ByteOrder.LITTLE_ENDIAN).getInt());
        boolean isIntact = Arrays.equals(hash(codes), Arrays.copyOfRange(raw, IV_BYTES, PACKED_AT));
        return Optional.of(new Decrypted(text, time, Byte.toUnsignedInt(raw[4]), isIntact));
    }

    private static char toCode(int character) {
        int national = NATIONAL.indexOf(character);
        if (national >= 0) {
            return NATIONAL_CODES.charAt(national);
        }
        return character == 0 || character > 0x7F || NATIONAL_CODES.indexOf(character) >= 0 ? '?' : (char) character;
    }

    private static byte crc8(byte[] iv) {
        int crc = 0;
        for (int at = 0; at < IV_BYTES - 1; at++) {
            crc ^= Byte.toUnsignedInt(iv[at]);
            for (int bit = 0; bit < 8; bit++) {
                crc = crc << 1 ^ (crc >= 0x80 ? 0x107 : 0);
            }
        }
        return (byte) crc;
    }

    private static byte[] hash(String codes) throws GeneralSecurityException {
        byte[] digest = MessageDigest.getInstance("SHA-1").digest(codes.getBytes(StandardCharsets.US_ASCII));
        return Arrays.copyOf(digest, HASH_BYTES);
    }

    /** Encrypts or decrypts what follows the IV. Java's CTR mode counts big-endian, so it is not used. */
    private static void applyKeystream(byte[] key, byte[] raw) throws GeneralSecurityException {
        var counters = ByteBuffer.allocate((raw.length / 16 + 1) * 16).order(ByteOrder.LITTLE_ENDIAN);
        for (long block = 0; counters.hasRemaining(); block++) {
            counters.put(raw, 0, IV_BYTES).putLong(block);
        }
        Cipher aes = Cipher.getInstance("AES/ECB/NoPadding");
        aes.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "AES"));
        byte[] stream = aes.doFinal(counters.array());
        for (int at = IV_BYTES; at < raw.length; at++) {
            raw[at] ^= stream[at - IV_BYTES];
        }
    }
}
