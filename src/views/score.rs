//! The table and the pictures of a score.

use super::{axes, time_label};
use crate::files::Table;
use crate::line::solution::Solution;
use crate::numeric::{bounds, sort_by_number};
use crate::plot::{Figure, Plot, Series};
use crate::score::line::Profile;
use crate::score::line::frames::ErrorFrame;
use crate::score::{Entry, Rows, Score, Subject};
use crate::space::{Grid, Mesh};

/// Beyond this many points, dots would merge into a thick line.
const MOST_DOTS: usize = 120;

/// About the pixels along a side of the map of errors. Each shows the worst of its cells, so that no spike is lost.
const MOST_PIXELS: usize = 256;

/// The powers of ten that the colours of that map span. Round-off would otherwise take most of them.
const DECADES: f64 = 6.0;

const NORMS: [&str; 3] = ["L¹", "L²", "maximum"];

fn norms(entry: &Entry) -> [f64; 3] {
    [entry.l1, entry.l2, entry.linf]
}

impl Score {
    /// The columns `file`, `cells`, `l1`, `l2`, `linf`, `mass_error` and `order`, with a row for each run.
    /// A score over time also has `t`, and that of a set has `sample`.
    pub fn table(&self) -> Table {
        let numbers = [
            ("l1", self.l1()),
            ("l2", self.l2()),
            ("linf", self.linf()),
            ("mass_error", self.mass_errors()),
            ("order", self.orders()),
        ];
        let (has_times, has_samples) =
            (matches!(self.subject, Subject::Field(_)), self.entries().any(|entry| entry.sample.is_some()));
        let times = has_times.then(|| ("t", self.entries().filter_map(|entry| entry.time).collect()));
        let samples = || self.entries().map(|entry| entry.sample.unwrap_or_default()).collect();
        Table::new()
            .with_text("file", self.runs.iter().flat_map(|rows| std::iter::repeat_n(&rows.name, rows.entries.len())))
            .and_then(|table| table.with_integers("cells", self.entries().map(|entry| entry.cells as i64).collect()))
            .and_then(|table| {
                numbers.into_iter().chain(times).try_fold(table, |table, (name, values)| table.with(name, values))
            })
            .and_then(|table| if has_samples { table.with_integers("sample", samples()) } else { Ok(table) })
            .expect("the columns have distinct names and one length")
    }

    /// The solutions, and beside them the convergence if the runs have errors on cells of different widths.
    /// A score over time shows where in `x` and `t` the last run errs, and its norms against time.
    pub fn plot(&self) -> Figure {
        let converges = self.orders().iter().any(|order| order.is_finite());
        let history = matches!(self.subject, Subject::Field(_)).then(|| norms_over_time(self.last_run()));
        let plots: Vec<Plot> = std::iter::once(self.plot_solutions())
            .chain(history)
            .chain(converges.then(|| self.plot_convergence()))
            .collect();
        Figure::grid(&plots, plots.len().min(2))
    }

    fn last_run(&self) -> &Rows {
        &self.runs[self.runs.len() - 1]
    }

    /// The runs over the exact solution. For runs on a mesh, the error of the finest; over time, that of the last run,
    /// as the worst of its samples.
    pub fn plot_solutions(&self) -> Plot {
        match &self.subject {
            Subject::Line(exact, profiles) => profiles_over(exact, profiles, &self.runs),
            Subject::Field(frames) => error_map(frames).title(&self.last_run().name),
            Subject::Mesh { name, mesh, errors } => super::space::picture_of(mesh, errors, "error").title(name),
        }
    }

    /// The errors against the mean cell width on logarithmic axes, with a guide at the order of the finest runs.
    /// A run of many rows is shown by its last.
    pub fn plot_convergence(&self) -> Plot {
        let mut entries: Vec<&Entry> = self.runs.iter().filter_map(|rows| rows.entries.last()).collect();
        sort_by_number(&mut entries, |entry| entry.width);
        let mut plot = axes("cell width", "error").log_x().log_y();
        for (color, label) in NORMS.into_iter().enumerate() {
            let points = || entries.iter().map(|entry| (entry.width, norms(entry)[color]));
            plot =
                plot.with(&Series::line(points()).color(color).label(label)).with(&Series::dots(points()).color(color));
        }
        let (finest, coarsest) = (entries[0], entries[entries.len() - 1]);
        let Some(next) = entries.iter().find(|entry| entry.width > 1.001 * finest.width) else { return plot };
        let order = (2.0 * (next.l1 / finest.l1).ln() / (next.width / finest.width).ln()).round() / 2.0;
        if !(0.5..20.0).contains(&order) {
            return plot;
        }
        let guide =
            [finest.width, coarsest.width].map(|width| (width, 0.6 * finest.l1 * (width / finest.width).powf(order)));
        plot.with(&Series::line(guide).gray().thin().dashed().label(format!("order {order}")))
    }
}

