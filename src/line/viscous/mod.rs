//! Laws with viscosity: `m(u)_t + f(u, x, t)_x = g(u, x, t) + ν u_xx`.
//!
//! A quadratic or linear flux has the exact formula of [`cole_hopf`]. Everything else is solved by adaptive spectral
//! [`elements`].

pub(crate) mod cole_hopf;
pub(crate) mod elements;

/// What happens at one place and time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Passage {
    pub state: f64,
    /// `f − ν u_x`, and its integral from time zero.
    pub flow: f64,
    pub passed: f64,
}
