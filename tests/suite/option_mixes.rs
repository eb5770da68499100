//! Every command with random mixes of its options and outputs: a result or a clear error, never a panic or a hang.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::command_line::run;
use crate::properties::for_each_seed;

/// Far longer than any of these problems takes, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

/// Commands that work, as the starting points of the mixes.
const WORKING: &[&str] = &[
    "solve --flux burgers --initial sin(3*x) --domain -1:1 --time 0.5",
    "solve --flux-table flux.csv --initial-table data.csv --time 0.5",
    "solve --flux burgers --initial exp(-x^2) --domain -3:3 --time 2 --method paper",
    "solve --flux burgers --flux-y u --initial x+y --domain -1:1,-1:1 --time 0.2 --cells 6 --tolerance 0.05",
    "shocks --flux cubic --initial if(x<0,-1,1) --domain -1:1 --time 1",
    "shocks --relperm rock.DATA --viscosities 1,2 --initial 0.2 --left 0.8 --domain 0:1 --time 0.2",
    "waves --flux burgers --initial if(x<0,1,0) --domain -1:1 --time 1",
    "history --corey 2,2 --viscosities 1,2 --initial 0 --left 1 --domain 0:1 --at 1 --time 1 --steps 4",
    "solve --flux if(x<0.5,2,1)*u*(1-u) --source 0.1-u --initial 0.3 --domain 0:1 --time 0.5 --tolerance 0.01",
    "history --flux greenshields --initial 0.1 --left-flux 0.2 --gate 0.5:0.1 --domain 0:1 --at 0.25 --time 1 --tolerance 0.01",
    "waves --flux u --storage u+u/(1+u) --initial 0 --left 1 --domain 0:1 --time 1",
    "solve --flux burgers --viscosity 0.1 --initial sin(3*x) --domain -1:1 --time 0.5",
    "history --flux cubic --viscosity 0.1 --initial x --domain 0:1 --at 0.5 --time 0.5 --steps 3 --tolerance 0.01",
    "gas --density 1 --velocity -x --domain -1:1 --time 2",
    "hj --hamiltonian quadratic --initial abs(x) --domain -1:1 --time 0.5",
    "hj --hamiltonian quadratic --initial x^2-y --domain -1:1,-1:1 --time 0.5 --cells 4 --tolerance 0.05",
    "hj --hamiltonian eikonal --initial x+y+z --domain 0:1,0:1,0:1 --time 0.1 --cells 3 --tolerance 0.05",
    "solve --flux burgers --initial x --domain 0:1 --time 1 --at 0.5,0.25",
    "hj --hamiltonian quadratic --initial x^2-y --domain -1:1,-1:1 --time 0.5 --at-table grid.csv --tolerance 0.05",
    "quantize --domain 0:1 --points 4",
    "quantize --domain 0:1,0:1 --points 3",
    "score data.csv --flux burgers --initial x --domain 0:1 --time 1",
    "score grid.csv --hamiltonian quadratic --initial x+y --domain 0:1,0:1 --time 1",
];

const FILES: [(&str, &str); 6] = [
    ("flux.csv", "u,f\n-2,2\n0,0\n0.5,0.1\n2,2\n"),
    ("data.csv", "x,u\n0,0.8\n0.5,0.6\n0.5,0.3\n1,0.2\n"),
    ("cells.txt", "0.2\n0.7\n0.4\n"),
    ("grid.csv", "x,y,u\n0.25,0.25,0\n0.75,0.25,1\n0.25,0.75,1\n0.75,0.75,0.5\n"),
    ("rock.DATA", "SWOF\n0.2 0 1 0\n0.5 0.2 0.3 0\n0.8 1 0 0 /\n"),
    ("empty.csv", ""),
];

const OUTPUTS: [&str; 8] = ["", "", "", "out.csv", "out.npy", "out.parquet", "out.svg", "out.png"];

/// Values that any option may be given by mistake.
const ODD: &str = "0 -1 1e300 1e-300 0/0 1/0 x ? 1,2,3,4 1:0 é";

/// Values that make sense for an option, by its name or else by the name of its value in the help.
fn sensible(option: &str, value: &str) -> &'static str {
    match (option, value) {
        ("--flux" | "--flux-y", _) => "burgers cubic u 0 abs(u) greenshields buckley-leverett",
        ("--hamiltonian", _) => "quadratic eikonal surface p -p^2 p*q 0",
        ("--left" | "--right", _) => "0 0.5 1 t<0.1 0.5+0.1*t",
        ("--left-flux" | "--right-flux", _) => "0 0.1 9 t<0.1",
        ("--source", _) => "0 1 -u u^2 x<0.5 t<0.1",
        ("--storage", _) => "u 2*u u+u^3 -u sqrt(u)",
        ("--gate", _) => "0.5:0.1 0:0 1:t 0.5:-1 9:1",
        ("--gate-table", _) => "0.5:data.csv 0.5:missing.csv",
        ("--tolerance", _) => "0.01 0.5 10",
        ("--method", _) => "entropy paper conservative",
        ("--model", _) => "passive sticky",
        ("--start", _) => "midpoints low-discrepancy random",
        ("--slice", _) => "x=0.5 z=0 y=9",
        (_, "FORMULA") => "0 1 x -x x<0.5 abs(x) 0.5+0.4*sin(6*x) x*y",
        (_, "FILE") => "flux.csv data.csv cells.txt grid.csv rock.DATA empty.csv missing.csv .",
        (_, "SHAPE") => "convex concave neither",
        (_, "N") => "1 2 3 9",
        (_, "TEXT") => "title <&>",
        (_, "WATER,OIL") => "1,1 2,3 0.1,0.2",
        (_, "A:B[,C:D]") => "0:1 -2:0.25 5:6 0.5:0.5000001 0:1,0:1 5:6,-1:1 0:1,0:1,0:1",
        _ if option.ends_with("columns") => "1 1,2 2,1 x,u 1,2,3",
        _ => "0 0.25 1 3 0,1 1,0.5,1",
    }
}

