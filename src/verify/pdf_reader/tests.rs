use lopdf::{Document, Object, Stream, dictionary};
use rstest::rstest;

use super::compare::{Difference, first_difference};
use super::*;

const CONTENT: &str = "1 0 0 rg 10 10 50 20 re f BT /F 10 Tf 20 30 Td <0001> Tj ET q 9 0 0 9 5 5 cm /P Do Q";
const PAGE: (u32, u16) = (3, 0);
const OPERATORS: (u32, u16) = (4, 0);
const CHARACTER_MAP: (u32, u16) = (5, 0);
const PICTURE: (u32, u16) = (6, 0);
const ATTACHMENT: (u32, u16) = (7, 0);

fn stream(content: impl Into<Vec<u8>>) -> Object {
    let mut stream = Stream::new(dictionary! {}, content.into());
    stream.compress().unwrap();
    stream.into()
}

fn rectangle(corners: [i32; 4]) -> Vec<Object> {
    corners.map(Object::from).into()
}

/// One page with an area, a text and a picture, and one attachment.
fn sample() -> Document {
    let file = dictionary! {"EF" => dictionary! {"F" => ATTACHMENT}};
    let files = dictionary! {"Names" => vec![Object::string_literal("a.json"), file.into()]};
    let resources = dictionary! {
        "Font" => dictionary! {"F" => dictionary! {"ToUnicode" => CHARACTER_MAP}},
        "XObject" => dictionary! {"P" => PICTURE},
    };
    let objects: [Object; 7] = [
        dictionary! {"Pages" => (2, 0), "Names" => dictionary! {"EmbeddedFiles" => files}}.into(),
        dictionary! {"Type" => "Pages", "Kids" => vec![PAGE.into()], "Count" => 1, "Resources" => resources}.into(),
        dictionary! {"Type" => "Page", "MediaBox" => rectangle([0, 0, 99, 99]), "Contents" => OPERATORS}.into(),
        stream(CONTENT),
        stream("<0001> <0041>"),
        stream("pixels"),
        stream("{}"),
    ];
    let mut document = Document::with_version("1.7");
    for object in objects {
        document.add_object(object);
    }
    document.trailer.set("Root", (1, 0));
    document
}

fn saved(mut document: Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.save_to(&mut bytes).unwrap();
    bytes
}

fn with_object(id: (u32, u16), object: Object) -> Vec<u8> {
    let mut document = sample();
    document.set_object(id, object);
    saved(document)
}

fn with_entry(id: (u32, u16), key: &str, value: impl Into<Object>) -> Vec<u8> {
    let mut document = sample();
    document.get_dictionary_mut(id).unwrap().set(key, value);
    saved(document)
}

fn first_page(bytes: &[u8]) -> Result<pages::Page> {
    Ok(PdfFile::open(bytes)?.pages()?.remove(0))
}

fn difference(bytes: &[u8]) -> Option<Difference> {
    first_difference(&first_page(bytes).unwrap(), &first_page(&saved(sample())).unwrap())
}

#[test]
fn another_way_to_draw_the_same_is_no_difference() {
    let rewritten = "q 1 0 0 1 10 10 cm 1.0 0 0 rg 0 0 m 50 0 l 50 20.004 l 0 20 l h f Q\n\
        1 0 0 rg BT 0 Tc /F 1 Tf 10 0 0 10 20 30 Tm [(\\000)(\\001)] TJ ET 9 0 0 9 5 5 cm /P Do";
    assert_eq!(difference(&with_object(OPERATORS, stream(rewritten))), None);

    let mut with_object_streams = Vec::new();
    sample().save_modern(&mut with_object_streams).unwrap();
    assert_eq!(difference(&with_object_streams), None);
    assert_eq!(read_everything(&with_object_streams), [b"{}"]);
}

