//! Puts the parts that no template makes into a document: the banner, the verdict and the twelve results.

use crate::report::typeset::markup::{self, Aspects, Block, Document, FixedPart};

/// A template that names a part more often than this gets it no more often.
const MOST_PLACES: usize = 10;

/// The markup of each part.
pub(crate) struct FixedParts {
    pub(crate) banner: String,
    pub(crate) verdict: String,
    pub(crate) results: String,
}

impl FixedParts {
    /// The results go to the end if the templates have no place for them.
    pub(super) fn put_into(&self, document: &mut Document) -> anyhow::Result<()> {
        document.header.insert(0, self.block(FixedPart::Banner)?);
        fill_places(&mut document.body, FixedPart::Verdict, &self.block(FixedPart::Verdict)?, &mut 0);
        let (results, mut places) = (self.block(FixedPart::Results)?, 0);
        fill_places(&mut document.body, FixedPart::Results, &results, &mut places);
        if places == 0 {
            document.body.push(results);
        }
        Ok(())
    }

    pub(super) fn block(&self, part: FixedPart) -> anyhow::Result<Block> {
        let source = match part {
            FixedPart::Banner => &self.banner,
            FixedPart::Verdict => &self.verdict,
            FixedPart::Results => &self.results,
        };
        let mut blocks = markup::parse(&format!("<document>{source}</document>"), &Aspects::new())?.body;
        for block in &mut blocks {
            if let Block::Table(table) = block {
                let cells = table.rows.iter_mut().flat_map(|row| &mut row.cells);
                cells.flat_map(|cell| &mut cell.paragraph.spans).for_each(|span| span.style.fixed_part = Some(part));
            }
        }
        Ok(Block::Together(blocks))
    }
}

fn fill_places(blocks: &mut [Block], part: FixedPart, content: &Block, places: &mut usize) {
    for block in blocks {
        match block {
            Block::Together(inner) => fill_places(inner, part, content, places),
            Block::PlaceOf(wanted) if *wanted == part && *places < MOST_PLACES => {
                *block = content.clone();
                *places += 1;
            }
            _ => {}
        }
    }
}
