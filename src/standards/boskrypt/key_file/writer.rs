//! Writing a key file.

use std::fmt::Write;

use quick_xml::escape::escape;

use super::reader::{self, Element};
use super::{Attributes, Group, Keys, provider};

/// The elements around the entries. Part 2 does not show them (reading key-file-root).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    elements: Vec<(String, Attributes)>,
    /// The namespace prefix of the entries' names, with its colon.
    prefix: String,
}

impl Default for Frame {
    fn default() -> Frame {
        Frame { elements: vec![("Keys".into(), Vec::new())], prefix: String::new() }
    }
}

impl Frame {
    /// Returns `None` if `root` is not a plain XML name.
    pub(crate) fn named(root: &str, namespace: Option<&str>) -> Option<Frame> {
        let attributes = namespace.map(|uri| ("xmlns".into(), uri.into())).into_iter().collect();
        let is_usable =
            reader::is_name(root) && !root.contains(':') && !["RicCryptoInfo", "KeyDefinition"].contains(&root);
        is_usable.then(|| Frame { elements: vec![(root.into(), attributes)], prefix: String::new() })
    }

    /// Takes over the elements and namespaces around the first entry of a file.
    pub(super) fn adopt(&mut self, ancestors: Vec<(String, Attributes)>, first: &Element) {
        if !ancestors.is_empty() {
            self.elements = ancestors;
        }
        self.prefix = first.name.strip_suffix(first.local_name()).unwrap_or_default().to_owned();
        if let Some((_, parent)) = self.elements.last_mut() {
            let declarations: Attributes =
                first.owned_attributes().into_iter().filter(|(name, _)| name.starts_with("xmlns")).collect();
            parent.retain(|(name, _)| declarations.iter().all(|(declared, _)| declared != name));
            parent.extend(declarations);
        }
    }
}

pub(crate) fn write(frame: &Frame, groups: &[Group]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
    let (prefix, depth) = (&frame.prefix, frame.elements.len());
    for (level, (name, attributes)) in frame.elements.iter().enumerate() {
        tag(&mut xml, level, name, pairs(attributes), ">");
    }
    let (group_name, key_name) = (format!("{prefix}RicCryptoInfo"), format!("{prefix}KeyDefinition"));
    for group in groups {
        let provider = if let Keys::Foreign { provider, .. } = &group.keys { provider } else { provider::BOSKRYPT };
        let remark = group.remark.as_deref().map(|remark| ("Remark", remark));
        tag(
            &mut xml,
            depth,
            &group_name,
            [("Address", group.ric.to_string().as_str()), ("Cryptoprovider", provider)].into_iter().chain(remark),
            ">",
        );
        match &group.keys {
            Keys::Foreign { definitions, .. } => {
                for attributes in definitions {
                    tag(&mut xml, depth + 1, &key_name, pairs(attributes), " />");
                }
            }
            Keys::Boskrypt(definitions) => {
                for key in definitions {
                    let values = [
                        key.sub.letter().to_string(),
                        key.enabled.to_string(),
                        key.index.to_string(),
                        key.key.to_hex(),
                    ];
                    let attributes =
                        ["SubRic", "Enabled", "KeyIndex", "Key"].into_iter().zip(values.iter().map(String::as_str));
                    tag(&mut xml, depth + 1, &key_name, attributes, " />");
                }
            }
        }
        tag(&mut xml, depth, &format!("/{group_name}"), [].into_iter(), ">");
    }
    for (level, (name, _)) in frame.elements.iter().enumerate().rev() {
        tag(&mut xml, level, &format!("/{name}"), [].into_iter(), ">");
    }
    xml
}

fn pairs(attributes: &Attributes) -> impl Iterator<Item = (&str, &str)> {
    attributes.iter().map(|(name, value)| (name.as_str(), value.as_str()))
}

fn tag<'a>(
    xml: &mut String,
    depth: usize,
    name: &str,
    attributes: impl Iterator<Item = (&'a str, &'a str)>,
    end: &str,
) {
    let _ = write!(xml, "{:1$}<{name}", "", 2 * depth);
    for (name, value) in attributes {
        // A literal line end or tab in an attribute would read back as a blank.
        let value = escape(value).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;");
        let _ = write!(xml, " {name}=\"{value}\"");
    }
    xml.extend([end, "\n"]);
}
