//! The peers, in a Python environment of their own.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Outcome;
use crate::measure::Timed;

pub struct Python {
    environment: PathBuf,
}

fn source(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers").join(name)
}

fn run(command: &mut Command) -> Outcome<String> {
    let output = command.output().map_err(|cause| format!("cannot run {command:?}: {cause}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

impl Python {
    /// Installs the peers under `target/`, unless they are there.
    pub fn set_up() -> Outcome<Self> {
        let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
        let (wanted, installed) = (source("requirements.txt"), environment.join("requirements.txt"));
        if std::fs::read(&installed).ok() != Some(std::fs::read(&wanted)?) {
            run(Command::new("gfortran").arg("--version"))
                .map_err(|_| "PyClaw needs gfortran: install it, for example with `apt install gfortran`")?;
            eprintln!("Installing the peers in {} (a few minutes, once)", environment.display());
            run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
            run(Command::new(environment.join("bin/pip")).args(["install", "--requirement"]).arg(&wanted))?;
            std::fs::copy(wanted, installed)?;
        }
        Ok(Self { environment })
    }

    /// Builds and installs our own Python package, in the environment of its tests.
    pub fn with_package() -> Outcome<Self> {
        eprintln!("Installing the Python package (a few minutes, if the library has changed)");
        run(&mut Command::new(source("../../python/install")))?;
        let cache = std::env::var_os("XDG_CACHE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
        let cache = cache.or_else(|| Some(std::env::home_dir()?.join(".cache"))).ok_or("there is no home folder")?;
        Ok(Self { environment: cache.join("shockhull/python/venv") })
    }

    /// One peer's time and answer at one size.
    pub fn run(&self, peer: &str, size: usize) -> Outcome<Timed> {
        self.run_from("peers.py", peer, size)
    }

    /// The same for a peer in another file.
    pub fn run_from(&self, file: &str, peer: &str, size: usize) -> Outcome<Timed> {
        let mut python = Command::new(self.environment.join("bin/python"));
        // PyClaw leaves a log in the folder that it runs in.
        let text = run(python.arg(source(file)).args([peer, &size.to_string()]).current_dir(&self.environment))?;
        let mut numbers = text.lines().last().unwrap_or_default().split_whitespace().map(str::parse);
        let seconds = numbers.next().ok_or("the peer printed nothing")??;
        Ok(Timed { seconds, answer: numbers.collect::<Result<_, _>>()? })
    }
}
