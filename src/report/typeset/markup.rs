//! Reading the XML that the templates produce.

use std::collections::BTreeMap;

use anyhow::{Context, bail};
use quick_xml::events::Event;
use roxmltree::Node;

/// Each picture that markup may name, with its width divided by its height.
pub(crate) type Aspects = BTreeMap<String, f32>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Face {
    #[default]
    Sans,
    Bold,
    Mono,
}

impl Face {
    pub(crate) const ALL: [Face; 3] = [Face::Sans, Face::Bold, Face::Mono];
}

/// A part of a test report that the program draws. A template can only say where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FixedPart {
    Banner,
    Verdict,
    /// The table of the twelve results.
    Results,
}

/// Red, green and blue from 0 to 1.
pub(crate) type Colour = [f32; 3];

pub(crate) struct Document {
    pub(crate) title: String,
    pub(crate) is_landscape: bool,
    pub(crate) header: Vec<Block>,
    pub(crate) footer: Vec<Block>,
    pub(crate) body: Vec<Block>,
}

#[derive(Clone)]
pub(crate) enum Block {
    Paragraph(Paragraph),
    Heading {
        paragraph: Paragraph,
        bookmark: Option<String>,
    },
    Table(Table),
    /// Side by side, each within the given width and height.
    Images {
        images: Vec<Image>,
        limit: (f32, f32),
    },
    Space(f32),
    PageBreak,
    /// Blocks that stay on one page if they fit on one.
    Together(Vec<Block>),
    /// It shows nothing until the part is put there.
    PlaceOf(FixedPart),
}

#[derive(Clone)]
pub(crate) struct Image {
    pub(crate) name: String,
    pub(crate) aspect: f32,
}

#[derive(Clone, Default)]
pub(crate) struct Paragraph {
    pub(crate) spans: Vec<Span>,
    pub(crate) size: f32,
    /// 0 is left, 0.5 centred, 1 right.
    pub(crate) alignment: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Style {
    pub(crate) face: Face,
    pub(crate) colour: Colour,
    /// No markup can set this.
    pub(crate) fixed_part: Option<FixedPart>,
}

#[derive(Clone)]
pub(crate) struct Span {
    pub(crate) style: Style,
    pub(crate) content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    Text(String),
    PageNumber,
    PageCount,
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) shares: Vec<f32>,
    pub(crate) has_grid: bool,
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) is_heading: bool,
    pub(crate) cells: Vec<Cell>,
}

#[derive(Clone)]
pub(crate) struct Cell {
    pub(crate) paragraph: Paragraph,
    pub(crate) columns: usize,
    pub(crate) fill: Option<Colour>,
    pub(crate) has_line_above: bool,
}

const BODY_SIZE: f32 = 9.5;
const PHOTO_LIMIT: (f32, f32) = (232.0, 232.0);
const LOGO_LIMIT: (f32, f32) = (170.0, 48.0);

pub(crate) fn parse(markup: &str, pictures: &Aspects) -> anyhow::Result<Document> {
    refuse_deep_nesting(markup)?;
    let tree = roxmltree::Document::parse(markup.trim_start()).map_err(|error| {
        let line = markup.trim_start().lines().nth(error.pos().row.saturating_sub(1) as usize).unwrap_or_default();
        anyhow::anyhow!(
            "the templates give broken XML: {error}, near {}; write & as &amp; and close each element",
            crate::support::text::quoted(line.trim())
        )
    })?;
    let root = tree.root_element();
    let mut document = Document {
        title: root.attribute("title").unwrap_or_default().to_owned(),
        is_landscape: root.attribute("orientation") == Some("landscape"),
        header: Vec::new(),
        footer: Vec::new(),
        body: Vec::new(),
    };
    refuse_hidden_content(root)?;
    for node in elements(root)? {
        match node.tag_name().name() {
            "header" => document.header.extend(blocks(node, pictures)?),
            "footer" => document.footer.extend(blocks(node, pictures)?),
            _ => document.body.push(block(node, pictures)?),
        }
    }
    Ok(document)
}

