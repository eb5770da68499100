//! Conservation laws and balance laws in one dimension.
//!
//! A [`problem`] knows no solver. Each method has a folder, [`envelope`], [`marching`], [`fronts`] and
//! [`viscous`], and returns an [`outcome`].
//! [`solution`] chooses the method, checks its outcome, and is what users hold.

pub(crate) mod envelope;
pub(crate) mod fronts;
pub(crate) mod marching;
pub(crate) mod outcome;
pub(crate) mod problem;
pub(crate) mod solution;
pub(crate) mod terms;
pub(crate) mod viscous;
