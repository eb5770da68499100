//! `shockhull quantize`.

use clap::{Args, ValueEnum};
use shockhull::quantizer::{self, Law};
use shockhull::{Error, Result, number};

use super::output::Output;
use super::tell;
use super::values::{about, count, intervals};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Start {
    Midpoints,
    LowDiscrepancy,
    Random,
}

/// Find the points that best stand for a law. The columns are x[,y],weight
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull quantize --density "exp(-x^2/2)" --domain -10:10 --points 8
  shockhull quantize --domain 0:1,0:1 --points 64 --start random --seed 7 -o cells.png
  shockhull quantize --variation "exp(-x^2/2)" --domain -10:10 --points 100"#)]
pub struct Quantize {
    /// The density, a formula in x (and y) that need not be normalised [default: uniform]
    #[arg(long, value_name = "FORMULA")]
    density: Option<String>,
    /// The paper's law instead: the size of the gradient of this continuous data
    #[arg(long, value_name = "FORMULA", conflicts_with = "density")]
    variation: Option<String>,
    /// An interval or a rectangle
    #[arg(long, value_name = "A:B[,C:D]")]
    domain: String,
    /// How many points
    #[arg(long, value_name = "N", default_value = "100")]
    points: String,
    /// Where the points start. On a line all starts lead to the same optimum [default: low-discrepancy in the plane]
    #[arg(long, value_enum)]
    start: Option<Start>,
    /// The seed of a random start [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Quantize {
    pub fn run(&self) -> Result<()> {
        let (is_picture, domain, points) =
            (self.output.is_picture()?, intervals("--domain", &self.domain)?, count("--points", &self.points)?);
        let law = match &self.variation {
            Some(data) => about("--variation", Law::variation_of_formula(data, domain))?,
            None => Law::formula(self.density.as_deref().unwrap_or("1"), domain)?,
        };
        let seed = self.seed.as_ref().map(|seed| about("--seed", number(seed))).transpose()?;
        let start = match (self.start, seed) {
            (_, Some(seed)) if seed < 0.0 || seed.fract() != 0.0 => {
                return Err(Error::Invalid(format!("--seed must be a whole number, not {seed}")));
            }
            (Some(Start::Random), _) | (None, Some(_)) => Some(quantizer::Start::Random(seed.unwrap_or(0.0) as u64)),
            (Some(_), Some(_)) => return Err(Error::Invalid("--seed is for --start random".into())),
            (Some(Start::Midpoints), _) => Some(quantizer::Start::Midpoints),
            (Some(Start::LowDiscrepancy), _) => Some(quantizer::Start::LowDiscrepancy),
            (None, None) => None,
        };
        let best = start.map_or_else(|| law.quantize(points), |start| law.points(points, start)?.refined())?;
        tell(&best);
        if is_picture {
            self.output.write_plots(&[best.plot()])
        } else {
            self.output.write_rows_in_window(&[best.table()])
        }
    }
}
