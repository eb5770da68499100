//! Random laws in the plane with pulses, ripples and jumps, against the Lax–Oleinik formula by brute force.
//!
//! Both fluxes are multiples of Burgers', so the data moves along parallel lines, each by a law of its own.

use fastrand::Rng;
use shockhull::plane::Route;
use shockhull::prelude::*;

use super::profiles::{Shape, Term, decades, rounded, term, without_one};
use super::trials::{Ending, Trial, judged, try_many};

/// Loose, for speed. Each solution is held to its own estimate.
const TOLERANCE: f64 = 0.04;

/// What a term is a function of.
#[derive(Clone, Copy, Debug)]
enum Argument {
    Along([f64; 2]),
    DistanceFrom([f64; 2]),
}

#[derive(Clone, Debug)]
struct Case {
    /// The factors of the fluxes.
    direction: [f64; 2],
    terms: Vec<(Argument, Term)>,
    /// The domain reaches `size` either side of `origin`, and the window `zoom` times that.
    size: f64,
    origin: f64,
    zoom: f64,
    periodic: bool,
    time: f64,
}

impl Case {
    fn random(random: &mut Rng) -> Self {
        use Shape::*;
        let size = if random.u8(..3) == 0 { decades(random, -2.0, 3.0) } else { 1.0 };
        let unit = |random: &mut Rng| match random.u8(..4) {
            0 => [1.0, 0.0],
            _ => <[f64; 2]>::from((7.0 * random.f64()).sin_cos()).map(rounded),
        };
        let draw = |random: &mut Rng| {
            let Term(shape, height, centre, width) =
                term(random, &[Wave, Pulse, Pulse, Tent, Step, Kink, Block], size, [3.0, 1.0]);
            let height = rounded(height / size);
            match random.bool() {
                true => (Argument::Along(unit(random)), Term(shape, height, centre, width)),
                false => (
                    Argument::DistanceFrom([centre, rounded(size * (random.f64() - 0.5))]),
                    Term(shape, height, 0.0, width),
                ),
            }
        };
        Self {
            direction: unit(random),
            terms: (0..random.usize(1..=3)).map(|_| draw(random)).collect(),
            size,
            origin: if random.u8(..5) == 0 { rounded(size * decades(random, 0.0, 4.0)) } else { 0.0 },
            zoom: if random.u8(..5) == 0 { 0.5 } else { 1.0 },
            periodic: random.u8(..4) == 0,
            time: rounded(size * decades(random, -3.0, 0.5)),
        }
    }

    fn data(&self) -> String {
        let [x, y] = ["x", "y"].map(|axis| format!("({axis}-{:?})", self.origin));
        let text = |(argument, term): &(Argument, Term)| match argument {
            Argument::Along([a, b]) => term.text(&format!("({a:?})*{x}+({b:?})*{y}")),
            Argument::DistanceFrom([a, b]) => term.text_of_square(&format!("({x}-({a:?}))^2+({y}-({b:?}))^2")),
        };
        self.terms.iter().map(text).collect::<Vec<_>>().join("+")
    }

    /// The data at a point that is measured from the origin.
    fn data_at(&self, point: [f64; 2]) -> f64 {
        let size = self.size;
        let [x, y] =
            point.map(|x| if self.periodic { (x + size).rem_euclid(2.0 * size) - size } else { x.clamp(-size, size) });
        let value = |(argument, term): &(Argument, Term)| match argument {
            Argument::Along([a, b]) => term.at(a * x + b * y),
            Argument::DistanceFrom([a, b]) => term.at((x - a).hypot(y - b)),
        };
        self.terms.iter().map(value).sum()
    }

