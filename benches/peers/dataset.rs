//! A data set written to a file, on two threads and on one.

use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::time::Instant;

use shockhull::Plot;
use shockhull::dataset::{Dataset, Statement};

use crate::Outcome;
use crate::measure::print_ratio;
use crate::references::grid;

/// Each file has 1.6 GB, so there are few runs.
const RUNS: usize = 3;

pub fn threads() -> Outcome<Option<Plot>> {
    let options = [("flux", "burgers"), ("viscosity", "0.001/pi"), ("random", "waves"), ("domain", "0:1")];
    let law = options.iter().try_fold(Statement::new(), |law, (option, text)| law.with(option, text))?.periodic();
    let set = Dataset::new(&law, &grid(0.0..1.0, 1024), &grid(0.0..2.0, 200).edges(), 1000)?;
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let path = folder.path().join("set.npz");
    let on = |threads: usize| -> Outcome<(f64, u64)> {
        let (pool, start) = (rayon::ThreadPoolBuilder::new().num_threads(threads).build()?, Instant::now());
        pool.install(|| set.save(&path))?;
        let outcome = (start.elapsed().as_secs_f64(), digest(&path)?);
        // Replacing a file would make the system wait for the disk.
        std::fs::remove_file(&path)?;
        Ok(outcome)
    };
    // On Linux this forgets the peak of memory that earlier parts reached.
    drop(std::fs::write("/proc/self/clear_refs", "5"));
    let mut best = [f64::INFINITY; 2];
    for _ in 0..RUNS {
        let (one, two) = (on(1)?, on(2)?);
        assert!(one.1 == two.1, "the number of threads changed some bits");
        best = [best[0].min(one.0), best[1].min(two.0)];
    }
    print_ratio("1,000 samples to a file on two threads", best[1], "one thread", best[0]);
    peak_mebibytes().inspect(|peak| println!("{:>44}{peak:>9.0} MiB", "memory"));
    Ok(None)
}

fn digest(path: &Path) -> Outcome<u64> {
    let (mut file, mut hasher) = (BufReader::with_capacity(1 << 20, std::fs::File::open(path)?), DefaultHasher::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        hasher.write(bytes);
        let count = bytes.len();
        file.consume(count);
    }
    Ok(hasher.finish())
}

fn peak_mebibytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}
