//! The language of formulas.

use shockhull::{Flux, number};

use crate::references::*;

#[test]
fn formulas_read_as_mathematics_does() {
    for (text, value) in [
        ("-3^2", -9.0),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("1/2", 0.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("1.5e-3*1E+3 + .5", 2.0),
        ("1 < 3 < 2", 0.0),
        ("1 < 2 or 1 > 2 and 0", 1.0),
        ("not 1 != 1", 1.0),
        ("if(-1 > 0 and log(-1) < 0, 1, 2)", 2.0),
        ("min(3, 1, 2) + max(-1, floor(-0.5)) + sign(0) + abs(−2)", 2.0),
        ("cos(pi) + log(e) + erf(0)", 0.0),
    ] {
        assert_eq!(number(text).unwrap(), value, "{text}");
    }
}

#[test]
fn an_undefined_part_is_never_hidden() {
    for text in ["max(0, sqrt(-1))", "if(log(-1) < 0, 1, 2)", "0*log(0)", "1/0"] {
        assert_refused(number(text), "not a finite number");
    }
}

#[test]
fn a_fault_is_pointed_at() {
    for (text, message) in [
        ("2u", "expected an operator here; write * to multiply\n  2u\n   ^"),
        ("u*(1-u", "this parenthesis is never closed\n  u*(1-u\n    ^"),
        ("π*x", "unknown name x; this is a formula in u\n  π*x\n    ^"),
        ("u^", "the formula ends where a value should follow\n  u^\n    ^"),
        ("1+sin(u,2)", "sin takes one argument\n  1+sin(u,2)\n    ^"),
        ("u²", "unexpected character '²'\n  u²\n   ^"),
    ] {
        assert_eq!(Flux::formula(text).err().unwrap().to_string(), message);
    }
    assert_refused(Flux::formula("burger"), "or one of burgers,");
}

#[test]
fn huge_formulas_are_refused_rather_than_overflowing_the_stack() {
    for opening in ["(", "-", "2^", "sin(", "not "] {
        assert_refused(number(&(opening.repeat(5000) + "1")), "nested more than 200 deep");
    }
    assert_refused(number(&"1+".repeat(60_000)), "the limit is 100000");
    assert_eq!(Flux::formula(&("u+".repeat(40_000) + "u")).unwrap().at(1.0), 40_001.0);
}
