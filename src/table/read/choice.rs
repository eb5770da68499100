//! Which columns are meant: those asked for, those with the usual headings, or all of them in order.

use super::field::Field;
use super::{Sheet, quoted};
use crate::{Error, Result};

impl Sheet {
    /// An error that lists the columns and asks for a choice.
    fn ask(&self, cause: impl std::fmt::Display) -> Error {
        const SHOWN: usize = 12;
        let entry = |(field, number): (&Field, usize)| match field.name.as_str() {
            "" => format!("{number} (no heading)"),
            name => format!("{number} {}", quoted(name)),
        };
        let mut list: Vec<String> = self.fields.iter().zip(1..).take(SHOWN).map(entry).collect();
        list.extend((self.fields.len() > SHOWN).then(|| format!("… {}", self.fields.len())));
        self.error(format!("{cause}. The columns are {}: choose by name or number with --columns", list.join(", ")))
    }

    fn matching(&self, test: impl Fn(&Field) -> bool) -> Vec<usize> {
        (0..self.fields.len()).filter(|&column| test(&self.fields[column])).collect()
    }

    /// The columns that have one of these headings, in any letter case and with any unit.
    pub fn headed(&self, names: &[&str]) -> Vec<usize> {
        let names: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
        self.matching(|field| names.contains(&field.bare_name()) || names.contains(&field.name.to_lowercase()))
    }

    /// The columns that could hold data: not an index that only numbers the rows, nor empty padding.
    pub fn candidates(&self) -> Vec<usize> {
        let is_headed = self.fields.iter().any(|field| !field.name.is_empty());
        let is_index = |field: &Field| {
            let is_unnamed = is_headed && field.name.is_empty() && std::ptr::eq(field, &self.fields[0]);
            let is_named = ["index", "unnamed: 0", "__index_level_0__"].contains(&field.bare_name().as_str());
            (is_unnamed || is_named) && field.values.iter().all(|value| value.fract() == 0.0)
        };
        let is_padding = |field: &Field| {
            field.name.is_empty() && !field.has_numbers() && field.texts().all(|text| text.1.is_empty())
        };
        self.matching(|field| !is_index(field) && !is_padding(field))
    }

    /// The columns that the user asked for, if any.
    pub fn chosen(&self) -> Result<Option<Vec<usize>>> {
        let Some(wanted) = &self.chosen else { return Ok(None) };
        let mut columns = Vec::new();
        for name in wanted {
            let mut found = self.matching(|field| field.name == *name);
            if found.is_empty() {
                found = self.headed(&[name]);
            }
            let numbered = name.parse::<usize>().ok().filter(|number| (1..=self.fields.len()).contains(number));
            found.extend(numbered.map(|number| number - 1));
            found.dedup();
            match found[..] {
                [] => return Err(self.ask(format!("there is no column {}", quoted(name)))),
                [only] if columns.contains(&only) => return Err(self.ask(format!("{} is chosen twice", quoted(name)))),
                [only] => columns.push(only),
                _ => return Err(self.ask(format!("{} could mean more than one column", quoted(name)))),
            }
        }
        Ok(Some(columns))
    }

    /// A column for each list of usual headings: the user's choice, or else found `among` some columns.
    pub fn choose(&self, names: &[&[&str]], among: &[usize]) -> Result<Vec<usize>> {
        let usual: Vec<&str> = names.iter().map(|names| names.first().copied().unwrap_or("?")).collect();
        let usual = usual.join(", ");
        match self.chosen()? {
            Some(columns) if columns.len() == names.len() => return Ok(columns),
            Some(columns) => return Err(self.ask(format!("{usual} are needed, but {} are chosen", columns.len()))),
            None => {}
        }
        let mut by_heading: Vec<Option<usize>> = Vec::new();
        for names in names {
            let mut found = self.headed(names);
            found.retain(|column| among.contains(column) && !by_heading.contains(&Some(*column)));
            if found.len() > 1 {
                return Err(self.ask(format!("more than one column could be {}", names[0])));
            }
            by_heading.push(found.pop());
        }
        if by_heading.contains(&None) && (among.len() != names.len() || self.titles_suggest_another_order(names)) {
            return Err(self.ask(format!("cannot tell which columns are {usual}")));
        }
        let mut others = among.iter().copied().filter(|&column| !by_heading.contains(&Some(column)));
        Ok(by_heading.iter().filter_map(|column| column.or_else(|| others.next())).collect())
    }

    /// A line such as `u against x` may be a header that could not be lined up with the columns.
    fn titles_suggest_another_order(&self, names: &[&[&str]]) -> bool {
        self.titles.iter().any(|title| {
            let place = |names: &&[&str]| {
                let mut words = title.split(|character: char| character.is_whitespace() || ",;|\"".contains(character));
                words.position(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
            };
            !names.iter().filter_map(place).is_sorted()
        })
    }
}
