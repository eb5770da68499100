//! Statements and data sets as JSON. `docs/datasets.md` defines the format, which every later release must read.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::statement::{Part, Statement};
use super::{Dataset, Law};
use crate::error::require;
use crate::files::read_about;
use crate::space::Grid;
use crate::{Error, Result};

/// It rises when a file, a family or the random numbers change their meaning.
const FORMAT: u64 = 1;

/// The members of an object. Each is taken once, and one that is left over would have been ignored.
struct Members(Map<String, Value>);

impl Members {
    fn of(value: Value) -> Result<Self> {
        if let Value::Object(members) = value { Ok(Self(members)) } else { Err(damaged("an object is expected")) }
    }

    fn take<T>(&mut self, key: &str, read: impl Fn(Value) -> serde_json::Result<T>) -> Result<T> {
        let value = self.0.remove(key).ok_or_else(|| damaged(format!("{key:?} is missing")))?;
        read(value).map_err(|cause| damaged(format!("{key:?}: {cause}")))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("this is not the JSON that shockhull writes: {cause}"))
}

impl Statement {
    /// An object with a member for each option: a text, or a table as a list of columns.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    /// The statement that gave this [JSON](Self::to_json).
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_value(serde_json::from_str(text).map_err(damaged)?)
    }

    fn to_value(&self) -> Value {
        let written = |part: &Part| match part {
            Part::Text(text) => json!(text),
            Part::Table(columns) => json!(columns[..]),
            Part::Function(_) => Value::Null,
        };
        let mut law: Map<_, _> = self.parts.iter().map(|(&option, part)| (option.into(), written(part))).collect();
        law.insert("periodic".into(), self.is_periodic.into());
        if !self.gates.is_empty() {
            law.insert("gates".into(), self.gates.iter().map(|(place, cap)| json!([place, written(cap)])).collect());
        }
        law.into()
    }

    fn from_value(value: Value) -> Result<Self> {
        let with_table = |law: Self, option: &str, table: Value| {
            require!(!table.is_null(), "--{option} was a function in a program, and only that can state it again");
            let columns: Vec<Vec<f64>> =
                serde_json::from_value(table).map_err(|cause| damaged(format!("{option:?}: {cause}")))?;
            law.with_table(option, &columns.iter().map(Vec::as_slice).collect::<Vec<_>>())
        };
        Members::of(value)?.0.into_iter().try_fold(Self::new(), |law, (option, value)| match (option.as_str(), value) {
            ("periodic", Value::Bool(is_periodic)) => Ok(Self { is_periodic, ..law }),
            ("gates", gates) => {
                let gates: Vec<(String, Value)> = serde_json::from_value(gates).map_err(damaged)?;
                gates.into_iter().try_fold(law, |law, (place, cap)| match cap {
                    Value::String(cap) => law.with("gate", &format!("{place}:{cap}")),
                    table => with_table(law, &format!("gate:{place}"), table),
                })
            }
            (_, Value::String(text)) => law.with(&option, &text),
            (_, table) => with_table(law, &option, table),
        })
    }
}

impl Dataset {
    /// JSON with the version of the format and of shockhull, and all that is needed to make the set again.
    pub fn about(&self) -> String {
        let (window, varied) = (self.grid.window(), self.varied.iter());
        let about = json!({
            "format": FORMAT,
            "shockhull": env!("CARGO_PKG_VERSION"),
            "law": match &self.law {
                Law::Stated(statement) => statement.to_value(),
                Law::Function(_) => Value::Null,
            },
            "vary": varied.map(|(name, range)| json!([name, range.start, range.end])).collect::<Value>(),
            "times": self.times[..],
            "window": [window.start, window.end],
            "cells": self.grid.cells(),
            "averages": self.has_averages,
            "bits": if self.is_single { 32 } else { 64 },
            "samples": self.samples,
            "seed": self.seed,
            "shard": [self.shard.0, self.shard.1],
        });
        about.to_string()
    }

    /// The set that gave this [`about`](Self::about).
    pub fn from_about(about: &str) -> Result<Self> {
        use serde_json::from_value as any;
        let mut about = Members::of(serde_json::from_str(about).map_err(damaged)?)?;
        let (format, version): (u64, String) = (about.take("format", any)?, about.take("shockhull", any)?);
        require!(format == FORMAT, "the set has format {format}, from shockhull {version}; this one reads {FORMAT}");
        let law = about.take("law", Ok)?;
        require!(!law.is_null(), "the law of this set was a function in a program, and only that can make it again");
        let ((start, end), times): (_, Vec<f64>) = (about.take("window", any)?, about.take("times", any)?);
        let grid = Grid::new(start..end, about.take("cells", any)?)?;
        let set = Self::new(&Statement::from_value(law)?, &grid, &times, about.take("samples", any)?)?;
        let varied: Vec<(String, f64, f64)> = about.take("vary", any)?;
        let set = set.vary(varied.iter().map(|(name, start, end)| (name, *start..*end)))?;
        let (bits, (part, parts)): (u64, _) = (about.take("bits", any)?, about.take("shard", any)?);
        require!(bits == 32 || bits == 64, "values have 64 or 32 bits, not {bits}");
        let (seed, has_averages) = (about.take("seed", any)?, about.take("averages", any)?);
        match about.0.keys().next() {
            Some(key) => Err(damaged(format!("{key:?} has no meaning"))),
            None => Self { seed, has_averages, is_single: bits == 32, ..set }.shard(part, parts),
        }
    }

    /// The set that was saved in a file, from its `about` alone. A file with only that JSON will do too.
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let in_file = |error: Error| Error::Read { path: path.to_owned(), line: None, cause: error.to_string() };
        Self::from_about(&read_about(path)?).map_err(in_file)
    }
}
