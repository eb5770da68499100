//! A law on a line as plain text and tables, under the names of the command line's options.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Once};

use super::family::Family;
use crate::error::{Listener, require};
use crate::files::{DataFile, Role};
use crate::formula::with_values;
use crate::space::Vectorized;
use crate::{Error, Result};

/// Each option, whether it takes a text, and what its table would hold.
const OPTIONS: [(&str, bool, Option<Role>); 19] = [
    ("flux", true, Some(Role::Flux)),
    ("corey", true, None),
    ("relperm", false, Some(Role::Permeabilities)),
    ("residuals", true, None),
    ("end-points", true, None),
    ("viscosities", true, None),
    ("gravity", true, None),
    ("initial", true, Some(Role::Data)),
    ("random", true, None),
    ("domain", true, None),
    ("source", true, Some(Role::Source)),
    ("storage", true, Some(Role::Storage)),
    ("viscosity", true, None),
    ("left", true, Some(Role::State)),
    ("right", true, Some(Role::State)),
    ("left-flux", true, Some(Role::Flow)),
    ("right-flux", true, Some(Role::Flow)),
    ("gate", true, Some(Role::Flow)),
    ("tolerance", true, None),
];

/// A law on a line with its data, as formulas and tables. Unlike a [`Problem`](crate::Problem) it can be stored, and
/// its formulas may hold the names that a [`Dataset`](super::Dataset) varies.
///
/// The options are those of `shockhull solve` without their dashes: `flux`, `corey`, `relperm`, `residuals`,
/// `end-points`, `viscosities`, `gravity`, `initial`, `domain`, `source`, `storage`, `viscosity`, `left`, `right`,
/// `left-flux`, `right-flux`, `gate` and `tolerance`; and `random` for a data set. Giving one again replaces it, but
/// gates add up.
///
/// ```
/// use shockhull::dataset::Statement;
///
/// let road = Statement::new().with("flux", "greenshields(1,1)")?.with("initial", "0.2")?.with("domain", "0:1")?;
/// let red_light = road.with_table("right", &[&[0.0, 9.0], &[1.0, 1.0]])?;
/// let again = Statement::from_json(&red_light.to_json())?;
/// assert!((again.problem()?.solve(1.0)?.shocks()[0].position() - 0.8).abs() < 1e-12);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Statement {
    pub(super) parts: BTreeMap<&'static str, Part>,
    /// The place and the cap of each.
    pub(super) gates: Vec<(String, Part)>,
    pub(super) is_periodic: bool,
    /// Who hears that the data reaches beyond the table `relperm`.
    pub(super) listener: Listener,
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    Text(String),
    Table(Arc<[Vec<f64>]>),
    Function(Vectorized),
}

/// Splits a list at the commas that are outside parentheses.
pub(super) fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    })
}

/// Names the option that an error is about.
pub(super) fn about<T>(option: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| Error::Invalid(format!("--{option}: {error}")))
}

fn known(option: &str) -> Result<(&'static str, bool, Option<Role>)> {
    OPTIONS.into_iter().find(|known| known.0 == option).ok_or_else(|| {
        Error::Invalid(format!("a law has no option {option:?}, only {}", OPTIONS.map(|known| known.0).join(", ")))
    })
}

/// The option that takes a table, what that holds, and the place of a gate.
fn table_option(text: &str) -> Result<(&'static str, Role, Option<&str>)> {
    let place = text.strip_prefix("gate:");
    require!(text != "gate", "the table of a gate needs a place, as in gate:0.5");
    let (option, _, role) = known(place.map_or(text, |_| "gate"))?;
    Ok((option, role.ok_or_else(|| Error::Invalid(format!("--{option} takes no table")))?, place))
}

impl Statement {
    /// A statement of nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The same with an option, as it would be typed. Its formulas are read when a problem is made.
    pub fn with(&self, option: &str, text: &str) -> Result<Self> {
        let (option, takes_text, _) = known(option)?;
        require!(takes_text, "--{option} takes a table");
        Ok(match (option, text.split_once(':')) {
            ("gate", Some((place, cap))) => self.with_part(option, Some(place), Part::Text(cap.into())),
            ("gate", None) => {
                return Err(Error::Invalid(format!(
                    "--gate takes a place, a colon and a cap, such as 0.5:if(t<30,0,1), not {text}"
                )));
            }
            ("random", _) => self.with_part(option, None, Part::Text(about(option, Family::parse(text))?.to_string())),
            _ => self.with_part(option, None, Part::Text(text.into())),
        })
    }

