//! Which arrays of a file hold the values, the places and the times.

use crate::files::read::arrays::{Array, listing};
use crate::files::read::{Fault, quoted};

const PLACES: &[&str] = &["x", "x-coordinate", "x_coordinate", "xs", "xx", "xc", "x_grid", "grid", "position"];
const TIMES: &[&str] = &["t", "t-coordinate", "t_coordinate", "ts", "tt", "t_grid", "tspan", "time", "times"];
const VALUES: &[&str] = &["u", "usol", "uu", "tensor", "output", "solution", "q", "value", "values"];
/// The data at time zero, where it is kept apart, as in the files of the Fourier neural operator.
const STARTS: &[&str] = &["a", "input", "u0"];

pub(super) struct Roles<'a> {
    all: &'a [Array],
    pub values: &'a Array,
    pub x: Option<&'a Array>,
    pub times: Option<&'a Array>,
    pub start: Option<&'a Array>,
    /// The numbers of the samples.
    pub labels: Option<&'a Array>,
}

fn choose(all: &[Array], cause: impl std::fmt::Display) -> Fault {
    Fault::new(format!("{cause}. It holds {}: name the arrays U, or X,U, or X,T,U with --columns", listing(all)))
}

fn is_among(array: &Array, names: &[&str]) -> bool {
    names.iter().any(|name| array.is_named(name))
}

fn group(array: &Array) -> &str {
    &array.name[..array.name.len() - array.own_name().len()]
}

impl<'a> Roles<'a> {
    pub fn of(all: &'a [Array], chosen: Option<&[String]>) -> Result<Roles<'a>, Fault> {
        let only = |found: Vec<&'a Array>, what: &str| match found[..] {
            [] | [_] => Ok(found.first().copied()),
            _ => Err(choose(all, format!("more than one array could be {what}"))),
        };
        let named = |name: &String| {
            let exact = all.iter().find(|array| array.name == *name);
            let found =
                exact.map_or_else(|| all.iter().filter(|array| array.is_named(name)).collect(), |one| vec![one]);
            only(found, &quoted(name))?.ok_or_else(|| choose(all, format!("there is no array {}", quoted(name))))
        };
        let (x, times, values) = match chosen {
            None => (None, None, None),
            Some([u]) => (None, None, Some(named(u)?)),
            Some([x, u]) => (Some(named(x)?), None, Some(named(u)?)),
            Some([x, t, u]) => (Some(named(x)?), Some(named(t)?), Some(named(u)?)),
            Some(_) => return Err(choose(all, "too many arrays are chosen")),
        };
        let values = match values {
            Some(values) => values,
            None => only(likeliest_values(all), "u")?.ok_or_else(|| choose(all, "no array could be u"))?,
        };
        // Those in the group of the values go before those in the groups around it.
        let usual = |names: &[&str], what: &str| {
            let is_near = |array: &&Array| group(values).starts_with(group(array)) && array.name != values.name;
            let mut found: Vec<&Array> = all.iter().filter(|array| is_among(array, names)).collect();
            if let Some(nearest) = found.iter().copied().filter(is_near).map(group).max() {
                found.retain(|array| group(array) == nearest);
            }
            found.retain(|array| array.name != values.name);
            only(found, what)
        };
        let x = x.map_or_else(|| usual(PLACES, "x"), |x| Ok(Some(x)))?;
        let times = times.map_or_else(|| usual(TIMES, "t"), |times| Ok(Some(times)))?;
        if let Some(axis) = x.into_iter().chain(times).find(|axis| axis.long_axes().len() > 1) {
            return Err(choose(all, format!("{axis} is not a vector of places or times")));
        }
        let beside = |names| all.iter().filter(move |array| is_among(array, names) && group(array) == group(values));
        let has_all_samples = |array: &&Array| array.long_axes().len() == 2 && array.name != values.name;
        let (start, labels) = (beside(STARTS).find(has_all_samples), beside(&["sample"]).next());
        let roles = Roles { all, values, x, times, start, labels };
        // Even cells must not be assumed while the places may be there under another name.
        let fitting =
            roles.others().find(|other| other.long_axes().len() == 1 && values.shape.contains(&other.count()));
        match fitting {
            Some(other) if x.is_none() && chosen.is_none() => Err(choose(all, format!("{other} may be x"))),
            _ => Ok(roles),
        }
    }

    fn others(&self) -> impl Iterator<Item = &'a Array> {
        let used = [Some(self.values), self.x, self.times, self.start, self.labels];
        let is_used = move |array: &Array| used.iter().flatten().any(|used| used.name == array.name);
        self.all.iter().filter(move |array| !is_used(array) && !array.is_named("error_estimate"))
    }

    /// The other arrays that have a number for each of so many samples.
    pub fn parameters(&self, samples: usize) -> Vec<Array> {
        self.others().filter(|array| samples > 1 && array.count() == samples).cloned().collect()
    }

    pub fn has_pdebench_times(&self) -> bool {
        self.times.is_some_and(|times| times.is_named("t-coordinate"))
    }

    /// A fault that also lists the arrays.
    pub fn ask(&self, cause: String) -> Fault {
        Fault::new(format!("{cause}. It holds {}", listing(self.all)))
    }
}

/// Of the arrays with the most axes, those with a usual name, or else all.
fn likeliest_values(all: &[Array]) -> Vec<&Array> {
    let mut found: Vec<&Array> =
        all.iter().filter(|array| !is_among(array, PLACES) && !is_among(array, TIMES)).collect();
    let most = found.iter().map(|array| array.long_axes().len().min(2)).max().unwrap_or_default();
    found.retain(|array| array.long_axes().len() >= most.max(1));
    if found.iter().any(|array| is_among(array, VALUES)) {
        found.retain(|array| is_among(array, VALUES));
    }
    found
}
