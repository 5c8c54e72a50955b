use lopdf::{Document, Object, Stream, dictionary};
use rstest::rstest;

use super::compare::{Difference, additions};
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
        "Font" => dictionary! {"F" => dictionary! {"Subtype" => "Type0", "ToUnicode" => CHARACTER_MAP}},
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
    let (found, expected) = (first_page(bytes).unwrap(), first_page(&saved(sample())).unwrap());
    additions(&found, &expected).map(|added| assert!(added.is_empty(), "{added:?}")).err()
}

/// The lowest and the highest point of what `more` adds to the page.
#[rstest]
#[case("1 g 0 0 99 40 re f", [0.0, 40.0])]
#[case("1 J 2 w 5 50 m 9 70 20 60 30 55 c S", [48.0, 72.0])]
#[case("40 w 5 50 m 9 51 l S", [0.0, 99.0])]
#[case("q 0 50 99 10 re W n /Shade sh Q", [50.0, 60.0])]
#[case("q 2 0 0 2 0 20 cm 5 0 0 5 0 10 cm /P Do Q", [40.0, 50.0])]
#[case("BT /F 20 Tf 5 Ts 0 60 Td (a) Tj ET", [60.0, 83.0])]
#[case("BT /F 20 Tf 0 1 -1 0 50 60 Tm (a) Tj ET", [0.0, 99.0])]
#[case("BI /W 1 ID ((( EI", [f32::MIN, f32::MAX])]
fn an_addition_is_found_with_its_extent(#[case] more: &str, #[case] wanted: [f32; 2]) {
    let found = first_page(&with_object(OPERATORS, stream(format!("{CONTENT} {more}")))).unwrap();
    let added = additions(&found, &first_page(&saved(sample())).unwrap()).unwrap();
    assert_eq!(added.iter().map(|drawn| [drawn.area.bottom, drawn.area.top]).collect::<Vec<_>>(), [wanted]);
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
    assert!(PdfFile::open(&[&whole[..], b"\r\n<br>\x1a"].concat()).is_ok());
    assert_eq!(PdfFile::open(&[&whole[..], b"\n4 0 obj"].concat()).err(), Some(PdfError::Cut));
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
