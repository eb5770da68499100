//! Exact solutions of scalar conservation laws at any time.

mod error;
mod file;
mod plot;
mod table;

pub use error::{Error, Result};
pub use plot::{Figure, Plot, Series};
pub use table::Table;
