//! What PDF/A-3b (ISO 19005-3) needs and printpdf does not write: metadata, a colour profile and attachments.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use jiff::civil::Date;
use lopdf::{Document, Object, Stream, dictionary, text_string};
use quick_xml::escape::escape;

const PRODUCER: &str = "boskrypt-iop";
const SRGB_PROFILE: &[u8] = include_bytes!("../../../report-templates/colour/sRGB.icc");
/// PDF/A limits a string to 32,767 bytes, and no viewer shows more of a title than this.
const MAX_TITLE_CHARACTERS: usize = 200;

/// A file that the PDF carries.
pub(crate) struct Attachment {
    pub(crate) name: String,
    pub(crate) media_type: &'static str,
    /// What a viewer shows beside the name.
    pub(crate) description: &'static str,
    pub(crate) content: Deflated,
}

/// The compressed content of a file.
pub(crate) struct Deflated {
    bytes: Vec<u8>,
    original_bytes: usize,
}

impl Deflated {
    pub(crate) fn of(content: &str) -> std::io::Result<Deflated> {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(content.as_bytes())?;
        Ok(Deflated { bytes: encoder.finish()?, original_bytes: content.len() })
    }
}

pub(super) fn complete(file: &mut Document, title: &str, date: Date, attachments: &[Attachment]) -> anyhow::Result<()> {
    file.version = "1.7".into();
    let title = crate::support::text::shorten(title.trim(), MAX_TITLE_CHARACTERS);
    let midnight = Object::string_literal(date.strftime("D:%Y%m%d000000+00'00'").to_string());
    let info = dictionary! {
        "Title" => text_string(&title),
        "Creator" => text_string(PRODUCER),
        "Producer" => text_string(PRODUCER),
        "CreationDate" => midnight.clone(),
        "ModDate" => midnight.clone(),
    };
    file.set_object(file.trailer.get(b"Info")?.as_reference()?, info);

    let metadata = Stream::new(dictionary! {"Type" => "Metadata", "Subtype" => "XML"}, xmp(&title, date).into());
    let metadata = file.add_object(metadata.with_compression(false));
    let profile = file.add_object(Stream::new(dictionary! {"N" => 3}, SRGB_PROFILE.into()));
    let intent = dictionary! {
        "Type" => "OutputIntent",
        "S" => "GTS_PDFA1",
        "OutputConditionIdentifier" => text_string("sRGB IEC61966-2.1"),
        "DestOutputProfile" => profile,
    };
    let catalog = file.catalog_mut()?;
    catalog.set("Metadata", metadata);
    catalog.set("OutputIntents", vec![intent.into()]);
    catalog.set("Lang", text_string("de-DE"));
    // printpdf writes this name as a string.
    catalog.set("PageMode", "UseOutlines");
    attach(file, attachments, &midnight)
}

fn attach(file: &mut Document, attachments: &[Attachment], date: &Object) -> anyhow::Result<()> {
    if attachments.is_empty() {
        return Ok(());
    }
    // The keys of a name tree must be sorted by their bytes.
    let mut sorted: Vec<(Object, &Attachment)> = attachments.iter().map(|one| (text_string(&one.name), one)).collect();
    sorted.sort_by_key(|(name, _)| name.as_str().map(<[u8]>::to_vec).ok());
    let (mut names, mut associated) = (Vec::new(), Vec::new());
    for (name, attachment) in sorted {
        let description = dictionary! {
            "Type" => "EmbeddedFile",
            "Subtype" => attachment.media_type,
            "Filter" => "FlateDecode",
            "Params" => dictionary! {"Size" => attachment.content.original_bytes as i64, "ModDate" => date.clone()},
        };
        let stream = file.add_object(Stream::new(description, attachment.content.bytes.clone()));
        let specification = file.add_object(dictionary! {
            "Type" => "Filespec",
            "F" => name.clone(),
            "UF" => name.clone(),
            "Desc" => text_string(attachment.description),
            "AFRelationship" => "Source",
            "EF" => dictionary! {"F" => stream, "UF" => stream},
        });
        names.extend([name, specification.into()]);
        associated.push(specification.into());
    }
    let catalog = file.catalog_mut()?;
    catalog.set("Names", dictionary! {"EmbeddedFiles" => dictionary! {"Names" => names}});
    catalog.set("AF", Object::Array(associated));
    Ok(())
}

/// The same facts as in the information dictionary, and the claim to be PDF/A-3b.
fn xmp(title: &str, date: Date) -> String {
    let title = escape(title);
    format!(
        r#"<?xpacket begin="{BOM}" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/"
    xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
    xmlns:pdf="http://ns.adobe.com/pdf/1.3/">
   <pdfaid:part>3</pdfaid:part>
   <pdfaid:conformance>B</pdfaid:conformance>
   <dc:title><rdf:Alt><rdf:li xml:lang="x-default">{title}</rdf:li></rdf:Alt></dc:title>
   <xmp:CreatorTool>{PRODUCER}</xmp:CreatorTool>
   <xmp:CreateDate>{date}T00:00:00Z</xmp:CreateDate>
   <xmp:ModifyDate>{date}T00:00:00Z</xmp:ModifyDate>
   <pdf:Producer>{PRODUCER}</pdf:Producer>
  </rdf:Description>
 </rdf:RDF>
</x:xmpmeta>
<?xpacket end="w"?>"#,
        BOM = '\u{FEFF}'
    )
}
