import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.PDFAParser;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;
import org.verapdf.pdfa.results.ValidationResult;

/** Validates each file as PDF/A-3b with veraPDF, and exits with 1 if one of them is not valid. */
public final class CheckPdfA {
    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        boolean areAllValid = true;
        for (String path : paths) {
            areAllValid &= isValid(path);
        }
        System.exit(areAllValid ? 0 : 1);
    }

    private static boolean isValid(String path) throws Exception {
        PDFAFlavour flavour = PDFAFlavour.PDFA_3_B;
        try (PDFAParser parser = Foundries.defaultInstance().createParser(new File(path), flavour)) {
            ValidationResult result = Foundries.defaultInstance().createValidator(flavour, false).validate(parser);
            System.out.println(path + (result.isCompliant() ? " is" : " is not") + " valid PDF/A-3b");
            for (TestAssertion failed : result.getTestAssertions()) {
                System.out.println("  " + failed.getRuleId().getClause() + ": " + failed.getMessage());
            }
            return result.isCompliant();
        }
    }
}
