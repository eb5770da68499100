//! Data sets. `tests/datasets/test_files.py` opens their files from Python, and transcribes the families.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use shockhull::dataset::{Dataset, Statement};
use shockhull::prelude::*;

use crate::references::*;

/// A statement from `option=text` between spaces.
fn law(options: &str) -> Statement {
    let pairs = options.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    pairs.fold(Statement::new(), |law, (option, text)| law.with(option, text).unwrap())
}

fn random(family: &str, cells: usize, times: &[f64], samples: usize) -> Dataset {
    let law = law(&format!("flux=burgers domain=0:1 random={family}")).periodic();
    Dataset::new(&law, &grid(0.0..1.0, cells), times, samples).unwrap()
}

fn all_values(set: &Dataset) -> Vec<Vec<f64>> {
    set.indices().map(|index| set.sample(index).unwrap().into_values()).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// The coefficients of the cosine and the sine of mode `k`, from values at the centres of one period.
fn mode(values: &[f64], k: usize) -> [f64; 2] {
    let angle = |j: usize| TAU * k as f64 * (j as f64 + 0.5) / values.len() as f64;
    [f64::cos, f64::sin].map(|wave| 2.0 * mean(values.iter().enumerate().map(|(j, u)| u * wave(angle(j)))))
}

#[test]
fn names_stand_in_every_kind_of_option() {
    // A law in a and b, and its solution at x = 0.5 and t = 1.
    type Case = (&'static str, fn(f64, f64) -> f64);
    let cases: [Case; 11] = [
        ("flux=u viscosity=b initial=sin(ax) domain=-40:40", |a, b| (-b * a * a).exp() * (-0.5 * a).sin()),
        ("flux=linear(a) initial=sin(bx) domain=-9:9", |a, b| (b * (0.5 - a)).sin()),
        ("flux=greenshields(a,1) initial=if(x<b,1,0) domain=-9:9", |a, b| (1.0 - (0.5 - b) / a) / 2.0),
        ("flux=u initial=x domain=a:9b", |a, _| a),
        ("flux=u source=-au initial=b domain=0:1", |a, b| b * (-a).exp()),
        ("flux=u storage=au initial=bx domain=-9:9", |a, b| b * (0.5 - 1.0 / a)),
        ("flux=u initial=0 left=a+bt domain=0:1", |a, b| a + b / 2.0),
        ("flux=au initial=0 left-flux=b domain=0:1", |a, b| b / a),
        ("flux=u*(1-u) initial=0.5 gate=b:a/10 domain=-9:9", |a, _| 0.5 + (0.25 - a / 10.0).sqrt()),
        ("corey=1,1 viscosities=a,1 initial=0 left=1 domain=0:1 tolerance=b/1e8", |_, _| 1.0),
        ("flux=u random=steps(low=a+b,high=a+b) domain=0:1", |a, b| a + b),
    ];
    for (options, exact) in cases {
        let set = Dataset::new(&law(options), &grid(0.4..0.6, 1), &[1.0], 3).unwrap();
        let set = set.vary([("a", 1.2..1.8), ("b", 0.6..0.7)]).unwrap();
        for sample in set.indices().map(|index| set.sample(index).unwrap()) {
            let (found, &[a, b]) = (sample.values()[0], sample.parameters()) else { panic!() };
            assert!((found - exact(a, b)).abs() < 1e-8, "{options}: {found} is not {}", exact(a, b));
        }
    }
}

#[test]
fn parameters_are_uniform_and_independent() {
    let law = |_: &[f64]| Problem::new(Flux::burgers(), Initial::constant(0.0));
    let set = Dataset::of_function(law, &grid(0.0..1.0, 1), &[0.0], 4000).unwrap();
    let both = set.vary([("a", -1.0..1.0), ("b", -1.0..1.0)]).unwrap();
    let draws: Vec<_> = both.indices().map(|index| both.sample(index).unwrap().parameters().to_vec()).collect();
    // Each within four standard errors.
    assert_close(mean(draws.iter().map(|p| p[0])), 0.0, 0.037);
    assert_close(mean(draws.iter().map(|p| p[1] * p[1])), 1.0 / 3.0, 0.019);
    assert_close(mean(draws.iter().map(|p| p[0] * p[1])), 0.0, 0.021);
    assert_close(mean(draws.windows(2).map(|p| p[0][0] * p[1][0])), 0.0, 0.021);
    assert_eq!(set.vary([("b", -1.0..1.0)]).unwrap().sample(7).unwrap().parameters(), &draws[7][1..]);
    assert_ne!(both.with_seed(1).sample(7).unwrap().parameters(), draws[7]);
    assert_refused(Dataset::from_about(&both.about()), "a function in a program");
}

#[test]
fn families_have_their_spectra() {
    // The variances are twice the eigenvalues of 625 (−Δ + 25)⁻². 800 squares have a standard error of 5%.
    let fields = all_values(&random("field(modes=20)", 64, &[0.0], 400));
    let power = |samples: &[Vec<f64>], k| mean(samples.iter().map(|u| mode(u, k)).map(|[a, b]| (a * a + b * b) / 2.0));
    for k in [1, 2, 7, 20] {
        assert_close(power(&fields, k) / (1250.0 / ((TAU * k as f64).powi(2) + 25.0).powi(2)), 1.0, 0.2);
    }
    assert!(power(&fields, 0) < 1e-30 && power(&fields, 21) < 1e-30);
    // Each of two terms has a mean square amplitude of 1/3, and falls on a given mode one time in four.
    let waves = all_values(&random("waves(modes=4,fold=0,window=0)", 16, &[0.0], 600));
    (1..=4).for_each(|k| assert_close(power(&waves, k), 1.0 / 12.0, 0.025));
    assert!(power(&waves, 0) < 1e-28 && power(&waves, 5) < 1e-28);
    // Two places share their state, of variance 1/3, if none of the three jumps is between them.
    let steps = all_values(&random("steps(jumps=3,low=-1)", 4, &[0.0], 2000));
    (0..3).for_each(|k| {
        assert_close(mean(steps.iter().map(|u| u[0] * u[k])), (1.0 - k as f64 / 4.0).powi(3) / 3.0, 0.03)
    });
}

#[test]
fn a_field_is_solved_as_its_formula_is() {
    let set = random("field(modes=24)", 64, &[0.0, 0.05, 1.0], 4);
    for (index, values) in all_values(&set).iter().enumerate() {
        let term = |k| {
            let [a, b] = mode(&values[..64], k);
            format!("({a:?})*cos({k}*2*pi*x)+({b:?})*sin({k}*2*pi*x)")
        };
        let formula = Initial::formula(&(1..=24).map(term).collect::<Vec<_>>().join("+"), 0.0..1.0).unwrap();
        let exact = Problem::new(Flux::burgers(), formula.periodic()).unwrap();
        let averages = set.with_averages().sample(index).unwrap();
        let expected = exact.averages_on(&set.grid().edges(), set.times()).unwrap();
        assert!(mean_difference(averages.values(), expected.as_slice()) < 1e-13 && averages.error_estimate() < 1e-12);
    }
}

#[test]
fn threads_shards_and_about_change_no_bit() {
    let folder = tempfile::tempdir().unwrap();
    let inflow = law("flux=burgers random=waves(mean=m) domain=0:1 gate=0.7:9")
        .with_table("left", &[&[0.0, 1.0 / 3.0], &[3.1, 2.9]]);
    let viscous = law("flux=burgers viscosity=10^p random=waves domain=0:1").periodic();
    let sets = [
        Dataset::new(&viscous, &grid(0.0..1.0, 40), &[0.0, 0.3], 9).unwrap().vary([("p", -3.0..-1.0)]).unwrap(),
        random("field", 50, &[0.0, 0.1, 0.7], 23).with_seed(u64::MAX).with_averages().with_single_precision(),
        Dataset::new(&inflow.unwrap(), &grid(0.0..0.9, 7), &[0.01 / 3.0], 4).unwrap().vary([("m", 3.0..3.1)]).unwrap(),
    ];
    for set in sets {
        let bytes_on = |set: &Dataset, threads| {
            let (pool, path) =
                (rayon::ThreadPoolBuilder::new().num_threads(threads).build(), folder.path().join("a.h5"));
            pool.unwrap().install(|| set.save(&path)).unwrap();
            std::fs::read(path).unwrap()
        };
        let alone = bytes_on(&set, 1);
        assert!(alone == bytes_on(&set, 3) && alone == bytes_on(&Dataset::from_about(&set.about()).unwrap(), 9));
        let shards = (1..=4).map(|part| Dataset::from_about(&set.shard(part, 4).unwrap().about()).unwrap());
        let values = all_values(&set);
        assert_eq!(shards.flat_map(|shard| all_values(&shard)).collect::<Vec<_>>(), values);
        assert!(stored(&alone, &set).is_some_and(|stored| stored == values.concat()));
    }
}

/// The values in a file of arrays, which follow the times.
fn stored(file: &[u8], set: &Dataset) -> Option<Vec<f64>> {
    let times: Vec<u8> = set.times().iter().flat_map(|time| time.to_le_bytes()).collect();
    let mut rest = &file[file.windows(times.len()).position(|bytes| bytes == times)? + times.len()..];
    if file.starts_with(b"PK") {
        rest = &rest[rest.windows(2).position(|bytes| bytes == b" \n")? + 2..];
    }
    let count = set.indices().len() * set.times().len() * set.grid().cells();
    Some(if set.is_single_precision() {
        rest.as_chunks().0.iter().take(count).map(|&bytes| f32::from_le_bytes(bytes).into()).collect()
    } else {
        rest.as_chunks().0.iter().take(count).map(|&bytes| f64::from_le_bytes(bytes)).collect()
    })
}

/// These files are never renewed. The last digits of a solution may change between releases, but not its problem.
#[test]
#[cfg(feature = "arrays")]
fn files_of_the_first_format_are_made_again() {
    use std::path::Path;
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/datasets");
    let check = |name: &str, values: &dyn Fn(&Path, &Dataset) -> Vec<f64>| {
        let set = Dataset::of_file(folder.join(name)).unwrap();
        let (old, new) = (values(&folder.join(name), &set), all_values(&set).concat());
        assert!(old.len() == 72 && new.len() == 72 && mean_difference(&old, &new) < 1e-8, "{name}");
    };
    for name in ["format-1.npz", "format-1.h5"] {
        check(name, &|path, set| stored(&std::fs::read(path).unwrap(), set).unwrap());
    }
    if cfg!(feature = "polars") {
        check("format-1.parquet", &|path, _| Table::read(path).unwrap().column("u").unwrap().to_vec());
    }
}

#[test]
fn a_failed_or_cancelled_run_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(if cfg!(feature = "arrays") { "set.npz" } else { "set.h5" });
    std::fs::write(&path, "old").unwrap();
    let of = |data: &str| {
        let set = Dataset::new(&law(&format!("flux=u domain=0:1 initial={data}")), &grid(0.0..1.0, 4), &[1.0], 1 << 30);
        set.unwrap().vary([("a", -0.05..1.0)]).unwrap()
    };
    let draw = |index| of("a").sample(index).unwrap().parameters()[0];
    let first = (0..).find(|&index| draw(index) < 0.0).unwrap();
    assert_refused(of("sqrt(a)").save(&path), &format!("sample {first} (a = {}, seed 0): ", draw(first)));
    assert_refused(of("a*1e60").with_single_precision().save(&path), "not finite in 32 bits");
    let impatient = |done| if done > 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    assert_refused(of("a").save_with(&path, impatient), "cancelled");
    assert_eq!((std::fs::read(&path).unwrap(), folder.path().read_dir().unwrap().count()), (b"old".into(), 1));
}

#[test]
fn bad_recipes_are_refused() {
    let plain = law("flux=burgers domain=0:1");
    let set = |law: &Statement| Dataset::new(law, &grid(0.0..1.0, 4), &[1.0], 4).unwrap();
    let sines = set(&plain.with("initial", "a*sin(x)").unwrap());
    for (name, words) in [
        ("s", "s stands in no formula"),
        ("t", "a variable"),
        ("pi", "a constant"),
        ("Sin", "a function"),
        ("sample", "an array"),
        ("burgers", "a preset"),
        ("a", "twice"),
        ("2b", "not a name"),
        ("if", "function"),
        ("", "not a name"),
    ] {
        assert_refused(sines.vary([("a", 0.0..1.0), (name, 0.0..1.0)]), words);
    }
    assert_refused(sines.vary([("a", 0.0..f64::NAN)]), "finite interval");
    assert_refused(sines.sample(0), "unknown name a");
    assert_refused(sines.sample(4), "no sample 4");
    assert_refused(sines.shard(0, 2), "from 1");
    assert_refused(sines.shard(1, 5), "too few");
    assert_refused(sines.save("set.csv"), ".npz, .h5 or .parquet");
    assert_refused(random("field(tau=2)", 4, &[0.0], 1).vary([("tau", 0.0..1.0)]), "no formula");
    assert_refused(random("steps(jumps=1.5)", 4, &[0.0], 1).sample(0), "whole number");
    assert_refused(plain.with("random", "steps(jump=1)"), "steps(jumps=4,low=0,high=1)");
    assert_refused(plain.with("flox", "u"), "no option");
    assert_refused(plain.with_table("domain", &[]), "no table");
    assert_refused(law("flux=u initial=0 domain=0:1 left=1 left-flux=1").problem(), "cannot be used with");
    assert_refused(law("flux=u random=steps domain=0:1").problem(), "only the samples");
    assert_refused(Dataset::from_about(&sines.about().replace("\"format\":1", "\"format\":2")), "format 2");
    assert_refused(Dataset::from_about(&sines.about().replace("\"seed\"", "\"noise\":1,\"seed\"")), "no meaning");
}

#[cfg(feature = "cli")]
mod command {
    use crate::command_line::{run, run_in};

    const STEPS: &str = "dataset --flux burgers --random steps --domain 0:1 --time 1 --samples 6";

    #[test]
    #[cfg(feature = "arrays")]
    fn a_set_is_made_again_without_its_tables() {
        let folder = tempfile::tempdir().unwrap();
        let (at, table) = (folder.path(), folder.path().join("flux.csv"));
        let bytes = |arguments: &str, name: &str| {
            let run = run_in(at, &format!("dataset {arguments} -o {name}"));
            assert!(run.succeeded, "{}", run.messages);
            std::fs::read(at.join(name)).unwrap()
        };
        let options = "--flux-table flux.csv --random steps(high=h) --vary h=0.5:1 --domain 0:1 --time 0.7 --steps 3 \
            --cells 9 --samples 7 --seed 2^40";
        for extension in ["npz", "h5", "parquet"].into_iter().take(if cfg!(feature = "polars") { 3 } else { 2 }) {
            let [whole, part] = ["whole", "part"].map(|name| format!("{name}.{extension}"));
            std::fs::write(&table, "u,f\n0,0\n0.30000000000000004,0.1234567890123456789\n1,0\n").unwrap();
            let (all, shard) = (bytes(options, &whole), bytes(&format!("{options} --shard 2/3"), &part));
            std::fs::remove_file(&table).unwrap();
            assert!(shard == bytes(&format!("--remake {whole} --shard 2/3"), &part) && shard != all);
            assert!(all == bytes(&format!("--remake {part} --shard 1/1"), &whole));
        }
    }

    #[test]
    #[cfg(feature = "arrays")]
    fn score_finds_a_set_exact() {
        let folder = tempfile::tempdir().unwrap();
        let law = "--flux burgers --viscosity 0.01 --initial sin(2*pi*x) --domain 0:1 --periodic";
        for name in ["set.npz", "set.h5"] {
            run_in(folder.path(), &format!("dataset {law} --time 1 --steps 4 --cells 32 --samples 2 -o {name}"));
            let errors = run_in(folder.path(), &format!("score {law} {name}")).column("linf");
            assert!(errors.len() == 10 && errors.iter().all(|&error| error < 1e-12), "{errors:?}");
        }
    }

    #[test]
    fn mistakes_are_named_and_a_missed_tolerance_is_warned_of() {
        for (more, words) in [
            ("--initial 0", "cannot be used with"),
            ("--remake other.h5", "cannot be used with"),
            ("--vary a", "NAME=A:B"),
            ("--vary a=0:1", "no formula"),
            ("--shard 3", "K/N"),
            ("--shard 3/2", "no shard"),
            ("--seed -1", "whole number"),
            ("--bits 16", "64, 32"),
        ] {
            run(&format!("{STEPS} {more} -o set.h5")).assert_failed(words);
        }
        run("dataset --flux u --initial x --domain 0:L --vary L=1:2 --time 1 --samples 2 -o a.h5")
            .assert_failed("--window");
        run("dataset --flux u --domain 0:1 --time 1 --samples 2 -o a.h5").assert_failed("--random");
        if !cfg!(feature = "polars") {
            run(&format!("{STEPS} -o set.parquet")).assert_failed(".h5 instead");
        }
        let strict = run(&format!("{STEPS} --tolerance 1e-30 -o set.h5"));
        assert!(strict.succeeded && strict.messages.contains("warning: 6 of 6 samples"), "{}", strict.messages);
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_killed_run_or_a_full_disk_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_shockhull"));
        let endless = format!("{STEPS}000000 -o set.h5");
        let mut child = command.args(endless.split(' ')).current_dir(&folder).spawn().unwrap();
        let has_written = |id: u32| {
            let open = std::fs::read_dir(format!("/proc/{id}/fd")).unwrap().flatten().map(|entry| entry.path());
            let mut drafts = open.filter(|path| path.read_link().is_ok_and(|file| file.starts_with(&folder)));
            drafts.any(|path| path.metadata().is_ok_and(|file| file.len() > 0))
        };
        while !has_written(child.id()) {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        std::os::unix::fs::symlink("/dev/full", folder.path().join("set.h5")).unwrap();
        run_in(folder.path(), &endless).assert_failed("No space left");
    }
}
