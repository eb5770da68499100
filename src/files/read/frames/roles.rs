//! Which arrays of a file hold the values, the places and the times.

use super::points::{Points, has_pair_for_each, has_shape_of};
use crate::files::read::arrays::{Array, listing};
use crate::files::read::{Fault, quoted};

const PLACES: &[&str] = &["x", "x-coordinate", "x_coordinate", "xs", "xx", "xc", "x_grid", "grid", "position"];
const TIMES: &[&str] = &["t", "t-coordinate", "t_coordinate", "ts", "tt", "t_grid", "tspan", "time", "times"];
/// Further names for arrays with an entry for each value, as the scripts of physics-informed networks have them.
const PLACES_OF_POINTS: &[&str] = &["x_star", "x_test"];
const TIMES_OF_POINTS: &[&str] = &["t_star", "t_test"];
const PAIRS: &[&str] = &["x", "x_star", "x_test", "xt", "points", "coords"];
const VALUES: &[&str] = &["u", "usol", "uu", "tensor", "output", "solution", "q", "value", "values"];
/// The data at time zero, where it is kept apart, as in the files of the Fourier neural operator.
const STARTS: &[&str] = &["a", "input", "u0"];

pub(super) struct Roles<'a> {
    all: &'a [Array],
    pub values: &'a Array,
    pub x: Option<&'a Array>,
    pub times: Option<&'a Array>,
    /// In place of `x` and `times`, if each value has its own.
    pub points: Option<Points<'a>>,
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

fn is_coordinate(array: &Array) -> bool {
    [PLACES, TIMES, PLACES_OF_POINTS, TIMES_OF_POINTS, PAIRS].iter().any(|names| is_among(array, names))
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
        let usual_if = |names: &[&str], what: &str, fits: fn(&Array, &Array) -> bool| {
            let is_near = |array: &&Array| group(values).starts_with(group(array)) && array.name != values.name;
            let mut found: Vec<&Array> =
                all.iter().filter(|array| is_among(array, names) && fits(array, values)).collect();
            if let Some(nearest) = found.iter().copied().filter(is_near).map(group).max() {
                found.retain(|array| group(array) == nearest);
            }
            found.retain(|array| array.name != values.name);
            only(found, what)
        };
        let of_each = |chosen: Option<&'a Array>, names: &[&str], what, fits: fn(&Array, &Array) -> bool| match chosen {
            Some(array) => Ok(fits(array, values).then_some(array)),
            None => usual_if(names, what, fits),
        };
        // Several arrays that fit are no fault yet: they may be no coordinates of points at all.
        let points = match (
            of_each(x, &[PLACES, PLACES_OF_POINTS].concat(), "x", has_shape_of),
            of_each(times, &[TIMES, TIMES_OF_POINTS].concat(), "t", has_shape_of),
        ) {
            _ if !matches!(values.long_axes().len(), 1 | 2) => None,
            (Ok(Some(x)), Ok(Some(times))) => Some(Points::Apart { x, times }),
            (Ok(None), _) if times.is_none() => of_each(x, PAIRS, "x and t", has_pair_for_each)?.map(Points::Paired),
            _ => None,
        };
        if points.is_some() {
            return Ok(Roles { all, values, x: None, times: None, points, start: None, labels: None });
        }
        let usual = |names, what| usual_if(names, what, |_, _| true);
        let x = x.map_or_else(|| usual(PLACES, "x"), |x| Ok(Some(x)))?;
        let times = times.map_or_else(|| usual(TIMES, "t"), |times| Ok(Some(times)))?;
        if let Some(axis) = x.into_iter().chain(times).find(|axis| axis.long_axes().len() > 1) {
            let remedy = format!("x and t must both be vectors, or both be matrices with the shape of {values}");
            return Err(choose(all, format!("{axis} is not a vector of places or times: {remedy}")));
        }
        let beside = |names| all.iter().filter(move |array| is_among(array, names) && group(array) == group(values));
        let has_all_samples = |array: &&Array| array.long_axes().len() == 2 && array.name != values.name;
        let (start, labels) = (beside(STARTS).find(has_all_samples), beside(&["sample"]).next());
        let roles = Roles { all, values, x, times, points, start, labels };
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

    /// The other arrays that could be the values.
    pub fn rivals(&self) -> Vec<Array> {
        self.others().filter(|array| array.count() == self.values.count() && !is_coordinate(array)).cloned().collect()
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
    let vectors: Vec<&Array> =
        found.iter().copied().filter(|array| array.long_axes().len() == 1 && !is_coordinate(array)).collect();
    let locates = |array: &Array, values: &Array| has_shape_of(array, values) || has_pair_for_each(array, values);
    found.retain(|array| !(is_coordinate(array) && vectors.iter().any(|values| locates(array, values))));
    let most = found.iter().map(|array| array.long_axes().len().min(2)).max().unwrap_or_default();
    found.retain(|array| array.long_axes().len() >= most.max(1));
    if found.iter().any(|array| is_among(array, VALUES)) {
        found.retain(|array| is_among(array, VALUES));
    }
    found
}
