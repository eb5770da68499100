//! Exact solutions of scalar conservation laws at any time.

mod error;

pub use error::{Error, Result};
