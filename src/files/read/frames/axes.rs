//! Which axis of an array counts the samples, which the times and which the places.

use super::roles::Roles;
use crate::files::read::arrays::Array;
use crate::files::read::{Fault, quoted};

pub(super) const HOW_TO_GIVE_TIMES: &str = "Give the time of every frame with --time, or the first and the last with \
                                            --frame-times A:B; if it is a table, choose its --columns";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Role {
    Sample,
    Time,
    Place,
}

/// In the order of PDEBench, of the Fourier neural operator and of our own sets.
const ROLES: [(Role, &str); 3] = [(Role::Sample, "sample"), (Role::Time, "t"), (Role::Place, "x")];

#[derive(Clone)]
pub(super) struct Axes {
    /// The role and the length of each axis that has more than one entry.
    pub order: Vec<(Role, usize)>,
    pub is_set: bool,
    /// The lengths allow another order, and a convention has decided.
    pub is_assumed: bool,
}

impl Axes {
    /// `given` is the number of times that the user gave for a file that states none.
    pub fn of(roles: &Roles, stated: Option<&[String]>, given: Option<usize>) -> Result<Axes, Fault> {
        let (values, long) = (roles.values, roles.values.long_axes());
        if long.len() > ROLES.len() {
            return Err(roles.ask(format!("{values} has more axes than samples, times and places on a line")));
        }
        let mut found = match stated {
            Some(names) => vec![Axes::stated(values, names)?],
            None => Axes::all(values),
        };
        let has_samples = roles.times.is_some() || roles.start.is_some() || values.shape.len() > 2 || stated.is_some();
        found.retain(|axes| {
            let frames = axes.length(Role::Time);
            let times_fit = match (roles.times.map(Array::count), given) {
                // PDEBench stores one time too many.
                (Some(count), _) => count == frames || (count == frames + 1 && frames > 1),
                (_, Some(count)) => count == frames,
                _ => frames > 1,
            };
            // Frames must not pass for samples just because their times are unknown.
            let samples_fit = has_samples || axes.length(Role::Sample) == 1;
            times_fit && samples_fit && roles.x.is_none_or(|x| x.count() == axes.length(Role::Place))
        });
        let is_conventional = |axes: &&Axes| match values.shape.len() {
            3.. => {
                long.iter().zip(&axes.order).all(|(&axis, role)| ROLES.get(axis).is_some_and(|usual| usual.0 == role.0))
            }
            // The files of physics-informed networks have x first.
            _ if values.is_named("usol") => axes.order[0].0 == Role::Place,
            _ => (values.is_named("tensor") || roles.start.is_some()) && axes.order.is_sorted_by(|a, b| a.0 < b.0),
        };
        // Only PDEBench's own name for the times makes one too many as likely as the right number.
        let is_likely = |axes: &&Axes| {
            roles.times.is_none_or(|times| times.count() == axes.length(Role::Time) || roles.has_pdebench_times())
        };
        let likely = || found.iter().filter(is_likely);
        let axes = match (&found[..], likely().find(is_conventional)) {
            ([only], _) => only.clone(),
            (_, Some(usual)) => Axes { is_assumed: likely().count() > 1, ..usual.clone() },
            ([], _) if roles.times.is_none() => {
                let cause = format!("the axes of {values} do not fit the places and times that are known");
                return Err(roles.ask(format!("{cause}. {HOW_TO_GIVE_TIMES}")));
            }
            ([], _) => return Err(roles.ask(format!("the axes of {values} do not have the lengths of x and t"))),
            _ => {
                let options: Vec<String> = found.iter().map(|axes| format!("--axes {axes}")).collect();
                return Err(roles.ask(format!("the axes of {values} are ambiguous: choose {}", options.join(" or "))));
            }
        };
        Ok(Axes { is_set: axes.length(Role::Sample) > 1 || (values.shape.len() > 2 && values.shape[0] == 1), ..axes })
    }

    /// Nothing if a role is repeated, or if there are no places.
    fn new(array: &Array, roles: &[Role]) -> Option<Axes> {
        let order: Vec<_> =
            roles.iter().zip(array.long_axes()).map(|(&role, axis)| (role, array.shape[axis])).collect();
        let is_repeated = (1..roles.len()).any(|index| roles[..index].contains(&roles[index]));
        (!is_repeated && roles.contains(&Role::Place)).then_some(Axes { order, is_set: false, is_assumed: false })
    }

    fn all(array: &Array) -> Vec<Axes> {
        let longer = |orders: Vec<Vec<Role>>, _| {
            orders.iter().flat_map(|order| ROLES.map(|(role, _)| [&order[..], &[role]].concat())).collect()
        };
        let orders = array.long_axes().into_iter().fold(vec![Vec::new()], longer);
        orders.iter().filter_map(|order| Axes::new(array, order)).collect()
    }

    /// Axes of length one may be named or left out.
    fn stated(array: &Array, names: &[String]) -> Result<Axes, Fault> {
        let role = |name: &String| ROLES.iter().find(|role| role.1.eq_ignore_ascii_case(name)).map(|role| role.0);
        let (roles, long) = (names.iter().map(role).collect::<Option<Vec<Role>>>(), array.long_axes());
        let axes = roles.and_then(|roles| match roles.len() {
            count if count == long.len() => Axes::new(array, &roles),
            count if count == array.shape.len() => {
                Axes::new(array, &Vec::from_iter(long.iter().map(|&axis| roles[axis])))
            }
            _ => None,
        });
        let remedy = "--axes needs one of sample, t and x for each axis, in order, with x among them";
        axes.ok_or_else(|| Fault::new(format!("{} does not fit {array}: {remedy}", quoted(&names.join(",")))))
    }

    pub fn length(&self, role: Role) -> usize {
        self.order.iter().find(|axis| axis.0 == role).map_or(1, |axis| axis.1)
    }

    /// The axes of an array, if it has one frame for each of these samples.
    pub fn of_start<'a>(&self, start: &'a Array) -> Option<(&'a Array, Axes)> {
        let order: Vec<_> = self.order.iter().copied().filter(|axis| axis.0 != Role::Time).collect();
        let fits = start.long_shape().into_iter().eq(order.iter().map(|axis| axis.1));
        fits.then_some((start, Axes { order, ..*self }))
    }
}

/// As `--axes` takes them.
impl std::fmt::Display for Axes {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&Vec::from_iter(self.order.iter().map(|axis| ROLES[axis.0 as usize].1)).join(","))
    }
}
