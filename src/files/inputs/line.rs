//! Fluxes, data and boundaries from users' files.

use std::ops::Range;

use crate::Result;
use crate::files::DataFile;
use crate::line::problem::{Boundary, Flux, Initial, Source, Storage, TwoPhase};

const PLACE: &[&str] = &["x", "position"];
const TIME: &[&str] = &["t", "time"];
const STATE: &[&str] = &["u", "u0", "density", "rho", "k", "saturation", "sw", "s", "state", "value"];

/// What a table holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Flux,
    Data,
    State,
    Flow,
    Source,
    Storage,
    Permeabilities,
}

impl DataFile {
    /// The columns that play a role, found by their usual headings. Only data needs to know its domain.
    pub(crate) fn columns_for(&self, role: Role, domain: Option<Range<f64>>) -> Result<Vec<Vec<f64>>> {
        match role {
            Role::Flux => self.graph(&[STATE, &["f", "flux", "f(u)", "flow", "q", "fw"]], false),
            Role::Data => self.columns_of_data(domain),
            Role::State => self.graph(&[TIME, STATE], true),
            Role::Flow => self.graph(&[TIME, &["flow", "flux", "q", "f", "inflow", "discharge", "cap"]], true),
            Role::Source => self.graph(&[TIME, &["g", "source", "rain", "rate"]], true),
            Role::Storage => self.graph(&[STATE, &["m", "storage", "stored"]], false),
            Role::Permeabilities => self.relative_permeabilities(),
        }
    }

    fn columns_of_data(&self, domain: Option<Range<f64>>) -> Result<Vec<Vec<f64>>> {
        let sheet = self.sheet_with(&[PLACE, STATE])?;
        if let Some(values) = sheet.lone_column(PLACE)? {
            let cause =
                "a single column holds the values of equal cells, which need a domain; or give the columns x, u";
            return domain.map(|_| vec![values]).ok_or_else(|| sheet.error(cause));
        }
        let columns = sheet.graph(&[PLACE, STATE], true)?;
        let Range { start, end } = Initial::of_columns(&columns, None).domain();
        if domain.is_some_and(|domain| domain.start < start || domain.end > end) {
            sheet.note(format!("it runs from {start} to {end}; beyond that it keeps its end values"));
        }
        Ok(columns)
    }
}

impl Flux {
    /// A [table](Self::table) from a file with the columns `u` and `f`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().columns_for(Role::Flux, None)?;
        Ok(Self::table(&columns[0], &columns[1]))
    }
}

impl Initial {
    /// [Samples](Self::samples) from a file with the columns `x` and `u`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        Self::from_file(&file.into(), None)
    }

    /// The same [on](Self::on) a domain of your choice. A single column then holds the values of equal
    /// [cells](Self::cells).
    pub fn read_on(file: impl Into<DataFile>, domain: Range<f64>) -> Result<Self> {
        Self::from_file(&file.into(), Some(domain))
    }

    fn from_file(file: &DataFile, domain: Option<Range<f64>>) -> Result<Self> {
        Ok(Self::of_columns(&file.columns_for(Role::Data, domain.clone())?, domain))
    }

    /// Samples from two columns, or equal cells from one, which needs a domain.
    pub(crate) fn of_columns(columns: &[Vec<f64>], domain: Option<Range<f64>>) -> Self {
        match (columns, domain) {
            ([cells], Some(domain)) => Self::cells(domain, cells),
            (_, Some(domain)) => Self::samples(&columns[0], &columns[1]).on(domain),
            (_, None) => Self::samples(&columns[0], &columns[1]),
        }
    }
}

impl Boundary {
    /// [Samples](Self::samples) from a file with the columns `t` and `u`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().columns_for(Role::State, None)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }

    /// The same for a flow or a cap, from the columns `t` and `flow`.
    pub fn read_flow(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().columns_for(Role::Flow, None)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }
}

impl Source {
    /// A source [over time](Self::over_time), from a file with the columns `t` and `g`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().columns_for(Role::Source, None)?;
        Ok(Self::over_time(&columns[0], &columns[1]))
    }
}

impl Storage {
    /// A [table](Self::table) from a file with the columns `u` and `m`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().columns_for(Role::Storage, None)?;
        Ok(Self::table(&columns[0], &columns[1]))
    }
}

impl TwoPhase {
    /// A [table](Self::table) from a file with the columns Sw, krw and kro, or from the saturation tables of a deck.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let file = file.into();
        let columns = file.relative_permeabilities()?;
        Ok(Self::table(&columns[0], &columns[1], &columns[2]).telling(file.listener))
    }
}
