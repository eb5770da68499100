//! The names of functions and constants, as NumPy, MATLAB, Julia, Mathematica and paper spell them.

use std::f64::consts::{E, PI};

use super::operation::{FUNCTIONS, Unary};

/// The names of the arguments in a definition.
pub(super) const PARAMETERS: [&str; 3] = ["a", "b", "c"];

/// What encloses the value of a [parameter](super::parameters).
pub(super) const VALUE_BRACKETS: [char; 2] = ['⟦', '⟧'];

/// What a function does with some number of arguments.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Primitive(Unary),
    Choice,
    Least,
    Greatest,
    /// A formula in the [`PARAMETERS`], which so has its derivatives and bounds like any other.
    Defined(&'static str),
    /// Languages disagree, as this explains.
    Ambiguous(&'static str),
}

use Meaning::{Ambiguous, Defined};

/// Each name with its number of arguments. The prefix `np.` stands for any of Python's modules.
const DEFINITIONS: &[(&str, usize, Meaning)] = &[
    ("if", 3, Meaning::Choice),
    ("pow", 2, Defined("a^b")),
    ("square", 1, Defined("a^2")),
    ("rsqrt", 1, Defined("1/sqrt(a)")),
    ("exp2", 1, Defined("2^a")),
    ("hypot", 2, Defined("sqrt(a^2+b^2)")),
    ("hypot", 3, Defined("sqrt(a^2+b^2+c^2)")),
    ("sec", 1, Defined("1/cos(a)")),
    ("csc", 1, Defined("1/sin(a)")),
    ("cot", 1, Defined("cos(a)/sin(a)")),
    // The exponential overflows a little beyond 700, and the slope would then be ∞/∞.
    ("sech", 1, Defined("1/cosh(clip(a,-700,700))")),
    ("csch", 1, Defined("1/sinh(clip(a,-700,700))")),
    ("sigmoid", 1, Defined("1/(1+exp(-max(a,-700)))")),
    ("coth", 1, Defined("1/tanh(a)")),
    (
        "atan2",
        2,
        Defined("if(abs(a)>abs(b), sign(a)*pi/2-atan(b/a), if(b==0, 0, atan(a/b)+if(b>0, 0, if(a<0,-pi,pi))))"),
    ),
    ("clip", 3, Defined("min(max(a,b),c)")),
    ("relu", 1, Defined("max(a,0)")),
    ("heaviside", 1, Defined("(1+sign(a))/2")),
    ("heaviside", 2, Defined("if(a==0,b,a>0)")),
    ("unitstep", 1, Defined("a>=0")),
    ("mod", 2, Defined("a-b*floor(a/b)")),
    ("rem", 2, Defined("a-b*trunc(a/b)")),
    ("trunc", 1, Defined("if(a<0,ceil(a),floor(a))")),
    ("round", 1, Defined("if(a<0,ceil(a-0.5),floor(a+0.5))")),
    ("np.round", 1, Defined("floor(a+0.5)-(mod(a,2)==0.5)")),
    ("np.sinc", 1, Defined("if(a==0,1,sin(pi*a)/(pi*a))")),
    ("logical_and", 2, Defined("a and b")),
    ("logical_or", 2, Defined("a or b")),
    ("logical_not", 1, Defined("not a")),
    ("float", 1, Defined("a")),
    ("ones_like", 1, Defined("1")),
    ("zeros_like", 1, Defined("0")),
    ("sinc", 1, Ambiguous("write sin(x)/x as on paper, or np.sinc(x) for the sin(pi*x)/(pi*x) of NumPy and MATLAB")),
    ("log", 2, Ambiguous("Python has the base last and Julia has it first; write log(x)/log(base)")),
    ("atan", 2, Ambiguous("Julia has y first and Mathematica has x first; write atan2(y,x)")),
];

const SYNONYMS: &[(&str, &[&str])] = &[
    ("if", &["where", "ifelse"]),
    ("min", &["minimum", "fmin"]),
    ("max", &["maximum", "fmax"]),
    ("abs", &["fabs", "absolute"]),
    ("sign", &["sgn"]),
    ("ceil", &["ceiling"]),
    ("trunc", &["fix"]),
    ("pow", &["power"]),
    ("clip", &["clamp"]),
    ("rem", &["fmod"]),
    ("sigmoid", &["expit"]),
    ("heaviside", &["heavisidetheta"]),
    ("float", &["double", "boole"]),
    ("asin", &["arcsin"]),
    ("acos", &["arccos"]),
    ("atan", &["arctan"]),
    ("atan2", &["arctan2"]),
    ("asinh", &["arcsinh", "arsinh"]),
    ("acosh", &["arccosh", "arcosh"]),
    ("atanh", &["arctanh", "artanh"]),
];

pub(super) fn constant(name: &str) -> Option<f64> {
    match name {
        "pi" | "π" | "Pi" | "PI" => Some(PI),
        "e" | "E" | "ℯ" => Some(E),
        _ => name.strip_prefix(VALUE_BRACKETS[0])?.strip_suffix(VALUE_BRACKETS[1])?.parse().ok(),
    }
}

fn entries() -> impl Iterator<Item = (&'static str, usize, Meaning)> {
    let primitives = FUNCTIONS.iter().map(|&(name, operation)| (name, 1, Meaning::Primitive(operation)));
    let extremes = [("min", 2, Meaning::Least), ("max", 2, Meaning::Greatest)];
    extremes.into_iter().chain(primitives).chain(DEFINITIONS.iter().copied())
}

/// The numbers of arguments that a function takes, each with its meaning. Capitals do not matter.
pub(super) fn meanings(name: &str, is_from_python: bool) -> Vec<(usize, Meaning)> {
    let name = name.to_lowercase();
    let name = SYNONYMS.iter().find(|(_, others)| others.contains(&name.as_str())).map_or(&*name, |entry| entry.0);
    let named = |name: &str| -> Vec<_> {
        entries().filter(|entry| entry.0 == name).map(|(_, count, meaning)| (count, meaning)).collect()
    };
    let pythons = if is_from_python { named(&format!("np.{name}")) } else { Vec::new() };
    if pythons.is_empty() { named(name) } else { pythons }
}

pub(super) fn is_function(name: &str) -> bool {
    !meanings(name, false).is_empty()
}

pub(super) fn is_known(name: &str) -> bool {
    constant(name).is_some() || is_function(name)
}

/// The functions, for a message.
pub(super) fn function_names() -> String {
    let mut names: Vec<_> = entries().filter(|entry| !matches!(entry.2, Ambiguous(_))).map(|entry| entry.0).collect();
    names.dedup();
    names.join(", ")
}
