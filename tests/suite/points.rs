//! Values that each have their own place and time. `tests/files/points/write.py` says what the files hold.

use std::path::{Path, PathBuf};

use shockhull::Result;
use shockhull::prelude::*;

use crate::reading::remarks_of;
use crate::references::*;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files/points").join(name)
}

fn file(name: &str) -> DataFile {
    DataFile::new(path(name)).on_remark(|_| ())
}

fn score(file: DataFile) -> Result<Score> {
    Score::over_time(&Problem::new(Flux::burgers(), Initial::formula("x", 0.0..1.0)?)?, [Run::file(file)])
}

#[test]
fn points_that_form_a_grid_are_a_field_in_any_order_and_shape() {
    let found = ["mesh.npz", "mesh-ij.npz", "descending.mat", "flat.npz", "pairs.npz"].map(file);
    let told = [
        file("mesh.npz").columns(["X", "T", "u"]),
        file("pairs.npz").columns(["X_star", "u_pred"]),
        file("time-first.mat").axes(["t", "x"]),
        file("both.npz").columns(["u_pred"]),
    ];
    let times = [0.0, 0.25, 0.5, 0.75, 1.0];
    for file in found.into_iter().chain(told) {
        let score = score(file).unwrap();
        assert_eq!(score.table().column("t").unwrap(), times);
        assert!(mean_difference(&score.linf(), &times.map(|t| t / 8.0)) < 1e-14, "{score}");
        assert!(mean_difference(&score.l1(), &times.map(|t| t / 40.0)) < 1e-14, "{score}");
    }
}

#[test]
fn other_points_are_refused() {
    assert_refused(score(file("gap.npz")), "form no grid");
    assert_refused(score(file("gap.npz")), "solve --at-table");
    assert_refused(score(file("twice.npz")), "x = 0.1, t = 0 comes twice");
    assert_refused(score(file("other-shape.npz")), r#"matrices with the shape of "u" (25)"#);
    assert_refused(score(file("mesh.npz").axes(["x", "t"])), "leave out --axes");
    assert_refused(score(file("flat.npz").frame_times(0.0..1.0)), "its own times");
}

#[test]
fn no_choice_is_silent() {
    let remarks = |name, columns: &[&str]| {
        let chosen = |file: DataFile| if columns.is_empty() { file } else { file.columns(columns) };
        remarks_of(std::fs::read(path(name)).unwrap(), |file| score(chosen(file))).join("\n")
    };
    let rivals = remarks("both.npz", &[]);
    assert!(rivals.contains(r#""u" is scored, and not "u_pred""#) && rivals.contains("--columns u_pred"), "{rivals}");
    assert!(remarks("pairs.npz", &[]).contains("are taken as x,t"));
    assert_eq!(remarks("both.npz", &["u"]) + &remarks("mesh.npz", &[]), "");
}
