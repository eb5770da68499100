//! The command line: arguments in, library calls, tables and pictures out.

mod boundaries;
mod dataset;
mod flux;
mod gas;
mod history;
mod hj;
mod law;
mod output;
mod points;
mod progress;
mod quantize;
mod score;
mod solve;
mod terms;
mod values;
mod waves;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use progress::tell;

const EXAMPLES: &str = r#"Examples:
  shockhull solve --flux "u^2/2" --initial "0.5+sin(2*pi*x)" --domain 0:1 --periodic --time 0.5 -o sine.png
  shockhull shocks --flux "u^3/3-u" --initial "if(x<0,-0.5,0.5)" --domain -1:1 --time 10
  shockhull gas --model sticky --density "exp(-x^2)" --velocity "-tanh(x)" --domain -10:10 --time 3
  shockhull hj --hamiltonian "(p^2+q^2)/2" --initial "cos(x)*cos(y)" --domain 0:2*pi,0:2*pi --periodic --time 2

Formulas have + - * / ^ %, comparisons, and, or, not, if(c,a,b), pi, e, and the usual functions: abs min max clip sqrt
exp log sin atan2 tanh sech erf floor mod sign heaviside and more. They may be typed as in NumPy, MATLAB, Julia or
Mathematica, or as on paper: np.sin(x)**2, x.^2, Exp[-x], 2u(1-u), |x|. Any number may be a formula."#;

/// Exact solutions of scalar conservation laws u_t + f(u)_x = 0 and of Hamilton–Jacobi equations, at any time.
#[derive(Parser)]
#[command(name = "shockhull", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Shocks(solve::Shocks),
    Waves(waves::Waves),
    History(history::History),
    Gas(gas::Gas),
    Hj(hj::Hj),
    Quantize(quantize::Quantize),
    Score(score::Score),
    Dataset(dataset::Dataset),
}

// The Python package includes this file as a module, and calls `run`.
#[allow(dead_code)]
fn main() -> ExitCode {
    if run(std::env::args_os().collect()) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// Whether the command succeeded.
pub fn run(words: Vec<std::ffi::OsString>) -> bool {
    let (Arguments { command }, matches) = values::parse_arguments(words);
    progress::start();
    let outcome = output::check_apart_from_inputs(&matches).and_then(|()| match command {
        Command::Solve(command) => command.run(),
        Command::Shocks(command) => command.run(),
        Command::Waves(command) => command.run(),
        Command::History(command) => command.run(),
        Command::Gas(command) => command.run(),
        Command::Hj(command) => command.run(),
        Command::Quantize(command) => command.run(),
        Command::Score(command) => command.run(),
        Command::Dataset(command) => command.run(),
    });
    progress::finish();
    outcome.inspect_err(|error| tell(format_args!("error: {error}"))).is_ok()
}
