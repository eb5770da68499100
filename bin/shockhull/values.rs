//! The values of options: numbers that may be formulas, lists and intervals.

use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use shockhull::dataset::Statement;
use shockhull::{DataFile, Error, Result, number};

/// Parses the command line so that any value may start with a minus sign.
pub fn parse_arguments<Arguments: clap::Parser>(words: Vec<OsString>) -> (Arguments, ArgMatches) {
    let signed = |option: clap::Arg| {
        let takes_value = !option.is_positional() && option.get_action().takes_values();
        option.allow_hyphen_values(takes_value)
    };
    let matches = Arguments::command().mut_subcommands(|command| command.mut_args(signed)).get_matches_from(words);
    (Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()), matches)
}

/// Names the option that an error is about.
pub fn about<T>(option: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| Error::Invalid(format!("{option}: {error}")))
}

/// Splits a list at the commas that are outside parentheses.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    text.split(move |character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ',' && depth == 0
    })
}

pub fn numbers(option: &str, text: &str) -> Result<Vec<f64>> {
    about(option, items(text).map(number).collect())
}

/// A whole number of at least 1, which may be written as `1e6` or `2^10`.
pub fn count(option: &str, text: &str) -> Result<usize> {
    match about(option, number(text))? {
        value if value >= 1.0 && value.fract() == 0.0 => Ok(value as usize),
        value => Err(Error::Invalid(format!("{option} must be a whole number of at least 1, not {value}"))),
    }
}

/// `A:B[,C:D…]`.
pub fn intervals(option: &str, text: &str) -> Result<Vec<Range<f64>>> {
    let interval = |item: &str| match item.split_once(':') {
        Some((start, end)) if !end.contains(':') => match (number(start)?, number(end)?) {
            (start, end) if start < end => Ok(start..end),
            _ => Err(Error::Invalid(format!("{item} is empty: its start must be below its end"))),
        },
        _ => Err(Error::Invalid(format!("expected START:END, such as -1:1, not {text}"))),
    };
    about(option, items(text).map(interval).collect())
}

pub fn interval(option: &str, text: &str) -> Result<Range<f64>> {
    match &intervals(option, text)?[..] {
        [only] => Ok(only.clone()),
        _ => Err(Error::Invalid(format!("{option}: expected one interval here, not {text}"))),
    }
}

/// A file whose notes and warnings are printed clear of the progress bar.
pub fn data_file(path: &Path) -> DataFile {
    DataFile::new(path).on_remark(|remark| super::progress::tell(remark))
}

/// Reads the table of an option such as `--initial`, whose columns `--initial-columns` may choose.
pub fn read_table<T>(
    option: &str,
    path: &Path,
    columns: &Option<String>,
    read: impl Fn(DataFile) -> Result<T>,
) -> Result<T> {
    let file = data_file(path);
    let file = columns.as_ref().map_or(file.clone(), |columns| file.columns(columns.split(',').map(str::trim)));
    read(file).map_err(|error| Error::Invalid(error.to_string().replace("--columns", &format!("{option}-columns"))))
}

/// A law with those of some options that are given.
pub fn with_texts(law: Statement, options: &[(&str, &Option<String>)]) -> Result<Statement> {
    let mut given = options.iter().filter_map(|(option, text)| Some((option, text.as_ref()?)));
    given.try_fold(law, |law, (option, text)| law.with(option, text))
}

/// A law with the table of an option, if it is given.
pub fn with_table(law: Statement, option: &str, path: &Option<PathBuf>, columns: &Option<String>) -> Result<Statement> {
    let Some(path) = path else { return Ok(law) };
    read_table(&format!("--{option}"), path, columns, |file| law.with_file(option, file))
}
