//! Splits a formula into numbers, names and symbols.

use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Each way to write a symbol, longest first, with the one that the parser knows.
const SYMBOLS: [(&str, &str); 23] = [
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "=="),
    ("!=", "!="),
    ("&&", "and"),
    ("||", "or"),
    ("+", "+"),
    ("-", "-"),
    ("−", "-"),
    ("*", "*"),
    ("·", "*"),
    ("×", "*"),
    ("/", "/"),
    ("^", "^"),
    ("<", "<"),
    (">", ">"),
    ("≤", "<="),
    ("≥", ">="),
    ("=", "=="),
    ("(", "("),
    (")", ")"),
    (",", ","),
];

/// An error that points at a byte of the formula.
pub(super) fn fault(text: &str, offset: usize, message: impl Into<String>) -> Error {
    const CONTEXT: usize = 50;
    let before = text[..offset].chars().count();
    let skipped = before.saturating_sub(CONTEXT);
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let shown = text.chars().skip(skipped).take(2 * CONTEXT).map(visible).collect();
    Error::Formula { message: message.into(), text: shown, column: before - skipped }
}

/// The tokens with the byte at which each starts, closed by [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<(Token<'_>, usize)>> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (token, len) = if first.is_ascii_digit() || first == '.' {
            let digits = &rest[..number_len(rest)];
            match digits.parse::<f64>() {
                Ok(value) if value.is_finite() => (Token::Number(value), digits.len()),
                Ok(_) => return Err(fault(text, offset, "this number is too large")),
                Err(_) => return Err(fault(text, offset, "this is not a number")),
            }
        } else if first.is_alphabetic() || first == '_' {
            let continues = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
            let name = &rest[..rest.find(|c| !continues(c)).unwrap_or(rest.len())];
            let keyword = ["and", "or", "not"].into_iter().find(|&keyword| keyword == name);
            (keyword.map_or(Token::Name(name), Token::Symbol), name.len())
        } else if let Some((written, symbol)) = SYMBOLS.iter().find(|(written, _)| rest.starts_with(written)) {
            (Token::Symbol(symbol), written.len())
        } else {
            return Err(fault(text, offset, format!("unexpected character {first:?}")));
        };
        tokens.push((token, offset));
        rest = rest[len..].trim_start();
    }
    tokens.push((Token::End, text.len()));
    Ok(tokens)
}

fn number_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let skip = |from: usize, wanted: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|b| wanted(b)).count();
    let mantissa = skip(0, |b| b.is_ascii_digit() || *b == b'.');
    let exponent = match bytes[mantissa..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => mantissa + 2,
        [b'e' | b'E', b'0'..=b'9', ..] => mantissa + 1,
        _ => return mantissa,
    };
    skip(exponent, u8::is_ascii_digit)
}