/// The XML parser and the layout are recursive, so markup from a submitted template could overflow the stack.
fn refuse_deep_nesting(markup: &str) -> anyhow::Result<()> {
    const MAX_DEPTH: usize = 32;
    let mut reader = quick_xml::Reader::from_str(markup);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_dangling_amp = true;
    let mut depth = 0_usize;
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                bail!("the templates nest elements more than {MAX_DEPTH} deep; check that each one is closed")
            }
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            // The parser stops at broken XML too, and gives the better message.
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
    }
}

/// What stands in an element that takes no content would be lost.
fn refuse_hidden_content(root: Node) -> anyhow::Result<()> {
    let is_empty_kind = |node: &Node| {
        matches!(
            node.tag_name().name(),
            "br" | "page" | "pages" | "logo" | "photo" | "space" | "pagebreak" | "verdict" | "results"
        )
    };
    match root.descendants().filter(is_empty_kind).find(Node::has_children) {
        Some(node) => {
            bail!("the templates put content into <{0}>, which takes none; write <{0}/>", node.tag_name().name())
        }
        None => Ok(()),
    }
}

/// The child elements. Loose text between them would be lost, so it is an error.
fn elements<'a, 'input>(parent: Node<'a, 'input>) -> anyhow::Result<Vec<Node<'a, 'input>>> {
    if let Some(loose) =
        parent.children().filter(Node::is_text).filter_map(|node| node.text()).find(|text| !text.trim().is_empty())
    {
        bail!(
            "the template text {} stands directly in <{}>; put it in a <p> or <td>",
            crate::support::text::quoted(loose.trim()),
            parent.tag_name().name()
        );
    }
    Ok(parent.children().filter(Node::is_element).collect())
}

fn blocks(parent: Node, pictures: &Aspects) -> anyhow::Result<Vec<Block>> {
    elements(parent)?.into_iter().map(|node| block(node, pictures)).collect()
}

fn block(node: Node, pictures: &Aspects) -> anyhow::Result<Block> {
    let heading = |size| -> anyhow::Result<Block> {
        let paragraph = paragraph(node, size, Face::Bold)?;
        let words: String = node.descendants().filter(Node::is_text).filter_map(|text| text.text()).collect();
        let bookmark = node.has_attribute("bookmark").then(|| words.split_whitespace().collect::<Vec<_>>().join(" "));
        Ok(Block::Heading { paragraph, bookmark })
    };
    let image = |name: &str| -> anyhow::Result<Image> {
        let aspect = *pictures
            .get(name)
            .with_context(|| format!("the templates show the picture `{name}`, but there is none"))?;
        Ok(Image { name: name.to_owned(), aspect })
    };
    Ok(match node.tag_name().name() {
        "title" => heading(20.0)?,
        "h1" => heading(13.0)?,
        "h2" => heading(10.5)?,
        "p" => Block::Paragraph(paragraph(node, BODY_SIZE, Face::Sans)?),
        "table" => Block::Table(table(node)?),
        "logo" => Block::Images { images: vec![image("logo")?], limit: LOGO_LIMIT },
        "photos" => {
            let images = elements(node)?
                .iter()
                .map(|photo| match photo.tag_name().name() {
                    "photo" => image(photo.attribute("name").unwrap_or_default()),
                    other => bail!("the templates put <{other}> into <photos>, which takes only <photo/>"),
                })
                .collect::<Result<_, _>>()?;
            Block::Images { images, limit: PHOTO_LIMIT }
        }
        "space" => Block::Space(number(node, "height", 10.0)?),
        "pagebreak" => Block::PageBreak,
        "verdict" => Block::PlaceOf(FixedPart::Verdict),
        "results" => Block::PlaceOf(FixedPart::Results),
        "together" => Block::Together(blocks(node, pictures)?),
        other => bail!("the templates use the unknown block <{other}>; see docs/test-report.md"),
    })
}