    /// The same with the columns of a table in place of a formula. A gate's option holds its place, as in `gate:0.5`.
    ///
    /// There are two columns, but three for `relperm`. A single one for `initial` holds equal cells on the domain.
    pub fn with_table(&self, option: &str, columns: &[&[f64]]) -> Result<Self> {
        let (option, role, place) = table_option(option)?;
        let wanted = if role == Role::Permeabilities { 3 } else { 2 };
        let fits = columns.len() == wanted || (role == Role::Data && columns.len() == 1);
        require!(fits, "the table of --{option} needs {wanted} columns, not {}", columns.len());
        let mut changed = self.with_part(option, place, Part::Table(columns.iter().map(|&c| c.to_vec()).collect()));
        if role == Role::Permeabilities {
            changed.listener = once(Listener::default());
        }
        Ok(changed)
    }

    /// The same with a table that is read now, and kept by value. Give the `domain` before the table of `initial`.
    pub fn with_file(&self, option: &str, file: impl Into<DataFile>) -> Result<Self> {
        let (file, (option, role, place)) = (file.into(), table_option(option)?);
        // A domain with varied names has no value yet, and nothing can be said of how far it reaches.
        let domain = self.parts.contains_key("domain").then(|| self.domain().unwrap_or(f64::NAN..f64::NAN));
        let mut changed = self.with_part(option, place, Part::Table(file.columns_for(role, domain)?.into()));
        if role == Role::Permeabilities {
            changed.listener = once(file.listener);
        }
        Ok(changed)
    }

    /// The same with a function in place of a formula or a table. It has one variable, or `u`, `x` and `t` for `flux` and `source`.
    ///
    /// A function cannot be stored: it is `null` in [JSON](Self::to_json), from which no statement can then be made.
    pub fn with_function(&self, option: &str, function: &Vectorized) -> Result<Self> {
        let (option, role, place) = table_option(option)?;
        require!(role != Role::Permeabilities, "--{option} takes a table");
        let (count, may_vary) = (function.variables, matches!(role, Role::Flux | Role::Source));
        let wanted = if may_vary { "1 or 3 variables" } else { "1 variable" };
        require!(count == 1 || (count == 3 && may_vary), "the function of --{option} takes {wanted}, not {count}");
        Ok(self.with_part(option, place, Part::Function(function.clone())))
    }

    /// The same with data that repeats.
    pub fn periodic(&self) -> Self {
        Self { is_periodic: true, ..self.clone() }
    }

    /// Says which tables in time do not cover the times from zero to `until`.
    pub fn notes(&self, until: f64) -> Vec<String> {
        let is_in_time = |role| matches!(role, Some(Role::State | Role::Flow | Role::Source));
        let note = |(option, part): (&str, &Part)| {
            let Part::Table(columns) = part else { return None };
            let Range { start, end } = *columns[0].first()?..*columns[0].last()?;
            (is_in_time(known(option).ok()?.2) && (start > 0.0 || end < until))
                .then(|| format!("--{option}-table runs from {start} to {end}; beyond that it keeps its end values"))
        };
        self.all_parts().filter_map(note).collect()
    }

    /// Whether a name stands in one of the formulas, which may also hold other names.
    pub(super) fn uses(&self, index: usize, names: &[&str]) -> Result<bool> {
        let mut texts: Vec<_> = self.gates.iter().map(|gate| ("gate", gate.0.clone())).collect();
        for (option, part) in self.all_parts() {
            match part {
                Part::Text(text) if option == "random" => {
                    texts.extend(Family::parse(text)?.settings.into_iter().map(|text| (option, text)));
                }
                Part::Text(text) => texts.push((option, text.clone())),
                Part::Table(_) | Part::Function(_) => {}
            }
        }
        texts.iter().try_fold(false, |found, (option, text)| {
            Ok(found || about(option, with_values(text, names, &vec![0.0; names.len()]))?.1.contains(&index))
        })
    }

    fn all_parts(&self) -> impl Iterator<Item = (&'static str, &Part)> {
        self.parts.iter().map(|(&option, part)| (option, part)).chain(self.gates.iter().map(|gate| ("gate", &gate.1)))
    }

    fn with_part(&self, option: &'static str, place: Option<&str>, part: Part) -> Self {
        let mut changed = self.clone();
        match place {
            Some(place) => changed.gates.push((place.into(), part)),
            None => drop(changed.parts.insert(option, part)),
        }
        changed
    }
}

/// Every sample of a set would make the same note.
fn once(listener: Listener) -> Listener {
    let told = Once::new();
    Listener(Arc::new(move |line| told.call_once(|| (listener.0)(line))))
}
