//! Fluxes, data and boundaries from users' files.

use super::{Boundary, Flux, Initial, TwoPhase};
use crate::{DataFile, Result};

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
        let columns = file.into().graph(&[&["x", "position"], STATE], true)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }
}

impl Boundary {
    /// [Samples](Self::samples) from a file with the columns `t` and `u`.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().graph(&[&["t", "time"], STATE], true)?;
        Ok(Self::samples(&columns[0], &columns[1]))
    }
}

impl TwoPhase {
    /// A [table](Self::table) from a file with the columns Sw, krw and kro, or from the `SWOF` keyword of a deck.
    pub fn read(file: impl Into<DataFile>) -> Result<Self> {
        let columns = file.into().relative_permeabilities()?;
        Ok(Self::table(&columns[0], &columns[1], &columns[2]))
    }
}
