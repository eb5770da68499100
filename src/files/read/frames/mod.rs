//! Fields of `x` and `t`, and sets of them. A *frame* is the values at one time, and a *sample* is one field of a set.

mod axes;
mod columns;
mod points;
mod roles;
mod samples;

use super::arrays::{self, Array};
use super::content::{Content, Format};
use super::remarks::Remark;
use super::{DataFile, Fault, Sheet, quoted};
use crate::Result;
use axes::{Axes, Role};
use points::Points;
use roles::Roles;
use samples::Samples;

/// What a file of results holds.
pub(crate) enum Results {
    /// A row for each place, perhaps with a column of times.
    Rows(Box<Sheet>),
    Frames(Frames),
}

pub(crate) struct Frames {
    pub x: Option<Vec<f64>>,
    pub cells: usize,
    pub times: Vec<f64>,
    /// The number of each sample, if it is a set.
    pub labels: Option<Vec<i64>>,
    /// The frames of each sample, one after another.
    pub samples: Box<dyn Iterator<Item = Result<Vec<f64>>>>,
}

/// Each row of a score takes about 200 bytes by the time that it is printed.
const MOST_FRAMES: usize = 20_000_000;

impl DataFile {
    /// The results in the file. The times that are `wanted` stand for those of a field that states none.
    pub(crate) fn results(&self, wanted: Option<&[f64]>) -> Result<Results> {
        let in_file = |fault: Fault| fault.in_file(&self.path);
        let (content, format) = self.content().map_err(in_file)?;
        if let Some(arrays) = self.arrays_of_field(&content, format).map_err(in_file)? {
            return self.frames(&arrays, wanted).map(Results::Frames).map_err(in_file);
        }
        let sheet = self.sheet_of(content, format, columns::USUAL)?;
        if self.axes.is_some() || self.span.is_some() {
            return Err(sheet.error("--axes and --frame-times are for arrays, but this is a table"));
        }
        Ok(columns::frames(&sheet)?.map_or_else(|| Results::Rows(Box::new(sheet)), Results::Frames))
    }

    fn arrays_of_field(&self, content: &Content, format: Format) -> Result<Option<Vec<Array>>, Fault> {
        if format == Format::Other || super::is_workbook(content, format)? {
            return Ok(None);
        }
        let arrays = arrays::list(content, format)?;
        // A plain NPY is a table if its columns are chosen, or if there are only those of `u` or `x,u`.
        let is_field = |array: &Array| {
            let is_wide = array.shape.len() == 2 && array.shape.iter().all(|&length| length > 2);
            array.shape.len() > 2 || self.axes.is_some() || self.span.is_some() || (is_wide && self.columns.is_none())
        };
        Ok((format != Format::Npy || arrays.iter().any(is_field)).then_some(arrays))
    }

    fn frames_at(&self, points: Points, values: &Array) -> Result<Frames, Fault> {
        if self.span.is_some() {
            return Err(Fault::new("it has its own times: leave out --frame-times"));
        }
        let order = self.axes.as_ref().map(|axes| axes.join(",").to_lowercase());
        match (points, order.as_deref()) {
            (Points::Paired(pairs), None) => {
                let text = format!("the pairs in {pairs} are taken as x,t; --axes t,x gives the other order");
                self.listener.tell(Remark::Note(Fault::new(text)), &self.path);
            }
            (Points::Paired(_), Some("x,t" | "t,x")) | (Points::Apart { .. }, None) => {}
            (Points::Paired(pairs), _) => return Err(Fault::new(format!("--axes must be x,t or t,x for {pairs}"))),
            _ => return Err(Fault::new(format!("each value of {values} has its own x and t: leave out --axes"))),
        }
        points.frames(values, order.as_deref() == Some("t,x"))
    }

    fn frames(&self, arrays: &[Array], wanted: Option<&[f64]>) -> Result<Frames, Fault> {
        let roles = Roles::of(arrays, self.columns.as_deref())?;
        let tell = |remark: fn(Fault) -> Remark, text: String| self.listener.tell(remark(Fault::new(text)), &self.path);
        if let (None, rivals @ [first, ..]) = (&self.columns, &roles.rivals()[..]) {
            let (taken, others) = (quoted(&roles.values.name), arrays::listing(rivals));
            let remedy = format!("to score another, name it, as in --columns {}", first.name.escape_debug());
            tell(Remark::Note, format!("{taken} is scored, and not {others}; {remedy}"));
        }
        if let Some(points) = roles.points {
            return self.frames_at(points, roles.values);
        }
        if let (Some(times), Some(_)) = (roles.times, &self.span) {
            return Err(Fault::new(format!("it has its own times, {times}: leave out --frame-times")));
        }
        let given = wanted.filter(|_| roles.times.is_none() && self.span.is_none());
        if roles.times.is_none() && self.span.is_none() && given.is_none() {
            return Err(roles.ask(format!("it states no times. {}", axes::HOW_TO_GIVE_TIMES)));
        }
        let axes = Axes::of(&roles, self.axes.as_deref(), given.map(<[f64]>::len))?;
        let [count, frames, cells] = [Role::Sample, Role::Time, Role::Place].map(|role| axes.length(role));
        roles.values.check_limits(frames.saturating_mul(cells))?;
        if count.saturating_mul(frames) > MOST_FRAMES {
            return Err(Fault::new(format!("{} has too many frames: the limit is {MOST_FRAMES}", roles.values)));
        }
        if axes.is_assumed {
            tell(Remark::Note, format!("the axes of {} are taken as {axes}; --axes gives another order", roles.values));
        }
        if roles.x.is_none() {
            tell(
                Remark::Note,
                format!("it states no x, so its {cells} values are taken at the centres of equal cells"),
            );
        }
        let unused = roles.parameters(count);
        if !unused.is_empty() {
            tell(Remark::Note, format!("one law scores all samples, with no regard to {}", arrays::listing(&unused)));
        }

        let mut times = match (roles.times, &self.span) {
            (Some(times), _) => times.whole()?,
            (_, Some(span)) => super::times::evenly(span.start, span.end, frames),
            _ => given.unwrap_or_default().to_vec(),
        };
        if let Some(array) = roles.times.filter(|_| times.len() > frames && !roles.has_pdebench_times()) {
            let text = "has one time too many; the last is dropped, as for PDEBench";
            tell(Remark::Warning, format!("{} {text}", quoted(&array.name)));
        }
        times.truncate(frames);
        let labels = match roles.labels.filter(|labels| labels.count() == count) {
            Some(labels) => Some(labels.whole()?.into_iter().map(|label| label as i64).collect()),
            None => axes.is_set.then(|| (0..count as i64).collect()),
        };
        let mut samples: Box<dyn Iterator<Item = Result<Vec<f64>, Fault>>> =
            Box::new(Samples::new(roles.values, &axes));
        if let Some((array, axes)) = roles.start.filter(|_| times[0] > 0.0).and_then(|start| axes.of_start(start)) {
            times.insert(0, 0.0);
            let joined =
                |(start, later): (Result<Vec<f64>, Fault>, Result<Vec<f64>, Fault>)| Ok([start?, later?].concat());
            samples = Box::new(Samples::new(array, &axes).zip(samples).map(joined));
        }
        let path = self.path.clone();
        let samples = Box::new(samples.map(move |sample| sample.map_err(|fault| fault.in_file(&path))));
        Ok(Frames { x: roles.x.map(Array::whole).transpose()?, cells, times, labels, samples })
    }
}