fn profiles_over(exact: &Solution, profiles: &[Profile], runs: &[Rows]) -> Plot {
    let (start, end) = bounds(profiles.iter().flat_map(|profile| [profile.span.start, profile.span.end]));
    let runs = profiles.iter().zip(runs).map(|(profile, rows)| {
        let points = profile.points.iter().copied();
        if points.len() <= MOST_DOTS { Series::dots(points) } else { Series::line(points) }.thin().label(&rows.name)
    });
    let exact = exact.series_on(start..end).black().thin().label(format!("exact, {}", time_label(exact.time())));
    runs.fold(axes("x", "u"), |plot, run| plot.with(&run)).with(&exact)
}

/// Each norm at each time, as the worst of the samples.
fn norms_over_time(rows: &Rows) -> Plot {
    let mut entries: Vec<(f64, &Entry)> = rows.entries.iter().filter_map(|entry| Some((entry.time?, entry))).collect();
    sort_by_number(&mut entries, |entry| entry.0);
    let has_samples = entries.iter().any(|entry| entry.1.sample.is_some());
    let plot = axes("t", if has_samples { "error of the worst sample" } else { "error" });
    // A run that starts from its data has no error there but round-off, which would squeeze all the rest.
    let floor = bounds(entries.iter().map(|entry| entry.1.l1)).1 / 10f64.powf(DECADES);
    let series = NORMS.into_iter().enumerate().map(|(color, label)| {
        let worst = |group: &[(f64, &Entry)]| (group[0].0, bounds(group.iter().map(|entry| norms(entry.1)[color])).1);
        let points: Vec<_> = entries.chunk_by(|a, b| a.0 == b.0).map(worst).filter(|point| point.1 >= floor).collect();
        if points.len() == 1 { Series::dots(points) } else { Series::line(points) }.color(color).label(label)
    });
    series.fold(if floor > 0.0 { plot.log_y() } else { plot }, |plot, series| plot.with(&series))
}

/// The intervals between increasing edges that a pixel overlaps, or else the nearest.
fn under(edges: &[f64], grid: &Grid, pixel: usize) -> std::ops::Range<usize> {
    // Edges that only rounding tells from those of the pixel do not count.
    let (margin, inner) = (1e-6 * grid.width(), &edges[1..edges.len() - 1]);
    let interval_at = |x: f64| inner.partition_point(|&edge| edge < x);
    interval_at(grid.edge(pixel) + margin)..interval_at(grid.edge(pixel + 1) - margin) + 1
}

fn error_map(frames: &[ErrorFrame]) -> Plot {
    let mut frames: Vec<&ErrorFrame> = frames.iter().collect();
    sort_by_number(&mut frames, |frame| frame.time);
    frames.dedup_by_key(|frame| frame.time);
    // Each frame is shown up to halfway to the next.
    let (first, last) = (frames[0], frames[frames.len() - 1]);
    let middles = frames.windows(2).map(|pair| pair[0].time.midpoint(pair[1].time));
    let bands: Vec<f64> = [first.time].into_iter().chain(middles).chain([last.time]).collect();
    let (start, end) = bounds(frames.iter().flat_map(|frame| [frame.edges[0], frame.edges[frame.errors.len()]]));
    let grids = [start..end, first.time..last.time].map(|window| Grid::new(window, MOST_PIXELS));
    let ([Ok(x), Ok(t)], true) = (&grids, frames.len() > 1) else {
        let centres = first.edges.windows(2).map(|cell| cell[0].midpoint(cell[1]));
        return axes("x", "|error|")
            .with(&Series::line(centres.zip(first.errors.iter().copied())).label(time_label(first.time)));
    };
    let worst = |pixel: usize| {
        let cells = frames[under(&bands, t, pixel / MOST_PIXELS)].iter();
        bounds(cells.flat_map(|frame| frame.errors[under(&frame.edges, x, pixel % MOST_PIXELS)].iter().copied())).1
    };
    let errors: Vec<f64> = (0..MOST_PIXELS * MOST_PIXELS).map(worst).collect();
    let floor = (bounds(errors.iter().copied()).1 / 10f64.powf(DECADES)).max(f64::EPSILON * f64::EPSILON);
    let powers: Vec<f64> = errors.iter().map(|error| libm::log10(error.max(floor))).collect();
    let mesh = Mesh::of(&[*x, *t]).expect("the pixels are few");
    axes("x", "t").with(&Series::map_of(&mesh, &powers)).color_label("log₁₀ |error|")
}
