//! Files of many samples on one grid, written a sample at a time: NPZ, HDF5 and Parquet.

mod about;
mod arrays;
mod hdf5;
#[cfg(feature = "arrays")]
mod npz;
#[cfg(feature = "polars")]
mod rows;

use std::io;
use std::path::Path;

use super::{extension, unknown_extension, write_whole};
use crate::{Error, Result};
pub(crate) use about::read_about;

/// The names that some format gives to an array or a column of its own.
pub(crate) const RESERVED: [&str; 7] = ["x", "t", "u", "tensor", "sample", "error_estimate", "about"];

/// All that a file holds but its samples.
pub(crate) struct Stack<'a> {
    pub x: &'a [f64],
    pub t: &'a [f64],
    pub samples: usize,
    /// Whether `u` has 32 bits.
    pub is_single: bool,
    /// The names of the numbers that each sample has beside its values.
    pub scalars: &'a [&'a str],
    pub about: &'a str,
}

/// One sample: its number, its scalars, and its values with those of the first time first.
pub(crate) struct Layer {
    pub sample: i64,
    pub scalars: Vec<f64>,
    pub values: Vec<f64>,
}

/// Takes the next sample.
pub(crate) type Append<'a> = dyn FnMut(Layer) -> io::Result<()> + Send + 'a;

/// Appends every sample. An [`Error`] inside its error is passed on as it is.
pub(crate) type Fill<'a> = dyn FnMut(&mut Append<'_>) -> io::Result<()> + 'a;

impl Stack<'_> {
    /// Writes the file whole or not at all, in the format of its extension.
    pub fn write(&self, path: &Path, fill: &mut Fill<'_>) -> Result<()> {
        let written = match extension(path).as_str() {
            "h5" | "hdf5" => write_whole(path, |out| hdf5::write(self, out, fill)),
            #[cfg(feature = "arrays")]
            "npz" => write_whole(path, |out| npz::write(self, out, fill)),
            #[cfg(not(feature = "arrays"))]
            "npz" => Err(Error::Invalid("NPZ needs the feature `arrays` of shockhull; .h5 works without it".into())),
            #[cfg(feature = "polars")]
            "parquet" => write_whole(path, |out| rows::write(self, out, fill)),
            #[cfg(not(feature = "polars"))]
            "parquet" => Err(Error::Invalid(format!(
                "Parquet is left out of the Python package, and of builds without the feature `polars`; use {} instead",
                if cfg!(feature = "arrays") { ".npz or .h5" } else { ".h5" }
            ))),
            _ => Err(unknown_extension(path, ".npz, .h5 or .parquet")),
        };
        written.map_err(|error| match error {
            Error::Write { path, cause } => cause.downcast().unwrap_or_else(|cause| Error::Write { path, cause }),
            error => error,
        })
    }
}
