import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * A boskrypt-iop adapter for a sender and a decoder. Like most dispatch systems it has no test hooks.
 * It works as it is, on the sample. Put your own code in at the places marked YOUR CODE.
 */
public final class Adapter {
    // YOUR CODE: your own class in place of the sample. As long as the sample is in use, the adapter says so.
    private final Codec codec = new SampleCodec();

    private Adapter() {
    }

    private Map<String, Object> hello() {
        // YOUR CODE: your product's name, and only the roles and features that it has.
        Map<String, Object> hello = new HashMap<>(Map.of("protocol", 1,
                "name", "Sample implementation (Java)", "version", "1.0",
                "roles", List.of("sender", "decoder"), "features", List.of("fast_text")));
        if (codec.isSample()) {
            hello.put("sample", true);
        }
        return hello;
    }

    private Map<String, Object> encrypt(byte[] key, Map<String, Object> request) throws GeneralSecurityException {
        String text = (String) request.get("text");
        int keyIndex = ((Number) request.get("key_index")).intValue();
        return codec.encrypt(key, keyIndex, text, (Boolean) request.get("pad"))
                .map(message -> Map.<String, Object>of("message", message))
                .orElse(Map.of("refused", "the text is too long"));
    }

    private Map<String, Object> decrypt(byte[] key, Map<String, Object> request) throws GeneralSecurityException {
        return codec.decrypt(key, (String) request.get("message"))
                .map(read -> Map.<String, Object>of("status", read.isIntact() ? "ok" : "damaged",
                        "text", read.text(), "time", read.time(), "key_index", read.keyIndex()))
                .orElse(Map.of("status", "undecodable"));
    }

    private Map<String, Object> answer(Map<String, Object> request) {
        try {
            byte[] key = HexFormat.of().parseHex((String) request.getOrDefault("key", ""));
            return switch ((String) request.get("op")) {
                case "hello" -> hello();
                case "encrypt" -> encrypt(key, request);
                case "decrypt" -> decrypt(key, request);
                default -> Map.of("error", "unknown op");
            };
        } catch (GeneralSecurityException | RuntimeException error) {
            // Never turn an exception into "undecodable". The log goes to stderr.
            error.printStackTrace();
            return Map.of("error", error.getClass().getName());
        }
    }

    public static void main(String[] arguments) throws IOException {
        // Windows would use a code page.
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var output = new PrintWriter(System.out, false, StandardCharsets.UTF_8);
        // Whatever the product prints goes to the log, since stdout is for replies only.
        System.setOut(System.err);
        var adapter = new Adapter();
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            Map<String, Object> request = Json.parseObject(line);
            Map<String, Object> reply = new HashMap<>(adapter.answer(request));
            reply.put("id", request.get("id"));
            output.println(Json.write(reply));
            output.flush();
        }
    }
}
