//! Fluxes, data and boundaries from users' files.

use std::ops::Range;

use crate::Result;
use crate::files::DataFile;
use crate::line::problem::{Boundary, Flux, Initial, Source, Storage, TwoPhase};

const PLACE: &[&str] = &["x", "position"];
const TIME: &[&str] = &["t", "time"];
const STATE: &[&str] = &["u", "u0", "density", "rho", "k", "saturation", "sw", "s", "state", "value"];

impl Flux {
    /// A [table](Self::table) from a file with the columns `u` and `f`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[STATE, &["f", "flux", "f(u)", "flow", "q", "fw"]], false)?;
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
        let sheet = file.sheet_with(&[PLACE, STATE])?;
        if let Some(values) = sheet.lone_column(PLACE)? {
            let cause =
                "a single column holds the values of equal cells, which need a domain; or give the columns x, u";
            return Ok(Self::cells(domain.ok_or_else(|| sheet.error(cause))?, &values));
        }
        let columns = sheet.graph(&[PLACE, STATE], true)?;
        let data = Self::samples(&columns[0], &columns[1]);
        let Range { start, end } = data.domain();
        let Some(domain) = domain else { return Ok(data) };
        if domain.start < start || domain.end > end {
            sheet.note(format!("it runs from {start} to {end}; beyond that it keeps its end values"));
        }
        Ok(data.on(domain))
    }
}

impl Boundary {
    /// [Samples](Self::samples) from a file with the columns `t` and `u`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[TIME, STATE], true)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }

    /// The same for a flow or a cap, from the columns `t` and `flow`.
    pub fn read_flow(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[TIME, &["flow", "flux", "q", "f", "inflow", "discharge", "cap"]], true)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }
}

impl Source {
    /// A source [over time](Self::over_time), from a file with the columns `t` and `g`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[TIME, &["g", "source", "rain", "rate"]], true)?;
        Ok(Self::over_time(&columns[0], &columns[1]))
    }
}

impl Storage {
    /// A [table](Self::table) from a file with the columns `u` and `m`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[STATE, &["m", "storage", "stored"]], false)?;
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
