//! Scores over time: fields in text and in memory, and data that is taken from a first frame.

use std::f64::consts::TAU;

use shockhull::Result;
use shockhull::prelude::*;

use crate::references::*;

fn ramp() -> Problem {
    Problem::new(Flux::burgers(), Initial::formula("x", 0.0..1.0).unwrap()).unwrap()
}

fn with_text(text: &str, score: impl Fn(DataFile) -> Result<Score>) -> Result<Score, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    score(file.path().into()).map_err(|error| error.to_string())
}

#[test]
fn text_may_have_a_column_or_rows_for_each_time() {
    // x/(1+t), with an error of 1/8 in one cell at t = 1.
    let over_time = |text| with_text(text, |file| Score::over_time(&ramp(), [Run::file(file)]));
    for text in [
        "% Model: a.mph\n% Nodes: 2\n% X   u (1) @ t=0   u (1) @ t=1\n0.25 0.25 0.125\n0.75 0.75 0.5\n",
        "x;u(t=0);u(t=1,0)\n0,75;0,75;0,5\n0,25;0,25;0,125\n",
        "x,0,1.0\n0.25,0.25,0.125\n0.75,0.75,0.5\n",
        "t=1,node,x,t=0\n0.125,1,0.25,0.25\n0.5,2,0.75,0.75\n",
        "t,x,u\n0,0.25,0.25\n0,0.75,0.75\n1,0.25,0.125\n1,0.75,0.5\n",
    ] {
        let score = over_time(text).unwrap();
        assert_eq!(score.table().column("t").unwrap(), [0.0, 1.0], "{text}");
        assert!(mean_difference(&score.l1(), &[0.0, 0.0625]) < 1e-15 && score.warnings().is_empty(), "{score}");
        let law = |data| Problem::new(Flux::linear(0.0), data);
        let still = with_text(text, |file| Score::from_first_frames(0.0..1.0, false, law, [Run::file(file)]));
        assert_close(still.unwrap().linf()[1], 0.25, 1e-15);
    }
    let both = "x,u @ t=0,v @ t=0,u @ t=1,v @ t=1\n0.25,9,0.25,9,0.125\n0.75,9,0.75,9,0.5\n";
    assert!(over_time(both).err().unwrap().contains("choose one with --columns"));
    let exact = ramp().solve(1.0).unwrap();
    for columns in [&["v"][..], &["x", "v"], &["1", "5"]] {
        let score = with_text(both, |file| Score::new(&exact, [Run::file(file.columns(columns))]));
        assert_close(score.unwrap().linf()[0], 0.125, 1e-15);
    }
    assert!(over_time("x,u @ t=1,u @ t=1\n0.25,0,0\n0.75,0,0\n").err().unwrap().contains("the same time"));
    assert!(over_time("x,u\n0.25,0\n0.75,0\n").err().unwrap().contains("states no time"));
}

#[test]
fn orders_compare_the_same_time_and_sample() {
    let run = |cells: usize| {
        let (x, h) = (Grid::new(0.0..1.0, cells).unwrap().centres(), 1.0 / cells as f64);
        let frame = |order: i32, t: f64| x.iter().map(move |x| x / (1.0 + t) + h.powi(order));
        Run::set(&x, &[1.0, 3.0], &Vec::from_iter((1..=4).zip([1.0, 3.0, 1.0, 3.0]).flat_map(|(k, t)| frame(k, t))))
    };
    let score = Score::over_time(&ramp(), [run(4), run(8).at_times(&[3.0])]).unwrap();
    assert!(score.orders()[..4].iter().all(|order| order.is_nan()));
    assert!(mean_difference(&score.orders()[4..], &[2.0, 4.0]) < 1e-9);
    assert!(score.plot().to_svg().unwrap().contains("worst sample"));
}