    /// Points of the line through a point, each with the solution there, and the range of the data on the line.
    fn twin(&self, through: [f64; 2]) -> (Vec<([f64; 2], f64)>, [f64; 2]) {
        const FEET: usize = 40_000;
        let on_line = |s: f64| [0, 1].map(|k| through[k] + s * self.direction[k]);
        let reach = 3.0 * self.size + self.time * self.terms.iter().map(|(_, term)| 4.0 * term.1.abs()).sum::<f64>();
        let step = 2.0 * reach / FEET as f64;
        let foot = |k: usize| k as f64 * step - reach;
        let states: Vec<f64> = (0..FEET).map(|k| self.data_at(on_line(foot(k) + 0.5 * step))).collect();
        let mut primitive = vec![0.0];
        states.iter().for_each(|u| primitive.push(primitive[primitive.len() - 1] + u * step));
        // The data is constant in each cell, so the best foot in it is known.
        let action = |s: f64, k: usize| {
            let y = (s - self.time * states[k]).clamp(foot(k), foot(k + 1));
            (primitive[k] + (y - foot(k)) * states[k] + (s - y).powi(2) / (2.0 * self.time), (s - y) / self.time)
        };
        let extremes = [f64::min, f64::max].map(|pick| states.iter().copied().reduce(pick).unwrap());
        let solution = |s: f64| {
            let cell = |state: f64| ((s - self.time * state + reach) / step) as usize;
            let cells = cell(extremes[1]).saturating_sub(1)..FEET.min(cell(extremes[0]) + 2);
            cells.map(|k| action(s, k)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
        };
        let places = (0..240).map(|k| self.size * (f64::from(k) / 40.0 - 3.0));
        let inside = places.filter(|&s| on_line(s).iter().all(|x| x.abs() < 0.999 * self.zoom * self.size));
        (inside.map(|s| (on_line(s), solution(s))).collect(), extremes)
    }

    fn square(&self, share: f64) -> Vec<std::ops::Range<f64>> {
        vec![self.origin - share * self.size..self.origin + share * self.size; 2]
    }

    fn fluxes(&self) -> [String; 2] {
        self.direction.map(|factor| format!("({factor:?})*u^2/2"))
    }
}

impl Case {
    /// Its fluxes are parallel, so splitting is only tried if it is asked for.
    fn ending(&self, route: Option<Route>) -> Ending {
        let data = Field::formula(&self.data(), self.square(1.0)).unwrap();
        let [f, g] = self.fluxes().map(|text| Flux::formula(&text).unwrap());
        let problem = PlaneProblem::new(f, g, if self.periodic { data.periodic() } else { data });
        let mesh = Mesh::new(self.square(self.zoom), 8).unwrap();
        let problem = problem.map(|problem| route.map_or(problem.clone(), |route| problem.with_route(route)));
        let solution = match problem.and_then(|problem| problem.with_tolerance(TOLERANCE).solve(self.time, &mesh)) {
            Ok(solution) => solution,
            Err(error) => return Ending::Refused(error.to_string()),
        };
        if solution.route() == Route::Lines
            && let ending @ Ending::Wrong(_) = self.ending(Some(Route::Splitting))
        {
            return ending;
        }
        let (mut errors, mut scale) = (Vec::new(), self.terms.iter().map(|(_, term)| term.1.abs()).fold(0.0, f64::max));
        for line in 1..=24 {
            let through = [0.7548776662, 0.5698402910]
                .map(|step| self.zoom * self.size * (2.0 * (step * f64::from(line)).fract() - 1.0));
            let (exact, [low, high]) = self.twin(through);
            let points: Vec<[f64; 2]> = exact.iter().map(|(point, _)| point.map(|x| x + self.origin)).collect();
            let found = match solution.values_at(&points) {
                Ok(found) => found,
                Err(error) => return Ending::Refused(error.to_string()),
            };
            errors.extend(exact.iter().zip(found).map(|((_, u), found)| (found - u).abs()));
            scale = scale.max(high - low);
        }
        // The twin's own cells limit it, and so does the number of points, of which a few may fall on a shock.
        let (error, twins_error) = (errors.iter().sum::<f64>() / errors.len() as f64, 2.0 / errors.len() as f64);
        judged(error / scale, 3.0 * solution.error_estimate() + twins_error, solution.warning())
    }
}

impl Trial for Case {
    fn run(&self) -> Ending {
        self.ending(None)
    }

    fn simpler(&self) -> Vec<Self> {
        let fewer =
            without_one(&self.terms).filter(|terms| !terms.is_empty()).map(|terms| Self { terms, ..self.clone() });
        let plainer = [
            (self.origin != 0.0).then(|| Self { origin: 0.0, ..self.clone() }),
            self.periodic.then(|| Self { periodic: false, ..self.clone() }),
        ];
        fewer.chain(plainer.into_iter().flatten()).collect()
    }

    fn command(&self) -> String {
        let [domain, window] = [1.0, self.zoom].map(|share| format!("{:?}", self.square(share)[0]).replace("..", ":"));
        let ([f, g], data, time) = (self.fluxes(), self.data(), self.time);
        format!(
            "shockhull solve --flux '{f}' --flux-y '{g}' --initial '{data}' --domain {domain},{domain} \
             --window {window},{window} --time {time} --tolerance {TOLERANCE}{}",
            if self.periodic { " --periodic" } else { "" }
        )
    }
}

#[test]
fn laws_in_the_plane() {
    try_many(12, Case::random);
}
