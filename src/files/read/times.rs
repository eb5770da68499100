//! The times of a file, and the rows that belong to one.

use super::Sheet;
use super::number::number;
use crate::Result;

/// Times that agree to the six digits of C's `%g` are the same.
fn is_same_time(stated: f64, time: f64) -> bool {
    (stated - time).abs() <= 5e-6 * time
}

/// The index of the time that is meant, or else the nearest time.
pub(crate) fn matching_time(times: &[f64], time: f64) -> Result<usize, f64> {
    let distance = |index: &usize| (times[*index] - time).abs();
    let nearest = (0..times.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).ok_or(f64::NAN)?;
    if is_same_time(times[nearest], time) { Ok(nearest) } else { Err(times[nearest]) }
}

/// Whether numbers were rounded to 32 bits. Those such as 1/4, which leave the last bits unused, were not.
pub(crate) fn is_single_precision(values: &[f64]) -> bool {
    values.iter().all(|&value| f64::from(value as f32) == value)
        && values.iter().any(|&value| (value as f32).to_bits() & 0xff != 0)
}

fn with_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// So many times from the first to the last, with 0.3 in place of 0.30000000000000004.
pub(super) fn evenly(first: f64, last: f64, count: usize) -> Vec<f64> {
    let time = |index: usize| first + (last - first) * index as f64 / (count - 1).max(1) as f64;
    (0..count).map(|index| with_digits(time(index), f64::DIGITS as usize)).collect()
}

/// The times that those in single precision stand for: even steps if they round such, and else the shortest decimals.
pub(crate) fn unrounded(times: &[f64]) -> Vec<f64> {
    if !is_single_precision(times) {
        return times.to_vec();
    }
    // The step was rounded, and so was its product with the index.
    let is_near = |ideal: f64, time: f64| (ideal - time).abs() <= f64::from(f32::EPSILON) * time.abs();
    let shortest = |time: f64| {
        (1..=f32::DIGITS as usize + 1)
            .map(|digits| with_digits(time, digits))
            .find(|&short| is_near(short, time))
            .unwrap_or(time)
    };
    let even = evenly(shortest(times[0]), shortest(times[times.len() - 1]), times.len());
    let is_even = even.iter().zip(times).all(|(&ideal, &time)| is_near(ideal, time));
    if is_even { even } else { times.iter().map(|&time| shortest(time)).collect() }
}

impl Sheet {
    /// The column of times, if there is one.
    pub fn clock(&self) -> Option<usize> {
        self.headed(&["t", "time"]).first().copied()
    }

    /// The time in a heading such as `u (1) @ t=0.5`, `u(t=0.5)` or `t=0.5`, or `0.5` beside a column `x`.
    pub(super) fn time_of(&self, column: usize) -> Option<f64> {
        let heading = self.fields[column].name.to_lowercase();
        let stated = heading.match_indices('=').find_map(|(at, _)| {
            let name =
                heading[..at].trim_end().rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_').next()?;
            let value = heading[at + 1..].split([' ', ')', ']', ';']).find(|word| !word.is_empty())?;
            ["t", "time"].contains(&name).then(|| number(value.trim_end_matches([',', 's'])))?
        });
        stated.or_else(|| number(&heading).filter(|_| self.fields[0].name.eq_ignore_ascii_case("x")))
    }

    /// The times of all rows, each once and in order, as the column `clock`, the format or the heading of the `values`
    /// states them.
    pub fn times(&self, clock: Option<usize>, values: usize) -> Result<Vec<f64>> {
        let Some(clock) = clock else {
            let stated = self.time.or_else(|| self.time_of(values));
            return stated.map(|time| vec![time]).ok_or_else(|| self.error("it states no time: give one with --time"));
        };
        let mut times = self.numbers(clock, &(0..self.rows()).collect::<Vec<_>>())?;
        times.sort_by(f64::total_cmp);
        times.dedup();
        Ok(unrounded(&times))
    }

    /// Says so if the heading of a column states another time than that at which it is used.
    pub fn note_other_time(&self, column: usize, time: f64) {
        if self.time_of(column).is_some_and(|stated| !is_same_time(stated, time)) {
            self.note(format!("{} is scored at t = {time}, though its heading has another time", self.label(column)));
        }
    }

    /// The rows at a time. It is an error if the file states only other times.
    pub fn rows_at(&self, clock: Option<usize>, time: f64) -> Result<Vec<usize>> {
        if let Some(stated) = self.time.filter(|&stated| !is_same_time(stated, time)) {
            return Err(self.error(format!("the file beside it gives its time as {stated}, not {time}")));
        }
        let mut rows: Vec<usize> = (0..self.rows()).collect();
        let Some(clock) = clock else { return Ok(rows) };
        let times = self.numbers(clock, &rows)?;
        let absent = |nearest| self.error(format!("it has no rows at t = {time}: the nearest time is {nearest}"));
        let nearest = times[matching_time(&times, time).map_err(absent)?];
        rows.retain(|&row| times[row] == nearest);
        Ok(rows)
    }
}