fn table(node: Node) -> anyhow::Result<Table> {
    let shares: Option<Vec<f32>> = node.attribute("widths").unwrap_or("1").split_whitespace().map(positive).collect();
    let shares = shares
        .filter(|shares| !shares.is_empty())
        .context("`widths` of a <table> must be numbers, such as \"30 70\"")?;
    let size = number(node, "size", BODY_SIZE)?;
    let row = |row: Node| -> anyhow::Result<Row> {
        let is_heading = row.has_attribute("heading");
        let cell = |cell: Node| -> anyhow::Result<Cell> {
            Ok(Cell {
                paragraph: paragraph(cell, size, if is_heading { Face::Bold } else { Face::Sans })?,
                columns: (number(cell, "span", 1.0)? as usize).max(1),
                fill: cell
                    .attribute("fill")
                    .or(is_heading.then_some("light"))
                    .filter(|fill| !fill.is_empty())
                    .map(colour)
                    .transpose()?,
                has_line_above: cell.has_attribute("line"),
            })
        };
        let cells: Vec<Cell> = elements(row)?.into_iter().map(cell).collect::<Result<_, _>>()?;
        if cells.iter().map(|cell| cell.columns).sum::<usize>() > shares.len() {
            bail!("a table row in the templates has more cells than its table has `widths`");
        }
        Ok(Row { is_heading, cells })
    };
    let rows = elements(node)?.into_iter().map(row).collect::<Result<_, _>>()?;
    Ok(Table { shares, has_grid: node.has_attribute("grid"), rows })
}

fn paragraph(node: Node, size: f32, face: Face) -> anyhow::Result<Paragraph> {
    let alignment = match node.attribute("align") {
        Some("center") => 0.5,
        Some("right") => 1.0,
        _ => 0.0,
    };
    let mut spans = Vec::new();
    collect_spans(node, Style { face, ..Style::default() }, &mut spans)?;
    Ok(Paragraph { spans, size: number(node, "size", size)?.min(72.0), alignment })
}

/// Fixed text flows, whatever its line ends. An entry keeps its blanks and line ends.
fn collect_spans(parent: Node, mut style: Style, spans: &mut Vec<Span>) -> anyhow::Result<()> {
    if let Some(name) = parent.attribute("colour") {
        style.colour = colour(name)?;
    }
    for node in parent.children().filter(|node| node.is_text() || node.is_element()) {
        let content = match (node.tag_name().name(), node.text().unwrap_or_default()) {
            ("", text) if style.face == Face::Mono => Content::Text(text.to_owned()),
            ("", text) => Content::Text(text.replace(['\n', '\t'], " ")),
            ("br", _) => Content::Text("\n".into()),
            ("page", _) => Content::PageNumber,
            ("pages", _) => Content::PageCount,
            (name @ ("b" | "e" | "span"), _) => {
                let face = [("b", Face::Bold), ("e", Face::Mono)]
                    .iter()
                    .find(|(tag, _)| *tag == name)
                    .map_or(style.face, |(_, face)| *face);
                collect_spans(node, Style { face, ..style }, spans)?;
                continue;
            }
            (other, _) => {
                bail!("the templates use the unknown element <{other}> within a text; see docs/test-report.md")
            }
        };
        spans.push(Span { style, content });
    }
    Ok(())
}

fn positive(text: &str) -> Option<f32> {
    text.parse().ok().filter(|number| (0.1..=1000.0).contains(number))
}

fn number(node: Node, name: &str, default: f32) -> anyhow::Result<f32> {
    node.attribute(name)
        .map_or(Some(default), positive)
        .with_context(|| format!("`{name}` of <{}> must be a number up to 1000", node.tag_name().name()))
}

fn colour(name: &str) -> anyhow::Result<Colour> {
    let digits = match name {
        "grey" => "C8C8C8",
        "light" => "EFEFEF",
        "muted" => "555555",
        "red" => "A31515",
        "pass" => "E2F0DF",
        "fail" => "F8DEDC",
        "incomplete" => "FBF1D3",
        other => other.trim_start_matches('#'),
    };
    let mut bytes = [0; 3];
    hex::decode_to_slice(digits, &mut bytes)
        .ok()
        .with_context(|| format!("`{name}` is no colour; write one as #RRGGBB"))?;
    Ok(bytes.map(|byte| f32::from(byte) / 255.0))
}