#[test]
fn places_may_descend() {
    // Chebyshev points, with an error of 1/8 at the first. Its cell reaches halfway to the next point.
    let x = Vec::from_iter((0..=8).map(|k| 0.5 + 0.5 * (TAU * f64::from(k) / 16.0).cos()));
    let mut values = Vec::from_iter([1.0, 3.0].into_iter().flat_map(|t| x.iter().map(move |x| x / (1.0 + t))));
    values[9] += 0.125;
    let score = Score::over_time(&ramp(), [Run::field(&x, &[1.0, 3.0], &values)]).unwrap();
    assert!(mean_difference(&score.l1(), &[0.0, (1.0 - x[1]) / 16.0]) < 1e-15, "{score}");
}

#[test]
fn the_chosen_time_may_follow_the_place() {
    let text = "x,t,mine,other\n0.25,1,0.125,9\n0.75,1,0.5,9\n";
    let score = with_text(text, |file| Score::over_time(&ramp(), [Run::file(file.columns(["x", "t", "mine"]))]));
    assert_close(score.unwrap().linf()[0], 0.125, 1e-15);
}

#[cfg(feature = "cli")]
#[test]
fn a_table_that_ends_before_the_last_frame_is_noted_once() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("run.csv"), "x,0,2\n0.25,1,1\n0.75,1,1\n").unwrap();
    for (rows, notes) in [("0,1\n1,1", 1), ("0.5,1\n1,1", 1), ("0,1\n2,1", 0)] {
        std::fs::write(folder.path().join("inlet.csv"), format!("t,u\n{rows}\n")).unwrap();
        for options in ["", " --initial 1", " --initial 1 --time 0,2"] {
            let command = format!("score run.csv --flux u --domain 0:1 --left-table inlet.csv{options}");
            let run = crate::command_line::run_in(folder.path(), &command);
            assert_eq!(run.messages.matches("keeps its end values").count(), notes, "{command}: {}", run.messages);
        }
    }
}

#[test]
fn bad_fields_are_refused() {
    let cause = |run: Run| Score::over_time(&ramp(), [run]).err().unwrap().to_string();
    let x = [0.25, 0.75];
    assert!(cause(Run::field(&x, &[1.0], &[0.0; 4])).contains("4 values for 1 times and 2 places"));
    assert!(cause(Run::set(&x, &[], &[])).contains("0 values"));
    assert!(cause(Run::field(&x, &[2.0, 1.0], &[0.0; 4])).contains("times must increase"));
    assert!(cause(Run::set(&x, &[1.0], &[0.0, 0.0, 0.0, f64::NAN])).contains("sample 1: the value at x = 0.75, t = 1"));
    let late = Run::field(&x, &[1.0, 2.0], &[0.0; 4]);
    let fed = |data| Problem::new(Flux::burgers(), data)?.with_source(Source::formula("t")?);
    assert!(Score::from_first_frames(0.0..1.0, false, fed, [&late]).err().unwrap().to_string().contains("starts at 0"));
    let plain = |data| Problem::new(Flux::burgers(), data);
    assert!(Score::from_first_frames(0.0..2.0, true, plain, [&late]).err().unwrap().to_string().contains("not fill"));
}

/// The score of a frame and its exact translate, which shows the error of the data between the values of the frame.
fn translated(x: &[f64], shift: f64, are_averages: bool, value: impl Fn(f64) -> f64) -> Score {
    let values: Vec<f64> = [0.0, shift].iter().flat_map(|shift| x.iter().map(move |x| x - shift)).map(value).collect();
    let run = Run::field(x, &[1.0, 1.0 + shift], &values);
    let law = |data| Problem::new(Flux::linear(1.0), data);
    Score::from_first_frames(0.0..1.0, true, law, [if are_averages { run.averages() } else { run }]).unwrap()
}

fn centres(cells: usize) -> Vec<f64> {
    Grid::new(0.0..1.0, cells).unwrap().centres()
}

