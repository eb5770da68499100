//! Messages and progress, on standard error. Progress only shows on a terminal, once a job has taken a second.

use std::io::{IsTerminal, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use shockhull::Result;

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

fn show_as(template: &str) {
    BAR.set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner()));
}

pub fn start() {
    show_as("{spinner} working, {elapsed}");
    if std::io::stderr().is_terminal() {
        std::thread::spawn(|| {
            std::thread::sleep(Duration::from_secs(1));
            if !BAR.is_finished() {
                BAR.set_draw_target(ProgressDrawTarget::stderr());
                BAR.enable_steady_tick(Duration::from_millis(100));
            }
        });
    }
}

/// Says how many times there are to solve for.
pub fn expect(times: usize) {
    expect_of(times, "times");
}

/// Says how many things there are to do, and what they are called.
pub fn expect_of(count: usize, things: &str) {
    if count > 1 {
        BAR.set_length(count as u64);
        show_as(&format!("{{spinner}} {{bar:30}} {{pos}} of {{len}} {things}, {{elapsed}}"));
    }
}

pub fn advance(times: usize) {
    BAR.inc(times as u64);
}

pub fn finish() {
    BAR.finish_and_clear();
}

/// Writes a line. Unlike `eprintln!`, it does not panic if standard error is closed.
pub fn tell(message: impl std::fmt::Display) {
    BAR.suspend(|| drop(writeln!(std::io::stderr(), "{message}")));
}

/// A view of the solution at each time, one after another, with a line about each.
pub fn each_time<Solution: std::fmt::Display, View>(
    times: &[f64],
    solve: impl Fn(f64) -> Result<Solution>,
    view: impl Fn(&Solution) -> Result<View>,
) -> Result<Vec<View>> {
    expect(times.len());
    let viewed = |&time| {
        let solution = solve(time)?;
        tell(&solution);
        advance(1);
        view(&solution)
    };
    times.iter().map(viewed).collect()
}

/// Tells each of some notes once.
pub fn tell_notes(notes: impl IntoIterator<Item = String>) {
    notes
        .into_iter()
        .collect::<std::collections::BTreeSet<_>>()
        .iter()
        .for_each(|note| tell(format_args!("note: {note}")));
}