/// The options in a command's help, each with the name of its value if it takes one.
fn options_of(command: &str) -> Vec<(String, Option<String>)> {
    let option = |line: &str| {
        let mut words = line.split_whitespace();
        let name = words.next().filter(|name| name.starts_with("--"))?;
        let value = words.next().and_then(|value| value.strip_prefix('<')?.strip_suffix('>'));
        Some((name.to_owned(), value.map(str::to_owned)))
    };
    let options: Vec<_> = run(&format!("{command} --help")).out.lines().filter_map(option).collect();
    assert!(options.iter().any(|option| option.0 == "--window"), "the help of {command} was not understood");
    options
}

/// A working command with a few options added, changed or left out.
fn mixed(working: &str, options: &[(String, Option<String>)], random: &mut Rng) -> String {
    let mut parts: Vec<String> = working.replace(" --", "\n--").lines().map(str::to_owned).collect();
    for _ in 0..random.usize(..4) {
        let (name, value) = &options[random.usize(..options.len())];
        parts.retain(|part| part.split(' ').next() != Some(name));
        let values = match value {
            _ if random.u8(..12) == 0 => continue,
            Some(_) if random.u8(..6) == 0 => ODD,
            Some(value) => sensible(name, value),
            None => "",
        };
        parts.push(format!("{name} {}", random.choice(values.split(' ').collect::<Vec<_>>()).unwrap()));
    }
    parts.join(" ")
}

fn finish(mut command: Command) -> Result<ExitStatus, String> {
    let (mut child, start) = (command.spawn().unwrap(), Instant::now());
    while start.elapsed() < PATIENCE {
        if let Some(status) = child.try_wait().unwrap() {
            return Ok(status);
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    Err("it hangs".into())
}

/// NaN is an empty cell, and only two columns may have those.
fn is_finite_table(csv: &str) -> bool {
    let mut rows = csv.lines().map(|line| line.split(','));
    let Some(names) = rows.next() else { return false };
    let is_finite = |(name, cell): (&str, &str)| match cell {
        "" => ["order", "into"].contains(&name),
        _ => !cell.parse().is_ok_and(f64::is_infinite),
    };
    rows.all(|row| names.clone().zip(row).all(is_finite))
}

fn check(folder: &Path, arguments: &str, output: &str) -> Result<(), String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shockhull"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    command.args((!output.is_empty()).then_some(["-o", output]).into_iter().flatten());
    let [out, messages] = ["stdout", "stderr"].map(|name| folder.join(name));
    command.stdout(File::create(&out).unwrap()).stderr(File::create(&messages).unwrap());
    let status = finish(command)?;
    let [out, messages] = [out, messages].map(|path| std::fs::read_to_string(path).unwrap());
    let new_files = std::fs::read_dir(folder).unwrap().count() - FILES.len() - 2;
    let is_sound = match status.code() {
        _ if messages.contains("panicked") => false,
        Some(0) if output.is_empty() => is_finite_table(&out) && new_files == 0,
        Some(0) => out.is_empty() && new_files == 1 && folder.join(output).metadata().unwrap().len() > 0,
        Some(1 | 2) => out.is_empty() && new_files == 0 && messages.lines().any(|line| line.starts_with("error: ")),
        _ => false,
    };
    if is_sound { Ok(()) } else { Err(format!("{status}, {new_files} new files, and it says {messages:?}")) }
}

fn folder_of_inputs() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

#[test]
fn the_mixes_start_from_commands_that_work() {
    for working in WORKING {
        let result = crate::command_line::run_in(folder_of_inputs().path(), working);
        assert!(result.succeeded, "{working}: {}", result.messages);
    }
}

#[test]
fn any_mix_of_options_gives_a_result_or_an_error() {
    let command_of = |working: &'static str| working.split(' ').next().unwrap();
    let options: BTreeMap<_, _> = WORKING.iter().map(|line| (command_of(line), options_of(command_of(line)))).collect();
    for_each_seed(400, |random| {
        let (working, output) = (WORKING[random.usize(..WORKING.len())], OUTPUTS[random.usize(..OUTPUTS.len())]);
        let arguments = mixed(working, &options[command_of(working)], random);
        check(folder_of_inputs().path(), &arguments, output)
            .map_err(|fault| format!("{arguments} to {output:?}: {fault}"))
    });
}

/// Each command has its own way to cut a result down to a window, and few random mixes reach each.
#[test]
fn every_command_takes_any_window() {
    for working in WORKING {
        for window in sensible("--window", "A:B[,C:D]").split(' ') {
            for output in ["", "out.svg"] {
                let arguments = format!("{working} --window {window}");
                assert_eq!(check(folder_of_inputs().path(), &arguments, output), Ok(()), "{arguments} to {output:?}");
            }
        }
    }
}
