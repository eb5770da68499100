//! The parts of a problem, read from users' tables.

mod line;
mod mesh;

pub(crate) use line::Role;
pub(crate) use mesh::read_on_mesh;
