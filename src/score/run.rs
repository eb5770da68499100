//! One result of the user's solver.

use std::ops::Range;
use std::sync::Arc;

use crate::files::DataFile;
use crate::space::{Grid, Mesh};

/// One result of another solver, in a file or in memory. It is checked when it is [scored](super::Score::new).
///
/// ```
/// use shockhull::prelude::*;
///
/// let fan = Problem::new(Flux::burgers(), Initial::riemann(0.0, 1.0))?.solve(1.0)?;
/// let run = Run::between(&[-1.0, 0.0, 0.5, 1.0], &[0.0, 0.25, 0.5]).named("mine");
/// assert_eq!(Score::new(&fan, [run])?.linf(), [0.25]);
/// # Ok::<(), shockhull::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a run does nothing until it is scored"]
pub struct Run {
    pub(super) source: Source,
    pub(super) name: Option<String>,
    pub(super) are_averages: bool,
    pub(super) window: Option<Range<f64>>,
    pub(super) times: Option<Arc<[f64]>>,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    File(DataFile),
    Mesh(Mesh, Arc<[f64]>),
    Points { x: Arc<[f64]>, values: Arc<[f64]> },
    Cells { edges: Arc<[f64]>, values: Arc<[f64]> },
    Field { x: Arc<[f64]>, times: Arc<[f64]>, values: Arc<[f64]>, is_set: bool },
}

impl Run {
    fn new(source: Source) -> Run {
        Run { source, name: None, are_averages: false, window: None, times: None }
    }

    /// Point values in a file with the columns `u`, `x,u` or `left,right,u`, and perhaps `t`; or a field of `x` and
    /// `t`, or a set of such fields.
    pub fn file(file: impl Into<DataFile>) -> Run {
        let file = file.into();
        Run { name: Some(file.to_string()), ..Run::new(Source::File(file)) }
    }

    /// Values at the centres of a grid's cells, which are all scored.
    pub fn on_grid(grid: &Grid, values: &[f64]) -> Run {
        Run { are_averages: false, ..Run::between(&grid.edges(), values) }
    }

    /// Values at the centres of a mesh's cells, for a law in the plane or a Hamilton–Jacobi equation.
    pub fn on_mesh(mesh: &Mesh, values: &[f64]) -> Run {
        Run::new(Source::Mesh(mesh.clone(), values.into()))
    }

    /// Values at increasing points, which are treated like the column `x` of a file. A node that two elements
    /// share may be given twice.
    pub fn at(x: &[f64], values: &[f64]) -> Run {
        Run::new(Source::Points { x: x.into(), values: values.into() })
    }

    /// Averages over the cells between increasing edges, which are all scored.
    pub fn between(edges: &[f64], averages: &[f64]) -> Run {
        let window = edges.first().zip(edges.last()).map(|(&start, &end)| start..end);
        Run { window, ..Run::new(Source::Cells { edges: edges.into(), values: averages.into() }).averages() }
    }

    /// Values at the places `x`, as for [`Run::at`], at each of some increasing times. Those of the first time come first.
    /// The places may also descend.
    pub fn field(x: &[f64], times: &[f64], values: &[f64]) -> Run {
        Run::new(Source::Field { x: x.into(), times: times.into(), values: values.into(), is_set: false })
    }

    /// Any number of such [fields](Run::field), one after another: an array of samples × times × places.
    pub fn set(x: &[f64], times: &[f64], values: &[f64]) -> Run {
        Run::new(Source::Field { x: x.into(), times: times.into(), values: values.into(), is_set: true })
    }

    /// Scores only these of its times [over time](super::Score::over_time). For a file that states no times, they are
    /// those of all its frames.
    pub fn at_times(&self, times: &[f64]) -> Run {
        Run { times: Some(times.into()), ..self.clone() }
    }

    /// Says that the values are cell averages.
    pub fn averages(&self) -> Run {
        Run { are_averages: true, ..self.clone() }
    }

    /// Scores this stretch instead of the domain. A file of one column is spread over it.
    pub fn within(&self, window: Range<f64>) -> Run {
        Run { window: Some(window), ..self.clone() }
    }

    pub(super) fn name_or(&self, number: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("run {number}"))
    }

    /// Names the run in the table and the legend.
    pub fn named(&self, name: impl Into<String>) -> Run {
        Run { name: Some(name.into()), ..self.clone() }
    }
}
