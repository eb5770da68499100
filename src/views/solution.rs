//! Tables and plots of entropy solutions.

use std::ops::Range;

use super::{axes, framed, outline, table_of, time_label};
use crate::{Grid, Plot, Series, Shock, Shocks, Solution, Table};

impl Solution {
    /// The columns `t`, `x` and `u`: the values at the centres of a grid's cells.
    pub fn table(&self, grid: &Grid) -> Table {
        self.tabled(grid, self.values(grid))
    }

    /// The columns `t`, `x` and `u`: the centre of each cell and the average over it.
    pub fn table_of_averages(&self, grid: &Grid) -> Table {
        self.tabled(grid, self.averages(grid))
    }

    fn tabled(&self, grid: &Grid, values: Vec<f64>) -> Table {
        table_of([("t", vec![self.time(); grid.cells()]), ("x", grid.centres()), ("u", values)])
    }

    /// A window that shows the waves well.
    pub(crate) fn window(&self) -> Range<f64> {
        framed(self.waves(), self.problem().initial().domain(), self.profile().period().is_some())
    }

    /// The graph of the solution where its waves are, with vertical shocks, to be styled and put in a [`Plot`].
    pub fn series(&self) -> Series {
        self.series_on(self.window())
    }

    /// The same graph, drawn finely over a window of your choice.
    pub fn series_on(&self, window: Range<f64>) -> Series {
        let window =
            if window.start < window.end && (window.end - window.start).is_finite() { window } else { self.window() };
        Series::line(outline(self.profile(), &window, 0.0, |_, u| u)).focused((window.start, window.end))
    }

    /// A picture of the solution where its waves are, labelled with its time.
    pub fn plot(&self) -> Plot {
        self.plot_on(self.window())
    }

    /// The same picture over a window of your choice.
    pub fn plot_on(&self, window: Range<f64>) -> Plot {
        axes("x", "u").with(&self.series_on(window).label(time_label(self.time())))
    }
}

impl Shocks {
    /// The columns `t`, `x`, `left`, `right` and `speed`.
    pub fn table(&self) -> Table {
        let column = |value: fn(&Shock) -> f64| self.iter().map(value).collect();
        table_of([
            ("t", vec![self.time(); self.len()]),
            ("x", column(Shock::position)),
            ("left", column(Shock::left)),
            ("right", column(Shock::right)),
            ("speed", column(Shock::speed)),
        ])
    }
}

impl std::fmt::Display for Shocks {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.table().fmt(out)
    }
}
