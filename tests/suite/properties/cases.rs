//! Seeded random problems, and ways to transform them.

use fastrand::Rng;
use shockhull::prelude::*;

/// A flux in `U` and data in `X` on `0..1` with values in `-1..1`, as templates of formulas.
#[derive(Clone, Debug)]
pub struct Case {
    pub flux: String,
    pub data: String,
    pub periodic: bool,
    /// Whether the library only gets to call the functions, not to read them.
    pub as_closures: bool,
    pub time: f64,
}

/// `u = amplitude·U` and `x = origin + length·X`, with the flux scaled so that time stays as it is.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub amplitude: f64,
    pub origin: f64,
    pub length: f64,
}

pub const PLAIN: Units = Units { amplitude: 1.0, origin: 0.0, length: 1.0 };

/// A number in `-1..1`. Round ones are likely, since they make waves meet and states sit on kinks.
fn number(random: &mut Rng) -> f64 {
    let value = 2.0 * random.f64() - 1.0;
    if random.u8(..3) == 0 { (4.0 * value).round() / 4.0 } else { value }
}

fn flux(random: &mut Rng) -> String {
    let [a, b, c, d, e] = [(); 5].map(|()| number(random));
    match random.u8(..11) {
        0 => format!("{a}*U+{b}*U^2"),
        1 => format!("{a}*U+{b}*U^2+{c}*U^3"),
        2 => format!("{a}*U+{b}*U^2+{c}*U^3+{d}*U^4+{e}*U^5/2"),
        3 => format!("{a}*sin(6*{b}*U+3*{c})/3+{d}*U"),
        4 => format!("{a}*abs(U-{b})+{c}*abs(U-{d})+{e}*U"),
        5 => format!("{a}*abs(U-{b})+{c}*U^2+{d}*U^3"),
        6 => format!("{a}*max(U-{b},0)^2+{c}*U"),
        7 => format!("{a}*(U-{b}/2)^4+{c}*U"),
        8 => format!("(U+1)^2/((U+1)^2+(0.6+{a}/2)*(1-U)^2)"),
        9 => format!("{a}*(1+U)^1.5/2+{b}*(1-U)^2.5/3"),
        _ => format!("{a}*exp({b}*U)+{c}*U"),
    }
}

fn data(random: &mut Rng) -> String {
    let [a, b, c, d, e] = [(); 5].map(|()| number(random));
    let [p, q] = [(); 2].map(|()| 0.5 + 0.4 * number(random));
    match random.u8(..9) {
        0 => format!("{a}*sin(2*pi*X+3*{b})*0.6+0.4*{c}"),
        1 => format!("({a}*sin(2*pi*X)+{b}*cos(4*pi*X+{c})+{d}*sin(10*pi*X))/3"),
        2 => format!("if(X<{p},{a},{b})"),
        3 => format!("if(X<{p}/2,{a},if(X<0.5,{b},if(X<0.5+{q}/2,{c},{d})))"),
        4 => format!("{a}*exp(-((X-{p})/(0.02+{q}/8))^2)*0.7+0.3*{b}"),
        5 => format!("{a}*tanh(30*{b}*(X-{p}))"),
        6 => format!("max(-1,min(1,{a}+4*{b}*abs(X-{p})+2*{c}*abs(X-{q})))"),
        7 => format!("if(X<{p},{a}*X+{e}*(1-X),{b}*cos(9*{c}*X+{d}))"),
        _ => format!("max(-1,min(1,{a}/2+1.5*sin(2*pi*X+3*{b})))"),
    }
}

impl Case {
    pub fn random(random: &mut Rng) -> Self {
        let time = [random.f64(), 0.1 * random.f64(), 0.25, 0.5, 3.0 * random.f64()][random.usize(..5)];
        Self { flux: flux(random), data: data(random), periodic: random.bool(), as_closures: random.u8(..3) == 0, time }
    }

    pub fn with_other_data(&self, random: &mut Rng) -> Self {
        Self { data: data(random), ..self.clone() }
    }

    pub fn flux_in(&self, Units { amplitude, length, .. }: Units) -> Flux {
        let formula = Flux::formula(&format!(
            "{:e}*({})",
            amplitude * length,
            self.flux.replace('U', &format!("(u/{amplitude:e})"))
        ))
        .unwrap();
        if self.as_closures { Flux::function(move |u| formula.at(u)) } else { formula }
    }

    pub fn initial_in(&self, Units { amplitude, origin, length }: Units) -> Initial {
        let text = format!("{amplitude:e}*({})", self.data.replace('X', &format!("((x-{origin:e})/{length:e})")));
        let domain = origin.min(origin + length)..origin.max(origin + length);
        let formula = Initial::formula(&text, domain.clone()).unwrap();
        let initial = if self.as_closures { Initial::function(domain, move |x| formula.at(x)) } else { formula };
        if self.periodic { initial.periodic() } else { initial }
    }
}
