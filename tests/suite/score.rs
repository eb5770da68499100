//! Scores, against errors that are known in closed form and against Godunov's scheme.

use shockhull::prelude::*;

use crate::references::*;

/// `u = x/2` on the domain.
fn ramp() -> Solution {
    problem("burgers", "x", 0.0..1.0).solve(1.0).unwrap()
}

fn sine(time: f64) -> Solution {
    Problem::new(Flux::burgers(), Initial::sine(0.5, 1.0)).unwrap().solve(time).unwrap()
}

fn score(exact: &Solution, run: Run) -> Score {
    Score::new(exact, [run]).unwrap()
}

fn score_text(exact: &Solution, text: &str, change: impl Fn(&Run) -> Run) -> shockhull::Result<Score> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    Score::new(exact, [change(&Run::file(file.path()))])
}

fn warns(score: &Score, words: &str) -> bool {
    score.warnings().iter().any(|warning| warning.contains(words))
}

#[test]
fn norms_are_integrals_over_uneven_cells() {
    let values = [0.0625 + 0.4, 0.1875 - 0.2, 0.375 - 0.2];
    for run in [Run::between(&[0.0, 0.25, 0.5, 1.0], &values), Run::at(&[0.125, 0.375, 0.75], &values).averages()] {
        let score = score(&ramp(), run);
        assert_close(score.l1()[0], 0.25, 1e-14);
        assert_close(score.l2()[0], 0.07_f64.sqrt(), 1e-14);
        assert_close(score.linf()[0], 0.4, 1e-14);
        assert_close(score.mass_errors()[0], -0.05, 1e-14);
        assert!(score.warnings().is_empty() && score.orders()[0].is_nan());
    }
    assert!(warns(&score(&ramp(), Run::at(&[0.1, 0.3, 0.8], &[1.0; 3]).averages()), "guessed"));
}

#[test]
fn nodes_have_trapezoid_weights() {
    for (x, cells) in [(&[0.0, 0.5, 1.0][..], 2), (&[0.0, 0.1, 0.5, 1.0], 3)] {
        let score = score(&ramp(), Run::at(x, &x.iter().map(|x| 1.5 * x).collect::<Vec<_>>()));
        assert_close(score.l1()[0], 0.5, 1e-14);
        assert_close(score.mass_errors()[0], 0.5, 1e-14);
        assert_eq!(score.table().integers("cells").unwrap(), [cells]);
        assert!(score.warnings().is_empty());
    }
    let (exact, nodes) = (sine(0.05), grid(0.0..1.0, 64).edges());
    for x in [&nodes[..], &nodes[1..], &nodes[..64]] {
        let score = score(&exact, Run::at(x, &exact.at_points(x).iter().map(|u| u + 0.01).collect::<Vec<_>>()));
        assert_close(score.l1()[0], 0.01, 1e-13);
        assert_close(score.mass_errors()[0], 0.01, 1e-11);
        assert!(score.warnings().is_empty() && score.table().integers("cells").unwrap() == [64]);
    }
}

#[test]
fn elements_may_share_their_end_nodes() {
    // An error of 0.1 on the first element and of −0.2 on the second, whose first node is off by rounding.
    for node in [0.25, 0.25f64.next_down(), 0.25f64.next_up()] {
        let text = format!("x,u\n0,0.1\n0.25,0.225\n{node},-0.075\n0.5,0.05\n1,0.3\n");
        let score = score_text(&ramp(), &text, Run::clone).unwrap();
        assert_close(score.l1()[0], 0.175, 1e-14);
        assert_close(score.mass_errors()[0], -0.125, 1e-14);
        assert!(score.warnings().is_empty() && score.table().integers("cells").unwrap() == [3]);
        assert_close(score_text(&ramp(), &text, |run| run.within(0.25..1.0)).unwrap().l1()[0], 0.15, 1e-14);
        assert_refused(score_text(&ramp(), &text, Run::averages), "cannot hold cell averages");
    }
    let standing = Problem::new(Flux::burgers(), Initial::riemann(1.0, -1.0)).unwrap().solve(1.0).unwrap();
    assert_eq!(score(&standing, Run::at(&[-1.0, 0.0, 0.0, 1.0], &[1.0, 1.0, -1.0, -1.0])).linf(), [0.0]);
    assert_refused(Score::new(&ramp(), [Run::at(&[0.0, 0.5, 0.5, 0.5, 1.0], &[0.0; 5])]), "0.5 is repeated");
}

#[test]
fn godunov_is_conservative_and_of_first_order() {
    let scheme = Godunov::new(|u: f64| u * u / 2.0, -0.5, 1.5);
    let runs = [200, 400, 1200].map(|cells| {
        let grid = grid(0.0..1.0, cells);
        let end = scheme.advance(sine(0.0).averages(&grid), 1.0 / cells as f64, 0.1, |_, u| (u[cells - 1], u[0]));
        Run::on_grid(&grid, &end).averages()
    });
    let score = Score::new(&sine(0.1), &runs).unwrap();
    score.orders()[1..].iter().for_each(|&order| assert_close(order, 1.0, 0.05));
    score.mass_errors().iter().for_each(|&error| assert_close(error, 0.0, 1e-13));
    assert!(score.warnings().is_empty() && score.plot().to_svg().unwrap().contains("order 1"));
}

