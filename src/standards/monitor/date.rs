//! The ways in which a date can be read, in any language.

use jiff::civil::Date;

use super::time::DateOrder;

/// Each month in English, German, Dutch, French, Italian and Spanish. A date may give only the start of a name.
const MONTHS: [&str; 12] = [
    "january januar jänner januari janvier gennaio enero",
    "february februar februari février febbraio febrero",
    "march märz mrz maart mrt mars marzo",
    "april avril aprile abril",
    "may mai mei maggio mayo",
    "june juni juin giugno junio",
    "july juli juillet luglio julio",
    "august augustus août agosto",
    "september septembre settembre septiembre",
    "october oktober octobre ottobre octubre",
    "november novembre noviembre",
    "december dezember décembre dicembre diciembre",
];

/// Each date that `text` may mean. It has three numbers, or the name of a month with a day and a year of four digits.
pub(super) fn readings(text: &str) -> Vec<(DateOrder, Date)> {
    let digits = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let numbers: Vec<i16> = digits.map(str::parse).collect::<Result<_, _>>().unwrap_or_default();
    let candidates = match numbers[..] {
        [year @ 1000..=9999, month, day] => vec![(DateOrder::Evident, year, month, day)],
        [a, b, c] => vec![
            (DateOrder::DayMonthYear, c, b, a),
            (DateOrder::MonthDayYear, c, a, b),
            (DateOrder::YearMonthDay, a, b, c),
        ],
        [day, year @ 1000..=9999] | [year @ 1000..=9999, day] => match named_month(text) {
            Some(month) => vec![(DateOrder::Evident, year, month, day)],
            None => (1..=12).map(|month| (DateOrder::UnknownMonth, year, month, day)).collect(),
        },
        _ => Vec::new(),
    };
    let date = |year: i16, month: i16, day: i16| {
        Date::new(if year < 100 { 2000 + year } else { year }, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    candidates.into_iter().filter_map(|(order, year, month, day)| Some((order, date(year, month, day)?))).collect()
}

/// The last word of three letters or more is the month, because `mar.` before it is a Tuesday in several languages.
fn named_month(text: &str) -> Option<i16> {
    let word = text.split(|c: char| !c.is_alphabetic()).rfind(|word| word.chars().count() >= 3)?.to_lowercase();
    (1..).zip(MONTHS).find(|(_, names)| names.split(' ').any(|name| name.starts_with(&word))).map(|(month, _)| month)
}
