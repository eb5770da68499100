//! The terms of a balance law as a method that steps through time needs them: smooth in each of some [`regions`], with the
//! derivatives of a [`law`], and with the [`features`] that no step may jump over.

pub(crate) mod features;
pub(crate) mod law;
pub(crate) mod regions;