#[test]
fn a_smooth_first_frame_gives_a_reference_at_its_own_precision() {
    // Four cells to the shorter wave, where lines between the values would be off by 0.1.
    let waves = |x: f64| (TAU * x).sin() + 0.5 * (8.0 * TAU * x + 1.0).cos();
    let primitive = |x: f64| -(TAU * x).cos() / TAU + (8.0 * TAU * x + 1.0).sin() / (16.0 * TAU);
    let mean = |x: f64| 32.0 * (primitive(x + 1.0 / 64.0) - primitive(x - 1.0 / 64.0));
    let nodes = Grid::new(0.0..1.0, 32).unwrap().edges();
    for x in [&centres(32)[..], &nodes, &nodes[..32]] {
        assert!(translated(x, 0.3, false, waves).linf()[1] < 1e-13);
    }
    assert!(translated(&centres(32), 0.3, true, mean).linf()[1] < 1e-13);
    let single: Vec<f64> = centres(100).iter().map(|&x| f64::from(x as f32)).collect();
    let rounded = |x: f64| f64::from(waves(((x * 1e4).round()) / 1e4) as f32);
    assert!(translated(&single, 0.3033, false, rounded).linf()[1] < 3e-7);
    // Its modes fall off one by one. Rounding moves its values by up to 1e-6, and by 1e-7 on average.
    let peak = |x: f64| f64::from((3.0 * (TAU * x).sin()).exp() as f32);
    assert!(translated(&centres(256), 0.3, false, peak).l1()[1] < 2e-7);

    let uneven: Vec<f64> = centres(200).iter().map(|x| x + 0.05 * (TAU * x).sin()).collect();
    assert!(translated(&uneven, 0.3, false, |x| (TAU * x).sin().exp()).linf()[1] < 1e-11);
}

#[test]
fn jumps_in_a_first_frame_do_not_ring() {
    // Plateaus of 2 and of 1 cell, and a curved piece, with jumps on the edges of cells.
    let data = |x: f64| match x.rem_euclid(1.0) {
        x if x < 0.5 => (3.0 * x).exp(),
        x if (0.6..0.62).contains(&x) || (0.63..0.64).contains(&x) => 2.0,
        _ => 0.0,
    };
    let score = translated(&centres(100), 0.303, false, data);
    assert!(score.linf()[1] < 1e-11, "{score}");
    // Values do not tell where in a cell a jump is. The jumps add up to 8 + 1 + exp(1.5).
    assert_close(score.reference_errors()[1], 0.005 * (9.0 + 1.5f64.exp()), 1e-9);
    assert!(score.warnings()[0].contains("give it with --initial"));

    let mean = |x: f64| if x.rem_euclid(1.0) < 0.5 { x.rem_euclid(1.0).powi(2) + 1e-4 / 12.0 } else { 1.0 };
    assert!(translated(&centres(100), 0.3, true, mean).linf()[1] < 1e-13);
    let law = |data| Problem::new(Flux::linear(1.0), data);
    let frames = [centres(100).into_iter().map(mean).collect(), vec![0.0; 100]].concat();
    let run = Run::field(&centres(100), &[0.0, 0.004], &frames).averages().within(0.2..0.21);
    // Against zero, the error is the mean of x² over the shifted cell.
    let shifted = Score::from_first_frames(0.0..1.0, true, law, [run]).unwrap();
    assert_close(shifted.linf()[1], 0.201 * 0.201 + 1e-4 / 12.0, 1e-13);
}

#[test]
fn a_first_frame_is_kept_within_the_states_of_the_flux() {
    // The wave through these values exceeds the jam density.
    let frame: Vec<f64> = centres(8).iter().map(|x| 0.5 + 0.52 * (TAU * x).sin()).collect();
    let law = |data| Problem::new(Flux::greenshields(1.0, 1.0), data);
    let run = Run::field(&centres(8), &[0.0, 0.1], &frame.repeat(2));
    let score = Score::from_first_frames(0.0..1.0, true, law, [run]).unwrap();
    assert!(score.linf()[0] < 1e-15 && score.reference_errors()[1] > 0.01);
}
