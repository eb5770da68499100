//! Commands with known answers, one to a line of the files in `tests/cases`.
//!
//! A case holds when the mean absolute error of its `column`, over its `scale`, is within its `limit`. One without
//! `values` must be refused. The messages must hold the text under `says`.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::command_line::Run;
use crate::references::mean_difference;

fn failure(case: &Value, folder: &Path) -> Option<String> {
    let arguments = case["args"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
    let run = Run::of(Command::new(env!("CARGO_BIN_EXE_shockhull")).args(arguments).current_dir(folder));
    let says = run.messages.to_lowercase().contains(case["says"].as_str().unwrap_or_default());
    let Some(values) = case["values"].as_array().filter(|_| run.succeeded && says) else {
        return (run.succeeded || !says || case["values"].is_array()).then_some(run.messages);
    };
    let expected: Vec<f64> = values.iter().map(|value| value.as_f64().unwrap()).collect();
    let found = run.column(case["column"].as_str().unwrap());
    if found.len() != expected.len() {
        return Some(format!("{} rows, not {}", found.len(), expected.len()));
    }
    let error =
        if found.is_empty() { 0.0 } else { mean_difference(&found, &expected) / case["scale"].as_f64().unwrap() };
    (error.is_nan() || error > case["limit"].as_f64().unwrap()).then(|| format!("the error is {error:e}"))
}

#[test]
fn every_case_holds() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let text =
        ["arrays", "traps", "reports", "files", "sources", "places", "contacts", "histories", "viscous", "planes"]
            .map(|group| std::fs::read_to_string(folder.join(group).with_extension("jsonl")).unwrap());
    let cases: Vec<Value> =
        text.iter().flat_map(|group| group.lines()).map(|line| serde_json::from_str(line).unwrap()).collect();
    let failures: Vec<String> =
        cases.iter().filter_map(|case| Some(format!("{}: {}", case["name"], failure(case, &folder)?))).collect();
    assert!(!cases.is_empty() && failures.is_empty(), "{}", failures.join("\n"));
}
