//! The families of random data. `docs/datasets.md` defines them, and the order of their draws is part of the file format.

use std::f64::consts::{SQRT_2, TAU};
use std::ops::Range;

use super::random::Stream;
use super::series;
use super::statement::items;
use crate::error::require;
use crate::line::problem::Initial;
use crate::{Error, Result};

/// A family, with a text for each of its settings.
pub(super) struct Family {
    kind: &'static Kind,
    pub settings: Vec<String>,
}

struct Kind {
    name: &'static str,
    /// The name and the default of each setting.
    settings: &'static [(&'static str, &'static str)],
    draw: fn(&[f64], &Range<f64>, &mut Stream) -> Result<Initial>,
}

static KINDS: [Kind; 3] = [
    Kind {
        name: "waves",
        settings: &[
            ("terms", "2"),
            ("modes", "8"),
            ("fold", "0.1"),
            ("window", "0.1"),
            ("amplitude", "1"),
            ("mean", "0"),
        ],
        draw: waves,
    },
    Kind {
        name: "field",
        settings: &[("sigma", "25"), ("tau", "5"), ("gamma", "2"), ("modes", "128"), ("mean", "0")],
        draw: field,
    },
    Kind { name: "steps", settings: &[("jumps", "4"), ("low", "0"), ("high", "1")], draw: steps },
];

/// The most sines of `waves`, whose formula has a limited length.
const MOST_TERMS: usize = 1000;
/// The most modes or jumps: as many as a fit has panels, within a small factor.
const MOST_FEATURES: usize = 1 << 16;

impl Family {
    /// Reads `field` or `field(tau=7, gamma=2.5)`.
    pub fn parse(text: &str) -> Result<Self> {
        let call = text.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, arguments) = call.map_or((text.trim(), ""), |(name, arguments)| (name.trim(), arguments));
        let Some(kind) = KINDS.iter().find(|kind| kind.name == name) else {
            return Err(Error::Invalid(format!("expected waves, field or steps, as in steps(jumps=2), not {text}")));
        };
        let mut given = vec![None; kind.settings.len()];
        for argument in items(arguments).filter(|_| !arguments.trim().is_empty()) {
            let place = |key: &str| kind.settings.iter().position(|setting| setting.0 == key.trim());
            let Some((place, value)) = argument.split_once('=').and_then(|(key, value)| Some((place(key)?, value)))
            else {
                let usual = Self { kind, settings: kind.settings.iter().map(|setting| setting.1.into()).collect() };
                return Err(Error::Invalid(format!("{:?} is not one of the settings of {usual}", argument.trim())));
            };
            require!(given[place].replace(value.trim()).is_none(), "{} is set twice", kind.settings[place].0);
        }
        let settings = given.iter().zip(kind.settings).map(|(given, usual)| given.unwrap_or(usual.1).into());
        Ok(Self { kind, settings: settings.collect() })
    }

    /// Draws data, given the values of the settings.
    pub fn draw(&self, settings: &[f64], domain: &Range<f64>, stream: &mut Stream) -> Result<Initial> {
        crate::error::check_interval("domain", (domain.start, domain.end))?;
        (self.kind.draw)(settings, domain, stream)
    }
}

/// With every setting, so that a stored set does not rest on the defaults.
impl std::fmt::Display for Family {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let settings = self.kind.settings.iter().zip(&self.settings).map(|((name, _), text)| format!("{name}={text}"));
        write!(out, "{}({})", self.kind.name, settings.collect::<Vec<_>>().join(","))
    }
}

fn whole(name: &str, value: f64, most: usize) -> Result<usize> {
    let fits = value.fract() == 0.0 && (1.0..=most as f64).contains(&value);
    require!(fits, "{name} must be a whole number from 1 to {most}, not {value}");
    Ok(value as usize)
}

/// As in PDEBench. It is a formula, so that the kinks of a folded wave are found.
fn waves(settings: &[f64], domain: &Range<f64>, stream: &mut Stream) -> Result<Initial> {
    const WINDOW_EDGE: f64 = 0.01;
    let &[terms, modes, fold, window, amplitude, mean] = settings else { unreachable!("waves has these settings") };
    let (terms, modes) = (whole("terms", terms, MOST_TERMS)?, whole("modes", modes, MOST_FEATURES)?);
    for (name, chance) in [("fold", fold), ("window", window)] {
        require!((0.0..=1.0).contains(&chance), "{name} is a probability, from 0 to 1, not {chance}");
    }
    let s = format!("((x-({:?}))/{:?})", domain.start, domain.end - domain.start);
    let sine = |_| {
        let mode = 1.0 + (modes as f64 * stream.uniform()).floor();
        format!("{:?}*sin({:?}*{s}+{:?})", stream.uniform(), TAU * mode, TAU * stream.uniform())
    };
    let mut wave = format!("({})", (0..terms).map(sine).collect::<Vec<_>>().join("+"));
    if stream.uniform() < fold {
        wave = format!("abs{wave}");
    }
    let amplitude = if stream.uniform() < 0.5 { -amplitude } else { amplitude };
    if stream.uniform() < window {
        let (left, right) = (stream.between(0.1, 0.45), stream.between(0.55, 0.9));
        wave += &format!("*(tanh(({s}-{left:?})/{WINDOW_EDGE})-tanh(({s}-{right:?})/{WINDOW_EDGE}))/2");
    }
    Initial::formula(&format!("{mean:?}+({amplitude:?})*{wave}"), domain.clone())
}

/// The periodic Gaussian field of covariance `σ²(−Δ + τ²)^−γ`, as for the Fourier neural operator.
fn field(settings: &[f64], domain: &Range<f64>, stream: &mut Stream) -> Result<Initial> {
    /// As for the points of a table, it leaves room for products.
    const LARGEST: f64 = 1e150;
    let &[sigma, tau, gamma, modes, mean] = settings else { unreachable!("field has these settings") };
    let term = |k: usize| {
        let frequency = TAU * k as f64;
        let deviation = SQRT_2 * sigma * libm::pow(frequency * frequency + tau * tau, -gamma / 2.0);
        stream.normals().map(|normal| deviation * normal)
    };
    let terms: Vec<[f64; 2]> = (1..=whole("modes", modes, MOST_FEATURES)?).map(term).collect();
    let reach: f64 = terms.as_flattened().iter().map(|term| term.abs()).sum();
    require!(reach + mean.abs() < LARGEST, "the field is too large for double precision");
    Ok(Initial::piecewise(series::piecewise(mean, &terms, domain), (mean - reach, mean + reach), "a random field"))
}

fn steps(settings: &[f64], domain: &Range<f64>, stream: &mut Stream) -> Result<Initial> {
    let &[jumps, low, high] = settings else { unreachable!("steps has these settings") };
    require!(low <= high, "low must not be above high, but they are {low} and {high}");
    let jumps = 0..whole("jumps", jumps, MOST_FEATURES)?;
    let mut edges: Vec<f64> = jumps.map(|_| stream.between(domain.start, domain.end).min(domain.end)).collect();
    edges.extend([domain.start, domain.end]);
    edges.sort_by(f64::total_cmp);
    let x: Vec<f64> = edges.windows(2).flatten().copied().collect();
    let u: Vec<f64> = edges.windows(2).flat_map(|_| [stream.between(low, high).min(high); 2]).collect();
    Ok(Initial::samples(&x, &u))
}
