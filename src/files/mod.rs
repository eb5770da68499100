//! Tables, and the files that they are read from and written to. No other folder sees polars.

mod inputs;
mod read;
mod stack;
mod table;
mod write;

pub(crate) use inputs::{Role, read_on_mesh};
pub use read::DataFile;
pub(crate) use read::{Frames, Results, Sheet, is_single_precision, matching_time, rounding_of_places, unrounded};
pub(crate) use stack::{Layer, RESERVED, Stack, read_about};
pub use table::Table;
pub(crate) use write::{extension, unknown_extension, write_whole};
