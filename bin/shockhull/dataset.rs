//! `shockhull dataset`.

use std::ops::{ControlFlow, Range};
use std::path::PathBuf;

use clap::{Arg, Args};
use shockhull::dataset::Dataset as Set;
use shockhull::{Error, Grid, Result, number};

use super::law::Law;
use super::output::{Cells, check_rows};
use super::progress::{self, tell};
use super::values::{about, count, interval, items};

/// Solve many random problems on a line into one file, to train or test a learned solver
#[derive(Args)]
#[command(after_help = r#"Examples:
  shockhull dataset --flux burgers --initial "a*sin(2*pi*x+b)" --vary "a=0.5:1,b=0:2*pi" --domain 0:1 --periodic --time 1 --steps 10 --samples 20 -o sines.npz
  shockhull dataset --flux burgers --random field --domain 0:1 --periodic --time 0,1 --cells 256 --samples 80 --seed 7 --shard 2/8 -o part2.h5
  shockhull dataset --flux "greenshields(v,1)" --vary v=1:2 --random "steps(jumps=3)" --domain 0:1 --time 0.5 --steps 5 --samples 20 --averages --bits 32 -o roads.npz

The families, with their settings and defaults:
  waves(terms=2,modes=8,fold=0.1,window=0.1,amplitude=1,mean=0)   sums of sines, as in PDEBench
  field(sigma=25,tau=5,gamma=2,modes=128,mean=0)                  a Gaussian random field, as for the Fourier neural operator
  steps(jumps=4,low=0,high=1)                                     constant states between random places

RAYON_NUM_THREADS sets the number of threads, which changes no bit of the file."#)]
#[command(
    mut_args(apart_from_remake),
    mut_group("any_flux", |group| group.arg("remake")),
    mut_group("data", |group| group.required(false))
)]
pub struct Dataset {
    #[command(flatten)]
    law: Law,
    /// Random data in place of --initial: waves, field or steps, perhaps with settings, as in "steps(jumps=2)"
    #[arg(long, value_name = "FAMILY", group = "data", help_heading = "Samples")]
    random: Option<String>,
    /// Names in any formula or number of the law, drawn uniformly for each sample
    #[arg(long, value_name = "NAME=A:B[,…]", help_heading = "Samples")]
    vary: Vec<String>,
    /// How many samples the whole set has
    #[arg(long, value_name = "N", required = true, help_heading = "Samples")]
    samples: Option<String>,
    /// Sample i depends only on this and on i [default: 0]
    #[arg(long, value_name = "N", help_heading = "Samples")]
    seed: Option<String>,
    /// Only the Kth of N consecutive parts of the set, from 1
    #[arg(long, value_name = "K/N", help_heading = "Samples")]
    shard: Option<String>,
    /// Make the set of this file again, from its `about`. Only --shard and --output go with it
    #[arg(long, value_name = "FILE", help_heading = "Samples")]
    remake: Option<PathBuf>,
    /// With one --time, report at zero and at N equal steps up to it
    #[arg(long, value_name = "N", help_heading = "Output")]
    steps: Option<String>,
    #[command(flatten)]
    cells: Cells,
    /// Where to report [default: the domain]
    #[arg(long, value_name = "A:B", help_heading = "Output")]
    window: Option<String>,
    /// The precision of the values [default: 64]
    #[arg(long, value_parser = ["64", "32"], help_heading = "Output")]
    bits: Option<String>,
    /// A .npz, .h5 or .parquet file
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: PathBuf,
}

/// A set that is made again brings all its options with it.
fn apart_from_remake(option: Arg) -> Arg {
    match option.get_id().as_str() {
        "remake" | "shard" | "output" => option,
        _ if option.is_required_set() => {
            option.required(false).required_unless_present("remake").conflicts_with("remake")
        }
        _ => option.conflicts_with("remake"),
    }
}

impl Dataset {
    pub fn run(&self) -> Result<()> {
        let mut set = self.remake.as_ref().map_or_else(|| self.stated(), Set::of_file)?;
        if let Some(text) = &self.shard {
            let wrong = || Error::Invalid(format!("--shard: expected K/N, such as 2/8, not {text}"));
            let (part, parts) = text.split_once('/').ok_or_else(wrong)?;
            set = about("--shard", set.shard(count("--shard", part)?, count("--shard", parts)?))?;
        }
        progress::expect_of(set.indices().len(), "samples");
        let mut shown = 0;
        tell(set.save_with(&self.output, |done| {
            progress::advance(done - std::mem::replace(&mut shown, done));
            ControlFlow::Continue(())
        })?);
        Ok(())
    }

    fn stated(&self) -> Result<Set> {
        let (law, times) = (self.law.statement()?, self.times()?);
        let law = self.random.as_ref().map_or(Ok(law.clone()), |family| law.with("random", family))?;
        let ranges = self.vary.iter().flat_map(|text| items(text)).map(range).collect::<Result<Vec<_>>>()?;
        let window = match &self.window {
            Some(window) => interval("--window", window)?,
            None => law.domain().map_err(|error| match error.to_string() {
                text if text.contains("unknown name") && !ranges.is_empty() => Error::Invalid(format!(
                    "all samples share their cells, so a varied domain needs a --window\n{text}"
                )),
                _ => error,
            })?,
        };
        let samples = count("--samples", self.samples.as_deref().unwrap_or_default())?;
        let set = Set::new(&law, &self.cells.grid(window, times.len())?, &times, samples)?.vary(ranges)?;
        if self.random.is_none() && self.vary.is_empty() && samples > 1 {
            tell("note: without --vary or --random, all samples are the same");
        }
        let set = set.with_seed(self.seed.as_deref().map_or(Ok(0), seed)?);
        let set = if self.cells.averages { set.with_averages() } else { set };
        Ok(if self.bits.as_deref() == Some("32") { set.with_single_precision() } else { set })
    }

    fn times(&self) -> Result<Vec<f64>> {
        match (self.law.times()?, &self.steps) {
            (times, None) => Ok(times),
            (times, Some(steps)) if times.len() == 1 && times[0] > 0.0 => {
                let steps = count("--steps", steps)?;
                check_rows(steps)?;
                Ok(Grid::new(0.0..times[0], steps)?.edges())
            }
            _ => Err(Error::Invalid("--steps needs a single --time above zero".into())),
        }
    }
}

fn range(item: &str) -> Result<(&str, Range<f64>)> {
    let wrong = || Error::Invalid(format!("--vary: expected NAME=A:B, such as a=0.5:1, not {item}"));
    let (name, range) = item.split_once('=').ok_or_else(wrong)?;
    Ok((name.trim(), interval("--vary", range)?))
}

/// Digits are read exactly. A formula is only exact while doubles hold every whole number.
fn seed(text: &str) -> Result<u64> {
    const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
    text.trim().parse().or_else(|_| match about("--seed", number(text))? {
        value if (0.0..EXACT).contains(&value) && value.fract() == 0.0 => Ok(value as u64),
        _ => Err(Error::Invalid(format!("--seed must be a whole number from 0 to {}, not {text}", u64::MAX))),
    })
}
