//! Reads a formula by recursive descent.

use std::f64::consts::{E, PI};

use super::operation::{Binary, FUNCTIONS, Id, Node, Unary};
use super::program::{Builder, Program};
use super::tokens::{Token, fault, tokenize};
use crate::{Error, Result};

const MOST_BYTES: usize = 100_000;
const MOST_NESTING: usize = 200;

struct Parser<'a> {
    text: &'a str,
    variables: &'a [&'a str],
    tokens: Vec<(Token<'a>, usize)>,
    next: usize,
    depth: usize,
    builder: Builder,
}

impl Program {
    /// Reads a formula in the named variables.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self> {
        if text.len() > MOST_BYTES {
            return Err(Error::Limit(format!(
                "the formula is {} bytes long, and the limit is {MOST_BYTES}",
                text.len()
            )));
        }
        let mut parser =
            Parser { text, variables, tokens: tokenize(text)?, next: 0, depth: 0, builder: Builder::default() };
        let output = parser.either()?;
        match parser.peek() {
            Token::End => Ok(parser.builder.finish(&[output])),
            Token::Symbol(")") => Err(parser.fault("this parenthesis closes nothing")),
            Token::Symbol(",") => Err(parser.fault("unexpected comma; decimals are written with a point")),
            _ => Err(parser.fault("expected an operator here; write * to multiply")),
        }
    }
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn fault(&self, message: impl Into<String>) -> Error {
        self.fault_at(self.next, message)
    }

    fn fault_at(&self, token: usize, message: impl Into<String>) -> Error {
        fault(self.text, self.tokens[token].1, message)
    }

    fn take(&mut self, symbol: &'static str) -> bool {
        let found = self.peek() == Token::Symbol(symbol);
        self.next += usize::from(found);
        found
    }

    /// Operands joined from the left by any of `operators`.
    fn chain(&mut self, operators: &[(&'static str, Binary)], operand: fn(&mut Self) -> Result<Id>) -> Result<Id> {
        let mut left = operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(symbol, _)| self.take(symbol)) {
            let right = operand(self)?;
            left = self.builder.binary(operation, left, right);
        }
        Ok(left)
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Result<Id>) -> Result<Id> {
        self.depth += 1;
        if self.depth > MOST_NESTING {
            return Err(self.fault(format!("the formula is nested more than {MOST_NESTING} deep")));
        }
        let id = inner(self)?;
        self.depth -= 1;
        Ok(id)
    }

    fn either(&mut self) -> Result<Id> {
        self.chain(&[("or", Binary::Or)], |parser| parser.chain(&[("and", Binary::And)], Self::negation))
    }

    fn not(&mut self, condition: Id) -> Id {
        let zero = self.builder.constant(0.0);
        self.builder.binary(Binary::Equal, condition, zero)
    }

    fn negation(&mut self) -> Result<Id> {
        if self.take("not") {
            let condition = self.nested(Self::negation)?;
            return Ok(self.not(condition));
        }
        self.comparison()
    }

    /// `0 < x < 1` means what it does in mathematics.
    fn comparison(&mut self) -> Result<Id> {
        let (mut left, mut all) = (self.sum()?, None);
        while let Some(symbol) = ["<", "<=", ">", ">=", "==", "!="].into_iter().find(|symbol| self.take(symbol)) {
            let right = self.sum()?;
            let test = match symbol {
                "<" => self.builder.binary(Binary::Less, left, right),
                "<=" => self.builder.binary(Binary::LessOrEqual, left, right),
                ">" => self.builder.binary(Binary::Less, right, left),
                ">=" => self.builder.binary(Binary::LessOrEqual, right, left),
                _ => self.builder.binary(Binary::Equal, left, right),
            };
            let test = if symbol == "!=" { self.not(test) } else { test };
            all = Some(all.map_or(test, |so_far| self.builder.binary(Binary::And, so_far, test)));
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn sum(&mut self) -> Result<Id> {
        self.chain(&[("+", Binary::Add), ("-", Binary::Subtract)], |parser| {
            parser.chain(&[("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
        })
    }

    fn signed(&mut self) -> Result<Id> {
        if self.take("-") {
            let operand = self.nested(Self::signed)?;
            return Ok(self.builder.unary(Unary::Negate, operand));
        } else if self.take("+") {
            return self.nested(Self::signed);
        }
        let base = self.atom()?;
        if !self.take("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.builder.binary(Binary::Power, base, exponent))
    }

    fn atom(&mut self) -> Result<Id> {
        let (token, start) = (self.peek(), self.next);
        self.next += usize::from(token != Token::End);
        match token {
            Token::Number(value) => Ok(self.builder.constant(value)),
            Token::Name(name) => self.named(name, start),
            Token::Symbol("(") => {
                let inner = self.nested(Self::either)?;
                self.close(start)?;
                Ok(inner)
            }
            Token::End if start == 0 => Err(self.fault("the formula is empty")),
            Token::End => Err(self.fault("the formula ends where a value should follow")),
            Token::Symbol(_) => Err(self.fault_at(start, "expected a number, a name or ( here")),
        }
    }

    fn close(&mut self, opening: usize) -> Result<()> {
        match self.peek() {
            _ if self.take(")") => Ok(()),
            Token::End => Err(self.fault_at(opening, "this parenthesis is never closed")),
            _ => Err(self.fault("expected an operator or ) here")),
        }
    }

    fn named(&mut self, name: &str, start: usize) -> Result<Id> {
        if let Some(index) = self.variables.iter().position(|&variable| variable == name) {
            return Ok(self.builder.node(Node::Variable(index)));
        }
        let function = FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function);
        match name {
            "pi" | "π" => return Ok(self.builder.constant(PI)),
            "e" => return Ok(self.builder.constant(E)),
            "min" | "max" | "if" => {}
            _ if function.is_some() => {}
            _ => return Err(self.unknown(name, start)),
        }
        if !self.take("(") {
            return Err(self.fault(format!("expected ( after {name}")));
        }
        let mut arguments = vec![self.nested(Self::either)?];
        while self.take(",") {
            arguments.push(self.nested(Self::either)?);
        }
        self.close(start + 1)?;
        match (name, function, &arguments[..]) {
            (_, Some(function), &[a]) => Ok(self.builder.unary(function, a)),
            ("if", _, &[condition, a, b]) => Ok(self.builder.choice(condition, a, b)),
            ("min" | "max", _, &[first, ref rest @ ..]) if !rest.is_empty() => {
                let operation = if name == "min" { Binary::Min } else { Binary::Max };
                Ok(rest.iter().fold(first, |a, &b| self.builder.binary(operation, a, b)))
            }
            ("if", ..) => Err(self.fault_at(start, "if takes three arguments: if(condition, then, otherwise)")),
            (_, Some(_), _) => Err(self.fault_at(start, format!("{name} takes one argument"))),
            _ => Err(self.fault_at(start, format!("{name} takes two or more arguments"))),
        }
    }

    fn unknown(&self, name: &str, start: usize) -> Error {
        let name: String = name.chars().take(40).collect();
        let message = if self.peek() == Token::Symbol("(") {
            let known: Vec<_> = FUNCTIONS.iter().map(|(known, _)| *known).collect();
            format!("unknown function {name}; there are if, min, max, {}", known.join(", "))
        } else if self.variables.is_empty() {
            format!("unknown name {name}; a number is needed here")
        } else {
            format!("unknown name {name}; this is a formula in {}", self.variables.join(", "))
        };
        self.fault_at(start, message)
    }
}
