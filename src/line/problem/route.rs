//! The methods that a problem can be solved by, and when each applies.

use super::{Fitted, Trend, breaking_time};

/// How a solution was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Route {
    /// The flux is convex or concave over the range of the data: the Lax–Oleinik formula, to round-off.
    ConvexFlux,
    /// The data is monotone: Hopf's formula, to round-off.
    MonotoneData,
    /// No characteristics have crossed yet: they are the solution, to round-off.
    Characteristics,
    /// Any conservation law, however noisy its data: Dafermos's front tracking, refined until it meets the tolerance.
    FrontTracking,
    /// Balance laws, boundaries and any flux: characteristics and shocks are followed in time, to about 12 digits.
    Marching,
    /// A balance law that cannot be marched: finite volumes of second order, refined as far as a few seconds allow.
    FiniteVolumes,
    /// Viscosity with a quadratic or linear flux: the formula of Cole and Hopf, to round-off.
    ColeHopf,
    /// Any other law with viscosity: adaptive spectral elements and implicit steps, refined until they meet the tolerance.
    SpectralElements,
}

impl std::fmt::Display for Route {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(match self {
            Self::ConvexFlux => "envelope of characteristics (convex or concave flux)",
            Self::MonotoneData => "convex hull (monotone data)",
            Self::Characteristics => "characteristics (none have crossed)",
            Self::FrontTracking => "front tracking",
            Self::Marching => "marching along characteristics",
            Self::FiniteVolumes => "finite volumes",
            Self::ColeHopf => "the formula of Cole and Hopf",
            Self::SpectralElements => "spectral elements",
        })
    }
}

impl Fitted {
    pub(crate) fn allows(&self, route: Route, time: f64) -> bool {
        match route {
            Route::FrontTracking | Route::Marching | Route::FiniteVolumes => true,
            Route::ColeHopf | Route::SpectralElements => false,
            _ if self.boundaries.iter().any(Option::is_some) => false,
            Route::ConvexFlux => self.speeds.inflections.is_empty(),
            Route::MonotoneData => self.data.trend() != Trend::Mixed && self.data.function.period().is_none(),
            Route::Characteristics => time <= breaking_time(self),
        }
    }
}
