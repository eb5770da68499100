//! Writes the figures of the catalogue.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use rayon::prelude::*;
use shockhull::figures::{CATALOGUE, Entry};
use shockhull::{Error, Result};

/// Draw every figure of LeFloch and Mercier (2014), and a few of our own, as SVG and PNG.
#[derive(Parser)]
#[command(
    name = "figures",
    version,
    after_help = "Examples:\n  figures\n  figures 4.1 departure --out plots --data parquet"
)]
struct Arguments {
    /// Which figures [default: all]
    names: Vec<String>,
    /// The folder that receives paper/ and extra/
    #[arg(long, value_name = "DIR", default_value = "figures")]
    out: PathBuf,
    /// List the figures instead
    #[arg(long)]
    list: bool,
    /// Draw the paper's figures from optimal quantizers, into refined/
    #[arg(long)]
    refine: bool,
    /// Write the numbers of each figure too, as csv (the default) or parquet
    #[arg(long, value_name = "FORMAT", num_args = 0..=1, default_missing_value = "csv")]
    data: Option<String>,
}

fn find(name: &str) -> Result<Entry> {
    let found = CATALOGUE.iter().find(|entry| entry.name() == name);
    found.copied().ok_or_else(|| Error::Invalid(format!("there is no figure {name}; --list shows them all")))
}

fn run(mut arguments: Arguments) -> Result<()> {
    // In `--data 4.1`, what follows the option is a figure.
    if let Some(name) = arguments.data.take_if(|format| !["csv", "parquet"].contains(&format.as_str())) {
        find(&name).map_err(|_| Error::Invalid(format!("--data takes csv or parquet, not {name}")))?;
        arguments.names.push(name);
        arguments.data = Some("csv".into());
    }
    let named = arguments.names.iter().map(|name| find(name)).collect::<Result<Vec<_>>>()?;
    let refined = |entry: &Entry| {
        entry.refined().ok_or_else(|| {
            Error::Invalid(format!("{} is not a figure of the paper, so it has no points to refine", entry.name()))
        })
    };
    let entries: Vec<Entry> = match (arguments.refine, named.is_empty()) {
        (false, true) => CATALOGUE.to_vec(),
        (false, false) => named,
        (true, true) => CATALOGUE.iter().filter_map(Entry::refined).collect(),
        (true, false) => named.iter().map(refined).collect::<Result<_>>()?,
    };
    if arguments.list {
        let lines: String = entries.iter().map(|entry| format!("{:<16}{}\n", entry.name(), entry.caption())).collect();
        // A closed pipe only means that the reader has seen enough.
        let _ = std::io::Write::write_all(&mut std::io::stdout(), lines.as_bytes());
        return Ok(());
    }
    entries.par_iter().with_max_len(1).try_for_each(|entry| {
        let folder = arguments.out.join(entry.folder());
        std::fs::create_dir_all(&folder)
            .map_err(|cause| Error::Invalid(format!("cannot create {}: {cause}", folder.display())))?;
        let figure = entry.figure()?;
        let mut formats = ["svg", "png"].into_iter().chain(arguments.data.as_deref());
        formats.try_for_each(|format| figure.save(folder.join(format!("{}.{format}", entry.name()))))
    })?;
    eprintln!(
        "wrote {} figure{} to {}",
        entries.len(),
        if entries.len() == 1 { "" } else { "s" },
        arguments.out.display()
    );
    Ok(())
}

fn main() -> ExitCode {
    if let Err(error) = run(Arguments::parse()) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
