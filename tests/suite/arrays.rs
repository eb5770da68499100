//! Arrays and workbooks as NumPy, SciPy, h5py, hdf5storage and openpyxl write them. `tests/files/arrays/write.py` says
//! what they hold.

use std::path::{Path, PathBuf};

use shockhull::Result;
use shockhull::prelude::*;

use crate::reading::{columns, read, remarks_of};
use crate::references::*;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/arrays").join(name)
}

fn file(name: &str) -> DataFile {
    DataFile::new(path(name)).on_remark(|_| ())
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

/// Waves leave on the right, and none comes in on the left, so the lines of the first frames stay lines.
fn score(run: Run) -> Result<Score> {
    Score::from_first_frames(0.0..1.0, false, |data| Problem::new(Flux::burgers(), data), [run])
}

fn ramp() -> Problem {
    Problem::new(Flux::burgers(), Initial::formula("x", 0.0..1.0).unwrap()).unwrap()
}

#[track_caller]
fn assert_says<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("it is refused").to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

/// The planted error is `(k + 1) t / 8` in one cell of width 0.2.
#[track_caller]
fn assert_planted(score: &Score, samples: usize, times: &[f64], tolerance: f64) {
    assert_eq!(score.table().column("t").unwrap(), times.repeat(samples));
    let planted = (1..=samples).flat_map(|slope| times.iter().map(move |time| slope as f64 * time / 8.0));
    for ((planted, linf), l1) in planted.zip(score.linf()).zip(score.l1()) {
        assert_close(linf, planted, tolerance);
        assert_close(l1, 0.2 * planted, tolerance);
    }
}

const TIMES: [f64; 4] = [0.0, 0.1, 0.2, 0.3];

#[test]
fn a_field_is_found_in_every_format() {
    let plain = file("field.npy").frame_times(0.0..0.3).axes(["t", "x"]);
    let named = file("two.npz").columns(["place", "clock", "mine"]);
    for file in [file("field.npz"), file("field.mat"), file("field.h5"), plain, named] {
        let all = Score::over_time(&ramp(), [Run::file(&file).at_times(&TIMES)]).unwrap();
        assert_close(all.table().column("t").unwrap()[1], 0.1, 1e-16);
        all.linf().iter().zip(TIMES).for_each(|(&linf, time)| assert_close(linf, time / 8.0, 1e-14));
        assert!(all.table().integers("sample").is_none() && all.l1().len() == 4);
        let one = Score::new(&ramp().solve(0.2).unwrap(), [Run::file(&file)]).unwrap();
        assert_close(one.l1()[0], 0.2 * 0.2 / 8.0, 1e-14);
        assert_eq!(one.table().names().last(), Some(&"order"));
    }
    let timed = Score::over_time(&ramp(), [Run::file(file("field.npy")).at_times(&TIMES)]).unwrap();
    assert_planted(&timed, 1, &TIMES, 1e-14);
}

#[test]
fn each_sample_of_a_set_starts_from_its_first_frame() {
    let plain = file("set.npy").frame_times(0.0..0.3);
    let by_time = file("zip64.npz").axes(["t", "sample", "x"]);
    for file in [file("set.npz"), by_time, file("set.mat"), file("set73.mat"), plain] {
        let score = score(Run::file(&file)).unwrap();
        let times = score.table().column("t").unwrap()[..4].to_vec();
        assert!(mean_difference(&times, &TIMES) < 1e-16, "{file}");
        assert_planted(&score, 3, &times, 1e-13);
    }
    let labelled = score(Run::file(file("set.npz")).at_times(&[0.3])).unwrap();
    assert_eq!(labelled.table().integers("sample").unwrap(), [7, 8, 9]);
    assert_planted(&score(Run::file(file("operator.mat")).at_times(&[0.3])).unwrap(), 3, &[0.3], 1e-13);
    // Single precision, with one time too many.
    assert_planted(&score(Run::file(file("pdebench.h5"))).unwrap(), 3, &TIMES, 1e-6);
    assert_planted(&score(Run::file(file("pdebench.h5")).at_times(&[0.3, 0.1])).unwrap(), 3, &[0.3, 0.1], 1e-6);
}

#[test]
fn what_is_ambiguous_is_listed() {
    let over_time = |file: DataFile| Score::over_time(&ramp(), [Run::file(file)]);
    assert_says(over_time(file("square.npz")), "choose --axes t,x or --axes x,t");
    assert_close(over_time(file("square.npz").axes(["x", "t"])).unwrap().linf()[3], 0.3 / 8.0, 1e-14);
    assert_says(over_time(file("square.npz").axes(["x", "x"])), "one of sample, t and x for each axis");
    // Four samples with one time too many, or four times of three samples.
    assert_says(over_time(file("zip64.npz")), "--axes sample,t,x or --axes t,sample,x");
    assert_says(over_time(file("two.npz")), r#""mine" (4 × 5), "truth" (4 × 5)"#);
    assert_says(over_time(file("two.npz").columns(["place", "theirs"])), r#"no array "theirs""#);
    assert_says(over_time(file("field.npy")), "states no times");
    assert_says(over_time(file("field.npy").frame_times(0.0..0.3)), "ambiguous");
    assert_says(over_time(file("field.npz").frame_times(0.0..0.3)), "has its own times");
    // Frames whose times are unknown are not samples at one time.
    let exact = ramp().solve(0.3).unwrap();
    assert_says(Score::new(&exact, [Run::file(file("two.npz").columns(["place", "mine"]))]), "--frame-times");
    assert_says(score(Run::file(file("pdebench.h5")).at_times(&[0.4])), "the nearest time is 0.3");
}

#[test]
fn what_is_unwritten_or_too_large_is_refused() {
    assert_says(score(Run::file(file("unwritten.h5"))), "never written");
    assert_says(score(Run::file(file("huge.h5").axes(["t", "x"]).frame_times(0.0..1.0))), "the limit is 50000000");
    assert_says(Table::read(file("corners.xlsx")), "the limit is");
}

fn score_bytes(bytes: &[u8]) -> Result<Vec<f64>> {
    let copy = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&copy, bytes).unwrap();
    Score::over_time(&ramp(), [Run::file(DataFile::new(&copy).on_remark(|_| ()))]).map(|score| score.l1())
}

#[test]
fn a_file_that_is_cut_off_or_damaged_is_never_misread() {
    for name in ["set.npz", "field.npz", "set.mat", "set73.mat", "pdebench.h5", "field.h5"] {
        let (whole, mut random) = (bytes(name), fastrand::Rng::with_seed(1));
        for length in [whole.len() / 3, whole.len() / 2, whole.len() - 1] {
            let message = score_bytes(&whole[..length]).unwrap_err().to_string();
            assert!(message.contains("cut off"), "{name}: {message}");
        }
        let sound = score_bytes(&whole).unwrap();
        for _ in 0..150 {
            let mut damaged = whole.clone();
            damaged[random.usize(..whole.len())] ^= 1 << random.u8(..8);
            // Only these have checksums of all their numbers. The others must just not panic.
            if let (Ok(l1), true) = (score_bytes(&damaged), name.ends_with("npz") || name == "set.mat") {
                assert!(mean_difference(&l1, &sound) < 1e-14, "{name}");
            }
        }
    }
    assert_says(read(&bytes("book.xlsx")[..3000]), "cut off");
}

#[test]
fn vectors_of_one_length_are_a_table() {
    for name in ["table.npz", "table.mat", "table.h5"] {
        let table = Table::read(file(name).columns(["x", "u"])).unwrap();
        assert_eq!(columns(&table), [[-1.0, 0.0, 300.0], [1.0, 200.0, 2.0]], "{name}");
    }
    assert_says(Table::read(file("operator.mat")), r#""a_smooth" (3 × 5)"#);
}

#[test]
fn a_workbook_gives_the_sheet_that_has_the_headings() {
    assert_eq!([0.0, 1000.0].map(|x| Initial::read(file("book.xlsx")).unwrap().at(x)), [1.234, 2.5]);
    let remarks = remarks_of(bytes("book.xlsx"), Initial::read);
    assert!(remarks.len() == 1 && remarks[0].starts_with("note") && remarks[0].contains("\"Core 7\""), "{remarks:?}");
    assert!(remarks_of(bytes("book.xlsx"), Source::read)[0].contains("\"Rain\""));
    assert!(remarks_of(bytes("book.xlsx"), Table::read)[0].starts_with("warning"));
    for rain in [file("book.xlsx#rain"), file("book.xlsx#4"), file("book.xlsx").table(4)] {
        assert_eq!(columns(&Table::read(rain).unwrap()), [[0.0, 2.0], [1.0, 5.0]]);
    }
    assert_eq!(file("book.xlsx#rain").paths(), [path("book.xlsx")]);
    assert_says(Table::read(file("book.xlsx#snow")), r#"only "Sheet", "Old", "Core 7""#);
    assert_says(Table::read(file("table.npz#1")), "not a workbook");
    assert_says(Storage::read(file("book.xlsx")), r#"line 3: "<date or time>""#);
}

#[test]
fn a_chunk_beyond_the_file_is_refused_before_room_is_made_for_it() {
    let mut damaged = bytes("pdebench.h5");
    // The first key of the tree of chunks follows a header of 24 bytes, and starts with the size of its chunk.
    let tree = damaged.windows(5).position(|mark| mark == b"TREE\x01").unwrap();
    damaged[tree + 27] = 0xf0;
    assert_says(score_bytes(&damaged), "beyond the end of the file");
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_command_scores_a_set_from_a_pipe() {
    use std::process::{Command, Stdio};
    for name in ["set.npz", "set.mat", "pdebench.h5"] {
        let mut source = Command::new("cat").arg(path(name)).stdout(Stdio::piped()).spawn().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_shockhull"));
        command.args("score /dev/stdin --flux burgers --domain 0:1 --time 0.2".split(' '));
        let run = crate::command_line::Run::of(command.stdin(source.stdout.take().unwrap()));
        assert!(mean_difference(&run.column("linf"), &[0.025, 0.05, 0.075]) < 1e-6, "{name}");
        assert!(run.out.starts_with("file,cells,l1,l2,linf,mass_error,order,t,sample\n") && source.wait().is_ok());
    }
    crate::command_line::run("score set.npz --flux burgers").assert_failed("needs its --domain");
}
