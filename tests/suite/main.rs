//! Every test of the public interface. They share one binary, since linking polars is slow.

#[cfg(feature = "arrays")]
mod arrays;
mod awkward;
mod balance;
mod boundaries;
#[cfg(all(feature = "cli", feature = "polars"))]
mod cases;
#[cfg(feature = "cli")]
mod command_line;
mod datasets;
mod decks;
mod entropy;
mod fields;
#[cfg(feature = "png")]
mod figures;
mod formulas;
mod gas;
mod hamilton_jacobi;
mod kinks;
mod layout;
#[cfg(all(unix, feature = "cli"))]
mod manual;
#[cfg(feature = "cli")]
mod option_mixes;
mod paper;
mod plane;
mod plot;
#[cfg(feature = "arrays")]
mod points;
mod problems;
mod properties;
mod quantizers;
mod reading;
mod references;
mod released;
mod score;
mod snapshots;
mod table;
mod two_phase;
mod viscous;
mod waves;
mod weno;