#[test]
fn doubtful_scores_come_with_a_warning() {
    let (exact, cells) = (sine(0.1), grid(0.0..1.0, 50));
    assert!(warns(&score(&exact, Run::on_grid(&cells, &exact.averages(&cells))), "better as cell averages"));
    assert!(warns(&score(&exact, Run::on_grid(&cells, &exact.values(&cells)).averages()), "better as point values"));

    let cubic = Problem::new(Flux::formula("cubic").unwrap(), Initial::sine(0.0, 1.0)).unwrap();
    let (rough, fine) =
        (cubic.with_tolerance(1e-2).solve(1.0).unwrap(), cubic.with_tolerance(1e-5).solve(1.0).unwrap());
    assert!(warns(&score(&rough, Run::on_grid(&cells, &fine.averages(&cells)).averages()), "lower the tolerance"));

    let ghosts = score(&ramp(), Run::at(&[-0.25, 0.25, 0.75, 1.25], &[9.0, 0.125, 0.475, 9.0]));
    assert_close(ghosts.l1()[0], 0.05, 1e-14);
    assert!(warns(&ghosts, "2 of its 4 values"));
    let part = Run::at(&[0.125, 0.375], &[1.0, 1.0]);
    assert!(warns(&score(&ramp(), part.clone()), "covers 0:0.5"));
    assert!(score(&ramp(), part.within(0.0..0.5)).warnings().is_empty());
    assert_refused(Score::new(&ramp(), [Run::on_grid(&cells, &[1.0])]), "run 1: it has 1 values for 50");
}

#[test]
fn files_of_every_shape_score_the_same() {
    for text in [
        "x,u\n0.25,0.225\n0.75,0.475\n",
        "U X\n0.475 0.75\n0.225 0.25\n",
        "0.225\n0.475\n",
        ",u\n0,0.225\n1,0.475\n",
        ",place,rho\n0,0.25,0.225\n1,0.75,0.475\n",
        "left,right,rho\n0,0.5,0.225\n0.5,1,0.475\n",
        "t,x,u\n0,0.25,9\n0,0.75,9\n1,0.25,0.225\n1,0.75,0.475\n",
    ] {
        assert_close(score_text(&ramp(), text, Run::averages).unwrap().l1()[0], 0.1, 1e-14);
    }
    for (text, words) in [
        ("t,x,u\n2,0.25,1\n2,0.75,1\n", "no rows at t = 1"),
        ("x,u\n0.1,1\n0.3,1\n0.2,1\n0.4,1\n", "line 4: the rows are not in order"),
        ("x,u\n0.1,1\n0.1,1\n", "line 3: 0.1 is repeated"),
        ("x,u\n0.1,\n0.3,1\n", "line 2: column \"u\" has an empty cell"),
        ("NaN,NaN\n0.1,1\n0.3,1\n", "line 1: \"NaN\""),
        ("x,a,b\n0.1,1,2\n0.3,1,2\n", "--columns"),
        ("u against x\n0.1 0.2\n0.3 0.4\n", "--columns"),
        ("1\n2\n\n3\n", "line 3: a single column is interrupted"),
        ("x,u\n5,1\n6,1\n", "outside the domain"),
    ] {
        assert_refused(score_text(&ramp(), text, Run::clone), words);
    }
}

#[test]
fn rounded_centres_do_not_hide_a_small_error() {
    let (exact, cells) = (sine(0.1), grid(0.0..1.0, 300));
    let rows = cells.centres().into_iter().zip(exact.averages(&cells));
    let text: String = rows.map(|(x, u)| format!("{x:.4} {}\n", u + 1e-9)).collect();
    assert_close(score_text(&exact, &text, Run::averages).unwrap().l1()[0], 1e-9, 1e-13);
}

#[cfg(feature = "cli")]
#[test]
fn the_command_scores_frames_and_our_own_output() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &str| {
        crate::command_line::run_in(folder.path(), &format!("{arguments} --flux burgers --initial x>0 --domain -1:1"))
    };
    assert!(run("solve --time 0.5,1 --cells 10 -o own.npy").succeeded);
    let own = run("score own.npy --time 1");
    assert!(own.out.starts_with("file,cells,l1,l2,linf,mass_error,order\nown.npy,10,0.0,0.0,0.0,"), "{}", own.out);
    assert_eq!(run("score own.npy").column("t"), [0.5, 1.0]);
    assert!(run("score own.npy --time 1,0.5 -o errors.svg").succeeded);
    run("score own.npy --time 1,2").assert_failed("the nearest time is 1");
    run("score own.npy --time 1,2 --flux-y u").assert_failed("one time");

    std::fs::write(folder.path().join("fort.q0001"), crate::reading::FRAME).unwrap();
    std::fs::write(folder.path().join("fort.t0001"), "0.10000000E+01 time\n1 meqn\n").unwrap();
    assert_close(run("score fort.q0001 --averages --time 1").column("l1")[0], 0.0, 1e-15);
    run("score fort.q0001 --time 2").assert_failed("its time as 1, not 2");
    assert!(run("score fort.q0001 own.npy --time 1 -o both.svg").succeeded);
}
