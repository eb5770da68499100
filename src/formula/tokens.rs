//! Splits a formula into numbers, names and symbols.

use std::ops::Range;

use super::vocabulary;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    /// A whole exponent in raised digits, as in `x²`.
    Superscript(f64),
    /// Without the module that it may have been written with.
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// The symbols that the parser knows. One that starts another comes after it.
const SYMBOLS: [&str; 33] = [
    ".^", "<=", ">=", "==", "!=", ":=", "->", "//", "+", "-", "*", "/", "%", "^", "<", ">", "=", "&", "|", "!", "?",
    ":", "(", ")", "[", "]", "{", "}", ",", ";", "@", "√", "∛",
];

/// Other ways to write them.
const SPELLINGS: [(&str, &str); 15] = [
    ("**", "^"),
    ("&&", "and"),
    ("~=", "!="),
    ("~", "!"),
    ("−", "-"),
    ("–", "-"),
    ("·", "*"),
    ("⋅", "*"),
    ("∗", "*"),
    ("×", "*"),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("↦", "->"),
    ("∣", "|"),
];

const KEYWORDS: [&str; 5] = ["and", "or", "not", "if", "else"];
const MODULES: [&str; 8] = ["np.", "numpy.", "math.", "jnp.", "jax.", "torch.", "scipy.", "special."];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// An error that points at a byte of the formula.
pub(super) fn fault(text: &str, offset: usize, message: impl Into<String>) -> Error {
    const CONTEXT: usize = 50;
    let before = text[..offset].chars().count();
    let skipped = before.saturating_sub(CONTEXT);
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let shown = text.chars().skip(skipped).take(2 * CONTEXT).map(visible).collect();
    Error::Formula { message: message.into(), text: shown, column: before - skipped }
}

/// The tokens with the bytes of each, closed by [`Token::End`].
pub(super) fn tokenize<'a>(text: &'a str, variables: &[&str]) -> Result<Vec<(Token<'a>, Range<usize>)>> {
    // Beside single bars, two together may belong to absolute values, as in `||x|-1|`. Then the parser decides.
    let bars_are_paired = !text.replace("||", "").contains('|');
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let found = if bars_are_paired && rest.starts_with("||") {
            Ok((Token::Symbol("or"), 2))
        } else if let Some(symbol) = symbol(rest) {
            Ok(symbol)
        } else if first.is_ascii_digit() || first == '.' {
            number(rest).map_err(String::from)
        } else if first.is_alphabetic() || first == '_' {
            Ok(name(rest, variables))
        } else {
            superscript(rest).or_else(|| value(rest)).ok_or_else(|| format!("unexpected character {first:?}"))
        };
        let (token, len) = found.map_err(|message| fault(text, offset, message))?;
        tokens.push((token, offset..offset + len));
        rest = rest[len..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

/// Every operation is elementwise, so the dot of `.*` and `sin.(x)` says nothing.
fn symbol(text: &str) -> Option<(Token<'static>, usize)> {
    let plain = |text: &str| {
        let mut spellings = SPELLINGS.into_iter().chain(SYMBOLS.map(|symbol| (symbol, symbol)));
        spellings.find(|(written, _)| text.starts_with(written)).map(|(written, symbol)| (symbol, written.len()))
    };
    let dotted = || plain(text.strip_prefix('.')?).map(|(symbol, len)| (symbol, len + 1));
    let (symbol, len) = plain(text).or_else(|| dotted().filter(|(symbol, _)| !")]},;".contains(symbol)))?;
    Some((Token::Symbol(symbol), len))
}

fn number(text: &str) -> Result<(Token<'static>, usize), &'static str> {
    let bytes = text.as_bytes();
    let skip = |from: usize, wanted: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|b| wanted(b)).count();
    let digits = skip(0, u8::is_ascii_digit);
    // The second dot of `0.5.*x` belongs to the operator.
    let mantissa = if bytes.get(digits) == Some(&b'.') { skip(digits + 1, u8::is_ascii_digit) } else { digits };
    let len = match bytes[mantissa..] {
        [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => skip(mantissa + 2, u8::is_ascii_digit),
        [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..] => skip(mantissa + 1, u8::is_ascii_digit),
        [b'.', b'0'..=b'9' | b'.', ..] => return Err("this is not a number"),
        _ => mantissa,
    };
    match text[..len].replace(['d', 'D'], "e").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((Token::Number(value), len)),
        Ok(_) => Err("this number is too large"),
        Err(_) => Err("this is not a number"),
    }
}

fn name<'a>(text: &'a str, variables: &[&str]) -> (Token<'a>, usize) {
    let mut bare = text;
    while let Some(after) = MODULES.iter().find_map(|module| bare.strip_prefix(module))
        && after.starts_with(char::is_alphabetic)
    {
        bare = after;
    }
    let module = text.len() - bare.len();
    let continues = |c: char| c != 'π' && (c.is_alphabetic() || matches!(c, '0'..='9' | '₀'..='₉' | '_'));
    let len = if bare.starts_with('π') { 'π'.len_utf8() } else { bare.find(|c| !continues(c)).unwrap_or(bare.len()) };
    let word = &bare[..len];
    let word = if module == 0 { first_factor(word, variables).unwrap_or(word) } else { word };
    let keyword = KEYWORDS.into_iter().find(|&keyword| keyword == word);
    (keyword.map_or(Token::Name(word), Token::Symbol), module + word.len())
}

/// The variable that starts a product without spaces, such as `xy` or `xsin`. A doubled one, `xx`, is more likely a name.
fn first_factor<'a>(word: &'a str, variables: &[&str]) -> Option<&'a str> {
    let first = variables.iter().find(|&&variable| word.starts_with(variable))?;
    let rest = &word[first.len()..];
    let others: Vec<&str> = variables.iter().copied().filter(|variable| variable != first).collect();
    let is_product = others.contains(&rest) || vocabulary::is_known(rest) || first_factor(rest, &others).is_some();
    (is_product && !vocabulary::is_known(word) && !variables.contains(&word)).then(|| &word[..first.len()])
}

fn value(text: &str) -> Option<(Token<'_>, usize)> {
    let word = text.split_inclusive(vocabulary::VALUE_BRACKETS[1]).next()?;
    vocabulary::constant(word).map(|_| (Token::Name(word), word.len()))
}

fn superscript(text: &str) -> Option<(Token<'static>, usize)> {
    let (sign, digits) = text.strip_prefix('⁻').map_or((1.0, text), |digits| (-1.0, digits));
    let rest = digits.trim_start_matches(|c| SUPERSCRIPTS.contains(c));
    let values = digits.chars().map_while(|c| SUPERSCRIPTS.chars().position(|digit| digit == c));
    let value = values.map(|digit| digit as f64).reduce(|value, digit| 10.0 * value + digit)?;
    Some((Token::Superscript(sign * value), text.len() - rest.len()))
}
