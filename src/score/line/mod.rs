//! Runs on a line, beside a [`Solution`].

pub(crate) mod frames;
mod mesh;
mod record;
pub(super) mod reference;
mod samples;
mod start;

use std::ops::Range;

use super::comparison::Comparison;
use super::{Rows, Run};
use crate::line::solution::Solution;
use crate::numeric::threads::tabulated;
use crate::{Error, Result};
use mesh::{Interval, Mesh};
use record::Record;
use reference::Reference;
use samples::Samples;

/// The most points of one run that a picture needs.
const MOST_DRAWN: usize = 20_000;

/// What a picture shows of a run.
pub(crate) struct Profile {
    pub points: Vec<(f64, f64)>,
    pub span: Range<f64>,
}

impl Profile {
    fn new(mesh: &Mesh, values: &[f64]) -> Profile {
        let points = mesh.x.iter().copied().zip(values.iter().copied()).step_by(values.len().div_ceil(MOST_DRAWN));
        Profile { points: points.collect(), span: mesh.left[0]..mesh.right[values.len() - 1] }
    }
}

/// Says which run an error is about. Those from reading name their file already.
fn named(name: &str, error: Error) -> Error {
    match error {
        Error::Invalid(cause) => Error::Invalid(format!("{name}: {cause}")),
        other => other,
    }
}

/// Adds the rows of a run at the time of the solution: one, or one for each sample of a set.
pub(super) fn compare(run: &Run, exact: &Solution, rows: &mut Rows) -> Result<Profile> {
    let (name, time) = (rows.name.clone(), [exact.time()]);
    let mut compared = || {
        let samples = match Record::of(run, Some(&time))? {
            Record::Timeless(samples) => samples,
            Record::Long(table) => table.at(time[0])?,
            field => {
                let shown = Reference::of(&exact.problem()).score_record(run, field, Some(&time), rows)?;
                rows.entries.iter_mut().for_each(|entry| entry.time = None);
                return shown.profile.ok_or_else(|| Error::Invalid("it has no values".into()));
            }
        };
        let (comparison, profile) = beside(samples, run, exact)?;
        *rows = Rows::of(name.clone(), comparison);
        Ok(profile)
    };
    compared().map_err(|error| named(&name, error))
}

fn beside(Samples { places, values }: Samples, run: &Run, exact: &Solution) -> Result<(Comparison, Profile)> {
    let (domain, is_periodic) = (exact.problem().initial().domain(), exact.profile().period().is_some());
    let mesh =
        Mesh::new(places, values.len(), &Interval::new(&domain, is_periodic, run.window.clone())?, run.are_averages)?;
    let (values, weights) = (values[mesh.kept.clone()].to_vec(), mesh.weights());
    let (count, profile) = (values.len(), Profile::new(&mesh, &values));
    // The estimate is a mean over where the data or the solution varies, relative to the range of the data.
    let ((low, high), waves) = (exact.range(), exact.waves());
    let extent = (waves.end - waves.start).max(domain.end - domain.start);
    let comparison = Comparison {
        exact_values: exact.at_points(&mesh.x),
        exact_averages: tabulated(count, |index| exact.average(mesh.left[index]..mesh.right[index])),
        are_averages: run.are_averages,
        cells: mesh.cells,
        width: weights.iter().sum::<f64>() / mesh.cells as f64,
        reference_error: exact.error_estimate() * (high - low) * extent,
        is_from_frame: false,
        warnings: mesh.warnings,
        values,
        weights,
    };
    Ok((comparison, profile))
}
