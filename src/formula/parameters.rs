//! Named parameters, and their values written into a formula.
//!
//! A value is written as `⟦0.5⟧`, which the parser takes for the name of a constant, like `pi`. In parentheses it would
//! change the grammar around it: `sin ax` is `sin(a*x)`, but `sin (0.5)x` is not.

use super::tokens::{Token, tokenize};
use super::vocabulary::{self, VALUE_BRACKETS};
use crate::Result;
use crate::error::require;

/// The variables of a law on a line.
const VARIABLES: [&str; 3] = ["x", "t", "u"];

/// Checks that a name can stand for a number in any formula on a line.
pub(crate) fn check_parameter(name: &str) -> Result<()> {
    require!(!VARIABLES.contains(&name), "{name} is a variable of the law");
    require!(!vocabulary::is_known(name), "{name} is a constant or a function in formulas");
    let is_one_name = tokenize(name, &[]).is_ok_and(|tokens| tokens[0].0 == Token::Name(name));
    require!(is_one_name, "{name:?} is not a name: it needs letters and digits, such as a or nu1, and is no keyword");
    Ok(())
}

/// A text with values in place of their names, and the indices of those that it had.
pub(crate) fn with_values(text: &str, names: &[&str], values: &[f64]) -> Result<(String, Vec<usize>)> {
    let (mut bound, mut used, mut copied) = (String::new(), Vec::new(), 0);
    if !names.is_empty() {
        // The longest name that starts a product without spaces is its first factor.
        let mut known = [names, &VARIABLES].concat();
        known.sort_by_key(|name| std::cmp::Reverse(name.len()));
        for (token, bytes) in tokenize(text, &known)? {
            if let Some(index) = names.iter().position(|&name| token == Token::Name(name)) {
                let [open, close] = VALUE_BRACKETS;
                bound += &format!("{}{open}{:?}{close}", &text[copied..bytes.start], values[index]);
                copied = bytes.end;
                used.push(index);
            }
        }
    }
    Ok((bound + &text[copied..], used))
}

#[cfg(test)]
mod tests {
    use super::super::Program;
    use super::*;

    #[test]
    fn a_value_behaves_as_its_name_would() {
        let (names, values, x) = (["a", "b", "ab", "lambda"], [-0.5, 3e-7, 7.0, 2.0], 0.3f64);
        for (text, expected) in [
            ("a^2", 0.25),
            ("-a^2+2^a", -0.25 + 0.5f64.sqrt()),
            ("sin ax", (-0.5 * x).sin()),
            ("xa+2a(1-x)", -0.15 - 0.7),
            ("ab+ba+abx", 7.0 - 1.5e-7 + 2.1),
            ("lambda*abs(a)+tan(0)", 1.0),
            ("f(x) = a x", -0.15),
        ] {
            let bound = with_values(text, &names, &values).unwrap().0;
            let found = Program::parse(&bound, &["x"]).unwrap().plain_at(&[x]);
            assert!((found - expected).abs() < 1e-14, "{text} became {bound}, which is {found}");
        }
    }
}