#[rstest]
#[case("<0001>", "<0002>", Difference::Content { text_index: 0 })]
#[case("20 30 Td", "20 31 Td", Difference::Content { text_index: 0 })]
#[case("1 0 0 rg", "1 1 1 rg", Difference::Content { text_index: 0 })]
#[case("BT", "BT 3 Tr", Difference::Content { text_index: 0 })]
#[case("BT", "0 0 1 1 re W n BT", Difference::Content { text_index: 0 })]
#[case("BT", "/OC /Layer BDC BT", Difference::Content { text_index: 0 })]
#[case("/P Do", "", Difference::Content { text_index: 1 })]
#[case("Do Q", "Do Q 1 g 0 0 99 99 re f", Difference::Addition)]
#[case("Do Q", "Do Q BI /W 1 ID ((( EI", Difference::Addition)]
fn edited_operators_are_noticed(#[case] old: &str, #[case] new: &str, #[case] wanted: Difference) {
    assert_eq!(difference(&with_object(OPERATORS, stream(CONTENT.replace(old, new)))), Some(wanted));
}

#[test]
fn a_changed_font_picture_or_format_is_noticed() {
    assert_eq!(difference(&with_object(CHARACTER_MAP, stream("<0001> <0042>"))), Some(Difference::Font));
    assert_eq!(difference(&with_object(PICTURE, stream("others"))), Some(Difference::Picture));
    assert_eq!(difference(&with_entry(PAGE, "CropBox", rectangle([0, 40, 99, 99]))), Some(Difference::Format));
}

#[test]
fn the_newest_update_counts() {
    let original = saved(sample());
    let mut update = lopdf::IncrementalDocument::create_from(original.clone(), Document::load_mem(&original).unwrap());
    update.new_document.set_object(PICTURE, stream("others"));
    let mut updated = Vec::new();
    update.save_to(&mut updated).unwrap();
    assert_eq!(difference(&updated), Some(Difference::Picture));
}

#[test]
fn only_visible_annotations_are_overlays() {
    let annotations: Vec<Object> = vec![
        dictionary! {"Subtype" => "Widget", "FT" => "Sig", "Rect" => rectangle([0; 4])}.into(),
        dictionary! {"Subtype" => "Stamp", "F" => 2, "Rect" => rectangle([1, 1, 9, 9])}.into(),
        dictionary! {"Subtype" => "Widget", "FT" => "Sig", "Rect" => rectangle([1, 1, 9, 9])}.into(),
        dictionary! {"Subtype" => "FreeText", "FT" => "Sig", "Rect" => rectangle([9, 9, 1, 1])}.into(),
    ];
    let page = first_page(&with_entry(PAGE, "Annots", annotations)).unwrap();
    assert_eq!(page.overlays.iter().map(|overlay| overlay.is_signature).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn every_cut_is_refused() {
    let whole = saved(sample());
    for length in 5..whole.trim_ascii_end().len() {
        assert_eq!(PdfFile::open(&whole[..length]).err(), Some(PdfError::Cut));
    }
    assert_eq!(PdfFile::open(b"GIF89a").err(), Some(PdfError::NotPdf));
}

#[test]
fn streams_that_inflate_too_far_are_refused() {
    let limit_bytes = file::MAX_STREAM_BYTES;
    let bomb = stream(vec![b' '; limit_bytes + 1]);
    assert_eq!(first_page(&with_object(OPERATORS, bomb.clone())).err(), Some(PdfError::Inflates { limit_bytes }));

    let bytes = with_object(ATTACHMENT, bomb);
    let file = PdfFile::open(&bytes).unwrap();
    assert_eq!(file.content_of(&file.attachments().unwrap()[0], 99), Err(PdfError::Inflates { limit_bytes: 99 }));

    let mut document = sample();
    document.get_dictionary_mut(PAGE).unwrap().set("Filler", Object::string_literal(vec![b'x'; limit_bytes]));
    let mut with_object_streams = Vec::new();
    document.save_modern(&mut with_object_streams).unwrap();
    assert_eq!(first_page(&with_object_streams).err(), Some(PdfError::Inflates { limit_bytes }));
}

#[test]
fn loops_and_wrong_counts_are_refused() {
    assert_eq!(first_page(&with_entry((2, 0), "Kids", vec![(2, 0).into()])).err(), Some(PdfError::TooComplex));
    assert_eq!(first_page(&with_entry((2, 0), "Count", 0)).err(), Some(PdfError::Damaged));
    let cyclic_font = dictionary! {"Next" => CHARACTER_MAP};
    assert_eq!(first_page(&with_object(CHARACTER_MAP, cyclic_font.into())).err(), Some(PdfError::TooComplex));
}
